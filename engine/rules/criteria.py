"""The criteria that hold for one station, against one interferer. Fields are medians at 10 m above ground."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from ..stations.station import Station
from ..units import Array, floats, wrap_180
from .am.contours_and_ratios import am_rule, dbuvm, rules_for
from .criteria_table import Figure
from .neighbours import channels_apart
from .rule_settings import RuleSettings

_RECEPTION_NAMES = {"portable": "portable outdoor", "indoor": "portable indoor"}


class Figures:
    """The table as it applies to a station. `used` collects what was looked up."""

    def __init__(self, station: Station, settings: RuleSettings) -> None:
        self._table, self._station = settings.criteria_table, station
        self.used: dict[str, Figure] = {}
        usual = "mobile" if station.service == "dab" else "fixed"
        self.reception = settings.reception or usual
        if self.find("threshold_dbuvm") is None:
            self.reception = usual

    def find(self, name: str, reception: str | None = None) -> Figure | None:
        band = "vhf" if self._station.frequency_mhz < 300.0 else "uhf"
        found = self._table.find(self._station.service, band, reception or self.reception, name)
        self.used.update([found] if found else [])
        return found[1] if found else None

    def number(self, name: str, reception: str | None = None, offset_khz: float = 0.0) -> float | None:
        figure = self.find(name, reception)
        if figure is None:
            return None
        value = figure.value
        return float(np.interp(offset_khz, *floats(value).T) if isinstance(value, tuple) else value)

    def threshold_dbuvm(self, reception: str) -> float | None:
        """A television threshold is stated at 200 or 650 MHz, and rises by `slope_db` in each decade."""
        level, mhz = self.number("threshold_dbuvm", reception), self._station.frequency_mhz
        slope = self.number("slope_db", reception)
        if level is None or slope is None:
            return level
        return round(level + slope * math.log10(mhz / (200.0 if mhz < 300.0 else 650.0)), 1)

    def levels(self) -> tuple[tuple[str, float], ...]:
        service, least = self._station.service, self.threshold_dbuvm(self.reception)
        if least is None:
            return ()
        if service == "fm":
            sound = "mono" if self.reception == "mono" else "stereo"
            first = f"rural {sound}"
            more = {f"urban {sound}": self.number("urban_dbuvm"), f"large city {sound}": self.number("city_dbuvm")}
        else:
            names = {} if service == "dab" else _RECEPTION_NAMES
            first = names.get(self.reception, self.reception)
            harder = ("indoor",) if service == "dab" else ("portable", "indoor")
            more = {names.get(other, other): self.threshold_dbuvm(other) for other in harder}
        return ((first, least), *((name, level) for name, level in more.items() if level and level > least))


@dataclass(frozen=True)
class Criteria:
    """`levels` are named thresholds in dB(µV/m), rising. The first is the service contour, which is protected.

    `directivity` holds the receiving antenna's full discrimination, and the angles at which it begins and is reached.
    """

    levels: tuple[tuple[str, float], ...]
    protection_ratio_db: float | None
    warnings: tuple[str, ...] = ()
    steady_ratio_db: float | None = None
    location_db: float = 0.0
    polarisation_db: float = 0.0
    directivity: tuple[float, ...] = (0.0, 0.0, 0.0)

    @property
    def threshold_dbuvm(self) -> float | None:
        return self.levels[0][1] if self.levels else None

    def discrimination_db(self, off_deg: Array | float) -> Array:
        """Against a signal that arrives so far from the wanted one. Polarisation does not add to directivity."""
        full_db, *angles = self.directivity
        return floats(np.maximum(np.interp(np.abs(wrap_180(off_deg)), angles, [0.0, full_db]), self.polarisation_db))


def interference_time_percent(station: Station, settings: RuleSettings) -> float:
    return Figures(station, settings).number("interference_time_percent") or 1.0


def _am(station: Station, settings: RuleSettings, interferer: Station | None) -> Criteria:
    rule = am_rule(station, settings, interferer)
    if rule is None:
        return Criteria((), None)
    levels = tuple((f"{level:g} mV/m", round(dbuvm(level), 4)) for level in rule.contours_mv_per_m)
    if rules_for(station, settings) == "fcc":
        notes = [f"{station.name}: no station_class is given, so B is assumed."] * (not station.station_class)
    else:
        notes = ["The am contours and ratios are unverified defaults, after the Geneva 1975 plan."]
    return Criteria(levels, 20.0 * math.log10(rule.ratio), tuple(notes))


def _ratios(figures: Figures, station: Station, other: Station) -> tuple[float | None, float | None]:
    """Against tropospheric interference, and against steady."""
    offset_khz = round(1000.0 * abs(other.frequency_mhz - station.frequency_mhz), 3)
    if channels_apart(station, other.service, other.frequency_mhz) >= 1.0 and figures.find("adjacent_ratio_db"):
        return figures.number("adjacent_ratio_db", offset_khz=offset_khz), None
    return figures.number("ratio_db", offset_khz=offset_khz), figures.number("steady_ratio_db", offset_khz=offset_khz)


def _with_receiver(criteria: Criteria, figures: Figures, station: Station, other: Station) -> Criteria:
    quantile = NormalDist().inv_cdf((figures.number("location_percent") or 50.0) / 100.0)
    is_crossed = {station.polarisation, other.polarisation} == {"H", "V"}
    return replace(
        criteria,
        location_db=quantile * math.sqrt(2.0) * (figures.number("sigma_db") or 0.0),
        polarisation_db=(figures.number("polarisation_db") or 0.0) if is_crossed else 0.0,
        directivity=tuple(figures.number(f"discrimination_{end}") or 0.0 for end in ("db", "from_deg", "to_deg")),
    )


def _from_table(station: Station, settings: RuleSettings, interferer: Station | None) -> Criteria:
    figures, notes = Figures(station, settings), list[str]()
    criteria = Criteria(figures.levels(), None)
    if settings.threshold_dbuvm is not None:
        figures.used.clear()
    elif criteria.levels and settings.rx_height_m != 10.0:
        notes.append(f"The service thresholds hold at 10 m, but the receiver is at {settings.rx_height_m:g} m.")
    if criteria.levels and settings.reception not in (None, figures.reception):
        notes.append(
            f"{station.service} has no criteria for {settings.reception} reception; {figures.reception} is used."
        )
    if interferer is not None:
        ratio, steady = _ratios(figures, station, interferer)
        criteria = replace(criteria, protection_ratio_db=ratio, steady_ratio_db=steady)
        if _has_own_ratio(station, settings, interferer):
            figures.used = {key: figure for key, figure in figures.used.items() if "ratio" not in key}
        elif ratio is not None and interferer.service[:4] != station.service[:4]:
            notes.append(f"{station.name}: its ratio is for its own service, not for {interferer.service}.")
        if settings.rule is not None:
            criteria = _with_receiver(criteria, figures, station, interferer)
        elif steady is not None:
            notes.append("Steady interference to FM is left out. Choose a rule for the usable field to count it.")
    if sources := dict.fromkeys(figure.source for figure in figures.used.values() if not figure.verified):
        what = "criteria" if interferer else "service thresholds"
        notes.insert(0, f"The {station.service} {what} are unverified, after {'; '.join(sources)}.")
    return replace(criteria, warnings=tuple(notes))


def _has_own_ratio(station: Station, settings: RuleSettings, interferer: Station) -> bool:
    """The user's one ratio is for the same channel."""
    apart = channels_apart(station, interferer.service, interferer.frequency_mhz)
    return settings.protection_ratio_db is not None and apart < (0.14 if station.service == "am" else 1.0)


def criteria_for(station: Station, settings: RuleSettings, interferer: Station | None = None) -> Criteria:
    """The criteria of a station's service, with the user's own threshold and ratio in place of the table's."""
    criteria = (_am if station.service == "am" else _from_table)(station, settings, interferer)
    if settings.threshold_dbuvm is not None:
        higher = tuple(level for level in criteria.levels[1:] if level[1] > settings.threshold_dbuvm)
        criteria = replace(criteria, levels=(("chosen threshold", settings.threshold_dbuvm), *higher))
    if interferer is not None and _has_own_ratio(station, settings, interferer):
        criteria = replace(criteria, protection_ratio_db=settings.protection_ratio_db, steady_ratio_db=None)
    return criteria
