"""Elements placed, aimed and fed freely, added as ITU-R BS.1195-1 equation 34 says."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..errors import InputError, require_range
from ..units import LIGHT_M_PER_US, Array
from .frames import Vector, rotate, rotation
from .pattern import Detail, Pattern, Peak, Source
from .sphere import Survey, survey

MAX_ELEMENTS = 1024
MAX_SPHERE_SAMPLES = 8_000_000


@dataclass(frozen=True)
class Element:
    """One antenna of a system. `power` is a share of the whole; a leading `phase_deg` is positive."""

    antenna: Pattern
    east_m: float = 0.0
    north_m: float = 0.0
    up_m: float = 0.0
    azimuth_deg: float = 0.0
    downtilt_deg: float = 0.0
    roll_deg: float = 0.0
    power: float = 1.0
    phase_deg: float = 0.0

    def __post_init__(self) -> None:
        for name in ("east_m", "north_m", "up_m"):
            require_range(name, getattr(self, name), -10_000.0, 10_000.0)
        for name in ("azimuth_deg", "roll_deg", "phase_deg"):
            require_range(name, getattr(self, name))
        require_range("downtilt_deg", self.downtilt_deg, -90.0, 90.0)
        require_range("power", self.power, 0.0, 1e12)
        if self.antenna.north_referenced:
            raise InputError(
                "a north-referenced pattern cannot be aimed as an element",
                field="antenna",
                remedy='Give the element "reference": "boresight"',
            )


@dataclass(frozen=True)
class System(Pattern):
    """The sum of its elements' fields: as vectors if all state a polarisation, otherwise as scalars."""

    elements: tuple[Element, ...]
    source: Source = field(default=Source(), compare=False)

    def __post_init__(self) -> None:
        if not self.elements:
            raise InputError("a system needs at least one element", field="elements")
        if self.radiator_count > MAX_ELEMENTS:
            raise InputError(f"{self.radiator_count} elements; the limit is {MAX_ELEMENTS}", field="elements")
        if not any(element.power > 0.0 for element in self.elements):
            raise InputError("the total power is zero", field="elements", remedy="Feed at least one element")

    @cached_property
    def radiator_count(self) -> int:
        """The number of elements, counting those of nested systems."""
        return sum(e.antenna.radiator_count if isinstance(e.antenna, System) else 1 for e in self.elements)

    @property
    def polarised(self) -> bool:
        return all(element.antenna.polarised for element in self._fed)

    @property
    def needs_frequency(self) -> bool:
        return any(e.east_m or e.north_m or e.up_m or e.antenna.needs_frequency for e in self._fed)

    @cached_property
    def _fed(self) -> list[Element]:
        return [element for element in self.elements if element.power > 0.0]

    @cached_property
    def _faces(self) -> list[list[Element]]:
        """Elements that are alike and aimed alike, whose pattern is therefore worked out once."""
        faces = defaultdict(list)
        for element in self._fed:
            faces[element.antenna, element.azimuth_deg, element.downtilt_deg, element.roll_deg].append(element)
        return list(faces.values())

    def _array_factors(self, toward: Vector, frequency_mhz: float) -> Iterator[tuple[Pattern, Array, Array]]:
        """For each face: its antenna, its rotation, and the sum of its feeds with their path phases (equation 38)."""
        beta = 2.0 * np.pi * frequency_mhz / LIGHT_M_PER_US if self.needs_frequency else 0.0
        total = sum(element.power for element in self._fed)
        for face in self._faces:
            stacks: dict[tuple[float, float], Array] = {}
            for e in face:
                feed = np.sqrt(e.power / total) * np.exp(1j * (np.radians(e.phase_deg) + beta * e.up_m * toward.up))
                stacks[e.east_m, e.north_m] = stacks.get((e.east_m, e.north_m), 0.0) + feed
            factor = sum(
                stack * np.exp(1j * beta * (east * toward.east + north * toward.north)) if east or north else stack
                for (east, north), stack in stacks.items()
            )
            first = face[0]
            yield first.antenna, rotation(first.azimuth_deg, first.downtilt_deg, first.roll_deg), np.asarray(factor)

    def scalar_field(self, toward: Vector, frequency_mhz: float) -> Array:
        faces = self._array_factors(toward, frequency_mhz)
        return np.asarray(
            sum(factor * antenna.scalar_field(rotate(turn.T, toward), frequency_mhz) for antenna, turn, factor in faces)
        )

    def vector_field(self, toward: Vector, frequency_mhz: float) -> Vector:
        total = Vector(*np.zeros(3))
        for antenna, turn, factor in self._array_factors(toward, frequency_mhz):
            own = rotate(turn, antenna.vector_field(rotate(turn.T, toward), frequency_mhz))
            total = Vector(*(so_far + factor * part for so_far, part in zip(total, own)))
        return total

    def detail(self, frequency_mhz: float) -> Detail:
        # An aperture of D wavelengths has lobes 1/D radians wide; each gets three samples.
        east, north, up = np.ptp([(e.east_m, e.north_m, e.up_m) for e in self._fed], axis=0)
        per_metre = 3.0 * np.radians(frequency_mhz / LIGHT_M_PER_US) if self.needs_frequency else 0.0
        width = float(np.hypot(east, north))
        across = upward = 0.0
        for first, *_ in self._faces:
            own = first.antenna.detail(frequency_mhz)
            lean = min(1.0, abs(np.sin(np.radians(first.downtilt_deg))) + abs(np.sin(np.radians(first.roll_deg))))
            across = max(across, 1.0 / own.azimuth_deg, lean / own.elevation_deg)
            upward = max(upward, 1.0 / own.elevation_deg, lean / own.azimuth_deg)
        return Detail(1.0 / (across + per_metre * width), 1.0 / (upward + per_metre * float(np.hypot(width, up))))

    @cached_property
    def _surveys(self) -> dict[float, Survey]:
        return {}

    def survey(self, frequency_mhz: float) -> Survey:
        """The peak and the directivity, remembered for each frequency."""
        key = frequency_mhz if self.needs_frequency else 0.0
        if key not in self._surveys:
            detail = self.detail(frequency_mhz)
            if 360.0 * 180.0 / (detail.azimuth_deg * detail.elevation_deg) > MAX_SPHERE_SAMPLES:
                raise InputError(
                    f"the system is too many wavelengths across at {frequency_mhz:g} MHz for its lobes to be resolved",
                    remedy="Check the frequency, and that the positions are in metres",
                )
            found = survey(self, frequency_mhz)
            if found.peak.gain_dbi < -100.0:
                raise InputError("the elements cancel in every direction", remedy="Check their positions and phases")
            self._surveys[key] = found
        return self._surveys[key]

    def peak(self, frequency_mhz: float) -> Peak:
        return self.survey(frequency_mhz).peak

    def _element_warnings(self, frequency_mhz: float) -> Iterator[str]:
        antennas = [face[0].antenna for face in self._faces]
        if not self.polarised and any(antenna.polarised for antenna in antennas):
            yield "Some elements state no polarisation, so all are added as if they had the same one."
        for antenna in antennas:
            if isinstance(antenna, System):
                yield from antenna._element_warnings(frequency_mhz)
            else:
                yield from antenna.warnings(frequency_mhz)

    def warnings(self, frequency_mhz: float) -> tuple[str, ...]:
        found = [*super().warnings(frequency_mhz), *self._element_warnings(frequency_mhz)]
        peak, directivity_dbi = self.survey(frequency_mhz)
        if abs(peak.gain_dbi - directivity_dbi) > 1.0:
            found.append(
                f"{self.source.name or 'The system'}: the gain, {peak.gain_dbi:.1f} dBi, differs from the directivity, "
                f"{directivity_dbi:.1f} dBi. The sum ignores coupling and trusts each element's stated gain."
            )
        return tuple(dict.fromkeys(found))
