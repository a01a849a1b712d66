"""What all wire antennas share: each says what it is made of, and is solved once for each frequency."""

from __future__ import annotations

import math
from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from ...units import LIGHT_M_PER_US, Array
from ..frames import Vector, across_and_up, dot
from ..pattern import Detail
from ..sphere import Surveyed, aperture_detail
from .solver import Solution, solve
from .structure import Structure


class WireAntenna(Surveyed):
    @abstractmethod
    def structure(self, frequency_mhz: float) -> Structure:
        """The wires and sources. Only what is connected to the wires may change with frequency."""

    @cached_property
    def _solutions(self) -> dict[float, Solution]:
        return {}

    def solution(self, frequency_mhz: float) -> Solution:
        if frequency_mhz not in self._solutions:
            self._solutions[frequency_mhz] = solve(self.structure(frequency_mhz), frequency_mhz)
        return self._solutions[frequency_mhz]

    @property
    def polarised(self) -> bool:
        return True

    @property
    def needs_frequency(self) -> bool:
        return True

    @cached_property
    def _extent_m(self) -> tuple[float, float]:
        east, north, up = np.ptp([end for wire in self.structure(1.0).wires for end in wire[:2]], axis=0).tolist()
        return math.hypot(east, north), up

    @property
    def size_m(self) -> float:
        return math.hypot(*self._extent_m)

    def detail(self, frequency_mhz: float) -> Detail:
        return aperture_detail(*self._extent_m, frequency_mhz, Detail(6.0, 6.0))

    def vector_field(self, toward: Vector, frequency_mhz: float) -> Vector:
        return self.solution(frequency_mhz).field(toward)

    def scalar_field(self, toward: Vector, frequency_mhz: float) -> Array:
        """The whole field, with the phase of its stronger polarisation."""
        field = self.vector_field(toward, frequency_mhz)
        level, upright = (dot(field, axis) for axis in across_and_up(toward))
        phase = np.angle(np.where(np.abs(level) > np.abs(upright), level, upright))
        total: Array = np.hypot(np.abs(level), np.abs(upright)) * np.exp(1j * phase)
        return total

    def figures(self, frequency_mhz: float) -> dict[str, Any]:
        feeds = enumerate(self.solution(frequency_mhz).feed_ohm, 1)
        return {"feeds": [{"feed": n, "resistance_ohm": z.real, "reactance_ohm": z.imag} for n, z in feeds]}

    def warnings(self, frequency_mhz: float) -> tuple[str, ...]:
        wires = self.structure(frequency_mhz).wires
        thick = [wire.name for wire in wires if wire.radius_m > 0.016 * LIGHT_M_PER_US / frequency_mhz]
        found = (
            [f"{self.source.name or 'Antenna'}: {thick[0]} is too thick for the thin-wire method to be exact."]
            if thick
            else []
        )
        return (*super().warnings(frequency_mhz), *found)
