"""ADT: a file for each plane, named HRP and VRP. Five lines of header, then angle, voltage and phase."""

from __future__ import annotations

import re

import numpy as np

from ...antenna.pattern import Pattern
from ...antenna.tabulated import Cut
from ...errors import InputError
from .common import Document, cells_of, cut_of, field_db, numbers, table


def _body(document: Document) -> int:
    """The index of the first line of values, or 0."""
    return next((k + 1 for k, (_, line) in enumerate(document.lines[:6]) if k >= 3 and line.lower() == "voltage"), 0)


def matches(document: Document) -> bool:
    return _body(document) > 0


def _cut(document: Document) -> Cut:
    with document.reading():
        if not matches(document):
            raise InputError("this is not an ADT file: its fifth line is not 'voltage'")
        angle, voltage, phase = table(document.lines[_body(document) :], 3).T
        return cut_of(angle, field_db(voltage), phase)


def read(document: Document) -> Pattern:
    """Either file brings in the other."""
    own = _cut(document)
    is_vertical = max(map(abs, own.angle_deg)) <= 90.0
    mine, its = ("VRP", "HRP") if is_vertical else ("HRP", "VRP")
    name = re.sub(f"(.*){mine}", rf"\g<1>{its}", document.path.name, flags=re.IGNORECASE)
    partner = document.partner(
        name if name != document.path.name else f"{document.path.stem}_{its}.pat", required=is_vertical
    )
    other = _cut(partner) if partner else None
    horizontal, vertical = (other or own, own) if is_vertical else (own, other)
    if vertical and vertical.angle_deg[int(np.argmax(vertical.relative_db))]:
        document.notes.append("the vertical angles are taken as up positive. Check that the beam tilts the right way.")
    frequency, _, placing = document.lines[_body(document) - 4 : _body(document) - 1]
    if [cell.strip("0.") for cell in cells_of(placing[1])] != ["", "", "", "1", ""]:
        document.notes.append(f"the offsets and feed in row {placing[0]} are not used.")
    return document.antenna(None, horizontal, vertical, frequency_mhz=numbers(*frequency, 1)[0])
