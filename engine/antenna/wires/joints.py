"""Where wires meet one another and the ground, and the layouts that the method cannot take."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...units import Array, floats
from .structure import Structure, Wire

MAX_WIRES = 1000


class Joint(NamedTuple):
    """Two wires that touch, and the fraction of each at which they do."""

    first: int
    along_first: float
    second: int
    along_second: float


def _tolerance_m(wires: Sequence[Wire]) -> Array:
    return floats([max(0.5 * wire.radius_m, 1e-3 * wire.length_m / wire.segments) for wire in wires])


def is_grounded(structure: Structure) -> Array:
    """For the start and the end of each wire."""
    heights = floats([(wire.start[2], wire.end[2]) for wire in structure.wires])
    grounded: Array = (np.abs(heights) <= _tolerance_m(structure.wires)[:, None]) & structure.over_ground
    return grounded


def check_wires(structure: Structure) -> None:
    if not 0 < len(structure.wires) <= MAX_WIRES:
        raise InputError(f"there are {len(structure.wires)} wires; 1 to {MAX_WIRES} are allowed")
    for wire, grounded in zip(structure.wires, is_grounded(structure)):
        if not wire.length_m / wire.segments >= wire.radius_m > 0.0:
            sizes = f"{wire.length_m / wire.segments:.3g} m long and {2.0 * wire.radius_m:.3g} m thick"
            raise InputError(f"{wire.name} is too thick for its segments, which are {sizes}")
        heights = floats([wire.start[2], wire.end[2]])
        if structure.over_ground and (grounded.all() or (heights[~grounded] < wire.radius_m).any()):
            where = "below the ground" if (heights[~grounded] < 0.0).any() else "on the ground"
            raise InputError(f"{wire.name} lies {where}", remedy="Describe buried wires as the ground's radials")


def _closest(start: Array, vector: Array, i: Array, j: Array) -> tuple[Array, Array, Array]:
    """The fractions at which pairs of wires come closest, and the sine squared of the angle between them."""
    u, v, w = vector[i], vector[j], start[i] - start[j]
    uu, uv, vv, uw, vw = ((a * b).sum(axis=1) for a, b in ((u, u), (u, v), (v, v), (u, w), (v, w)))
    skew = 1.0 - uv**2 / (uu * vv)
    # For parallel wires, start from the middle of the stretch on which they run side by side.
    middle = (np.clip(-uw / uu, 0.0, 1.0) + np.clip((uv - uw) / uu, 0.0, 1.0)) / 2.0
    s = np.clip(np.where(skew > 1e-9, (uv * vw - vv * uw) / (uu * vv * np.maximum(skew, 1e-9)), middle), 0.0, 1.0)
    t = np.clip((vw + s * uv) / vv, 0.0, 1.0)
    return np.clip((t * uv - uw) / uu, 0.0, 1.0), t, skew


def joints_of(wires: Sequence[Wire]) -> list[Joint]:
    """An end joins whatever it touches. Two middles join only where both wires were given a segment's end."""
    start, end = floats([wire.start for wire in wires]), floats([wire.end for wire in wires])
    radius = floats([wire.radius_m for wire in wires])
    tolerance = _tolerance_m(wires)
    i, j = np.triu_indices(len(wires), 1)
    s, t, skew = _closest(start, end - start, i, j)
    apart = np.linalg.norm(start[i] + s[:, None] * (end - start)[i] - start[j] - t[:, None] * (end - start)[j], axis=1)
    near = np.minimum(tolerance[i], tolerance[j])
    found = []
    for k in np.flatnonzero(apart <= np.maximum(radius[i] + radius[j], near)):
        pair = (wires[i[k]], float(s[k])), (wires[j[k]], float(t[k]))
        at_end = any(min(at, 1.0 - at) * wire.length_m <= near[k] for wire, at in pair)
        at_knots = all(
            abs(at - round(at * wire.segments) / wire.segments) * wire.length_m <= near[k] for wire, at in pair
        )
        if apart[k] <= near[k] and (at_end or (at_knots and skew[k] > 1e-9)):
            found.append(Joint(int(i[k]), float(s[k]), int(j[k]), float(t[k])))
        elif not at_end:
            how = "cross" if skew[k] > 1e-9 else "overlap"
            raise InputError(f"{pair[0][0].name} and {pair[1][0].name} {how}", remedy="End both there, or move one")
    return found
