"""Polygons made of cells. A shape is a flat list of rings, as `geometry.Shape` describes."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..units import Array, floats
from .geometry import Shape, polygons_of


def _rings(geometry: Any) -> list[Array]:
    from shapely.geometry.polygon import orient

    parts = getattr(geometry, "geoms", [geometry])
    polygons = [orient(part) for part in parts if part.geom_type == "Polygon" and not part.is_empty]
    return [floats(ring.coords) for polygon in polygons for ring in (polygon.exterior, *polygon.interiors)]


def outline_of_cells(x: Array, y: Array, side: Array) -> list[Array]:
    """The union of squares with these middles and sides, in metres. Edges within a centimetre are one."""
    from shapely.geometry import box
    from shapely.ops import unary_union

    if not len(x):
        return []
    west, south, east, north = np.round([x - side / 2.0, y - side / 2.0, x + side / 2.0, y + side / 2.0], 2)
    order = np.lexsort((west, north, south))
    west, south, east, north = west[order], south[order], east[order], north[order]
    # Cells that follow one another in a row are one box, which saves shapely much work.
    goes_on = (west[1:] == east[:-1]) & (south[1:] == south[:-1]) & (north[1:] == north[:-1])
    first = np.flatnonzero(np.append(True, ~goes_on))
    last = np.append(first[1:], len(west)) - 1
    bounds = np.column_stack([west[first], south[first], east[last], north[first]])
    return _rings(unary_union([box(*row) for row in bounds.tolist()]))


def cut_at_antimeridian(shape: Shape, middle_lon: float) -> list[Array]:
    """Polygons of longitude and latitude that lie round a meridian, cut so that none spans the world."""
    from shapely.geometry import MultiPolygon, box

    rings = [
        np.column_stack([(ring[:, 0] - middle_lon + 180.0) % 360.0 - 180.0 + middle_lon, ring[:, 1]]) for ring in shape
    ]
    if all(np.abs(ring[:, 0]).max() <= 180.0 for ring in rings):
        return rings
    whole = MultiPolygon([(exterior, holes) for exterior, *holes in polygons_of(rings)]).buffer(0.0)
    return [
        ring - [shift, 0.0]
        for shift in (-360.0, 0.0, 360.0)
        for ring in _rings(whole.intersection(box(shift - 180.0, -90.0, shift + 180.0, 90.0)))
    ]
