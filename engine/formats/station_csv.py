"""Station lists as delimited text."""

from __future__ import annotations

import csv
import io
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from ..errors import InputError
from ..studies.station import Station
from ..studies.station_list import StationList
from .antennas import antennas_beside
from .files import PathLike, read_text, write_text
from .numbers import decimal_mark_of
from .station_rows import (
    NUMBER_COLUMNS,
    column_named,
    row_of,
    stations_from_rows,
    unused_columns_warning,
)
from .tables import csv_text

_DELIMITERS = ",;\t|"
_LINES_ABOVE_HEADER = 30


def _find_header(lines: list[str]) -> tuple[int, str]:
    """The line, and the delimiter, that yield the most known headings."""

    def known(index: int, delimiter: str) -> int:
        return len({column_named(cell) for cell in lines[index][:10_000].split(delimiter)} - {None})

    trials = ((index, delimiter) for index in range(len(lines)) for delimiter in _DELIMITERS)
    best = max(trials, key=lambda trial: known(*trial))
    if known(*best) < 2:
        raise InputError("no heading row was found", remedy="Start with one like name,lat,lon,frequency_mhz,...")
    return best


def _records(text: str, delimiter: str, first_line: int) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = first_line
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells) and not (len(cells) == 1 and cells[0].startswith("#")):
                if any(cell.count("\n") and cell.count(delimiter) > 4 for cell in cells):
                    raise csv.Error("a quotation mark is not closed")
                yield line, cells
            line = first_line + reader.line_num
    except csv.Error as error:
        raise InputError(f"the row cannot be split into cells ({error})", row=line) from error


def _check_columns(columns: list[str | None], row: int) -> None:
    for name, count in Counter(filter(None, columns)).items():
        if count > 1:
            raise InputError(f"there are {count} columns for {name}", row=row, remedy="Keep one of them")
    for needed in (("name",), ("lat",), ("lon",), ("frequency_mhz", "frequency_khz")):
        if not set(needed) & set(columns):
            raise InputError(f"the column {needed[0]} is missing", row=row)


def _row(columns: list[str | None], cells: list[str]) -> dict[str, Any]:
    if any(cell.strip() for cell in cells[len(columns) :]):
        cause = f"the row has {len(cells)} cells under {len(columns)} headings"
        name = dict(zip(columns, cells)).get("name")
        return {"name": name, "error": InputError(cause, remedy="Put quotation marks round text that holds commas")}
    return {column: cell for column, cell in zip(columns, cells) if column}


def read_station_csv(path: PathLike) -> StationList:
    """Commas, semicolons, tabs or bars; perhaps a title above the headings; rows are numbered by line."""
    text, guessed = read_text(path)
    try:
        lines = text.split("\n", _LINES_ABOVE_HEADER)
        start, delimiter = _find_header(lines[:_LINES_ABOVE_HEADER])
        (header_line, headings), *records = _records("\n".join(lines[start:]), delimiter, start + 1)
        columns = [column_named(heading) for heading in headings]
        _check_columns(columns, header_line)
    except InputError as error:
        raise error.within(file=path) from None
    rows = [(line, _row(columns, cells)) for line, cells in records if cells != headings]
    marks = {decimal_mark_of(v) for _, row in rows[:1000] for k, v in row.items() if v and k in NUMBER_COLUMNS} - {None}
    warnings = unused_columns_warning(headings)
    if guessed:
        warnings.append("The list is not in UTF-8, so Windows-1252 is assumed. Check names with accents.")
    # With both marks in one file, a number like 1.234 cannot be read either way.
    mark = "?" if len(marks) > 1 else next(iter(marks), None)
    return stations_from_rows(rows, antennas_beside(path), os.fspath(path), decimal_mark=mark, warnings=warnings)


def write_station_csv(path: PathLike, stations: Sequence[Station]) -> None:
    """Write the columns that any station uses. Antennas are named, not written."""
    rows = [row_of(station) for station in stations]
    columns = list(dict.fromkeys(name for row in rows for name, value in row.items() if value is not None))
    write_text(path, csv_text(columns, rows))
