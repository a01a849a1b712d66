"""Any list of stations: a plan, a table, a point layer, or a regulator's own file."""

from __future__ import annotations

import gc
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..gis import gdal
from ..gis.data import WGS84
from ..gis.reproject import crs_named
from ..stations.station_list import StationList
from ..terrain.layers import reading
from .antenna_files import antennas_beside
from .lists.columns import NUMBER_COLUMNS, WORDS
from .lists.itu import is_notices, notices_sheet
from .lists.regulators import fm_query_sheet, is_fm_query, regulators_sheet, regulators_word
from .lists.rows import AntennaFinder, stations_from_rows
from .lists.splat import splat_sheet
from .plan import STATIONS, antennas_in, is_plan, stored_antennas
from .text.files import PathLike, read_text
from .text.headings import Column, row_reader, unused_warning
from .text.numbers import decimal_mark_in, parse_number
from .text.sheets import Sheet, is_text, read_sheet, sheet_of_text

_Rows = list[tuple[int, dict[str, Any]]]


def antenna_finder(path: PathLike | None) -> AntennaFinder:
    """Where a list's antennas are: in it, if it is a plan, and otherwise in files beside it."""
    if path and os.path.isdir(path):
        return antennas_beside(Path(path, "list"))
    return antennas_in(stored_antennas(path)) if path and is_plan(path) else antennas_beside(path)


def _meaning(heading: str) -> str | None:
    return WORDS.meaning(heading) or regulators_word(heading)


def sheet_of_list(text: str, source: str, encoding: str | None = None) -> Sheet:
    if is_notices(text):
        return notices_sheet(text, source)
    if is_fm_query(text):
        return fm_query_sheet(text, source)
    return regulators_sheet(sheet_of_text(text, source, _meaning), encoding)


def station_sheet(source: PathLike, encoding: str | None = None) -> Sheet:
    """A list as a table, before its columns are given their meaning. A regulator's is recast in ours."""
    path = os.fspath(source).partition("|layername=")[0]
    with reading(path):
        if os.path.isdir(path) or path.lower().endswith(".qth"):
            return splat_sheet(path)
        if not is_text(path):
            if is_plan(path):
                stored_antennas(path)  # It refuses a newer format.
            return regulators_sheet(read_sheet(source, _meaning, layer=STATIONS), encoding)
        text = read_text(path, encoding)
        sheet = sheet_of_list(text.text, path, encoding)
        return sheet._replace(warnings=(*sheet.warnings, *text.warnings))


def _check(sheet: Sheet, columns: Sequence[Column | None]) -> None:
    names = {column.name for column in columns if column}
    if len(names) < 2 and sheet.heading_row is not None:
        raise InputError("no heading row was found", remedy="Start with one like name,lat,lon,frequency_mhz")
    needs = [("name",), ("frequency_mhz", "frequency_khz", "frequency", "channel")]
    if not sheet.places and "wkt" not in names:
        needs += [("lat", "y"), ("lon", "x")]
    if sheet.heading_row is None and (not sheet.rows or "error" in sheet.headings):
        return
    for needed in needs:
        if names.isdisjoint(needed):
            raise InputError(f"the column {needed[0]} is missing", remedy="Rename its heading, or say which it is")


def _rows(sheet: Sheet, columns: Sequence[Column | None]) -> Iterator[tuple[int, dict[str, Any]]]:
    fault = sheet.headings.index("error") if "error" in sheet.headings else None
    cells_of = row_reader(columns)
    for index, (row, values) in enumerate(sheet.rows):
        cells = cells_of(values)
        if sheet.places and (place := sheet.places[index]):
            cells["lat"], cells["lon"] = place
        if fault is not None and fault < len(values) and isinstance(values[fault], InputError):
            cells["error"] = values[fault]
        elif len(values) > len(columns) and any(str(value or "").strip() for value in values[len(columns) :]):
            cause = f"the row has {len(values)} cells under {len(columns)} headings"
            remedy = "Put quotation marks round text that holds commas"
            cells = {"name": cells.get("name", ""), "error": InputError(cause, remedy=remedy)}
        yield row, cells


