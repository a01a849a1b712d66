"""Cutting wires into segments, and laying a triangle of current over each joint."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...units import Array, floats
from .structure import Gap, Structure, Wire

MAX_SEGMENTS = 2000
RADII_PER_SEGMENT = 2.5
_SEGMENTS_PER_WAVELENGTH = 40


class Mesh(NamedTuple):
    """Segment k carries two ramps of current: ramp 2k is 1 at its start, and ramp 2k + 1 is 1 at its end.

    Each unknown is the sum of the two `ramps` in its column, times their `signs`.
    """

    start: Array
    vector: Array
    radius_m: Array
    wire: Array
    span: Array  # The fractions of its wire at which each segment starts and ends.
    ramps: Array
    signs: Array

    @property
    def length_m(self) -> Array:
        return floats(np.linalg.norm(self.vector, axis=1))

    def gather(self, per_ramp: Array) -> Array:
        """From values for each ramp, along the last axis, to values for each unknown."""
        total: Array = per_ramp[..., self.ramps[0]] * self.signs[0] + per_ramp[..., self.ramps[1]] * self.signs[1]
        return total

    def spread(self, per_unknown: Array) -> Array:
        """The current at the start and at the end of each segment."""
        currents = np.zeros(2 * len(self.start), complex)
        np.add.at(currents, self.ramps, self.signs * per_unknown)
        return currents.reshape(-1, 2)

    def across(self, gap: Gap) -> Array:
        """The mean of each unknown's current over a gap."""
        middle = self.span.mean(axis=1)
        length = self.length_m * ((self.wire == gap.wire) & (middle > gap.start) & (middle < gap.end))
        return self.gather(np.repeat(length / length.sum() / 2.0, 2))


def _cuts(wire: Wire, marks: set[float], target_m: float) -> Array:
    """Fractions along a wire. Segments shrink toward its two ends, where charge gathers."""
    length_m, shortest_m = wire.length_m, RADII_PER_SEGMENT * wire.radius_m
    knots = np.unique(np.round([0.0, 1.0, *marks], 9))
    cuts = [0.0]
    for low, high in zip(knots, knots[1:]):
        piece_m = (high - low) * length_m
        count = max(min(math.ceil(piece_m / target_m - 1e-9), math.floor(piece_m / shortest_m)), 1)
        if count > MAX_SEGMENTS:
            raise InputError(f"{wire.name} is too many wavelengths long", remedy="Check the frequency and the units")
        cuts += np.linspace(low, high, count + 1)[1:].tolist()
    for end, neighbour in ((0.0, cuts[1]), (1.0, cuts[-2])):
        steps = (neighbour - end) / floats([2.0, 4.0, 8.0])
        cuts += (end + steps[np.abs(steps) * length_m >= shortest_m]).tolist()
    return np.unique(np.round(cuts, 9))


def mesh_of(structure: Structure, wavelength_m: float) -> Mesh:
    """Segments of at most a fortieth of a wavelength, but no shorter than the thickness of their wire allows."""
    gaps = [feed.gap for feed in structure.feeds] + [gap for line in structure.lines for gap in line[:2]]
    parts = []
    for index, wire in enumerate(structure.wires):
        marks = {mark for gap in gaps if gap.wire == index for mark in gap[1:]}
        cuts = _cuts(wire, marks, wavelength_m / _SEGMENTS_PER_WAVELENGTH)
        parts.append((np.full(len(cuts) - 1, index), np.column_stack([cuts[:-1], cuts[1:]])))
    owner, span = (np.concatenate(values) for values in zip(*parts))
    if len(owner) > MAX_SEGMENTS:
        raise InputError(f"the wires need {len(owner)} segments; the limit is {MAX_SEGMENTS}")
    first, last = (floats([wire[end] for wire in structure.wires])[owner] for end in (0, 1))
    start, vector = first + span[:, :1] * (last - first), np.diff(span) * (last - first)
    before = np.flatnonzero(owner[1:] == owner[:-1])
    ramps = np.array([2 * before + 1, 2 * before + 2])
    radius_m = floats([wire.radius_m for wire in structure.wires])[owner]
    for end, outward in ((0, -1.0), (1, 1.0)):
        # A free end's cap holds charge too. A quarter radius more of wire stands for it, which agrees best with NEC-2.
        free = span[:, end] == end
        cap = vector[free] * (0.25 * radius_m[free] / np.linalg.norm(vector[free], axis=1))[:, None]
        start[free] += min(outward, 0.0) * cap
        vector[free] += cap
    return Mesh(start, vector, radius_m, owner, span, ramps, np.ones(ramps.shape))
