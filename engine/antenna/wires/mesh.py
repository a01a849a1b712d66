"""Cutting wires into segments, and laying a triangle of current over each joint."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...units import Array, floats
from .joints import check_wires, is_grounded, joints_of
from .structure import Gap, Structure, Wire

MAX_SEGMENTS = 2000
RADII_PER_SEGMENT = 2.5
THIN_WAVELENGTHS = 0.016
_THICKEST_WAVELENGTHS = 0.04
_SEGMENTS_PER_WAVELENGTH = 40
_SEGMENTS_ACROSS = 20


class Mesh(NamedTuple):
    """Segment k carries two ramps of current: ramp 2k is 1 at its start, and ramp 2k + 1 is 1 at its end.

    Each unknown is the sum of the two `ramps` in its column, times their `signs`. At the ground the second sign is 0,
    and the image takes that ramp's place.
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
        inside = np.minimum(self.span[:, 1], gap.end) - np.maximum(self.span[:, 0], gap.start)
        length = np.maximum(inside, 0.0) * (self.wire == gap.wire)
        return self.gather(np.repeat(length / length.sum() / 2.0, 2))


def _cuts(wire: Wire, marks: set[float], target_m: float, is_free: Array) -> Array:
    """Fractions along a wire. Segments shrink toward a free end, where charge gathers."""
    length_m = wire.length_m
    shortest_m = RADII_PER_SEGMENT * wire.radius_m
    target_m = min(target_m, length_m / wire.segments)
    least = 0.5 * wire.radius_m / length_m
    knots = [0.0]
    for mark in sorted(marks):
        if mark - knots[-1] > least and 1.0 - mark > least:
            knots.append(mark)
    cuts = [0.0]
    for low, high in zip(knots, [*knots[1:], 1.0]):
        piece_m = (high - low) * length_m
        count = max(min(math.ceil(piece_m / target_m - 1e-6), math.floor(piece_m / shortest_m)), 1)
        if count > MAX_SEGMENTS:
            raise InputError(f"{wire.name} is too many wavelengths long", remedy="Check the frequency and the units")
        cuts += np.linspace(low, high, count + 1)[1:].tolist()
    for (end, neighbour), free in zip(((0.0, cuts[1]), (1.0, cuts[-2])), is_free):
        steps = (neighbour - end) / floats([2.0, 4.0, 8.0])
        cuts += (end + steps[(np.abs(steps) * length_m >= shortest_m) & free]).tolist()
    return np.unique(np.round(cuts if len(cuts) > 2 or not is_free.all() else [*cuts, 0.5], 9))


def _unknowns(nodes: Array, grounded: set[int]) -> tuple[Array, Array]:
    """`nodes` says where each ramp is 1. Current enters by a node's first ramp, and leaves by another."""
    meeting: dict[int, list[int]] = {}
    for ramp, node in enumerate(nodes.tolist()):
        meeting.setdefault(node, []).append(ramp)
    columns = []
    for node, (first, *others) in meeting.items():
        if node in grounded:
            columns += [(ramp, ramp, 1, 0) for ramp in (first, *others)]
        else:
            columns += [(first, ramp, 1 if first % 2 else -1, -1 if ramp % 2 else 1) for ramp in others]
    table = np.transpose(columns)
    return table[:2], floats(table[2:])


def mesh_of(structure: Structure, wavelength_m: float) -> Mesh:
    """Segments of at most a fortieth of a wavelength, but no shorter than the thickness of their wire allows."""
    check_wires(structure)
    wires = structure.wires
    joints = joints_of(structure.wires)
    grounded = is_grounded(structure)
    ends = floats([wire[:2] for wire in wires])
    ends[grounded, 2] = 0.0
    marks = [set[float]() for _ in wires]
    is_free = ~grounded
    for gap in (*structure.ports, *(gap for gap, _ in structure.loads)):
        marks[gap.wire] |= {gap.start, gap.end}
    for index, at in (half for joint in joints for half in (joint[:2], joint[2:])):
        marks[index].add(at)
        is_free[index] &= np.abs(at - floats([0.0, 1.0])) > 1e-3
    target_m = min(wavelength_m / _SEGMENTS_PER_WAVELENGTH, float(np.ptp(ends, axis=(0, 1)).max()) / _SEGMENTS_ACROSS)
    for wire in wires:
        if wire.radius_m > _THICKEST_WAVELENGTHS * wavelength_m:
            raise InputError(f"{wire.name} is too thick: no segment can be both longer than it is wide and short")
    cuts = [_cuts(wire, marks[k], target_m, is_free[k]) for k, wire in enumerate(wires)]
    owner = np.repeat(np.arange(len(wires)), [len(each) - 1 for each in cuts])
    if len(owner) > MAX_SEGMENTS:
        raise InputError(f"the wires need {len(owner)} segments; the limit is {MAX_SEGMENTS}")

    firsts = np.cumsum([0, *map(len, cuts)])
    names = np.arange(firsts[-1])  # Every cut is a node, until joints give several the same name.
    for joint in joints:
        one, other = (names[firsts[k] + np.abs(cuts[k] - along).argmin()] for k, along in (joint[:2], joint[2:]))
        names[names == other] = one
    nodes = names[(np.arange(len(owner)) + owner)[:, None] + [0, 1]].ravel()
    on_ground = names[np.column_stack([firsts[:-1], firsts[1:] - 1])[grounded]]

    span = np.concatenate([np.column_stack([each[:-1], each[1:]]) for each in cuts])
    along = (ends[:, 1] - ends[:, 0])[owner]
    radius_m = floats([wire.radius_m for wire in wires])[owner]
    start = ends[owner, 0] + span[:, :1] * along
    vector = np.diff(span) * along
    for end in (0, 1):
        # A free end's cap holds charge too. A quarter radius more of wire stands for it, which agrees best with NEC-2.
        free = (span[:, end] == end) & is_free[owner, end]
        cap = along[free] * (0.25 * radius_m[free] / np.linalg.norm(along[free], axis=1))[:, None]
        start[free] -= (1 - end) * cap
        vector[free] += cap
    return Mesh(start, vector, radius_m, owner, span, *_unknowns(nodes, set(on_ground.tolist())))
