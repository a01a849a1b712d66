"""Tables as text."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from ..gis.data import Row


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return int(value)
    # A spreadsheet would run such text as a formula.
    return f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")) else value


def csv_text(columns: Sequence[str], rows: Iterable[Row]) -> str:
    """Comma-separated, with a heading row."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return text.getvalue()


def shown(column: str, value: Any) -> str:
    """A value for people to read, to as many places as its unit deserves."""
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return str(value)
    if column.endswith("_mhz"):
        return f"{value:.7g}"
    places = 5 if column in ("lat", "lon") else 2 if column.endswith("_km") or "elevation" in column else 1
    # A margin keeps its sign however small it is, since the verdict turns on it.
    return f"{value:+.1f}" if column == "margin_db" else f"{round(value, places) + 0.0:.{places}f}"
