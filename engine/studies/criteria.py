"""For each service: the field that it needs, and how far below it a co-channel signal must stay.

Fields are medians at 10 m above ground. The figures were not checked against the ITU's texts; the user can replace
them through `Settings`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from .am_criteria import am_rule, dbuvm, rules_for
from .settings import Settings
from .station import Station

INTERFERENCE_TIME_PERCENT = 1.0

# Stereo, ±75 kHz deviation, tropospheric interference (ITU-R BS.412). Carriers a little apart are the worst.
_FM_OFFSET_MHZ = (0.0, 0.025, 0.05, 0.075, 0.1)
_FM_RATIO_DB = (37.0, 43.0, 43.0, 37.0, 25.0)


@dataclass(frozen=True)
class Criteria:
    """`levels` are named thresholds in dB(µV/m), rising. The first is the service contour, which is protected."""

    levels: tuple[tuple[str, float], ...]
    protection_ratio_db: float | None
    warnings: tuple[str, ...] = ()

    @property
    def threshold_dbuvm(self) -> float | None:
        return self.levels[0][1] if self.levels else None


def channel_width_mhz(service: str, frequency_mhz: float) -> float:
    """Two stations share a channel if their carriers are closer than the mean of their widths."""
    if service in ("dvbt", "dvbt2"):
        return 6.66 if frequency_mhz < 300.0 else 7.61
    return {"fm": 0.1, "dab": 1.536, "am": 0.009}.get(service, 0.0125)


def _defaults(station: Station, offset_mhz: float) -> tuple[Criteria, str]:
    band_iii = station.frequency_mhz < 300.0
    decades = math.log10(station.frequency_mhz / (200.0 if band_iii else 650.0))
    if station.service == "fm":
        levels = (("rural stereo", 54.0), ("urban stereo", 66.0), ("large city stereo", 74.0))
        return Criteria(levels, float(np.interp(offset_mhz, _FM_OFFSET_MHZ, _FM_RATIO_DB))), "ITU-R BS.412"
    if station.service == "dab":
        return Criteria((("mobile", 58.0), ("indoor", 66.0)), 15.0), "ITU-R BS.1660 and GE06"
    if station.service == "dvbt":
        fixed, outdoor, indoor = (50.0, 67.0, 76.0) if band_iii else (56.0, 78.0, 88.0)
        levels = (
            ("fixed", round(fixed + 20.0 * decades, 1)),
            ("portable outdoor", round(outdoor + 30.0 * decades, 1)),
            ("portable indoor", round(indoor + 30.0 * decades, 1)),
        )
        return Criteria(levels, 21.0), "GE06"
    if station.service == "dvbt2":
        return Criteria((("fixed", round((47.4 if band_iii else 54.3) + 20.0 * decades, 1)),), 20.0), "ITU-R BT.2033"
    return Criteria((), None), ""


def _am_defaults(station: Station, settings: Settings, interferer: Station | None) -> tuple[Criteria, str]:
    """The FCC's figures were checked against its rules, so no source is given to be warned of."""
    rule, is_fcc = am_rule(station, settings, interferer), rules_for(station, settings) == "fcc"
    if rule is None:
        return Criteria((), None), ""
    levels = tuple((f"{level:g} mV/m", round(dbuvm(level), 4)) for level in rule.contours_mv_per_m)
    notes = [f"{station.name}: no station_class is given, so B is assumed."] * (is_fcc and not station.station_class)
    return Criteria(levels, 20.0 * math.log10(rule.ratio), tuple(notes)), "" if is_fcc else "the Geneva 1975 plan"


def criteria_for(station: Station, settings: Settings, interferer: Station | None = None) -> Criteria:
    """The criteria of a station's service, with the user's own figures in place of the defaults."""
    offset_mhz = abs(interferer.frequency_mhz - station.frequency_mhz) if interferer else 0.0
    is_am = station.service == "am"
    criteria, source = _am_defaults(station, settings, interferer) if is_am else _defaults(station, offset_mhz)
    unverified, warnings = [], list(criteria.warnings)
    if settings.threshold_dbuvm is not None:
        higher = tuple(level for level in criteria.levels[1:] if level[1] > settings.threshold_dbuvm)
        criteria = replace(criteria, levels=(("chosen threshold", settings.threshold_dbuvm), *higher))
    elif criteria.levels:
        unverified.append(f"service threshold of {criteria.threshold_dbuvm:g} dB(µV/m)")
        if settings.rx_height_m != 10.0 and not is_am:
            warnings.append(f"The service thresholds hold at 10 m, but the receiver is at {settings.rx_height_m:g} m.")
    if settings.protection_ratio_db is not None:
        criteria = replace(criteria, protection_ratio_db=settings.protection_ratio_db)
    elif interferer and criteria.protection_ratio_db is not None:
        unverified.append(f"protection ratio of {criteria.protection_ratio_db:g} dB")
        if station.service == "fm":
            warnings.append("FM is checked for tropospheric interference only; the steady ratio is 8 dB stricter.")
        if interferer.service[:4] != station.service[:4]:
            warnings.append(f"{station.name}: its ratio is for its own service, not for {interferer.service}.")
    defaults = (f"The {station.service} {figure} is an unverified default, after {source}." for figure in unverified)
    return replace(criteria, warnings=(*(defaults if source else ()), *warnings))
