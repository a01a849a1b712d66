"""Workbooks in Excel's binary format (.xls), for which the wheels of GDAL have no driver."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import InputError
from .data import Features, GisError


def is_xls(path: str) -> bool:
    """GDAL's own driver also goes by the ending."""
    return path.lower().endswith(".xls")


@contextmanager
def _opened(path: str) -> Iterator[Any]:
    try:
        import xlrd
    except ImportError:
        remedy = "Install it with pip install xlrd, or save the workbook as .xlsx"
        raise InputError("reading .xls needs the package xlrd", remedy=remedy) from None
    try:
        with xlrd.open_workbook(path, logfile=io.StringIO(), on_demand=True) as book:
            yield book
    except MemoryError:
        raise
    except Exception as error:  # In a damaged file, xlrd fails with errors of nearly every type.
        raise GisError(str(error) or "the workbook is damaged") from error


def _value(book: Any, cell: Any) -> Any:
    """A date becomes text, so that its serial number is never taken for a quantity."""
    import xlrd

    if cell.ctype == xlrd.XL_CELL_TEXT:
        return cell.value
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return int(cell.value) if cell.value.is_integer() else cell.value
    if cell.ctype == xlrd.XL_CELL_DATE:
        return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
    return None


def layer_names(path: str) -> list[str]:
    with _opened(path) as book:
        return list(book.sheet_names())


def read_table(path: str, name: str, most: int) -> Features:
    """A sheet as GDAL gives one without headings: its columns are Field1, Field2 and so on, and rows count from 1."""
    with _opened(path) as book:
        sheet = book.sheet_by_name(name)
        if sheet.nrows > most:
            raise GisError(f"it has more than the limit of {most} rows")
        rows = [
            {f"Field{column}": _value(book, cell) for column, cell in enumerate(cells, 1)} for cells in sheet.get_rows()
        ]
    return Features(list(range(1, len(rows) + 1)), rows, [None] * len(rows), "")
