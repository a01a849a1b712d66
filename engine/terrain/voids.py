"""Filling the holes of an elevation grid."""

from __future__ import annotations

import numpy as np

from ..units import Array, floats

WIDEST_VOID_CELLS = 128


def _along_rows(heights: Array) -> tuple[Array, Array]:
    """For each cell, the straight line between the known cells either side of it, and the weight that it deserves."""
    known = ~np.isnan(heights)
    index = np.arange(heights.shape[1])
    left = np.maximum.accumulate(np.where(known, index, 0), axis=1)
    right = np.minimum.accumulate(np.where(known, index, index[-1])[:, ::-1], axis=1)[:, ::-1]
    low, high = np.take_along_axis(heights, left, 1), np.take_along_axis(heights, right, 1)
    line = low + (high - low) * (index - left) / np.maximum(right - left, 1)
    usable = ~np.isnan(line) & (right - left <= WIDEST_VOID_CELLS)
    return np.where(usable, line, 0.0), usable / np.maximum((index - left) * (right - index), 1)


def bridge(heights: Array, rows: Array, columns: Array) -> Array:
    """For these voids: the ground between both sides, along row or column. Open ones, such as sea, stay NaN."""
    sums = np.zeros((2, len(rows)))
    for lines, which, along in ((heights, rows, columns), (heights.T, columns, rows)):
        needed, index = np.unique(which, return_inverse=True)
        line, weight = (values[index, along] for values in _along_rows(lines[needed]))
        sums += line * weight, weight
    with np.errstate(invalid="ignore"):
        return floats(sums[0] / sums[1])


def add_rim(heights: Array) -> Array:
    """Repeat the outermost known cells once, so that bilinear sampling reaches to the edge of the data."""
    heights = heights.copy()
    for view in (heights, heights.T):
        before = view.copy()
        np.copyto(view[1:], before[:-1], where=np.isnan(view[1:]))
        np.copyto(view[:-1], before[1:], where=np.isnan(view[:-1]))
    return heights
