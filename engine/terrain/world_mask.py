"""A coarse mask of the whole earth, whose tiles are worked out as they are needed."""

from __future__ import annotations

import threading
from collections.abc import Callable

import numpy as np

from ..units import Array

NODES_PER_DEG = 240
NODE_KM = 111.2 / NODES_PER_DEG
_SHIFT = 6
TILE_NODES = 1 << _SHIFT
TILES_DOWN = 180 * NODES_PER_DEG // TILE_NODES
TILES_ACROSS = 2 * TILES_DOWN


def nodes_at(lat: Array, lon: Array) -> tuple[Array, Array]:
    """The row and column of the node that is nearest to each place. Rows count from the south pole."""
    row = ((lat + 90.0) * NODES_PER_DEG).astype(np.int32)
    column = ((lon + 540.0) * NODES_PER_DEG).astype(np.int32)
    return np.clip(row, 0, 180 * NODES_PER_DEG - 1), column % (360 * NODES_PER_DEG)


def tile_axes(down: int, across: int, margin: tuple[int, int] = (0, 0)) -> tuple[Array, Array]:
    """The latitudes and the longitudes of a tile's nodes, with a margin of rows and of columns round it."""
    rows = down * TILE_NODES + np.arange(-margin[0], TILE_NODES + margin[0])
    columns = across * TILE_NODES + np.arange(-margin[1], TILE_NODES + margin[1])
    return np.clip((rows + 0.5) / NODES_PER_DEG - 90.0, -90.0, 90.0), (columns + 0.5) / NODES_PER_DEG - 180.0


class WorldMask:
    """One byte for each node. `build` gives a tile from its row and column alone. Safe to use from several threads."""

    def __init__(self, build: Callable[[int, int], Array]) -> None:
        self._build = build
        self._lock = threading.Lock()
        # Slot 0 stands for a tile that is not yet worked out.
        self._slots = np.zeros(TILES_DOWN * TILES_ACROSS, np.int32)
        self._store = np.zeros((1, TILE_NODES, TILE_NODES), np.uint8)
        self._stored = 1

    def at(self, row: Array, column: Array) -> Array:
        store, slots = self._fetch((row >> _SHIFT) * TILES_ACROSS + (column >> _SHIFT))
        within = ((row & (TILE_NODES - 1)) << _SHIFT) + (column & (TILE_NODES - 1))
        values: Array = store.reshape(-1).take((slots.astype(np.intp) << (2 * _SHIFT)) + within)
        return values

    def tile(self, down: int, across: int) -> Array:
        store, slots = self._fetch(np.array([down * TILES_ACROSS + across]))
        values: Array = store[slots[0]]
        return values

    def _fetch(self, tiles: Array) -> tuple[Array, Array]:
        with self._lock:
            slots = self._slots.take(tiles)
            if not slots.all():
                for tile in np.flatnonzero(np.bincount(tiles[slots == 0])).tolist():
                    self._add(tile)
                slots = self._slots.take(tiles)
            return self._store, slots

    def _add(self, tile: int) -> None:
        if self._stored == len(self._store):
            self._store = np.concatenate([self._store, np.zeros_like(self._store)])
        self._store[self._stored] = self._build(*divmod(tile, TILES_ACROSS))
        self._slots[tile] = self._stored
        self._stored += 1
