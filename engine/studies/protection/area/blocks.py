"""The one grid of a study: square blocks on the plane round our site, each cut into as many cells as it needs."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ....units import Array

USUAL_CELL_M = 500.0
_BLOCK_M = 4000.0
_EXTENT_KM = 2500.0


@dataclass(frozen=True)
class Blocks:
    """A block is known by its number. Places are north + j east, in km. Our site is mid-cell for `cell_m`."""

    cell_m: float

    @property
    def usual_cuts(self) -> int:
        """How many cells of `cell_m` lie along a block's side."""
        return max(1, round(_BLOCK_M / self.cell_m))

    @property
    def side_km(self) -> float:
        return self.usual_cuts * self.cell_m / 1000.0

    @property
    def _half(self) -> int:
        return math.ceil(_EXTENT_KM / self.side_km) + 2

    @property
    def count(self) -> int:
        return (2 * self._half) ** 2

    @property
    def corner(self) -> complex:
        """The south-western corner of the block that holds our site. Every cell's edges are counted from it."""
        return -0.5 * self.cell_m / 1000.0 * (1 + 1j)

    def locate(self, plane: Array) -> tuple[Array, Array]:
        """The block of each place, and the place within it, from 0 to 1 each way."""
        scaled = (plane - self.corner) / self.side_km
        row, column = (np.clip(np.floor(along), 1 - self._half, self._half - 2) for along in (scaled.real, scaled.imag))
        number = (row + self._half) * 2 * self._half + column + self._half
        return number.astype(np.intp), scaled - (row + 1j * column)

    def _corners(self, numbers: Array) -> Array:
        row, column = np.divmod(numbers, 2 * self._half)
        return np.asarray(self.corner + self.side_km * (row - self._half + 1j * (column - self._half)))

    def within(self, site: complex, radius_km: float) -> Array:
        """Every block that comes this near to a place, and a few more."""
        steps = np.arange(-math.ceil(radius_km / self.side_km) - 1, math.ceil(radius_km / self.side_km) + 2)
        numbers = np.unique(self.locate(site + self.side_km * (steps[:, None] + 1j * steps).ravel())[0])
        middles = self._corners(numbers) + 0.5 * self.side_km * (1 + 1j)
        return np.asarray(numbers[np.abs(middles - site) <= radius_km + 0.71 * self.side_km])

    def widened(self, numbers: Array) -> Array:
        """These blocks and all that touch them."""
        steps = np.array([-1, 0, 1])
        around = (steps[:, None] * 2 * self._half + steps).ravel()
        return np.unique(np.clip(np.unique(numbers)[:, None] + around, 0, self.count - 1))

    def holds(self, numbers: Array, blocks: Array) -> Array:
        """Whether each of `blocks` is among `numbers`."""
        is_among = np.zeros(self.count, bool)
        is_among[numbers] = True
        return np.asarray(is_among[blocks])


@dataclass(frozen=True, eq=False)
class Layout:
    """The blocks in use, in rising order, and the number of cells along the side of each."""

    blocks: Blocks
    numbers: Array
    cuts: Array

    @property
    def _starts(self) -> Array:
        return np.asarray(np.cumsum(self.cuts**2) - self.cuts**2)

    def cells(self) -> tuple[Array, Array]:
        """The middle of every cell, and its side in km."""
        counts = self.cuts**2
        cuts = np.repeat(self.cuts, counts)
        row, column = np.divmod(np.arange(counts.sum()) - np.repeat(self._starts, counts), cuts)
        side_km = self.blocks.side_km / cuts
        return np.repeat(self.blocks._corners(self.numbers), counts) + side_km * (
            row + 0.5 + 1j * (column + 0.5)
        ), side_km

    def cell_of(self, plane: Array) -> Array:
        """The index of the cell under each place, or -1."""
        number, inside = self.blocks.locate(plane)
        at = np.minimum(np.searchsorted(self.numbers, number), len(self.numbers) - 1)
        cuts = self.cuts[at]
        row, column = (np.clip(along * cuts, 0, cuts - 1).astype(np.intp) for along in (inside.real, inside.imag))
        return np.where(self.numbers[at] == number, self._starts[at] + row * cuts + column, -1)
