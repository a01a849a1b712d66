"""Panels on the faces of a tower, as broadcasters describe them."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

from ..errors import InputError, require_range
from .pattern import Pattern, Source
from .stack import Stack
from .system import Assembly, Element, System


@dataclass(frozen=True)
class Face:
    """A stack of panels. `offset_m` slides it to the right and `skew_deg` turns it clockwise, seen from the tower.

    `downtilt_deg` leans the whole stack. `power` is the face's share, and by default its number of bays.
    """

    bays: int
    spacing_m: float | None = None
    offset_m: float = 0.0
    standoff_m: float = 0.0
    up_m: float = 0.0
    skew_deg: float = 0.0
    downtilt_deg: float = 0.0
    electrical_downtilt_deg: float = 0.0
    null_fill_percent: float = 0.0
    power: float | None = None
    phase_deg: float = 0.0
    fixed_phase_deg: float = 0.0
    panel: Pattern | None = None


@dataclass(frozen=True)
class PanelTower(Assembly):
    """A regular polygon with one entry of `faces` for each side, clockwise. The first looks along `rotation_deg`."""

    panel: Pattern
    face_width_m: float
    faces: tuple[Face, ...]
    rotation_deg: float = 0.0
    design_frequency_mhz: float | None = None
    source: Source = field(default=Source(), compare=False)

    def __post_init__(self) -> None:
        if not 3 <= len(self.faces) <= 32:
            remedy = "List every side; an empty one has 0 bays"
            raise InputError(f"a tower has 3 to 32 sides, not {len(self.faces)}", field="faces", remedy=remedy)
        require_range("face_width_m", self.face_width_m, 0.0, 100.0)
        require_range("rotation_deg", self.rotation_deg)
        if not any(face.bays and face.power != 0.0 for face in self.faces):
            raise InputError("the total power is zero", field="faces", remedy="Feed at least one face that has bays")
        _ = self.system

    def _element(self, index: int, face: Face) -> Element:
        stack = Stack(
            face.panel or self.panel,
            face.bays,
            face.spacing_m,
            design_frequency_mhz=self.design_frequency_mhz,
            null_fill_percent=face.null_fill_percent,
            electrical_downtilt_deg=face.electrical_downtilt_deg,
        )
        normal_deg = self.rotation_deg + 360.0 * index / len(self.faces)
        sine, cosine = math.sin(math.radians(normal_deg)), math.cos(math.radians(normal_deg))
        out_m = self.face_width_m / 2.0 / math.tan(math.pi / len(self.faces)) + face.standoff_m
        return Element(
            stack,
            east_m=out_m * sine + face.offset_m * cosine,
            north_m=out_m * cosine - face.offset_m * sine,
            up_m=face.up_m,
            azimuth_deg=normal_deg + face.skew_deg,
            downtilt_deg=face.downtilt_deg,
            power=face.bays if face.power is None else face.power,
            phase_deg=face.phase_deg,
            fixed_phase_deg=face.fixed_phase_deg,
        )

    @cached_property
    def system(self) -> System:
        elements = []
        for index, face in enumerate(self.faces):
            try:
                if face.bays:
                    elements.append(self._element(index, face))
            except InputError as error:
                raise error.within(field=f"faces.{index + 1}") from None
        return System(tuple(elements), self.design_frequency_mhz)

    @property
    def size_m(self) -> float:
        tallest = max(element.antenna.size_m or 0.0 for element in self.system.elements)
        return math.hypot(tallest, self.face_width_m / math.sin(math.pi / len(self.faces)))