def _x_and_y(cells: Mapping[str, Any], mark: str | None) -> tuple[float, float]:
    found = re.fullmatch(r"\s*(?:MULTI)?POINT\s*Z?\s*\(+\s*(\S+)\s+([^\s)]+)[^,]*", str(cells.get("wkt", "")).upper())
    x, y = found.groups() if found else (cells.get("x", ""), cells.get("y", ""))
    try:
        return tuple(
            v if isinstance(v, float) else parse_number(str(v), {"m": 1.0}, "." if found else mark) for v in (x, y)
        )  # type: ignore[return-value]
    except InputError as error:
        raise error.within(field="x and y") from None


def _place(rows: _Rows, source: str, crs: str | None, mark: str | None) -> list[str]:
    """Give a latitude and longitude to the rows that have only x and y. Returns what was assumed."""
    own = []
    points = []
    for cells in (cells for _, cells in rows if not ("lat" in cells and "lon" in cells) and "error" not in cells):
        if not {"x", "y", "wkt"}.isdisjoint(cells):
            try:
                points.append(_x_and_y(cells, mark))
                own.append(cells)
            except InputError as error:
                cells["error"] = error
    if not own:
        return []
    x, y = np.transpose(points)
    beside = Path(source).with_suffix(".prj")
    crs = crs or (read_text(beside).text if beside.is_file() else None)
    if crs is None and (np.abs(x).max() > 180.0 or np.abs(y).max() > 90.0):
        raise InputError("x and y are not degrees, and their CRS is not known", remedy="Name it, like EPSG:27700")
    lon, lat = gdal().transform(crs_named(crs).wkt, WGS84, x, y) if crs else (x, y)
    for cells, *place in zip(own, lat.tolist(), lon.tolist()):
        cells["lat"], cells["lon"] = place
    return [] if crs else ["x and y are taken as longitude and latitude in WGS 84."]


def stations_of(sheet: Sheet, columns: Mapping[str, str] | None = None, crs: str | None = None) -> StationList:
    try:
        meant = WORDS.columns(sheet.headings, columns)
        _check(sheet, meant)
    except InputError as error:
        raise error.within(file=sheet.source, row=sheet.heading_row) from None
    # A long list is read row by row, unless its places must be reprojected together.
    has_plane = any(column and column.name in ("x", "y", "wkt") for column in meant)
    rows = list(_rows(sheet, meant)) if has_plane else []
    numeric = {*NUMBER_COLUMNS, "erp", "power", "frequency", "x", "y"}
    mark = decimal_mark_in(
        v for _, cells in islice(_rows(sheet, meant), 1000) for name, v in cells.items() if name in numeric
    )
    unused = unused_warning(["" if heading == "error" else heading for heading in sheet.headings], meant)
    with reading(sheet.source) if os.path.exists(sheet.source) else nullcontext():
        warnings = [*unused, *sheet.warnings, *_place(rows, sheet.source, crs, mark)]
    return stations_from_rows(
        rows or _rows(sheet, meant),
        antenna_finder(sheet.source),
        sheet.source,
        decimal_mark=mark,
        warnings=warnings,
        are_filled=True,
    )


def read_stations(
    path: PathLike, *, columns: Mapping[str, str] | None = None, encoding: str | None = None, crs: str | None = None
) -> StationList:
    """Read a list or a plan. Bad rows are set aside, and the good ones are kept.

    Args:
        path: A plan, a table, a point layer, a regulator's file, or SPLAT!'s .qth file or a folder of them.
            "FILE|layername=NAME" picks one layer or sheet.
        columns: For a heading in the file, the column that it means, or "" if it means none.
        encoding: The encoding of a text file, like "cp1250". The default is UTF-8, UTF-16 or UTF-32, or else
            Windows-1252.
        crs: The CRS of the columns x and y, like "EPSG:27700". The default is that of a .prj file beside the list, or
            else longitude and latitude in WGS 84.

    Returns:
        The list: its `stations`, the `skipped` rows with their reasons, and `warnings`.
    """
    was_collecting = gc.isenabled()
    gc.disable()  # It would walk through all the cells of a long list again and again, and find nothing.
    try:
        return stations_of(station_sheet(path, encoding), columns, crs)
    finally:
        if was_collecting:
            gc.enable()
