"""The upper convex hull of every leading part of many equally spaced profiles.

Each point records the vertex before it on the hull of the points up to it. Following those parents from any point
walks that point's hull backward, so all the hulls of a profile form one tree. A point marked as a root starts a new
tree, and hides what lies before it.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..units import Array, floats


def link_hulls(heights: Array, is_root: Array) -> tuple[Array, Array]:
    """For profiles along the last axis: each point's parent column, and the slope from it (infinite at a root).

    This is Andrew's monotone chain, run on all profiles at once. On each turn every profile either accepts its
    current point or drops a vertex, so no more than two turns per column are needed, whatever the ground.
    The first two columns must be roots. The last column is on no hull.
    """
    count, z = heights.shape[-1], floats(heights).ravel()
    slopes = np.where(is_root, np.inf, -np.inf).ravel()
    floor, parents = slopes.copy(), np.arange(z.size)
    first = np.arange(0, z.size, count)
    tip, vertex, last = first + 2, first + 1, first + count - 1
    with np.errstate(invalid="ignore"):  # A finished profile idles on its last column, at 0/0.
        while (tip < last).any():
            for _ in range(32):
                slope = z[tip]
                slope -= z[vertex]
                slope /= tip - vertex
                holds = slope < slopes[vertex]
                parents[tip] = vertex
                slopes[tip] = np.maximum(slope, floor[tip], out=slope)
                vertex = np.where(holds, tip, parents[vertex])
                tip += holds
                np.minimum(tip, last, out=tip)
    columns = (parents.reshape(-1, count) - first[:, None]).astype(np.int32).reshape(heights.shape)
    columns = np.where(is_root, np.arange(count, dtype=np.int32), columns)
    columns[..., -1] = count - 1
    return columns, slopes.reshape(heights.shape)


class Hulls:
    """Binary searches along the hulls of a few profiles. Points are flat indices; distances are in columns."""

    def __init__(self, heights: Array, parents: Array, slopes: Array) -> None:
        rows, count = heights.shape
        self._z, self._slope = heights.ravel(), slopes.ravel()
        self._column = np.tile(np.arange(float(count)), rows)
        self._jumps = [(parents + np.arange(rows)[:, None] * count).ravel()]
        while not np.array_equal(further := self._jumps[-1].take(self._jumps[-1]), self._jumps[-1]):
            self._jumps.append(further)

    def _search(self, start: Array, parent_is_better: Callable[[Array], Array]) -> Array:
        point = start
        for jump in reversed(self._jumps[:-1]):
            ahead = jump.take(point)
            point = point + (ahead - point) * parent_is_better(ahead)
        found: Array = point + (self._jumps[0].take(point) - point) * parent_is_better(point)
        return found

    def tangent(self, start: Array, column: Array, height: Array) -> Array:
        """The point, at or before `start`, that stands highest as seen from `height` in a later `column`."""

        def parent_is_better(point: Array) -> Array:
            reach: Array = self._z.take(point) + self._slope.take(point) * (column - self._column.take(point))
            return reach < height

        return self._search(start, parent_is_better)

    def summit(self, start: Array, slope: Array) -> Array:
        """The point, at or before `start`, that stands highest above a line of this slope."""
        return self._search(start, lambda point: self._slope.take(point) < slope)
