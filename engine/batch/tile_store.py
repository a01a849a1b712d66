"""The strongest field so far, and whose it is, kept on disk in tiles. Work can stop at any moment and go on later.

Taking a patch in twice changes nothing, and neither does the order. A station is logged once its tiles are safe.
"""

from __future__ import annotations

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..units import Array
from .patches import Patch

_SIDE = 512


def _spans(start: int, size: int) -> list[tuple[int, slice, slice]]:
    """Each tile that a span touches, the part of the tile, and the part of the span."""
    found = []
    for tile in range(start // _SIDE, (start + size - 1) // _SIDE + 1):
        low, high = max(start, tile * _SIDE), min(start + size, (tile + 1) * _SIDE)
        found.append((tile, slice(low - tile * _SIDE, high - tile * _SIDE), slice(low - start, high - start)))
    return found


class DoneStation(NamedTuple):
    """What is remembered of a station once it is taken in. `cell_km2` is 0 if it was left out."""

    cell_km2: float
    warnings: list[str]


class TileStore:
    """`done` has the cell's area and the warnings of each station taken in. A store of another `mark` is dropped."""

    def __init__(self, folder: Path, mark: str) -> None:
        self._folder = folder
        self._log = folder / f"{mark}.jsonl"
        self.done: dict[int, DoneStation] = {}
        self.was_stale = folder.exists() and not self._log.exists()
        if self.was_stale:
            self.discard()
        folder.mkdir(parents=True, exist_ok=True)
        with open(self._log, "a+", encoding="utf-8") as log:
            log.seek(0)
            for line in log:
                with suppress(ValueError):  # The line that was being written when the work stopped.
                    number, cell_km2, warnings = json.loads(line)
                    self.done[number] = DoneStation(cell_km2, warnings)

    def discard(self) -> None:
        shutil.rmtree(self._folder)

    def _path(self, down: int, across: int) -> Path:
        return self._folder / f"{down}_{across}.npy"

    def take(self, patch: Patch) -> None:
        for (down, rows, own_rows), (across, columns, own_columns) in product(
            *map(_spans, (patch.row, patch.column), patch.values.shape)
        ):
            new = patch.values[own_rows, own_columns]
            path = self._path(down, across)
            tile = np.load(path) if path.exists() else np.full((3, _SIDE, _SIDE), np.nan, np.float32)
            field, server, surface = tile[:, rows, columns]
            wins = (new > field) | ((new == field) & (patch.number < server)) | (np.isnan(field) & ~np.isnan(new))
            if wins.any():
                field[wins] = new[wins]
                server[wins] = patch.number
                surface[wins] = patch.surface[own_rows, own_columns][wins]
                with open(fresh := self._folder / "fresh", "wb") as file:
                    np.save(file, tile)
                    file.flush()
                    os.fsync(file.fileno())
                os.replace(fresh, path)
        self.done[patch.number] = DoneStation(patch.cell_km2, list(patch.warnings))
        with open(self._log, "a", encoding="utf-8") as log:
            log.write("\n" + json.dumps([patch.number, *self.done[patch.number]]))

    def tiles(self) -> Iterator[Array]:
        """Each has three bands: the field, the number of its station, and the surface under it."""
        return map(np.load, self._folder.glob("*.npy"))

    def window(self, band: int, rows: range, columns: range) -> Array:
        found = np.full((len(rows), len(columns)), np.nan, np.float32)
        for (down, part, own), (across, side, own_side) in product(*(_spans(r.start, len(r)) for r in (rows, columns))):
            if (path := self._path(down, across)).exists():
                found[own, own_side] = np.load(path)[band, part, side]
        return found


@dataclass(frozen=True)
class StoredBand:
    """Stands in for the array of a raster."""

    store: TileStore
    band: int
    shape: tuple[int, int]

    def __getitem__(self, at: Any) -> Any:
        return self.store.window(self.band, *(range(size)[part] for size, part in zip(self.shape, at)))
