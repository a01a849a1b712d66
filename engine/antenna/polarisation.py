"""Polarisation (ITU-R BS.1195-1, §5), for antennas that are known only by the shape of their pattern."""

from __future__ import annotations

import math
from dataclasses import dataclass
from types import MappingProxyType

from ..errors import require_choice, require_range
from .frames import Vector, across_and_up
from .pattern import Pattern


@dataclass(frozen=True)
class Polarisation:
    """An ellipse, as seen from behind the antenna. `tilt_deg` turns its long axis anticlockwise from the horizontal.

    Without `axial_ratio_db` it is a line. In a right-handed wave the field turns clockwise.
    """

    tilt_deg: float = 0.0
    axial_ratio_db: float | None = None
    sense: str = "right"

    def __post_init__(self) -> None:
        require_range("tilt_deg", self.tilt_deg, -180.0, 180.0)
        require_range("axial_ratio_db", self.axial_ratio_db or 0.0, 0.0, 200.0)
        require_choice("sense", self.sense, ("right", "left"))

    def components(self) -> tuple[complex, complex]:
        """The horizontal and the vertical field of a wave of unit power."""
        minor = 0.0 if self.axial_ratio_db is None else 10.0 ** (-self.axial_ratio_db / 20.0)
        turned = (1j if self.sense == "right" else -1j) * minor
        cosine, sine = (part(math.radians(self.tilt_deg)) / math.hypot(1.0, minor) for part in (math.cos, math.sin))
        return cosine - turned * sine, sine + turned * cosine


NAMED = MappingProxyType(
    {
        "horizontal": Polarisation(),
        "vertical": Polarisation(90.0),
        "slant": Polarisation(45.0),
        "right": Polarisation(0.0, 0.0, "right"),
        "left": Polarisation(0.0, 0.0, "left"),
    }
)


class Shaped(Pattern):
    """A pattern with the same polarisation, if it states one, in every direction of its own frame."""

    polarisation: Polarisation | None

    @property
    def polarised(self) -> bool:
        return self.polarisation is not None

    def vector_field(self, toward: Vector, frequency_mhz: float) -> Vector:
        if self.polarisation is None:
            return super().vector_field(toward, frequency_mhz)
        size = self.scalar_field(toward, frequency_mhz)
        level, upright = self.polarisation.components()
        return Vector(*(size * (level * across + upright * up) for across, up in zip(*across_and_up(toward))))
