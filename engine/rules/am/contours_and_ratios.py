"""The protected contours and ratios of AM broadcasting, by the FCC's rules or by the ITU's Geneva 1975 plan."""

from __future__ import annotations

import math
from typing import NamedTuple

from ...stations.station import Station
from ..rule_settings import RuleSettings

WIDEST_OFFSET_MHZ = 0.035


def dbuvm(mv_per_m: float) -> float:
    return 60.0 + 20.0 * math.log10(mv_per_m)


class AmRule(NamedTuple):
    """Contours in mV/m, of which the first is protected, and the ratio of wanted to unwanted field."""

    contours_mv_per_m: tuple[float, ...]
    ratio: float


def rules_for(station: Station, settings: RuleSettings) -> str:
    """Either "fcc" or "itu". Unless the user has chosen, the first holds in the Americas."""
    return settings.criteria or ("fcc" if -170.0 <= station.lon <= -30.0 else "itu")


def _fcc(station: Station, offset_khz: float, is_night: bool) -> AmRule | None:
    """47 CFR 73.37 and 73.182."""
    channels = round(offset_khz / 10.0)
    kind = station.station_class or "B"
    if is_night:
        contours = (0.5, 2.0, 5.0) if kind == "A" else (2.0, 5.0)
        return AmRule(contours, (20.0, 2.0)[channels]) if channels <= 1 else None
    same_channel = AmRule((0.1, 0.5, 2.0) if kind == "A" else (0.5, 2.0, 5.0), 20.0)
    by_channels = (same_channel, AmRule((0.5,), 2.0), AmRule((5.0,), 1.0), AmRule((25.0,), 1.0))
    return by_channels[channels] if channels <= 3 else None


def _itu(station: Station, offset_khz: float) -> AmRule | None:
    """30 dB on the same channel and 9 dB on the next; 60 dB(µV/m) at MF and 66 at LF. All are unverified."""
    channels = round(offset_khz / 9.0)
    if channels > 1:
        return None
    least_mv_per_m = 2.0 if station.frequency_mhz < 0.3 else 1.0
    ratio_db = 30.0 if channels == 0 else 9.0
    return AmRule((least_mv_per_m, 5.0), 10.0 ** (ratio_db / 20.0))


def am_rule(station: Station, settings: RuleSettings, interferer: Station | None = None) -> AmRule | None:
    """How a station is protected; None if it is not, from a signal so far off its channel."""
    offset_khz = 1000.0 * abs(interferer.frequency_mhz - station.frequency_mhz) if interferer else 0.0
    if rules_for(station, settings) == "fcc":
        return _fcc(station, offset_khz, settings.is_night)
    return _itu(station, offset_khz)
