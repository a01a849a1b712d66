"""Tables as text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from ...gis.data import Row

_UNITS = {
    "_dbuvm": "dB(µV/m)",
    "_dbw": "dBW",
    "_db": "dB",
    "_deg": "°",
    "_km2": "km²",
    "_km": "km",
    "_mv_per_m": "mV/m",
    "_m": "m",
    "_mhz": "MHz",
    "_kw": "kW",
    "_us": "µs",
    "_v": "V",
    "_percent": "%",
    "_dbi": "dBi",
    "_dbd": "dBd",
    "_ohm": "Ω",
    "_a": "A",
}
_WORDS = {
    "erp": "e.r.p.",
    "cmf": "c.m.f.",
    "rss": "RSS",
    "rms": "r.m.s.",
    "victim": "neighbour",
    "agl": "above ground",
    "amsl": "above sea",
    "beamwidth h": "horizontal beamwidth",
    "beamwidth v": "vertical beamwidth",
    "sidelobe h": "highest horizontal side lobe",
    "sidelobe v": "highest vertical side lobe",
    "sidelobes": "side lobes",
    "far field": "far field from",
    "gain hi": "gain Ghi",
    "gain v": "gain Gv",
    "relative": "level",
    "window low": "window from",
    "window high": "window to",
    "night limit": "our limit",
    "lower edge": "lower −3 dB",
    "upper edge": "upper −3 dB",
    "tilt loss": "tilt takes off",
    "permitted (e.r.p|c.m.f).": "permitted",
    "resistance": "R",
    "reactance": "X",
}


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return int(value)
    # A spreadsheet would run such text as a formula.
    return f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")) else value


def as_rows(items: Iterable[Any]) -> list[dict[str, Any]]:
    """Dataclass instances as the rows of a table."""
    return [vars(item) for item in items]


def csv_text(columns: Sequence[str], rows: Iterable[Row]) -> str:
    """Comma-separated, with a heading row."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return text.getvalue()


def heading(column: str) -> str:
    """A column's name for people to read, with its unit."""
    ending = next((ending for ending in _UNITS if column.endswith(ending)), "")
    words = column.removesuffix(ending).replace("_", " ")
    for short, long in _WORDS.items():
        words = re.sub(rf"\b{short}(?!\w)", long, words)
    return words[:1].upper() + words[1:] + (f", {_UNITS[ending]}" if ending else "")


def shown(column: str, value: Any) -> str:
    """A value for people to read, to as many places as its unit deserves."""
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return str(value)
    if column == "population":
        return f"{value:.0f}"
    if column == "power_kw":
        return f"{value:.4g}"
    if column.endswith("_mhz"):
        return f"{value:.7g}"
    if column.endswith(("field_ratio", "_mv_per_m")) and abs(value) < 100.0:
        return f"{value:.3f}"
    places = (
        5
        if column in ("lat", "lon")
        else 2
        if column.endswith(("_km", "_dbi", "_dbd", "_loss_db")) or "elevation" in column
        else 1
    )
    # A margin keeps its sign however small it is, since the verdict turns on it.
    return f"{value:+.1f}" if column == "margin_db" else f"{round(value, places) + 0.0:.{places}f}"


def table(rows: Sequence[Row], *columns: str) -> list[str]:
    """Aligned columns: text to the left and numbers to the right. No rows give no lines."""
    cells = [columns, *([shown(column, row[column]) for column in columns] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells)]
    aligns = ["<" if any(isinstance(row[column], str) for row in rows) else ">" for column in columns]
    lines = ["  ".join(f"{c:{align}{width}}" for c, align, width in zip(row, aligns, widths)).rstrip() for row in cells]
    return lines if rows else []


def datasheet(figures: Row) -> list[str]:
    """Single figures, then a table for each list of rows."""
    single = {name: value for name, value in figures.items() if value is not None and not isinstance(value, list)}
    lines = [f"{name:<24}{shown(name, value)}" for name, value in single.items()]
    for name, rows in figures.items():
        if isinstance(rows, list) and rows:
            lines += ["", name, *table(rows, *rows[0])]
    return lines
