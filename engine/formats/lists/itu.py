"""The ITU's electronic notices T01, GS1 and GT1. Their layout is recalled, and was never tried against a real one."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...antenna.tabulated import ATTENUATION_BEARINGS_DEG
from ...errors import InputError
from ...fields.path_settings import PathSettings
from ...fields.sited_station import SitedStation
from ...stations.station import Station
from ...terrain.dem import Terrain
from ...units import floats
from ..patterns.plain import attenuations_of
from ..text.numbers import parse_number
from ..text.sheets import Sheet
from .columns import ATTENUATIONS
from .regulators import recast

UNTRIED = "ITU notices have not been tried against real ones. Check them with the ITU's own validation."
_KINDS = {"fm": ("T01", "GE84"), "dab": ("GS1", "GE06D"), "dvbt": ("GT1", "GE06D"), "dvbt2": ("GT1", "GE06D")}
_SERVICES = {"T01": "fm", "GS1": "dab", "GT1": "dvbt"}
_Notice = dict[tuple[str, str], str]
"""Values by their section, which is "" at the top, and their key."""


def is_notices(text: str) -> bool:
    return bool(re.search(r"^\s*<(HEAD|NOTICE)>\s*$", text[:5000], re.MULTILINE | re.IGNORECASE))


def _angle(text: str) -> str:
    """±DDDMMSS, or with its hemisphere after it."""
    found = re.fullmatch(r"([+-]?)(\d{2,3})(\d\d)(\d\d)([NSEW]?)", text)
    return "{}{} {} {} {}".format(*found.groups()).strip() if found else text and f"{text}?"


def _erps_dbw(notice: _Notice, letter: str) -> list[float]:
    """One polarisation's e.r.p. on the 36 bearings; none if it has no e.r.p."""
    if not (erp := notice.get(("", f"t_erp_{letter}_dbw"))):
        return []
    keys = (
        (re.fullmatch(r"t_attn@azm(\d{1,3})", key), v)
        for (part, key), v in notice.items()
        if part == f"ant_diagr_{letter}"
    )
    given = {int(found[1]): parse_number(value) for found, value in keys if found}
    if given and (lacking := [b for b in ATTENUATION_BEARINGS_DEG if b not in given]):
        raise InputError(f"the attenuation on {lacking[0]}° is missing", field=f"ANT_DIAGR_{letter.upper()}")
    return [float(np.clip(parse_number(erp) - given.get(b, 0.0), -300.0, 300.0)) for b in ATTENUATION_BEARINGS_DEG]


def _cells(notice: _Notice) -> dict[str, Any]:
    top = {key: value for (section, key), value in notice.items() if not section}
    kind = top.get("t_notice_type", "").upper()
    cells: dict[str, Any] = {
        "name": top.get("t_site_name") or top.get("t_adm_ref_id", ""),
        "lat": _angle(top.get("t_lat", "")),
        "lon": _angle(top.get("t_long", "")),
        "frequency_mhz": top.get("t_freq_assgn"),
        "service": _SERVICES.get(kind),
        "network": top.get("t_sfn_id"),
        "polarisation": top.get("t_polar"),
        "height_agl_m": top.get("t_hgt_agl"),
    }
    try:
        if kind not in _SERVICES or top.get("t_action", "").upper() in ("SUPPRESS", "WITHDRAW"):
            raise InputError(f"only notices {', '.join(_SERVICES)} that add or modify a station are read")
        parts = [erps for letter in "hv" if (erps := _erps_dbw(notice, letter))]
    except InputError as error:
        return {**cells, "error": error}
    if parts:  # The two polarisations add in power.
        total = 10.0 * np.log10((10.0 ** (floats(parts) / 10.0)).sum(axis=0))
        cells["erp_dbw"] = round(float(total.max()), 4)
        if np.ptp(total):
            cells.update(zip(ATTENUATIONS, np.round(total.max() - total, 4).tolist()))
    return {
        **cells,
        "directional": "yes" if top.get("t_ant_dir", "").upper() == "D" and "att_000" not in cells else None,
    }


