"""The antenna being edited: its JSON, every earlier state of it, and what the engine makes of it."""

from __future__ import annotations

import copy
import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, Union

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...engine.antenna.pattern import Pattern
from ...engine.errors import InputError
from ...engine.formats.patterns.antenna_json import FORMAT, parse_antenna_json, plain
from ...engine.stations.station import Station

Path = tuple[Union[str, int], ...]
"""The keys and indices that lead to a value."""


class Power(NamedTuple):
    """The columns that give a station's power. A design may have to cut it."""

    erp_dbw: float | None
    power_kw: float | None
    night_power_kw: float | None

    @staticmethod
    def of(station: Station) -> Power:
        return Power(station.erp_dbw, station.power_kw, station.night_power_kw)


class State(NamedTuple):
    document: dict[str, Any]
    azimuth_deg: float
    power: Power


def value_at(document: Any, path: Path) -> Any:
    """None if it is left out."""
    for key in path:
        is_there = document is not None and (key < len(document) if isinstance(key, int) else key in document)
        document = document[key] if is_there else None
    return document


def put(document: dict[str, Any], path: Path, value: Any) -> None:
    """None leaves a key out. What the path leads through is made if it is missing."""
    if not path:
        document.clear()
        document.update(value)
        return
    *way, last = path
    parent: Any = document
    for key, following in zip(way, path[1:]):
        if isinstance(key, int):
            parent = parent[key]
        else:
            parent = parent.setdefault(key, [] if isinstance(following, int) else {})
    if isinstance(last, int):
        parent += [0.0] * (last + 1 - len(parent))
        parent[last] = value
    elif value is None:
        parent.pop(last, None)
    else:
        parent[last] = value


class Draft(QObject):
    """An edit that spoils the antenna is kept, since the next may mend it. Until then `fault` says what is wrong."""

    changed = pyqtSignal()

    def __init__(self, document: dict[str, Any], azimuth_deg: float, power: Power) -> None:
        super().__init__()
        self._states = [State(document, azimuth_deg, power)]
        self._now = 0
        self._read()

    @property
    def state(self) -> State:
        return self._states[self._now]

    def _read(self) -> None:
        self.antenna: Pattern | None = None
        try:
            self.antenna = parse_antenna_json(json.dumps({**self.state.document, "format": FORMAT}), "")
            self.fault = ""
        except InputError as error:
            self.fault = str(error)
        self.changed.emit()

    def require_antenna(self) -> Pattern:
        if self.antenna is None:
            raise InputError(self.fault[:-1])
        return self.antenna

    def _push(self, state: State, *, merges: bool = False) -> None:
        if state != self.state:
            if not merges:
                self._now += 1
            self._states[self._now :] = [state]
            self._read()

    @contextmanager
    def editing(self, *, merges: bool = False) -> Iterator[dict[str, Any]]:
        """Change the document in one step of undo; with `merges`, in the same step as the last change."""
        document = copy.deepcopy(self.state.document)
        yield document
        self._push(self.state._replace(document=document), merges=merges)

    def take(self, antenna: Pattern, azimuth_deg: float, power: Power | None = None) -> None:
        self._push(State(plain(antenna), azimuth_deg, power or self.state.power))

    def can_go(self, step: int) -> bool:
        return 0 <= self._now + step < len(self._states)

    def go(self, step: int) -> None:
        """Undo with -1, and redo with 1."""
        if self.can_go(step):
            self._now += step
            self._read()


def apply_preset(document: Any, key: str, value: float, frequency_mhz: float) -> int:
    """Give every stack and face its electrical tilt, or its null fill. Returns how many took it."""
    if not isinstance(document, (dict, list)):
        return 0
    inner = list(document.values() if isinstance(document, dict) else document)
    count = sum(apply_preset(each, key, value, frequency_mhz) for each in inner)
    if isinstance(document, dict) and document.get("type") in ("stack", "panel_tower"):
        for column in document.get("faces", [document]):
            if column.get("bays", 0) > 1 and column.get("axis") != "horizontal":
                column[key] = value
                count += 1
                document.setdefault("design_frequency_mhz", frequency_mhz)
    return count
