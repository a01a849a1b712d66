"""Radio Mobile: one level in dB to a line. 360 azimuths; then 181 or 360 elevations, from the zenith down the front."""

from __future__ import annotations

import re

import numpy as np

from ...antenna.cuts import level_at
from ...antenna.pattern import Pattern
from ...errors import InputError
from ...units import floats
from .common import Datasheet, Document, cut_of, joined, table, turned_to_the_horizon


def matches(document: Document) -> bool:
    """A decimal comma must not be taken for two cells, so a column of "0,5" needs a negative value somewhere."""
    lines = [line for _, line in document.lines]
    single = sum(re.fullmatch(r"[-+]?[\d.]+(,\d+)?([eE][-+]?\d+)?", line) is not None for line in lines)
    rising = [line.split(",")[0] for line in lines[:3]] == ["0", "1", "2"]
    return (
        single > 0.9 * len(lines)
        and not rising
        and (len(lines) > 360 or "," not in document.text or "-" in document.text)
    )


def read(document: Document) -> Pattern:
    level = table(document.lines, 1)[:, 0]
    if 360 < len(level) < 541 and not level[360:].any():
        document.notes.append(f"the {len(level) - 360} zeros after the horizontal cut are left out.")
        level = level[:360]
    if len(level) not in (360, 541, 720):
        raise InputError(f"there are {len(level)} values; a Radio Mobile file has 360, 541 or 720")
    if level.min() >= 0.0 and level.max() > 0.0:
        raise InputError("no value is negative; a Radio Mobile file holds dB below the peak as negative numbers")
    angle = 90.0 - np.arange(len(level) - 360.0)
    vertical = level[360:]
    if len(level) == 720:
        angle = turned_to_the_horizon(angle, vertical, document.notes, -90.0)
    horizontal = cut_of(np.arange(360.0), level[:360])
    return document.antenna_with_circle(None, horizontal, (angle, vertical) if len(vertical) else None, None)


def write(sheet: Datasheet) -> dict[str, str]:
    """Version 3, whose horizontal cut is the level on the horizon."""
    angle, circle = sheet.circle()
    horizon_db = level_at(sheet.cuts.front, floats(0.0))
    horizontal = level_at(sheet.cuts.horizontal, np.arange(360.0), circular=True) + horizon_db
    vertical = np.interp(90.0 - np.arange(360.0), angle, circle, period=360.0)
    return {"": joined([f"{round(level, 3) + 0.0:.3f}" for level in (*horizontal, *vertical)])}
