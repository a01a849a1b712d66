"""Whether a place is land, open water, or not known."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..units import Array, floats, wrap_180
from .cover import Cover
from .dem import Terrain

LAND, WATER, NO_TERRAIN = 0, 1, 2

_PLACES_AT_ONCE = 100_000
_KNOTS_M = 4000.0
_LATTICE_M = 500.0


def surface_at(terrain: Terrain, cover: Cover, lat: Array, lon: Array) -> Array:
    """`LAND`, `WATER` or `NO_TERRAIN` for each place. Only land is served.

    Water is the sea, as paths find it. On a smooth earth, all is land but for the sea that the cover gives.
    """
    lats, lons = np.broadcast_arrays(floats(lat), floats(lon))
    shape = lats.shape
    lats, lons = lats.ravel(), lons.ravel()
    surface = np.full(len(lats), LAND, np.int8)
    for start in range(0, len(lats), _PLACES_AT_ONCE):
        batch = slice(start, start + _PLACES_AT_ONCE)
        heights = terrain.height_m(lats[batch], lons[batch])
        is_sea, is_untold = terrain.sea_at(cover, lats[batch], lons[batch], heights)
        surface[batch][np.isnan(heights) | is_untold] = NO_TERRAIN
        surface[batch][is_sea] = WATER
    return surface.reshape(shape)


def surface_of_map(
    terrain: Terrain, cover: Cover, places: Callable[[Array, Array], tuple[Array, Array]], wanted: Array, cell_m: float
) -> Array:
    """The surface of the wanted cells of a map. `places` gives the latitude and longitude of rows and columns.

    Small cells are first tried some 500 m apart, and then one by one only where the surface changes.
    """
    if terrain.source is None and not cover:
        return np.full(wanted.shape, LAND, np.int8)
    stride = max(1, int(_LATTICE_M / cell_m))
    between = _between_knots(places, wanted.shape, max(1, int(_KNOTS_M / cell_m)))
    is_tried = np.asarray(_around(wanted[::stride, ::stride]).any(axis=0)) if stride > 1 else wanted
    lattice = np.full(is_tried.shape, LAND, np.int8)
    row, column = np.nonzero(is_tried)
    lattice[row, column] = surface_at(terrain, cover, *between(row * stride, column * stride))
    if stride == 1:
        return lattice

    def on_cells(values: Array) -> Array:
        return values.repeat(stride, axis=1).repeat(stride, axis=0)[: wanted.shape[0], : wanted.shape[1]]

    surface = on_cells(lattice)
    changes = ((_around(lattice) != lattice) & _around(is_tried)).any(axis=0)
    if changes.any():
        row, column = np.nonzero(on_cells(changes) & wanted)
        surface[row, column] = surface_at(terrain, cover, *between(row, column))
    return surface


def _around(values: Array) -> Array:
    """Each cell and its eight neighbours, along a new first axis."""
    padded = np.pad(values, 1, mode="edge")
    rows, columns = values.shape
    return np.array([padded[top : top + rows, left : left + columns] for top in range(3) for left in range(3)])


def _between_knots(
    places: Callable[[Array, Array], tuple[Array, Array]], shape: tuple[int, ...], stride: int
) -> Callable[[Array, Array], tuple[Array, Array]]:
    """A quick `places`, exact at knots that lie `stride` cells apart and straight between them."""
    knots = np.meshgrid(*(np.arange(0.0, size + stride, stride) for size in shape), indexing="ij")
    width = knots[0].shape[1]
    lat, lon = places(knots[0].ravel(), knots[1].ravel())
    middle_deg = lon[len(lon) // 2]
    both = lat + 1j * wrap_180(lon - middle_deg)

    def between(row: Array, column: Array) -> tuple[Array, Array]:
        top, down = np.divmod(row, stride)
        left, across = np.divmod(column, stride)
        a, b, c, d = (both[offset:].take(top * width + left) for offset in (0, 1, width, width + 1))
        upper = a + (b - a) * (across / stride)
        found = upper + (c + (d - c) * (across / stride) - upper) * (down / stride)
        return found.real, wrap_180(found.imag + middle_deg)

    return between


def left_out_warnings(water_km2: float, no_terrain_km2: float) -> list[str]:
    """How much of the ground that receives enough field is not counted as served."""
    parts = [
        f"{km2:.{0 if km2 >= 10.0 else 2}f} km² {what}"
        for km2, what in ((water_km2, "of sea"), (no_terrain_km2, "without terrain"))
        if km2
    ]
    return [f"Only land with terrain counts as served, which leaves out {' and '.join(parts)}."] if parts else []
