"""Regulators' own lists, recast as tables with Mastline's columns. A cell under `error` says why a row is left out."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

from ...antenna.tabulated import ATTENUATION_BEARINGS_DEG
from ...errors import InputError
from ..text.headings import bare
from ..text.sheets import Sheet, read_sheet
from .columns import ATTENUATIONS

Rows = Iterable[tuple[int, dict[str, Any]]]
_OFCOM = {"ngr", "siteheight", "inuseaeht", "inuseerptotal", "ensemble", "eid", "block", "tiimainidhex"}
_ACMA = {"areaserved", "callsign", "antennapattern", "purpose", "licencenumber"}
_FCC_WIDTHS: tuple[int, ...] = (0, 12, 10, 3, 4, 4, 20, 3, 3, 7, 25, 3, 3, 20, 10, 10, 8, 8, 11, 2, 3, 3, 6, 2, 4, 3, 6)
_FCC_WIDTHS += (76, 11, 11, 11, 8, 8, 10, 8, 8, 8, 10)
_FCC_LINE = re.compile(r"^[| ].{12}[| ] *\d+\.\d+ +MHz +\|?F[A-Z] ", re.MULTILINE)


def recast(source: str, rows: Rows, *warnings: str) -> Sheet:
    """A name that is taken gets a number."""
    found = list(rows)
    seen: Counter[str] = Counter()
    for _, cells in found:
        seen[cells["name"]] += 1
        cells["name"] += f" ({seen[cells['name']]})" if seen[cells["name"]] > 1 and cells["name"] else ""
    headings = list(dict.fromkeys(name for _, cells in found for name in cells))
    return Sheet(
        source, headings, None, [(row, [cells.get(h) for h in headings]) for row, cells in found], (), warnings
    )


def regulators_word(heading: str) -> str | None:
    return bare(heading) if bare(heading) in _OFCOM or bare(heading) in _ACMA else None


def _by_heading(sheet: Sheet) -> list[tuple[int, dict[str, str]]]:
    keys = [bare(heading) for heading in sheet.headings]
    return [(row, {k: "" if v is None else str(v).strip() for k, v in zip(keys, values)}) for row, values in sheet.rows]


def _with_other_half(sheet: Sheet, encoding: str | None) -> list[tuple[int, dict[str, str]]]:
    """The table also goes round cut in two, TxParams and TxAntenna, with a column id to join them."""
    rows = _by_heading(sheet)
    path = Path(sheet.source)
    if {"site", "lat"} <= set(map(bare, sheet.headings)):
        return rows
    other = path.with_name(re.sub("Params|Antenna", lambda m: "Params" if m[0] == "Antenna" else "Antenna", path.name))
    if other == path or not other.is_file() or "id" not in map(bare, sheet.headings):
        remedy = "Use Ofcom's whole table, or keep TxParamsDAB and TxAntennaDAB in one folder"
        raise InputError("this is only half of Ofcom's table: it lacks the names or the places", remedy=remedy)
    more = {cells.get("id"): cells for _, cells in _by_heading(read_sheet(other, regulators_word, encoding=encoding))}
    return [(row, {**more.get(cells.get("id"), {}), **cells}) for row, cells in rows]


def _ofcom(cells: dict[str, str]) -> dict[str, Any]:
    return {
        "name": f"{cells.get('site', '')} {cells.get('block', '')}".strip(),
        "lat": cells.get("lat"),
        "lon": cells.get("long"),
        "frequency_mhz": cells.get("freq"),
        "service": "dab",
        "network": cells.get("eid") or cells.get("licence"),
        "polarisation": "V",
        "height_agl_m": cells.get("inuseaeht"),
        # A comma groups the decimals: 8.510,009 is 8.510009 kW.
        "erp_kw": re.sub(r"(\.\d{3}),(\d{3})$", r"\1\2", cells.get("inuseerptotal", "")),
        **{name: cells.get(str(bearing)) for name, bearing in zip(ATTENUATIONS, ATTENUATION_BEARINGS_DEG)},
    }


def _acma(cells: dict[str, str]) -> dict[str, Any]:
    # Television's centres lie on half megahertz, and no radio channel above 174 MHz does.
    is_television = re.fullmatch(r"(1[7-9]|[2-8]\d)\d[.,]50*", cells.get("frequencymhz", ""))
    return {
        "name": f"{cells.get('callsign', '')} {cells.get('areaserved', '')}".strip(),
        "lat": cells.get("latitude"),
        "lon": cells.get("longitude"),
        "frequency_mhz": cells.get("frequencymhz"),
        "frequency_khz": cells.get("frequencykhz"),
        "service": "dvbt" if is_television else None,
        "polarisation": cells.get("polarisation"),
        "height_agl_m": cells.get("antennaheight"),
        "erp_w": cells.get("maximumerpw"),
        "directional": cells.get("antennapattern"),
    }


def _added_cells(cells: dict[str, str]) -> dict[str, str]:
    """The columns that no regulator has, and that a planner may have added to a regulator's table."""
    added = {"replaces": "replaces", "fieldoffset": "field_offset_db", "fieldoffsetdb": "field_offset_db"}
    return {name: cells[heading] for heading, name in added.items() if cells.get(heading)}


