"""Lines of equal value on a site's map."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..terrain.geodesy import from_site_plane
from ..units import Array
from .station import Station

_SHORTEST_CELLS = 12


def trace(station: Station, values: Array, cell_m: float, levels: Sequence[float]) -> list[list[Array]]:
    """For each level, (n, 2) arrays of longitude and latitude. Specks only a few cells across are left out."""
    import contourpy

    tracer, found = contourpy.contour_generator(z=np.ma.masked_invalid(values), line_type="Separate"), []
    for level in levels:
        lines: list[Any] = list(tracer.lines(level))
        shortest = min(_SHORTEST_CELLS, max(map(len, lines), default=0))
        lines = [line for line in lines if len(line) >= shortest]
        if lines:
            east_m, south_m = ((np.concatenate(lines) - len(values) // 2) * cell_m).T
            lat, lon = from_site_plane(station.lat, station.lon, east_m, -south_m)
            lines = np.split(np.column_stack([lon, lat]), np.cumsum([len(line) for line in lines])[:-1])
        found.append(lines)
    return found
