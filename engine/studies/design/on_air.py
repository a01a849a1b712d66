"""A station in the period that is studied, and the changes that a design makes to it."""

from __future__ import annotations

import math
from dataclasses import replace

from ...antenna.pattern import Pattern
from ...stations.station import Station

# No weaker station can be described.
_LEAST_ERP_DBW = -60.0
_LEAST_POWER_KW = 1e-9


def on_air(station: Station, is_night: bool) -> Station:
    return station.at_night if is_night else station


def with_antenna(station: Station, antenna: Pattern | None, is_night: bool) -> Station:
    if not is_night:
        return replace(station, antenna=antenna)
    return replace(
        station, night_antenna=antenna, night_antenna_name=station.night_antenna_name or station.antenna_name
    )


def _changed_kw(kw: float, change_db: float) -> float:
    kw *= 10.0 ** (change_db / 10.0)
    unit = 10.0 ** (math.floor(math.log10(kw)) - 2)
    return max(float(f"{math.floor(kw / unit + 1e-9) * unit:.3g}"), _LEAST_POWER_KW)


def with_power(station: Station, change_db: float, is_night: bool, *, erp_in_tenths: bool = True) -> Station:
    """The power is rounded down to three figures, and an e.r.p. to a tenth of a decibel or else to three figures."""
    if not change_db:
        return station
    if is_night:
        return replace(station, night_power_kw=_changed_kw(station.at_night.transmitter_kw, change_db))
    if station.erp_dbw is None:
        return replace(station, power_kw=_changed_kw(station.power_kw or 0.0, change_db))
    if erp_in_tenths:
        erp_dbw = math.floor(10.0 * (station.erp_dbw + change_db) + 1e-9) / 10.0
    else:
        erp_dbw = 10.0 * math.log10(_changed_kw(10.0 ** (station.erp_dbw / 10.0), change_db))
    return replace(station, erp_dbw=max(erp_dbw, _LEAST_ERP_DBW), power_kw=None)


def power_change_db(before: Station, after: Station) -> float:
    """The change in what the first station is given by: its largest e.r.p., or else its transmitter's power."""
    if before.erp_dbw is not None and after.erp_dbw is not None:
        return after.erp_dbw - before.erp_dbw
    return 10.0 * math.log10(after.transmitter_kw / before.transmitter_kw)


def is_directional(station: Station) -> bool:
    """Whether a turn changes anything."""
    beam = station.beam
    if station.antenna is None or station.antenna.north_referenced:
        return False
    return bool(station.downtilt_deg or beam.cone_db(range(0, 360, 7), beam.peak.elevation_deg).std() > 1e-6)
