"""An antenna as a few numbers that can be turned, with a quick model of what they do."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple, Union

import numpy as np

from ...antenna.frames import Vector
from ...antenna.pattern import Pattern
from ...units import Array
from .target import Target

FEEDS = ("power", "ratio", "phase")
Gains = Callable[[Array, Union[Array, slice]], Array]
"""From rows of variable values, and a choice of the directions, to rows of power gain."""


class Variable(NamedTuple):
    """`numbers` are those of the parts that it moves, and `scale` is a change that matters. A power is its root."""

    kind: str
    numbers: tuple[int, ...]
    value: float
    scale: float
    low: float = -np.inf
    high: float = np.inf


class Layout:
    """An antenna with no variables of its own, which can only be turned. Its subclasses have them."""

    phase_period_deg = 360.0

    def __init__(self, antenna: Pattern, target: Target) -> None:
        self.antenna, self.target, self.variables = antenna, target, list[Variable]()

    def toward(self, directions: Vector) -> Gains:
        """The model for a flat array of directions in the antenna's own frame."""
        antenna, frequency_mhz = self.antenna.at_power(self.target.power_kw), self.target.frequency_mhz
        gain = antenna.power_gain(directions, frequency_mhz)
        if antenna.on_ground:
            gain = np.where(directions.up == 0.0, antenna.ground_wave_gain(directions, frequency_mhz), gain)
        return lambda x, at: np.tile(gain[at], (len(x), 1))

    def mesh_deg(self) -> tuple[Array, Array]:
        """Evenly spaced azimuths and elevations, among which the peak lies however the variables are set."""
        _, azimuth, elevation = self.antenna.at_power(self.target.power_kw).peak(self.target.frequency_mhz)
        return np.array([azimuth]), np.array([elevation])

    def shortfalls(self, x: Array) -> Array:
        """For each row, how far it is from being buildable, in columns that are 0 if it is."""
        return np.zeros((len(x), 0))

    def build(self, x: Array) -> Pattern:
        return self.antenna

    def rebuilds(self) -> Iterator[Pattern]:
        """The antenna with one face's number of bays changed."""
        yield from ()


def azimuth_mesh_deg(step_deg: float) -> Array:
    return np.linspace(0.0, 360.0, int(np.ceil(360.0 / step_deg)), endpoint=False)
