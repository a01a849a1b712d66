"""Lines of equal value on a site's map."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..stations.station import Station
from ..terrain.geodesy import from_site_plane
from ..units import Array

_SHORTEST_CELLS = 12


def trace(station: Station, values: Array, cell_m: float, levels: Sequence[float]) -> list[list[Array]]:
    """For each level, (n, 2) arrays of longitude and latitude. Specks only a few cells across are left out."""
    import contourpy

    # Only the part that reaches the lowest level is traced, with a cell to spare.
    reached = values >= min(levels, default=np.inf)
    middle = len(values) // 2
    found = []
    if not reached.any():
        return [[] for _ in levels]
    (top, *_, bottom), (left, *_, right) = (np.flatnonzero(reached.any(axis=k))[[0, -1]].tolist() for k in (1, 0))
    top, left = max(top - 1, 0), max(left - 1, 0)
    window = np.ma.masked_invalid(values[top : bottom + 2, left : right + 2])
    tracer = contourpy.contour_generator(z=window, line_type="Separate")
    for level in levels:
        lines: list[Any] = list(tracer.lines(level))
        shortest = min(_SHORTEST_CELLS, max(map(len, lines), default=0))
        lines = [line for line in lines if len(line) >= shortest]
        if lines:
            east_m, south_m = ((np.concatenate(lines) + np.array([left, top]) - middle) * cell_m).T
            lat, lon = from_site_plane(station.lat, station.lon, east_m, -south_m)
            lines = np.split(np.column_stack([lon, lat]), np.cumsum([len(line) for line in lines])[:-1])
        found.append(lines)
    return found
