"""Like elements in a row: a collinear or broadside array (ITU-R BS.1195-1, §6.1)."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError, require_choice, require_range
from ..units import LIGHT_M_PER_US, Array
from . import feeds
from .pattern import Pattern, Source
from .system import Assembly, Element, System

MAX_BAYS = 64


@dataclass(frozen=True)
class Stack(Assembly):
    """Bays one above the other, lowest first; or, with a `horizontal` axis, side by side from left to right.

    Tilt and fill are worked out at `design_frequency_mhz`, and made by cable.
    """

    antenna: Pattern
    bays: int
    spacing_m: float | None = None
    spacing_wavelengths: float | None = None
    design_frequency_mhz: float | None = None
    axis: str = "vertical"
    distribution: str = "uniform"
    sidelobe_db: float = 20.0
    null_fill_percent: float = 0.0
    filled_nulls: int = 2
    electrical_downtilt_deg: float = 0.0
    tilt_method: str = "progressive"
    source: Source = field(default=Source(), compare=False)

    def __post_init__(self) -> None:
        require_range("bays", self.bays, 1, MAX_BAYS)
        require_choice("axis", self.axis, ("vertical", "horizontal"))
        require_choice("distribution", self.distribution, feeds.DISTRIBUTIONS)
        require_choice("tilt_method", self.tilt_method, ("progressive", "half_stack"))
        require_range("sidelobe_db", self.sidelobe_db, 5.0, 80.0)
        require_range("null_fill_percent", self.null_fill_percent, 0.0, 50.0)
        require_range("filled_nulls", self.filled_nulls, 1, MAX_BAYS)
        require_range("electrical_downtilt_deg", self.electrical_downtilt_deg, -60.0, 60.0)
        if self.design_frequency_mhz is not None:
            require_range("design_frequency_mhz", self.design_frequency_mhz, 0.003, 300_000.0)
        elif self.spacing_wavelengths or self.electrical_downtilt_deg or self.null_fill_percent:
            cause = "the key is missing; tilt, null fill and a spacing in wavelengths need it"
            raise InputError(cause, field="design_frequency_mhz")
        if (self.electrical_downtilt_deg or self.null_fill_percent) and (self.axis != "vertical" or self.bays == 1):
            raise InputError("tilt and null fill need two or more bays, one above the other")
        if self.bays > 1:
            if (self.spacing_m is None) == (self.spacing_wavelengths is None):
                raise InputError("one of spacing_m and spacing_wavelengths is needed")
            require_range("spacing_m", self._spacing_m, 1e-4, 300.0)
        _ = self.system

    @property
    def _wavelength_m(self) -> float:
        return LIGHT_M_PER_US / (self.design_frequency_mhz or math.inf)

    @property
    def _spacing_m(self) -> float:
        return self.spacing_m or (self.spacing_wavelengths or 0.0) * self._wavelength_m

    @cached_property
    def _feeds(self) -> tuple[Array, Array]:
        """Each bay's weight, and its phase in degrees, not wrapped, since cable phases scale with frequency."""
        weights = feeds.weights(
            self.bays, self.distribution, self.sidelobe_db, self.null_fill_percent, self.filled_nulls
        )
        phases = np.unwrap(np.angle(weights)) if self.null_fill_percent else np.zeros(self.bays)
        if self.electrical_downtilt_deg or self.null_fill_percent:
            path = -self._spacing_m * math.sin(math.radians(self.electrical_downtilt_deg))
            phases = phases + feeds.tilt_phases(weights, 2.0 * np.pi * path / self._wavelength_m, self.tilt_method)
        return weights, np.degrees(phases - phases[0])

    @cached_property
    def system(self) -> System:
        weights, phases_deg = self._feeds
        shares = np.abs(weights) ** 2 / np.sum(np.abs(weights) ** 2)
        places = (np.arange(self.bays) - (self.bays - 1) / 2.0) * self._spacing_m
        up, east = (places, 0.0 * places) if self.axis == "vertical" else (0.0 * places, places)
        rows = np.transpose([east, up, shares, phases_deg]).tolist()
        elements = (
            Element(self.antenna, east_m=x, up_m=z, power=share, phase_deg=phase) for x, z, share, phase in rows
        )
        return System(tuple(elements), self.design_frequency_mhz)

    @property
    def size_m(self) -> float | None:
        """Each bay takes up its spacing, unless the element is known to be larger."""
        return (self.bays - 1) * self._spacing_m + max(self.antenna.size_m or 0.0, self._spacing_m) or None

    def figures(self, frequency_mhz: float, power_kw: float) -> dict[str, Any]:
        plain = replace(self, distribution="uniform", null_fill_percent=0.0, electrical_downtilt_deg=0.0)
        return {
            "distribution_loss_db": feeds.distribution_loss_db(self._feeds[0]),
            "compensation_loss_db": plain.peak(frequency_mhz).gain_dbi - self.peak(frequency_mhz).gain_dbi,
            "feeds": [
                {"bay": bay, "power_percent": 100.0 * element.power, "phase_deg": element.phase_deg}
                for bay, element in enumerate(self.system.elements, 1)
            ],
        }