def regulators_sheet(sheet: Sheet, encoding: str | None) -> Sheet:
    """Ofcom's table of DAB or ACMA's list, recast; any other table as it is."""
    words = set(map(bare, sheet.headings))
    if len(words & _OFCOM) >= 4:
        said = (
            "Ofcom's table states no polarisation, so vertical is assumed. Its attenuations are taken from true north."
        )
        rows = ((row, _ofcom(cells) | _added_cells(cells)) for row, cells in _with_other_half(sheet, encoding))
        return recast(sheet.source, rows, said, *sheet.warnings)
    if len(words & _ACMA) >= 4:
        said = "ACMA's list names no networks. Its UHF channels, 7 MHz apart, are judged as overlapping ones of 8 MHz."
        rows = ((row, _acma(cells) | _added_cells(cells)) for row, cells in _by_heading(sheet))
        return recast(sheet.source, rows, said, *sheet.warnings)
    return sheet


def is_fm_query(text: str) -> bool:
    return bool(_FCC_LINE.search(text[:20_000]))


def _size(text: str) -> float:
    found = re.match(r"\d+\.?\d*", text)
    return float(found[0]) if found else 0.0


def _fcc(fields: Sequence[str]) -> dict[str, Any]:
    call = fields[1]
    service = fields[3]
    status = fields[9]
    level, upright = _size(fields[14]), _size(fields[15])
    cells = {
        "name": call,
        "lat": " ".join([*fields[20:23], fields[19]]),
        "lon": " ".join([*fields[24:27], fields[23]]),
        "frequency_mhz": fields[2],
        "service": "fm",
        "polarisation": "M" if level and upright else "V" if upright else "H",
        "height_agl_m": _size(fields[36]) or None,
        "height_amsl_m": None if _size(fields[36]) else max(_size(fields[31]), _size(fields[32])) or None,
        "erp_kw": max(level, upright) or None,
        "directional": "yes" if fields[5] == "DA" else None,
    }
    if status == "LIC" and service in ("FM", "FX", "FL", "FB"):
        return cells
    why = InputError(f"service {service} with status {status} is not a main transmitter on the air")
    return {**cells, "name": f"{call} ({service} {status})", "error": why}


def fm_query_sheet(text: str, source: str) -> Sheet:
    """The FCC's FM Query, with bars between its fields or in fixed columns."""
    ends = list(accumulate(width + 1 for width in _FCC_WIDTHS))
    rows = []
    for row, line in enumerate(text.split("\n"), 1):
        if line.strip():
            fields = line.split("|") if line.startswith("|") else [line[a : b - 1] for a, b in zip([0, *ends], ends)]
            is_whole = len(fields) >= len(ends) - 1 and fields[2].strip().endswith("MHz")
            broken = {"name": "", "error": InputError("the line does not have the fields of an FM Query")}
            rows.append((row, _fcc([field.strip() for field in fields]) if is_whole else broken))
    return recast(
        source,
        rows,
        "As the FCC does, the larger of the horizontal and the vertical e.r.p. is taken.",
        "Coordinates are taken as WGS 84. An FM Query from before 2019 has NAD27, up to about 100 m away.",
    )
