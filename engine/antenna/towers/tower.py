"""One tower with a sinusoidal current. Lengths are electrical degrees; in formulas they are radians."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...errors import InputError, require_range
from ...units import Array, floats


class Section(NamedTuple):
    """From `low` to `high` the current is `size` × sin(`end` − z)."""

    low: float
    high: float
    end: float
    size: float


@dataclass(frozen=True)
class Tower:
    """A plain tower has `height_deg`. The others have the letters of 73.160.

    Top-loaded: the height `A_deg`, and loading worth `B_deg`. Sectionalised: those two for the lower part, and the
    whole height `C_deg` with its loading `D_deg`. With `null_bearing_deg`, the ratio and phase are left out, and are
    found so that the array has a null there.
    """

    field_ratio: float | None = None
    phase_deg: float | None = None
    spacing_deg: float = 0.0
    bearing_deg: float = 0.0
    height_deg: float | None = None
    A_deg: float | None = None
    B_deg: float = 0.0
    C_deg: float | None = None
    D_deg: float = 0.0
    null_bearing_deg: float | None = None
    null_elevation_deg: float = 0.0

    def __post_init__(self) -> None:
        if (self.height_deg is None) == (self.A_deg is None):
            raise InputError("one of height_deg and A_deg is needed")
        require_range("height_deg", self._lower_deg, 1.0, 720.0)
        require_range("B_deg", self.B_deg, 0.0, 360.0)
        require_range("C_deg", self.C_deg or self._lower_deg, self._lower_deg, 720.0)
        require_range("D_deg", self.D_deg, 0.0, 0.0 if self.C_deg is None else 360.0)
        require_range("spacing_deg", self.spacing_deg, 0.0, 3600.0)
        require_range("field_ratio", self.field_ratio or 0.0, 0.0, 1e6)
        require_range("null_elevation_deg", self.null_elevation_deg, 0.0, 85.0)
        if self.null_bearing_deg is None and self.field_ratio is None:
            raise InputError("the key is missing", field="field_ratio")
        if self.null_bearing_deg is not None and (self.field_ratio, self.phase_deg) != (None, None):
            raise InputError("a tower that places a null has no field_ratio or phase_deg of its own")
        if self.C_deg and abs(math.sin(math.radians(self.C_deg + self.D_deg - self._lower_deg))) < 1e-3:
            raise InputError("the upper section, with its loading, is a whole number of half waves long")
        if abs(self.moment) < 1e-3 * min(1.0, math.radians(self._lower_deg) ** 2):
            raise InputError("this tower gives no field along the ground, so a field ratio means nothing for it")

    @property
    def _lower_deg(self) -> float:
        return (self.A_deg if self.height_deg is None else self.height_deg) or 0.0

    @property
    def apparent_deg(self) -> float:
        """The height of the plain tower that has the same current at the base."""
        return self._lower_deg + self.B_deg

    @property
    def top_deg(self) -> float:
        return self.C_deg or self._lower_deg

    @property
    def place(self) -> complex:
        """North + j east, in radians."""
        return cmath.rect(math.radians(self.spacing_deg), math.radians(self.bearing_deg))

    @property
    def sections(self) -> list[Section]:
        """For a loop current of 1 in the lowest."""
        A, B, C, D = map(math.radians, (self._lower_deg, self.B_deg, self.C_deg or 0.0, self.D_deg))
        upper = [Section(A, C, C + D, math.sin(B) / math.sin(C + D - A))] if self.C_deg else []
        return [Section(0.0, A, A + B, 1.0), *upper]

    def _integral(self, sine: Array) -> Array:
        """∫ I(z) cos(z sin θ) dz. Times cos² θ it is the numerator of 73.160, but it has no 0/0 at the zenith."""
        total = np.zeros(np.shape(sine))
        for low, high, end, size in self.sections:
            for rate in (1.0 + sine, 1.0 - sine):
                mean = np.sin(end - rate * (low + high) / 2.0) * np.sinc(rate * (high - low) / (2.0 * np.pi))
                total = total + size * (high - low) / 2.0 * mean
        return total

    @property
    def moment(self) -> float:
        """The field along the ground for a loop current of 1 A, over 59.96 mV/m."""
        return float(self._integral(floats(0.0)))

    def f(self, sine: Array) -> Array:
        """The vertical characteristic f(θ), from sin θ. It is negative in a tall tower's high lobe."""
        return floats(self._integral(sine) * np.sqrt(np.maximum(1.0 - sine**2, 0.0)) / self.moment)
