"""The sea as the terrain and a coarse coastline tell it, when the user has not given it.

A coarse mask says what ground at 0 m, ground below it and absent ground mean round each node. The height of each
sample then decides, so the shore is as sharp as the terrain.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from itertools import product

import numpy as np

from ..units import Array, wrap_180
from .coastline import read_coastline
from .depressions import DEEPEST_OTHER_LAND_M, in_caspian_depression, in_inland_depression
from .mosaic import Mosaic
from .profiles import COASTAL_LAND, INLAND, SEA
from .world_mask import NODE_KM, TILE_NODES, TILES_ACROSS, TILES_DOWN, WorldMask, nodes_at, tile_axes

HIGHEST_COAST_M = 100.0
_COAST_KM = 50.0
_WIDE_KM = 2.0
_WIDER_THAN_A_MINE_KM = 5.0
_COASTLINE_ERROR_KM = 3.0
_DEEPEST_POLDER_M = -10.0
_WATER_LEVEL_M = 1.0
_INLET_NODES = 12
_COAST_NODES = 8
_MOST_CELLS_SEARCHED = 30_000_000

# The bits of the mask. The first four say which samples are sea; the last, that those below 0 m cannot be told.
_AT_ZERO, _BELOW_ZERO, _ABSENT, _ABOVE_ZERO, _UNTOLD = 1, 2, 4, 8, 16


def _widened(mask: Array, rows: int, columns: int) -> Array:
    """The nodes within so many rows and columns of the mask."""
    mask = mask.copy()
    for view, steps in ((mask, rows), (mask.T, columns)):
        for _ in range(steps if mask.any() else 0):
            view[1:] |= view[:-1]
            view[:-1] |= view[1:]
    return mask


def _spread(seeds: Array, through: Array) -> Array:
    """The seeds, and what is joined to them within a few kilometres, as an inlet is."""
    for _ in range(_INLET_NODES):
        grown = seeds | (_widened(seeds, 1, 1) & through)
        if np.array_equal(grown, seeds):
            break
        seeds = grown
    return seeds


class _Window:
    """A tile of the mask, with enough margin that nothing in it depends on where the tiles meet."""

    def __init__(self, down: int, across: int) -> None:
        middle_deg = float(tile_axes(down, across)[0].mean())
        self._across_km = NODE_KM * max(math.cos(math.radians(middle_deg)), 0.15)
        rows, columns = (count + _INLET_NODES + 1 for count in self._nodes(_WIDER_THAN_A_MINE_KM))
        self.lat, self.lon = tile_axes(down, across, (rows, columns))
        self.tile = np.s_[rows:-rows, columns:-columns]

    def _nodes(self, km: float) -> tuple[int, int]:
        return round(km / NODE_KM), round(km / self._across_km)

    def near(self, mask: Array, km: float) -> Array:
        return _widened(mask, *self._nodes(km))

    def wide(self, mask: Array, km: float) -> Array:
        """The parts of a mask into which a square of this side fits."""
        return self.near(~self.near(~mask, km / 2.0), km / 2.0) if mask.any() else mask


class Sea:
    """The sea of one terrain. `coastline` names the file of one, if there is any. Safe to use from several threads."""

    def __init__(self, mosaics: list[Mosaic], coastline: str | None) -> None:
        self._mosaics = mosaics
        self._coastline = coastline
        self._meanings = WorldMask(self._meanings_of)
        self._coast = WorldMask(self._coast_of)
        self._sea_places: dict[tuple[int, int], Array] = {}

    def at(self, lat: Array, lon: Array, height_m: Array) -> tuple[Array, Array]:
        """For places of known height, NaN where there is none: which are sea, and which cannot be told."""
        return self._tell(*nodes_at(lat, lon), height_m)

    def zones(self, lat: Array, lon: Array, height_m: Array) -> tuple[Array, Array]:
        """The same, with the zone of each place. Land without terrain counts as low."""
        row, column = nodes_at(lat, lon)
        is_sea, is_untold = self._tell(row, column, height_m)
        zone = np.where(is_sea, np.int8(SEA), np.int8(INLAND))
        low = np.flatnonzero(~is_sea & ~(height_m >= HIGHEST_COAST_M))
        zone[low[self._coast.at(row[low], column[low]) > 0]] = COASTAL_LAND
        return zone, is_untold

    def _tell(self, row: Array, column: Array, height_m: Array) -> tuple[Array, Array]:
        meanings = self._meanings.at(row, column)
        is_below = height_m < 0.0
        kind = np.full(len(height_m), _ABSENT, np.uint8)
        kind[height_m > 0.0] = _ABOVE_ZERO
        kind[height_m == 0.0] = _AT_ZERO
        kind[is_below] = _BELOW_ZERO
        is_sea = (meanings & kind) > 0
        return is_sea, is_below & ~is_sea & (meanings >= _UNTOLD)

    @cached_property
    def _is_flat_earth(self) -> bool:
        return all(mosaic.is_all_zero() for mosaic in self._mosaics)

    def _ground(self, window: _Window) -> tuple[Array, Array, Array]:
        """At each node: the height, whether a tile lies there, and whether the height is that of a filled void."""
        heights = np.full((len(window.lat), len(window.lon)), np.nan, np.float32)
        on_tile = np.zeros(heights.shape, bool)
        is_filled = np.zeros(heights.shape, bool)
        for mosaic in self._mosaics:
            column, row = mosaic.locate_grid(window.lat, window.lon)
            covered = mosaic.covers(column, row)
            if covered.any():
                on_tile |= covered
                found = mosaic.sample(column, row)
                is_new = np.isnan(heights) & ~np.isnan(found)
                heights[is_new] = found[is_new]
                is_filled |= is_new & mosaic.is_filled(column, row)
        return heights, on_tile, is_filled

    def _meanings_of(self, down: int, across: int) -> Array:
        window = _Window(down, across)
        heights, on_tile, is_filled = self._ground(window)
        meanings = np.zeros(heights.shape, np.uint8)
        is_filled = window.wide(is_filled, _WIDE_KM)
        if (heights >= _WATER_LEVEL_M).all() and not is_filled.any():
            return meanings[window.tile]
        at_sea = np.zeros(heights.shape, bool)
        if self._coastline is not None:
            at_sea = read_coastline(self._coastline).is_sea(window.lat, window.lon)
        offshore = ~window.near(~at_sea, _COASTLINE_ERROR_KM)

        def mark(nodes: Array, bits: int) -> None:
            """The samples between the last node at sea and the first on land are marked too."""
            meanings[_widened(nodes, 1, 1)] |= bits

        is_zero = heights == 0.0
        level = window.wide(is_zero, _WIDE_KM)
        if level.any() and self._is_flat_earth:
            meanings[at_sea] |= _AT_ZERO
        else:
            mark(_spread(level | (is_zero & offshore), is_zero), _AT_ZERO)
        # Lidar, or another datum, puts the water a little off 0 m. Only the coastline can tell that from low land.
        is_level = (np.abs(heights) < _WATER_LEVEL_M) & ~is_zero & at_sea
        water = _spread(window.wide(is_level | is_zero, _WIDE_KM) & is_level & offshore, is_level)
        meanings[water] |= _AT_ZERO | _BELOW_ZERO | _ABOVE_ZERO
        if (heights < 0.0).any():
            floor, untold = self._below_zero(window, heights, at_sea, offshore)
            mark(floor, _AT_ZERO | _BELOW_ZERO)
            mark(untold, _UNTOLD)
        # No-data within a tile ends at the true shore. An absent tile shows no shore, so it is sea only well offshore.
        is_void = np.isnan(heights) & on_tile
        meanings[offshore] |= _ABSENT
        if (is_void & offshore).any():
            mark(_spread(is_void & offshore, is_void & window.near(at_sea, _COASTLINE_ERROR_KM)), _ABSENT)
        meanings[is_filled & at_sea] |= _AT_ZERO | _BELOW_ZERO | _ABOVE_ZERO
        return meanings[window.tile]

    def _below_zero(self, window: _Window, heights: Array, at_sea: Array, offshore: Array) -> tuple[Array, Array]:
        """The nodes that are sea floor, and those that may as well be a polder."""
        lat, lon = window.lat[:, None], wrap_180(window.lon)
        is_below = (heights < 0.0) & ~in_inland_depression(lat, lon)
        is_deep = is_below & (heights < _DEEPEST_POLDER_M) & ~in_caspian_depression(lat, lon)
        too_deep_for_land = window.wide(is_deep & (heights < DEEPEST_OTHER_LAND_M), _WIDER_THAN_A_MINE_KM)
        seeds = (is_below & offshore) | (is_deep & at_sea) | too_deep_for_land
        floor = _spread(seeds, is_deep | (is_below & at_sea))
        if self._coastline is not None:
            return floor, np.zeros_like(floor)
        return floor, _spread(window.wide(is_below, _WIDE_KM), is_below) & ~floor

    @cached_property
    def _sea_nodes(self) -> Callable[[int, int], Array]:
        """What tells the sea round coastal land. A large terrain is not read for 50 km round, if a coastline serves."""
        path = self._coastline
        if path is not None and sum(mosaic.cell_count for mosaic in self._mosaics) > _MOST_CELLS_SEARCHED:
            return lambda down, across: read_coastline(path).is_sea(*tile_axes(down, across))
        return self._own_sea_nodes

    def _own_sea_nodes(self, down: int, across: int) -> Array:
        meanings = self._meanings.tile(down, across)
        is_sea: Array = (meanings & (_AT_ZERO | _ABSENT)) > 0
        return is_sea

    def _places_at_sea(self, down: int, across: int) -> Array:
        """Rows of latitude and longitude: the middle of each square of a few kilometres that holds some sea."""
        if (down, across) not in self._sea_places:
            squares = TILE_NODES // _COAST_NODES
            is_sea = self._sea_nodes(down, across).reshape(squares, _COAST_NODES, squares, -1).any(axis=(1, 3))
            lat, lon = _squares(down, across)
            row, column = np.nonzero(is_sea)
            self._sea_places[down, across] = np.array([lat[row], lon[column]])
        return self._sea_places[down, across]

    def _coast_of(self, down: int, across: int) -> Array:
        """The nodes of a tile that lie within 50 km of the sea."""
        lat, lon = _squares(down, across)
        shrink = max(math.cos(math.radians(lat.mean())), 0.15)
        tiles = _COAST_KM / (NODE_KM * TILE_NODES)
        rows = range(max(down - math.ceil(tiles), 0), min(down + math.ceil(tiles) + 1, TILES_DOWN))
        columns = range(across - math.ceil(tiles / shrink), across + math.ceil(tiles / shrink) + 1)
        sea_lat, sea_lon = np.hstack([self._places_at_sea(r, c % TILES_ACROSS) for r, c in product(rows, columns)])
        north_km = (lat[:, None, None] - sea_lat) * 111.2
        east_km = wrap_180(lon[:, None] - sea_lon) * 111.2 * shrink
        is_near: Array = np.asarray((north_km**2 + east_km**2 <= _COAST_KM**2).any(axis=2))
        return is_near.repeat(_COAST_NODES, axis=0).repeat(_COAST_NODES, axis=1)


def _squares(down: int, across: int) -> tuple[Array, Array]:
    lat, lon = (axis.reshape(-1, _COAST_NODES).mean(axis=1) for axis in tile_axes(down, across))
    return lat, lon
