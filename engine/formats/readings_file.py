"""Measurements, and wanted shapes, from any table."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..errors import InputError, require_range
from ..studies.design.target import Wanted
from ..studies.measurement.readings import Readings
from ..units import floats
from .text.files import PathLike
from .text.headings import Vocabulary, bare, row_reader, unused_warning
from .text.numbers import DEGREES, METRES, decimal_mark_in, parse_coordinate, parse_number, parse_quantity
from .text.sheets import read_sheet

_LEVEL = (-300.0, 300.0)
# Each column: the units that a cell may name, and its range.
_COLUMNS: dict[str, tuple[dict[str, float], tuple[float, float]]] = {
    "lat": ({}, (-90.0, 90.0)),
    "lon": ({}, (-180.0, 180.0)),
    **dict.fromkeys(("bearing_deg", "azimuth_deg"), (DEGREES, (-720.0, 720.0))),
    "phase_deg": (DEGREES, (-1e7, 1e7)),
    "distance_km": ({"km": 1.0, "m": 1e-3, "mi": 1.609344}, (0.0, 5000.0)),
    **dict.fromkeys(("height_agl_m", "height_amsl_m"), (METRES, (-500.0, 30_000.0))),
    **dict.fromkeys(("field_dbuvm", "reference_dbuvm"), ({}, _LEVEL)),
    "reference_erp_dbw": ({"dbw": 1.0}, _LEVEL),
    "frequency_mhz": ({"mhz": 1.0, "ghz": 1e3, "khz": 1e-3, "hz": 1e-6}, (0.003, 300_000.0)),
    "level_db": ({"db": 1.0}, _LEVEL),
    **dict.fromkeys(("real", "imaginary"), ({}, (-1e9, 1e9))),
}
_MICROVOLTS = {"uvm": 1.0, "mvm": 1e3, "vm": 1e6}


def _field(name: str) -> dict[str, str]:
    return {
        "dbuvm|dbuv|dbu": name,
        "mvm|mvperm": f"{name} mV/m",
        "uvm": f"{name} uV/m",
        "vm": f"{name} V/m",
        "": f"{name} ?",
    }


_WORDS = Vocabulary(
    _COLUMNS,
    (
        ("lat latitude", {"|deg": "lat"}),
        ("lon longitude long lng", {"|deg": "lon"}),
        ("bearing radial", {"|deg": "bearing_deg"}),
        ("azimuth angle az", {"|deg": "azimuth_deg"}),
        ("phase", {"|deg": "phase_deg"}),
        ("distance range", {"km": "distance_km", "m": "distance_km m", "mi|miles": "distance_km mi"}),
        ("heightagl height agl rxheight", {"|m|magl": "height_agl_m", "ft|ftagl": "height_agl_m ft"}),
        ("heightamsl altitude alt amsl", {"|m|mamsl": "height_amsl_m", "ft|ftamsl": "height_amsl_m ft"}),
        ("field fieldstrength measured e", _field("field_dbuvm")),
        ("reference referencefield", _field("reference_dbuvm")),
        ("frequency freq", {"mhz": "frequency_mhz", **{u.lower(): f"frequency_mhz {u}" for u in ("GHz", "kHz", "Hz")}}),
        ("relative level magnitude amplitude s21", {"db": "level_db"}),
        ("real re", {"": "real"}),
        ("imaginary imag im", {"": "imaginary"}),
    ),
)


def _number(name: str, value: Any, mark: str | None) -> float:
    if name in ("lat", "lon") and isinstance(value, str):
        return parse_coordinate(value, "NS" if name == "lat" else "EW")
    if not isinstance(value, str):
        return parse_number(repr(value))
    if not name.endswith("_dbuvm"):
        return parse_number(value, _COLUMNS[name][0], mark)
    size, unit = parse_quantity(value, mark)
    if unit != "?" and bare(unit) in ("", "dbuvm", "dbuv", "dbu"):
        return size
    if bare(unit) not in _MICROVOLTS or size <= 0.0:
        raise InputError(
            f"{value[:40].rstrip(' ?')!r} is not a field with its unit",
            remedy="Head the column field_dbuvm or field_mv_per_m",
        )
    return 20.0 * math.log10(size * _MICROVOLTS[bare(unit)])


def read_readings(path: PathLike, *, encoding: str | None = None) -> Readings:
    """Read a table of measurements. Each column's meaning and unit come from its heading.

    Args:
        path: A text file, a workbook or a point layer. "FILE|layername=NAME" picks one layer or sheet.
        encoding: The encoding of a text file, like "cp1250". The default is UTF-8, UTF-16 or UTF-32, or else
            Windows-1252.

    Returns:
        The good rows, for `compare`. Bad rows are named in its `warnings`.
    """
    sheet = read_sheet(path, _WORDS.meaning, encoding=encoding)
    try:
        columns = _WORDS.columns(sheet.headings)
        known = [column for column in columns if column]
        if (len(known) < 2 and not sheet.places) or not sheet.rows:
            raise InputError("no readings were found", remedy="Start with a row like lat,lon,height_agl_m,field_dbuvm")
    except InputError as error:
        raise error.within(file=sheet.source, row=sheet.heading_row) from None
    mark = decimal_mark_in(v for _, row in sheet.rows[:1000] for v, column in zip(row, columns) if column)
    numbers: list[dict[str, float]] = []
    kept: list[int] = []
    faults: list[InputError] = []
    cells_of = row_reader(columns)
    for index, (row, values) in enumerate(sheet.rows):
        cells = cells_of(values)
        found = {}
        name = None
        if sheet.places and (place := sheet.places[index]):
            cells["lat"], cells["lon"] = place
        try:
            if any(str(value).strip() for value in values[len(columns) :]):
                raise InputError(f"the row has {len(values)} cells under {len(columns)} headings")
            for name, value in cells.items():
                found[name] = _number(name, value, mark)
                require_range("", found[name], *_COLUMNS[name][1])
        except InputError as error:
            faults.append(error.within(file=sheet.source, row=row, field=name))
        else:
            numbers.append(found)
            kept.append(row)
    if not kept:
        raise faults[0]
    warnings = [
        *sheet.warnings,
        *unused_warning(sheet.headings, columns),
        *(f"Skipped {error}" for error in faults[:20]),
    ]
    if len(faults) > 20:
        warnings.append(f"{len(faults) - 20} more rows are skipped.")
    table = {name: floats([row.get(name, np.nan) for row in numbers]) for name in set().union(*numbers)}
    return Readings(np.array(kept), table, sheet.source, tuple(warnings))


def read_shape(path: PathLike) -> tuple[Wanted, tuple[str, ...]]:
    """A table of bearing and relative_db, and the warnings of its reading."""
    table = read_readings(path)
    name = "bearing_deg" if table.has("bearing_deg") else "azimuth_deg"
    table = table.complete(name, "level_db")
    try:
        return Wanted(tuple(table.columns[name].tolist()), tuple(table.columns["level_db"].tolist())), table.warnings
    except InputError as error:
        raise error.within(file=path) from None
