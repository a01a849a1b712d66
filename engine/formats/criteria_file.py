"""Planning criteria as a file that the user can edit. It may hold only the figures that differ from the defaults."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import Any

from ..errors import InputError, require_range
from ..rules.criteria_table import DEFAULTS, RECEPTIONS, CriteriaTable, Curve, Figure
from ..stations.station import SERVICES
from .text.files import PathLike, parse_json, read_text, write_text

FORMAT = 1
_NAMES = {key.rpartition(".")[2] for key in DEFAULTS}
_SCOPES = {"all"} | {
    ".".join(filter(None, (service, band, reception)))
    for service in SERVICES
    if service != "am"
    for band in ("", "vhf", "uhf")
    for reception in ("", *RECEPTIONS)
}
_RANGES = {
    "time_percent": (1.0, 50.0),
    "location_percent": (1.0, 99.9),
    "ratio_db": (-100.0, 100.0),
    "sigma_db": (0.1, 30.0),
    "rise_db": (0.01, 30.0),
    "_us": (1.0, 1e5),
    "_deg": (0.0, 180.0),
    "_dbuvm": (-50.0, 200.0),
    "_db": (0.0, 100.0),
}


def _number(value: Any, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, (int, float)):
        raise InputError(f"{value!r} is not a number")
    require_range("", max(min(value, 1e300), -1e300), low, high)
    return value


def _value(key: str, value: Any) -> float | Curve:
    limits = next(limits for ending, limits in _RANGES.items() if key.endswith(ending))
    if not key.endswith("ratio_db") or not isinstance(value, list):
        return _number(value, *limits)
    if not value or not all(isinstance(pair, list) and len(pair) == 2 for pair in value):
        raise InputError("a number, or pairs of offset in kHz and dB, are needed")
    curve = tuple((_number(khz, 0.0, 1e5), _number(db, *limits)) for khz, db in value)
    if any(later[0] <= earlier[0] for earlier, later in zip(curve, curve[1:])):
        raise InputError("the offsets must rise")
    return curve


def figure_from(key: str, entry: Any) -> Figure:
    """A changed figure does not keep the default's source, nor its standing."""
    try:
        scope, _, name = key.rpartition(".")
        if scope not in _SCOPES or name not in _NAMES:
            raise InputError("there is no such figure")
        entry = entry if isinstance(entry, dict) else {"value": entry}
        value, source, usual = _value(key, entry.get("value")), str(entry.get("source") or ""), DEFAULTS.get(key)
    except InputError as error:
        raise error.within(field=key) from None
    if not source or (usual and source == usual.source and value != usual.value):
        return Figure(value, "the user's own figure")
    return Figure(value, source, entry.get("verified") is True)


def read_criteria(path: PathLike | None) -> CriteriaTable:
    if path is None:
        return CriteriaTable()
    try:
        document = parse_json(read_text(path).text)
        if not isinstance(document, dict) or not isinstance(document.get("figures"), dict):
            raise InputError("the file needs an object named figures")
        if document.get("format") != FORMAT:
            raise InputError(
                f"the criteria have format {document.get('format')!r}, and this Mastline knows format {FORMAT}"
            )
        own = {key: figure_from(key, entry) for key, entry in document["figures"].items()}
    except InputError as error:
        raise error.within(file=path) from None
    return CriteriaTable({**DEFAULTS, **own}, os.fspath(path))


def criteria_rows(figures: Mapping[str, Figure]) -> list[dict[str, Any]]:
    """For tables, with each value as JSON text."""
    return [{"figure": key, **figure._asdict(), "value": json.dumps(figure.value)} for key, figure in figures.items()]


def write_criteria(path: PathLike, figures: Mapping[str, Figure]) -> None:
    if not os.fspath(path).lower().endswith(".json"):
        raise InputError("the name of a file of criteria must end in .json", file=path)
    lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(figure._asdict())}" for key, figure in figures.items())
    write_text(path, f'{{"format": {FORMAT}, "figures": {{\n{lines}\n}}}}\n')
