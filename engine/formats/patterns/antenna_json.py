"""Mastline's own antenna file. Its keys are the fields of the pattern classes."""

from __future__ import annotations

import dataclasses
import json
import math
from collections.abc import Callable
from typing import Any

from ...antenna.elements import Dipole, Omni
from ...antenna.f1336 import ReferenceLowGain, ReferenceOmni, ReferenceSector
from ...antenna.measured import ByFrequency, Sphere
from ...antenna.panel import DipolePanel
from ...antenna.panel_tower import Face, PanelTower
from ...antenna.pattern import Pattern, Source
from ...antenna.polarisation import NAMED, Polarisation
from ...antenna.stack import Stack
from ...antenna.system import MAX_ELEMENTS, Element, System
from ...antenna.tabulated import Cut, PhaseCentre, Tabulated
from ...antenna.towers.array import Augmentation, TowerArray
from ...antenna.towers.layout import Pair
from ...antenna.towers.tower import Tower
from ...antenna.wires.beams import LogPeriodic, Yagi
from ...antenna.wires.free import FreeWire, WireFeed, WireLine, WireLoad, Wires
from ...antenna.wires.ground import Ground
from ...antenna.wires.masts import Cage, Mast, Masts, Tee, Umbrella
from ...errors import InputError, require_choice, require_range
from ..text.files import parse_json
from .common import with_integrated_gain

FORMAT = 1
MAX_DEPTH = 8

KINDS: dict[str, type[Pattern]] = {
    "omni": Omni,
    "dipole": Dipole,
    "tabulated": Tabulated,
    "system": System,
    "stack": Stack,
    "dipole_panel": DipolePanel,
    "panel_tower": PanelTower,
    "yagi": Yagi,
    "log_periodic": LogPeriodic,
    "f1336_omni": ReferenceOmni,
    "f1336_sector": ReferenceSector,
    "f1336_low_gain": ReferenceLowGain,
    "sphere": Sphere,
    "by_frequency": ByFrequency,
    "towers": TowerArray,
    "masts": Masts,
    "t": Tee,
    "umbrella": Umbrella,
    "cage": Cage,
    "wires": Wires,
}
PARTS: dict[str, type] = {
    part.__name__: part
    for part in (
        Cut,
        Element,
        Face,
        PhaseCentre,
        Polarisation,
        Tower,
        Pair,
        Augmentation,
        Mast,
        Ground,
        FreeWire,
        WireFeed,
        WireLoad,
        WireLine,
    )
}
_ABOUT = ("format", "type", "name", "frequency_mhz", "warnings", "comment", "description")


def stored_fields(kind: Any) -> dict[str, dataclasses.Field[Any]]:
    return {f.name: f for f in dataclasses.fields(kind) if f.name != "source" and f.metadata.get("stored", True)}


def _expect(value: Any, kind: type | tuple[type, ...], what: str) -> None:
    if not isinstance(value, kind) or (isinstance(value, bool) and kind is not bool):
        raise InputError(f"{json.dumps(value)[:40]} is not {what}")


