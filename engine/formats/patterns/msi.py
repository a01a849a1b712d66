"""MSI (Planet) pattern files: losses in dB, on two whole circles. Vertical angles run downward from the horizon."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np

from ...antenna.pattern import Pattern
from ...errors import InputError
from ...units import DIPOLE_GAIN_DBI, Array, floats, wrap_360
from ..text.numbers import parse_number, parse_quantity
from .common import Datasheet, Document, angle_text, cut_of, joined, numbers, turned_to_the_horizon

_HEADING = re.compile(r"^[ \t]*(HORIZONTAL|VERTICAL)(?:[ \t;,]+(\d+)(?:[ \t]+([-+.\d]+))?)?[ \t;,]*$", re.I | re.M)


def matches(document: Document) -> bool:
    return _HEADING.search(document.text) is not None


def _sections(document: Document) -> tuple[dict[str, tuple[int, str]], dict[str, Array]]:
    """The header's values with their lines, and each cut as rows of angle and loss."""
    header: dict[str, tuple[int, str]] = {}
    cuts: dict[str, list[list[float]]] = {}
    promised: dict[str, tuple[int, int | None]] = {}
    for row, line in document.lines:
        try:
            if heading := _HEADING.match(line):
                name = heading[1].upper()
                count = heading[2]
                extra = heading[3]
                if name in cuts:
                    raise InputError(f"a second {name} cut begins", remedy="Keep one antenna to a file")
                cuts[name] = []
                if extra and count.endswith("0"):
                    document.notes.append(
                        f"row {row} has lost a line break, and is read as {name} {count[:-1]}, then angle 0."
                    )
                    count = count[:-1]
                    cuts[name] = [numbers(row, f"0 {extra}", 2)]
                promised[name] = row, int(count[:9]) if count else None
            elif line.strip(";,") and cuts and not re.match(r"[A-Za-z_]{3,}(?<!nan)(?<!inf)\b|[#!]", line):
                cuts[name].append(numbers(row, line, 2))
            elif key := re.match(r"([A-Za-z_]+)[\s:=;]*(.*)", line):
                header.setdefault(key[1].upper(), (row, key[2].strip(";, \t")))
        except InputError as error:
            raise error.within(row=row) from None
    for name in ("HORIZONTAL", "VERTICAL"):
        if not cuts.get(name):
            raise InputError(f"the {name} cut is missing")
        row, expected = promised[name]
        closes = len(cuts[name]) - 1 == expected and cuts[name][-1][0] - cuts[name][0][0] == 360.0
        if expected not in (None, len(cuts[name])) and not closes:
            raise InputError(f"{name} announces {expected} values, but {len(cuts[name])} follow", row=row)
    return header, {name: floats(rows) for name, rows in cuts.items()}


def _gain_dbi(header: dict[str, tuple[int, str]], notes: list[str]) -> float | None:
    row, text = header.get("GAIN", (None, ""))
    if not text:
        return None
    try:
        gain, unit = parse_quantity(text.replace(",", "."))
        unit = unit.strip("()[] ")
        if unit not in ("dbi", "dbd", "db", ""):
            raise InputError(f"the unit of {text!r} is not dBi or dBd")
    except InputError as error:
        raise error.within(row=row, field="GAIN") from None
    if unit in ("db", ""):
        notes.append(f"the gain, {text}, states no reference; dBd is assumed, as the format says.")
    return gain if unit == "dbi" else gain + DIPOLE_GAIN_DBI


def _frequency_mhz(header: dict[str, tuple[int, str]]) -> float | None:
    with suppress(InputError):
        return parse_number(header.get("FREQUENCY", (0, ""))[1].replace(",", "."), {"mhz": 1.0, "ghz": 1000.0})
    return None


def _as_levels(cuts: dict[str, Array], notes: list[str]) -> list[tuple[Array, Array]]:
    values = [cut[:, 1] for cut in cuts.values()]
    if all(each.min() >= 0.0 and 0.99 <= each.max() <= 1.001 for each in values):
        remedy = "Convert them with -20 log10(field)"
        raise InputError("the values run from 0 to 1, like relative field, not like losses in dB", remedy=remedy)
    negative = max(each.max() for each in values) <= 0.5 and min(each.min() for each in values) < -1.0
    if negative:
        notes.append("the values are negative, so they are read as gains below the peak, not as losses.")
    return [
        (wrap_360(cuts[k][:, 0]), cuts[k][:, 1] * (1.0 if negative else -1.0) + 0.0) for k in ("HORIZONTAL", "VERTICAL")
    ]


def _mend_vertical(angle: Array, level: Array, notes: list[str]) -> tuple[Array, Array]:
    """Correct two faults that makers' files are known to have."""
    angle = turned_to_the_horizon(angle, level, notes, -90.0)
    order = np.argsort(angle)
    angle, level = angle[order], level[order]
    above = level - np.maximum(np.roll(level, 1), np.roll(level, -1))
    top = level > level.max() - 0.5
    spike = top & (above > 3.0)
    if len(angle) >= 360 and spike.sum() == 1 and (top & (np.abs(above) < 0.5)).any():
        notes.append(f"the vertical value at {angle[spike][0]:g}° is a lone spike, and is left out.")
        return angle[~spike], level[~spike]
    return angle, level


def read(document: Document) -> Pattern:
    """Azimuths are read clockwise from the boresight. A tilt in the header is already in the data."""
    header, cuts = _sections(document)
    gain_dbi = _gain_dbi(header, document.notes)
    horizontal, vertical = _as_levels(cuts, document.notes)
    angle, level = _mend_vertical(*vertical, document.notes)
    return document.antenna_with_circle(gain_dbi, cut_of(*horizontal), (-angle, level), _frequency_mhz(header))


def write(sheet: Datasheet) -> dict[str, str]:
    lines = [f"NAME {sheet.name}"]
    if sheet.frequency_mhz:
        lines.append(f"FREQUENCY {sheet.frequency_mhz:.9g}")
    lines += [f"GAIN {sheet.gain_dbi - DIPOLE_GAIN_DBI:.3f} dBd", "TILT ELECTRICAL"]
    horizontal = sheet.cuts.horizontal
    up, level = sheet.circle()
    for name, rows in (
        ("HORIZONTAL", list(zip(horizontal.angle_deg, horizontal.relative_db))),
        ("VERTICAL", sorted(zip(wrap_360(-up).tolist(), level.tolist()))),
    ):
        lines += [f"{name} {len(rows)}", *(f"{angle_text(angle)} {0.0 - gain:.3f}" for angle, gain in rows)]
    return {"": joined(lines)}