def notices_sheet(text: str, source: str) -> Sheet:
    notices: list[tuple[int, _Notice]] = []
    section = ""
    is_open = False
    for row, line in enumerate(text.split("\n"), 1):
        tag = re.fullmatch(r"<(/?)(\w+)>", line.strip())
        key, equals, value = line.partition("=")
        if tag and tag[2].upper() == "NOTICE":
            if is_open != bool(tag[1]):
                raise InputError("<NOTICE> and </NOTICE> do not pair up", row=row)
            is_open = not tag[1]
            section = ""
            if is_open:
                notices.append((row, {}))
        elif tag:
            section = "" if tag[1] else tag[2].lower()
        elif equals and is_open:
            notices[-1][1][section, key.strip().lower()] = value.strip()
    if is_open or not notices:
        raise InputError("the file ends before a whole notice does", row=notices[-1][0] if notices else None)
    return recast(source, ((row, _cells(notice)) for row, notice in notices), UNTRIED)


def _packed(angle_deg: float, width: int) -> str:
    minutes, seconds = divmod(round(abs(angle_deg) * 3600.0), 60)
    return f"{'-' if angle_deg < 0.0 else '+'}{minutes // 60:0{width}d}{minutes % 60:02d}{seconds:02d}"


def _section(name: str, key: str, values: Sequence[str]) -> list[str]:
    return [f"<{name}>", *(f"{key}@azm{b}={v}" for b, v in zip(ATTENUATION_BEARINGS_DEG, values)), f"</{name}>"]


def _notice(station: Station, terrain: Terrain) -> list[str]:
    if station.service not in _KINDS:
        raise InputError(f"there is no notice for the service {station.service}")
    if terrain.source is None and station.height_agl_m is None:
        raise InputError("a notice needs the height above ground", remedy="Give it, or the terrain")
    source = SitedStation(station, PathSettings(terrain, "free-space"))
    polarisation = station.polarisation or "H"
    attenuations = attenuations_of(station.beam)
    letters = "hv" if polarisation == "M" else polarisation.lower()
    is_directional = max(attenuations) >= 0.05
    heights = source.effective_heights_m() if terrain.source else []
    keys = {
        **dict(zip(("t_notice_type", "t_fragment"), _KINDS[station.service])),
        "t_action": "ADD",
        "t_site_name": station.name,
        "t_freq_assgn": f"{station.frequency_mhz:.9g}",
        "t_long": _packed(station.lon, 3),
        "t_lat": _packed(station.lat, 2),
        "t_sfn_id": station.network,
        "t_polar": polarisation,
        **{f"t_erp_{letter}_dbw": f"{station.max_erp_dbw - 10.0 * math.log10(len(letters)):.3f}" for letter in letters},
        "t_ant_dir": "D" if is_directional or station.lacks_pattern else "ND",
        "t_hgt_agl": f"{source.link.tx_height_agl_m:.6g}",
        **({"t_site_alt": f"{source.site.ground_m:.0f}", "t_eff_hgtmax": f"{max(heights):.0f}"} if heights else {}),
    }
    lines = [f"{key}={' '.join(value.split())}" for key, value in keys.items() if value]
    if heights:
        lines += _section("ANT_HGT", "t_eff_hgt", [f"{height:.0f}" for height in heights])
    if is_directional:
        rounded_down = [f"{math.floor(10.0 * db + 1e-6) / 10.0:.1f}" for db in attenuations]
        for letter in letters:
            lines += _section(f"ANT_DIAGR_{letter.upper()}", "t_attn", rounded_down)
    return ["<NOTICE>", *lines, "</NOTICE>"]


def notices_of(stations: Sequence[Station], terrain: Terrain) -> tuple[bytes, list[str]]:
    """The file, and what it lacks."""
    notices = []
    lacks = "the administration's own items, such as its code and the system"
    warnings = [
        UNTRIED,
        f"The notices lack {lacks}{'' if terrain.source else ', and without terrain the effective heights'}.",
    ]
    for station in stations:
        try:
            notices.append(_notice(station, terrain))
        except InputError as error:
            warnings.append(f"{station.name} is left out: {error}")
        else:
            if any(ord(letter) > 255 for letter in station.name):
                warnings.append(f"{station.name}: letters outside ISO-8859-1 are written as question marks.")
            if station.replaces:
                warnings.append(
                    f"{station.name}: replaces is not written. Its notice adds a station, and leaves "
                    f"{station.replaces} as it is."
                )
            if station.field_offset_db:
                warnings.append(f"{station.name}: field_offset_db is not written, since a notice has no item for it.")
    if not notices:
        raise InputError(warnings[-1][:-1] if stations else "there is no station to write")
    lines = ["<HEAD>", "t_char_set=ISO-8859-1", "</HEAD>", *(line for notice in notices for line in notice)]
    lines += ["<TAIL>", f"t_num_notices={len(notices)}", "</TAIL>", ""]
    return "\r\n".join(lines).encode("latin-1", "replace"), warnings