class Reader:
    """Makes antennas, and any further `parts`, from JSON. `unused` gathers the keys that meant nothing."""

    def __init__(self, include: Callable[[str], Pattern], *parts: type) -> None:
        self._include = include
        self._depth = 0
        self._parts = {**PARTS, **{part.__name__: part for part in parts}}
        self.unused: list[str] = []

    def value(self, annotation: str, value: Any) -> Any:
        """Check a JSON value against the annotation of the field that it fills."""
        if annotation.endswith(" | None"):
            return None if value is None else self.value(annotation[: -len(" | None")], value)
        if annotation.startswith("tuple["):
            _expect(value, list, "a list")
            item = annotation[len("tuple[") : -len(", ...]")]
            if (item in PARTS or item == "Pattern") and len(value) > MAX_ELEMENTS:
                raise InputError(f"{len(value)} elements; the limit is {MAX_ELEMENTS}")
            return tuple(self._within(str(index + 1), item, each) for index, each in enumerate(value))
        if annotation == "Pattern":
            return self._include(value) if isinstance(value, str) else self.antenna(value, "")
        if annotation == "Polarisation" and isinstance(value, str):
            name = {"h": "horizontal", "v": "vertical"}.get(value.lower(), value)
            require_choice("", name, tuple(NAMED))
            return NAMED[name]
        if annotation == "Ground" and isinstance(value, str):
            require_choice("", value, ("perfect",))
            return Ground()
        if annotation in self._parts:
            kind = self._parts[annotation]
            return kind(**self._arguments(kind, value, ("name", "comment")))
        if annotation == "str":
            _expect(value, str, "text")
            return value
        _expect(value, (int, float), "a number")
        number = math.inf if abs(value) > 1e300 else float(value)
        require_range("", number)
        if annotation == "int" and not number.is_integer():
            raise InputError(f"{number:g} is not a whole number")
        return int(number) if annotation == "int" else number

    def _within(self, key: str, annotation: str, value: Any) -> Any:
        try:
            return self.value(annotation, value)
        except InputError as error:
            raise error.within(field=key) from None

    def _arguments(self, kind: Any, given: Any, also_known: tuple[str, ...]) -> dict[str, Any]:
        _expect(given, dict, "an object")
        fields = stored_fields(kind)
        self.unused += [key for key in given if key not in fields and key not in also_known]
        for name, field in fields.items():
            if name not in given and field.default is field.default_factory is dataclasses.MISSING:
                raise InputError("the key is missing", field=name)
        return {key: self._within(key, str(fields[key].type), value) for key, value in given.items() if key in fields}

    def antenna(self, given: Any, name: str) -> Pattern:
        _expect(given, dict, "an antenna")
        if self._depth >= MAX_DEPTH:
            raise InputError(f"antennas are nested more than {MAX_DEPTH} deep")
        version = given.get("format", FORMAT)
        if version != FORMAT:
            remedy = "Update Mastline" if isinstance(version, int) and version > FORMAT else None
            raise InputError(f"{version!r} is not the known format, {FORMAT}", field="format", remedy=remedy)
        require_choice("type", given.get("type"), tuple(KINDS))
        kind = KINDS[given["type"]]

        lacks_gain = kind is Tabulated and "gain_dbi" not in given
        given = {**given, "gain_dbi": 0.0} if lacks_gain else given

        outer = self.unused
        self.unused = []
        self._depth += 1
        arguments = self._arguments(kind, given, _ABOUT)
        unused = self.unused
        self.unused = outer
        self._depth -= 1

        name = self._within("name", "str", given.get("name", name))
        warnings = list(self._within("warnings", "tuple[str, ...]", given.get("warnings", [])))
        if unused:
            warnings.append(f"{name or 'Antenna'}: these keys are not used: {', '.join(dict.fromkeys(unused))}.")
        if kind is Tabulated and "vertical" not in given:
            warnings.append(f"{name or 'Antenna'}: there is no vertical cut, so all elevations are taken as alike.")
        frequency_mhz = self._within("frequency_mhz", "float | None", given.get("frequency_mhz"))
        if frequency_mhz is not None:
            require_range("frequency_mhz", frequency_mhz, 0.003, 300_000.0)
        arguments["source"] = Source(name, frequency_mhz, tuple(warnings))
        return with_integrated_gain(Tabulated(**arguments)) if lacks_gain else kind(**arguments)


def _no_files(name: str) -> Pattern:
    raise InputError(f"the file {name!r} cannot be included here")


def parse_antenna_json(text: str, name: str, include: Callable[[str], Pattern] = _no_files) -> Pattern:
    """`include` reads an element's antenna that is given by file name."""
    given = parse_json(text)
    if isinstance(given, dict) and "format" not in given:
        raise InputError("the key is missing", field="format", remedy=f'Add "format": {FORMAT} at the top')
    return Reader(include).antenna(given, name)


def plain(value: Any) -> Any:
    if isinstance(value, (tuple, list)):
        return [plain(item) for item in value]
    if not dataclasses.is_dataclass(value):
        return value
    about: dict[str, Any] = {}
    if isinstance(value, Pattern):
        kind = next(name for name, kind in KINDS.items() if type(value) is kind)
        about = {"type": kind, **{key: plain(v) for key, v in dataclasses.asdict(value.source).items() if v}}
    return {**about, **{name: plain(v) for name in stored_fields(value) if (v := getattr(value, name)) is not None}}


def antenna_json(antenna: Pattern, indent: int | None = None) -> str:
    """The whole antenna, with any included files written out in it."""
    return json.dumps({"format": FORMAT, **plain(antenna)}, ensure_ascii=False, indent=indent)
