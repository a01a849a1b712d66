"""Wires, and what is connected to them. Places are east, north and up, in metres."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

Place = Sequence[float]


class Wire(NamedTuple):
    """A straight wire. `name` is how errors refer to it. It has at least `segments`, and by default no loss."""

    start: Place
    end: Place
    radius_m: float
    name: str
    segments: int = 1
    conductivity_s_per_m: float | None = None

    @property
    def length_m(self) -> float:
        return math.dist(self.start, self.end)


class Gap(NamedTuple):
    """A stretch of one wire, as fractions of its length, across which a source, a load or a line is connected."""

    wire: int
    start: float
    end: float


class Feed(NamedTuple):
    """A source of this voltage, or of this current."""

    gap: Gap
    value: complex = 1.0
    is_current: bool = False


class Line(NamedTuple):
    """A lossless air line between two gaps, crossed or not, with an admittance in siemens across each end."""

    first: Gap
    second: Gap
    impedance_ohm: float
    length_m: float
    crossed: bool = False
    shunts: tuple[complex, complex] = (0.0, 0.0)


class Structure(NamedTuple):
    """Everything that the solver needs, at one frequency. A load is a gap and the impedance in series with it."""

    wires: Sequence[Wire]
    feeds: Sequence[Feed]
    lines: Sequence[Line] = ()
    loads: Sequence[tuple[Gap, complex]] = ()
    over_ground: bool = False

    @property
    def ports(self) -> list[Gap]:
        """The gaps of the sources, then the other gaps that lines reach."""
        return list(
            dict.fromkeys([*(feed.gap for feed in self.feeds), *(gap for line in self.lines for gap in line[:2])])
        )
