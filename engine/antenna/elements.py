"""Radiators with a closed form: the isotropic source and the dipole."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..errors import require_choice, require_range
from ..units import Array, floats, power_db
from .frames import Vector
from .pattern import Detail, Pattern, Peak, Source
from .polarisation import Polarisation, Shaped


@dataclass(frozen=True)
class Omni(Shaped):
    """The same gain in all directions and at all elevations."""

    gain_dbi: float
    polarisation: Polarisation | None = None
    source: Source = field(default=Source(), compare=False)

    def __post_init__(self) -> None:
        require_range("gain_dbi", self.gain_dbi, -60.0, 70.0)

    def scalar_field(self, toward: Vector, frequency_mhz: float) -> Array:
        return floats(10.0 ** (self.gain_dbi / 20.0))

    def peak(self, frequency_mhz: float) -> Peak:
        return Peak(self.gain_dbi, 0.0, 0.0)

    def detail(self, frequency_mhz: float) -> Detail:
        return Detail(5.0, 5.0)


@dataclass(frozen=True)
class Dipole(Pattern):
    """A thin, lossless, centre-fed dipole with a sinusoidal current (ITU-R BS.1195-1, equation 16).

    A horizontal one lies across its boresight, so that it radiates toward 0° and 180°.
    """

    length_wavelengths: float = 0.5
    orientation: str = "vertical"
    source: Source = field(default=Source(), compare=False)

    def __post_init__(self) -> None:
        require_range("length_wavelengths", self.length_wavelengths, 0.001, 10.0)
        require_choice("orientation", self.orientation, ("vertical", "horizontal"))

    @property
    def polarised(self) -> bool:
        return True

    def _shape(self, along: Array) -> Array:
        """[cos(βℓ/2 cos ψ) − cos(βℓ/2)] / sin² ψ, up to a constant, written so that the wire's axis is no 0/0."""
        half = self.length_wavelengths / 2.0
        return floats(np.sinc(half * (1.0 + along)) * np.sinc(half * (1.0 - along)))

    @cached_property
    def _scale(self) -> float:
        """The factor that makes the mean power over the sphere 1."""
        along, weights = np.polynomial.legendre.leggauss(128)
        return float(np.sqrt(2.0 / np.sum(weights * self._shape(along) ** 2 * (1.0 - along**2))))

    def _field(self, along: Array) -> Array:
        return floats(self._scale * self._shape(along) * np.sqrt(np.maximum(1.0 - along**2, 0.0)))

    @property
    def _axis(self) -> int:
        return 2 if self.orientation == "vertical" else 0

    def scalar_field(self, toward: Vector, frequency_mhz: float) -> Array:
        return self._field(toward[self._axis])

    def vector_field(self, toward: Vector, frequency_mhz: float) -> Vector:
        along = toward[self._axis]
        size = self._scale * self._shape(along)
        axis = [1.0 if k == self._axis else 0.0 for k in range(3)]
        return Vector(*(size * (axis[k] - along * toward[k]) for k in range(3)))

    def peak(self, frequency_mhz: float) -> Peak:
        off_broadside = np.linspace(0.0, 90.0, 9001)
        power = self._field(np.sin(np.radians(off_broadside))) ** 2
        gain = float(power_db(power.max()))
        angle = float(off_broadside[power.argmax()])
        return Peak(gain, 0.0, -angle + 0.0) if self.orientation == "vertical" else Peak(gain, angle, 0.0)

    def detail(self, frequency_mhz: float) -> Detail:
        step = min(5.0, 10.0 / self.length_wavelengths)
        return Detail(step, step)
