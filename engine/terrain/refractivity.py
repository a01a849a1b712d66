"""The atmosphere of ITU-R P.1812: its lapse rate ΔN, and its surface refractivity N0."""

from __future__ import annotations

import os
import re
from pathlib import Path

import numpy as np

from ..errors import InputError, require_range
from ..units import Array

STANDARD_DELTA_N, STANDARD_N0 = 45.0, 325.0
_RANGES = {"DN50.TXT": (0.0, 156.9), "N050.TXT": (100.0, 600.0)}


def _map(folder: Path, name: str) -> Array:
    path = next((path for path in folder.iterdir() if path.name.upper() == name), folder / name)
    try:
        grid = np.loadtxt(path, encoding="utf-8-sig", ndmin=2)
    except (OSError, ValueError) as error:
        raise InputError(f"the map cannot be read ({error})", file=path) from error
    low, high = _RANGES[name]
    if grid.shape != (121, 241) or not ((grid >= low) & (grid <= high)).all():
        raise InputError(f"121 rows of 241 values from {low:g} to {high:g} are needed", file=path)
    return grid


class Refractivity:
    """The two numbers, as "45,325"; or the folder of the ITU's maps DN50.TXT and N050.TXT."""

    def __init__(self, source: str | os.PathLike[str] | None = None) -> None:
        self.source = None if source is None else os.fspath(source)
        self._numbers = (STANDARD_DELTA_N, STANDARD_N0)
        self._maps: list[Array] = []
        if numbers := re.fullmatch(r"\s*(\d+\.?\d*)\s*,\s*(\d+\.?\d*)\s*", self.source or ""):
            self._numbers = float(numbers[1]), float(numbers[2])
            for value, limits in zip(self._numbers, _RANGES.values()):
                require_range("refractivity", value, *limits)
        elif self.source is not None:
            if not os.path.isdir(self.source):
                raise InputError(f"{self.source!r} is neither ΔN,N0 nor a folder", field="refractivity")
            self._maps = [_map(Path(self.source), name) for name in _RANGES]

    def at(self, lat: float, lon: float) -> tuple[float, float]:
        if not self._maps:
            return self._numbers
        from scipy.ndimage import map_coordinates

        place = [[(90.0 - lat) / 1.5], [lon % 360.0 / 1.5]]
        delta_n, n0 = (float(map_coordinates(grid, place, order=1, mode="nearest")[0]) for grid in self._maps)
        return delta_n, n0
