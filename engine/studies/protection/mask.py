"""The e.r.p. mask: what is permitted on every bearing, and who sets it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...units import Array, floats, wrap_180

_WIDEST_GAP_DEG = 90.0


@dataclass(frozen=True)
class MaskBearing:
    """One degree of bearing. The limit holds at `elevation_deg`; all is None where nothing sets one."""

    bearing_deg: float
    permitted_erp_dbw: float | None = None
    victim: str = ""
    distance_km: float | None = None
    elevation_deg: float | None = None


class Outline(NamedTuple):
    """A neighbour's test points. `values` has rows of permitted e.r.p., distance and elevation."""

    victim: str
    bearing_deg: Array
    joined: Array
    values: Array


def _per_degree(outline: Outline) -> tuple[Array, Array]:
    """Each point counts on its nearest degree. Between joined points, the values run straight."""
    bearing, values = outline.bearing_deg, outline.values
    turn, change = wrap_180(np.roll(bearing, -1) - bearing), np.roll(values, -1, axis=1) - values
    degrees, found = [np.round(bearing)], [values]
    for k in np.flatnonzero(outline.joined & (np.abs(turn) > 1e-6) & (np.abs(turn) < _WIDEST_GAP_DEG)):
        low, high = sorted((bearing[k], bearing[k] + turn[k]))
        degrees.append(np.arange(np.ceil(low), high))
        found.append(values[:, k, None] + change[:, k, None] * (degrees[-1] - bearing[k]) / turn[k])
    return np.concatenate(degrees).astype(int) % 360, np.concatenate(found, axis=1)


def mask_of(outlines: Iterable[Outline]) -> tuple[MaskBearing, ...]:
    rows, least = [MaskBearing(float(degree)) for degree in range(360)], np.full(360, np.inf)
    for outline in outlines:
        degrees, values = _per_degree(outline)
        for degree, (permitted, km, elevation) in zip(degrees.tolist(), floats(values).T.tolist()):
            if permitted < least[degree]:
                least[degree], rows[degree] = (
                    permitted,
                    MaskBearing(float(degree), permitted, outline.victim, km, elevation),
                )
    return tuple(rows)
