"""Dipoles before a reflector, after Doushabchizadeh, Taromi and Radji (IRIB), equations 1 to 3."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..errors import InputError, require_choice, require_range
from ..units import LIGHT_M_PER_US, Array, floats, gauss
from .elements import Dipole
from .frames import Vector
from .pattern import Detail, Source
from .sphere import Surveyed, aperture_detail


@dataclass(frozen=True)
class DipolePanel(Surveyed):
    """One, two or four parallel dipoles, in phase. The reflector is infinite, so nothing is radiated behind it.

    Two dipoles stand `dipole_spacing_m` apart, and two such pairs `pair_spacing_m` apart. A `vertical` panel is a
    horizontal one on its side. The gain is the directivity.
    """

    dipole_length_m: float
    reflector_distance_m: float
    dipole_spacing_m: float | None = None
    pair_spacing_m: float | None = None
    orientation: str = "horizontal"
    source: Source = field(default=Source(), compare=False)

    def __post_init__(self) -> None:
        require_choice("orientation", self.orientation, ("horizontal", "vertical"))
        for name in ("dipole_length_m", "reflector_distance_m", "dipole_spacing_m", "pair_spacing_m"):
            if getattr(self, name) is not None:
                require_range(name, getattr(self, name), 1e-4, 100.0)
        if self.pair_spacing_m and not self.dipole_spacing_m:
            raise InputError("the key is missing; pair_spacing_m needs it", field="dipole_spacing_m")

    @property
    def polarised(self) -> bool:
        return True

    @property
    def needs_frequency(self) -> bool:
        return True

    @property
    def _across_m(self) -> float:
        return (self.dipole_spacing_m or 0.0) + (self.pair_spacing_m or 0.0)

    @property
    def size_m(self) -> float:
        return math.hypot(self.dipole_length_m, self._across_m)

    def detail(self, frequency_mhz: float) -> Detail:
        level = self.orientation == "horizontal"
        width, height = (self.dipole_length_m, self._across_m) if level else (self._across_m, self.dipole_length_m)
        return aperture_detail(
            math.hypot(width, 2.0 * self.reflector_distance_m), height, frequency_mhz, Detail(8.0, 8.0)
        )

    def warnings(self, frequency_mhz: float) -> tuple[str, ...]:
        ideal = "A dipole panel's reflector is taken as infinite. A real panel does radiate behind it."
        return (*super().warnings(frequency_mhz), ideal)

    def _array_factor(self, toward: Vector, frequency_mhz: float) -> Array:
        K = 2.0 * np.pi * frequency_mhz / LIGHT_M_PER_US
        across = toward.up if self.orientation == "horizontal" else toward.east
        pairs = np.cos(K * (self.dipole_spacing_m or 0.0) / 2.0 * across)
        pairs = pairs * np.cos(K * (self.pair_spacing_m or 0.0) / 2.0 * across)  # (3)
        return floats(pairs * np.sin(K * self.reflector_distance_m * np.maximum(toward.north, 0.0)))  # (2)

    @cached_property
    def _known(self) -> dict[float, tuple[Dipole, float]]:
        return {}

    def _at(self, frequency_mhz: float) -> tuple[Dipole, float]:
        """The dipole, and the factor that makes the mean power over the sphere 1."""
        if frequency_mhz not in self._known:
            dipole = Dipole(self.dipole_length_m * frequency_mhz / LIGHT_M_PER_US, self.orientation)
            nodes, weights = gauss(96)
            forward = nodes[:, None]
            turn = np.linspace(0.0, 2.0 * np.pi, 256, endpoint=False)
            ring = np.sqrt(1.0 - forward**2)
            front = Vector(ring * np.cos(turn), forward, ring * np.sin(turn))
            power = (dipole.scalar_field(front, frequency_mhz) * self._array_factor(front, frequency_mhz)) ** 2
            self._known[frequency_mhz] = dipole, float(np.sqrt(2.0 / (weights @ power.mean(axis=1))))
        return self._known[frequency_mhz]

    def scalar_field(self, toward: Vector, frequency_mhz: float) -> Array:
        dipole, scale = self._at(frequency_mhz)
        return floats(scale * self._array_factor(toward, frequency_mhz) * dipole.scalar_field(toward, frequency_mhz))

    def vector_field(self, toward: Vector, frequency_mhz: float) -> Vector:
        dipole, scale = self._at(frequency_mhz)
        factor = scale * self._array_factor(toward, frequency_mhz)
        return Vector(*(factor * part for part in dipole.vector_field(toward, frequency_mhz)))
