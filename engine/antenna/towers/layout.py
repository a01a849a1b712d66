"""Building an array: from pairs, by multiplication and addition, and by placing nulls (Jones, chapters 2 to 9)."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError, require_choice, require_range
from ...units import Array
from ..frames import Vector, direction
from .tower import Tower

MAX_TOWERS = 256


@dataclass(frozen=True)
class Pair:
    """`multiply` repeats the whole array so far, this far away, with this ratio and phase.

    `add` puts two more towers like the first on either side of the origin: one here, and its opposite with the
    opposite phase. For a multiplying pair, `null_bearing_deg` may take the place of the phase.
    """

    spacing_deg: float
    bearing_deg: float
    field_ratio: float = 1.0
    phase_deg: float | None = None
    null_bearing_deg: float | None = None
    null_elevation_deg: float = 0.0
    combine: str = "multiply"

    def __post_init__(self) -> None:
        require_choice("combine", self.combine, ("multiply", "add"))
        require_range("spacing_deg", self.spacing_deg, 1.0, 3600.0)
        require_range("field_ratio", self.field_ratio, 0.0, 1e6)
        require_range("null_elevation_deg", self.null_elevation_deg, 0.0, 85.0)
        if (self.phase_deg is None) == (self.null_bearing_deg is None):
            raise InputError("one of phase_deg and null_bearing_deg is needed")
        if self.combine == "add" and self.phase_deg is None:
            raise InputError(
                "an added pair cannot place a null", remedy="Give its phase, or let a tower place the null"
            )

    @property
    def field(self) -> complex:
        phase_deg = self.phase_deg
        if phase_deg is None:
            off = math.radians((self.null_bearing_deg or 0.0) - self.bearing_deg)
            phase_deg = 180.0 - self.spacing_deg * math.cos(off) * math.cos(math.radians(self.null_elevation_deg))
        return cmath.rect(self.field_ratio, math.radians(phase_deg))


def field_of(tower: Tower) -> complex:
    return cmath.rect(tower.field_ratio or 0.0, math.radians(tower.phase_deg or 0.0))


def unit_field(tower: Tower, toward: Vector) -> Array:
    """The field of a tower of ratio 1 and phase 0, with the phase of its place."""
    wave: Array = tower.f(toward.up) * np.exp(1j * (tower.place.real * toward.north + tower.place.imag * toward.east))
    return wave


def _like(tower: Tower, place: complex, field: complex) -> Tower:
    spacing, bearing = cmath.polar(place)
    ratio, phase = cmath.polar(field)
    return replace(
        tower,
        field_ratio=ratio,
        phase_deg=math.degrees(phase),
        null_bearing_deg=None,
        spacing_deg=math.degrees(spacing),
        bearing_deg=math.degrees(bearing) % 360.0,
    )


def _with_nulls_placed(towers: Sequence[Tower]) -> list[Tower]:
    free = [k for k, tower in enumerate(towers) if tower.null_bearing_deg is not None]
    if not free:
        return list(towers)
    nulls = direction([towers[k].null_bearing_deg or 0.0 for k in free], [towers[k].null_elevation_deg for k in free])
    waves = np.transpose([unit_field(tower, nulls) for tower in towers])
    if np.linalg.svd(waves[:, free], compute_uv=False).min() < 1e-4:
        raise InputError("these towers cannot place these nulls", field="towers", remedy="Move a tower or a null")
    fields = dict(zip(free, np.linalg.solve(waves[:, free], -waves @ [field_of(tower) for tower in towers]).tolist()))
    return [_like(tower, tower.place, fields[k]) if k in fields else tower for k, tower in enumerate(towers)]


def _merged(towers: list[Tower]) -> list[Tower]:
    """Like towers that land on one spot are one tower."""
    found: list[Tower] = []
    for tower in towers:
        same = (
            k
            for k, other in enumerate(found)
            if abs(other.place - tower.place) < 1e-4 and other.sections == tower.sections
        )
        if (index := next(same, None)) is None:
            found.append(tower)
        else:
            found[index] = _like(tower, tower.place, field_of(found[index]) + field_of(tower))
    return found


def lay_out(towers: Sequence[Tower], pairs: Sequence[Pair]) -> tuple[Tower, ...]:
    """Every tower, with its own ratio and phase."""
    found = _with_nulls_placed(towers)
    for pair in pairs:
        place = cmath.rect(math.radians(pair.spacing_deg), math.radians(pair.bearing_deg))
        if pair.combine == "add":
            more = [_like(found[0], place, pair.field), _like(found[0], -place, pair.field.conjugate())]
        else:
            more = [_like(tower, tower.place + place, field_of(tower) * pair.field) for tower in found]
        found = _merged(found + more)
        if len(found) > MAX_TOWERS:
            break
    if len(found) > MAX_TOWERS:
        raise InputError(f"there are more than {MAX_TOWERS} towers", field="towers")
    for k, tower in enumerate(found):
        for j, other in enumerate(found[:k]):
            if abs(other.place - tower.place) < math.radians(1.0):
                raise InputError(f"towers {j + 1} and {k + 1} stand on the same spot", field="towers")
    return tuple(found)
