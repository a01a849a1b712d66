"""The upper convex hull of every leading part of many equally spaced profiles.

Each point records the vertex before it on the hull of the points up to it. Following those parents from any point
walks that point's hull backward, so all the hulls of a profile form one tree. A point marked as a root starts a new
tree, and hides what lies before it.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Union

import numpy as np

from ..units import Array, floats

# The chain takes very many small steps. Two threads in it would spend their time handing over Python's own lock.
_ONE_AT_A_TIME = threading.Lock()
_USUAL_JUMPS = 3
_Test = Callable[[Array, Union[Array, slice]], Array]
"""For points, and the searches that they belong to."""


def link_hulls(heights: Array, is_root: Array) -> tuple[Array, Array]:
    """For profiles along the last axis: each point's parent column, and the slope from it (infinite at a root).

    This is Andrew's monotone chain, run on all profiles at once. On each turn every profile either accepts its
    current point or drops a vertex, so no more than two turns per column are needed, whatever the ground.
    The first two columns must be roots. The last column is on no hull.
    """
    count = heights.shape[-1]
    rows = heights.size // count
    # Columns are laid out one after another, since all profiles are at about the same one at any time.
    z, roots = (np.ascontiguousarray(values.reshape(rows, count).T).ravel() for values in (floats(heights), is_root))
    slopes = np.full(z.size, -np.inf)
    parents = np.arange(z.size)
    first = np.arange(rows)
    slopes[roots] = np.inf
    tip, vertex, last = first + 2 * rows, first + rows, first + (count - 1) * rows
    with _ONE_AT_A_TIME, np.errstate(invalid="ignore"):  # A finished profile idles on its last column, at 0/0.
        while (tip < last).any():
            for _ in range(32):
                slope = z[tip]
                slope -= z[vertex]
                slope /= tip - vertex
                holds = slope < slopes[vertex]
                parents[tip] = vertex
                slopes[tip] = np.maximum(slope, slopes[tip] - 1e300, out=slope)  # A root's stays infinite.
                vertex = np.where(holds, tip, parents[vertex])
                tip += holds * rows
                np.minimum(tip, last, out=tip)
    parents[roots] = np.flatnonzero(roots)
    columns = (parents.astype(np.int32) // np.int32(rows)).reshape(count, rows)
    columns[-1] = count - 1
    slopes *= rows
    return columns.T.reshape(heights.shape), slopes.reshape(count, rows).T.reshape(heights.shape)


class Hulls:
    """Binary searches along the hulls of a few profiles. Points are flat indices; distances are in columns."""

    def __init__(self, heights: Array, parents: Array, slopes: Array) -> None:
        rows, count = heights.shape
        slopes = np.clip(slopes, -1e30, 1e30, out=np.empty(slopes.shape))
        self._slope = slopes.ravel()
        # Where the edge that leads to each point would meet the first column.
        self._foot = (heights - slopes * np.arange(count)).ravel()
        self._jumps = [np.add(parents, np.arange(rows)[:, None] * count, order="C").ravel()]
        for _ in range(_USUAL_JUMPS):
            self._jumps.append(self._jumps[-1].take(self._jumps[-1]))

    def _descend(self, point: Array, jumps: list[Array], is_better: _Test, of: Array | slice) -> Array:
        for jump in reversed(jumps):
            ahead = jump.take(point)
            moves = is_better(ahead, of)
            ahead -= point
            ahead *= moves
            point = np.add(ahead, point, out=ahead)
        return point

    def _search(self, start: Array, parent_is_better: _Test) -> Array:
        """Nearly all searches end within a few vertices. Only the others take the long jumps."""
        point = start.copy()
        far = np.flatnonzero(parent_is_better(self._jumps[_USUAL_JUMPS].take(start), slice(None)))
        point[far] = self._jumps[_USUAL_JUMPS].take(start[far])
        while (far := far[parent_is_better(self._jumps[_USUAL_JUMPS].take(point[far]), far)]).size:
            if far.size > len(start) // 50:
                while not np.array_equal(further := self._jumps[-1].take(self._jumps[-1]), self._jumps[-1]):
                    self._jumps.append(further)
                point[far] = self._descend(point[far], self._jumps[_USUAL_JUMPS:], parent_is_better, far)
                break
            point[far] = self._jumps[_USUAL_JUMPS].take(point[far])
        point = self._descend(point, self._jumps[:_USUAL_JUMPS], parent_is_better, slice(None))
        found: Array = point + (self._jumps[0].take(point) - point) * parent_is_better(point, slice(None))
        return found

    def tangent(self, start: Array, column: Array, height: Array) -> Array:
        """The point, at or before `start`, that stands highest as seen from `height` in a later `column`."""

        def parent_is_better(point: Array, of: Array | slice) -> Array:
            reach: Array = self._slope.take(point)
            reach *= column[of]
            reach += self._foot.take(point)
            return np.less(reach, height[of])

        return self._search(start, parent_is_better)

    def summit(self, start: Array, slope: Array) -> Array:
        """The point, at or before `start`, that stands highest above a line of this slope."""
        slope = np.broadcast_to(slope, start.shape)
        return self._search(start, lambda point, of: self._slope.take(point) < slope[of])
