"""The ITU's tables for P.1546, which are not ours to ship: reading them, and remembering where they are."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..propagation.p1546.tables import DISTANCES_KM, HEIGHTS_M, Tables, closed_form
from ..units import Array, floats
from .text.files import PathLike, read_bytes, read_text, write_text
from .text.numbers import parse_number
from .text.workbooks import Sheets, workbook_numbers

_SHAPE = (24, len(DISTANCES_KM), len(HEIGHTS_M))
_SUM_DB = 447_803.58


def _from_sheets(sheets: Sheets) -> Array:
    figures = np.full(_SHAPE, np.nan)
    for name, cells in sheets.items():
        if (number := re.fullmatch(r"fig\D*(\d+)", name.strip().lower())) and 1 <= int(number[1]) <= 24:
            rows = floats([[cells.get((6 + row, 1 + column), np.nan) for column in range(9)] for row in range(78)])
            figures[int(number[1]) - 1] = np.where(rows[:, :1] == DISTANCES_KM[:, None], rows[:, 1:], np.nan)
    return figures


def _from_csv(text: str) -> Array:
    figures = np.full(_SHAPE, np.nan)
    columns: list[int] = []
    delimiter = ","
    wanted = ["figure", "distance_km", *(f"h{height:g}" for height in HEIGHTS_M)]
    for row, line in enumerate(text.split("\n"), 1):
        if not columns:
            delimiter = max(",;\t|", key=line.count)
        cells = [cell.strip().strip('"').lower() for cell in line.split(delimiter)]
        if set(wanted) <= set(cells):
            columns = [cells.index(name) for name in wanted]
        elif columns and any(cells):
            try:
                figure, km, *fields = (parse_number(cells[k], {}, "," if "," in cells[k] else ".") for k in columns)
                figures[list(range(1, 25)).index(int(figure)), DISTANCES_KM.tolist().index(km)] = fields
            except (ValueError, IndexError):
                raise InputError("a figure, one of its distances and eight fields are needed", row=row) from None
    if not columns:
        raise InputError(f"this is neither the ITU's workbook nor a table with the columns {', '.join(wanted)}")
    return figures


def read_tables(path: PathLike) -> Tables:
    try:
        sheets = workbook_numbers(read_bytes(path))
        figures = _from_csv(read_text(path).text) if sheets is None else _from_sheets(sheets)
        if not np.isfinite(figures).all():
            figure, row, _ = np.argwhere(~np.isfinite(figures))[0]
            raise InputError(f"Figure {figure + 1} lacks a field at {DISTANCES_KM[row]:g} km")
        if abs(figures.sum() - _SUM_DB) > 1.0:
            raise InputError(f"the fields add up to {figures.sum():.1f}, where those of P.1546-6 give {_SUM_DB:.1f}")
    except InputError as error:
        raise error.within(file=path) from None
    return Tables(figures, os.path.abspath(path))


def _memo() -> Path:
    folder = os.environ.get("XDG_CONFIG_HOME") or os.environ.get("APPDATA") or os.path.expanduser("~/.config")
    return Path(folder, "mastline", "p1546-tables.txt")


def remembered_tables() -> str | None:
    return read_text(_memo()).text.strip() if _memo().is_file() else None


def p1546_tables(path: PathLike | None = None) -> Tables:
    """Read the tables and remember their place. Without a path: those remembered, or else the closed form."""
    if path is not None:
        tables = read_tables(path)
        with suppress(InputError):  # A home folder that cannot be written must not stop the study.
            write_text(_memo(), f"{tables.source}\n")
        return tables
    if (known := remembered_tables()) is None:
        return closed_form()
    if not os.path.isfile(known):
        raise InputError(
            "the tables of P.1546 are no longer here", file=known, remedy=f"Give them again, or delete {_memo()}"
        )
    return read_tables(known)
