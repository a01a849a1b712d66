"""The quick answers, which leave the antenna as it is: the best rotation, the best tilt, the highest power."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...errors import distinct
from ...progress import Progress, part, silent
from ...stations.station import Station
from ..protection.result import Protection
from ..settings import Settings
from .for_station import on_air, with_power
from .goals import PlacesToServe, places_round


@dataclass(frozen=True)
class Answer:
    """One change alone. `margin_db` is the worst at any test point, and None if there is none."""

    change: str
    azimuth_deg: float
    downtilt_deg: float
    erp_dbw: float
    power_kw: float
    margin_db: float | None
    served_km2: float


class Advice(NamedTuple):
    """The first answer is the station as it is. `stations` has the station for each."""

    answers: tuple[Answer, ...]
    stations: tuple[Station, ...]
    warnings: tuple[str, ...]


def _answer(change: str, station: Station, protection: Protection, places: PlacesToServe) -> Answer:
    live = on_air(station, protection.is_night)
    return Answer(
        change=change,
        azimuth_deg=station.azimuth_deg,
        downtilt_deg=station.downtilt_deg,
        erp_dbw=live.max_erp_dbw,
        power_kw=live.beam.power_kw,
        margin_db=protection.least_margin_db(live),
        served_km2=places.served_km2(live),
    )


def _best(stations: Iterable[Station], protection: Protection, places: PlacesToServe, progress: Progress) -> Station:
    """Of those that pass, the one that serves most; if none does, the one that fails least. The first wins a tie."""
    trials = list(stations)
    ranks = []
    for index, station in enumerate(trials):
        progress(index / len(trials))
        answer = _answer("", station, protection, places)
        ranks.append((round(min(answer.margin_db or 0.0, 0.0), 9), round(answer.served_km2, 6)))
    return trials[ranks.index(max(ranks))]


def _highest_power(station: Station, protection: Protection) -> Station:
    """A standard pattern changes its shape with the power, so this takes a few steps."""
    for _ in range(40):
        live = on_air(station, protection.is_night)
        margin_db = protection.least_margin_db(live) or 0.0
        # A station of more than 10 MW, or less than a microwatt, cannot be described.
        room = 69.0 - max(live.max_erp_dbw, 30.0 + 10.0 * np.log10(live.beam.power_kw))
        step_db = float(np.clip(margin_db, -58.0 - live.max_erp_dbw, room))
        if 0.0 <= step_db < 0.05:
            break
        station = with_power(station, step_db, protection.is_night)
    return station


def advise(protection: Protection, settings: Settings | None = None, *, progress: Progress = silent) -> Advice:
    """Find the best rotation, the best mechanical tilt and the highest power, each as the only change.

    Rotation is tried on every degree, and mechanical tilt on every tenth from −3° to 10°.

    Args:
        protection: The station's protection study, from `protect`.
        settings: The terrain, the model and the criteria. The default is `Settings()`.
        progress: Is called with the fraction done, from 0 to 1. To cancel, raise from it.

    Returns:
        The station as it is, and then an answer for each change that applies to it. Each has the worst margin in dB and
        the area served in km².
    """
    station = protection.station
    places = places_round(station, settings or Settings())
    antenna = on_air(station, protection.is_night).antenna
    found = {"none": station}
    if antenna is not None and not antenna.north_referenced:
        turns = (
            replace(station, azimuth_deg=round(station.azimuth_deg) + k) for k in sorted(range(-179, 181), key=abs)
        )
        found["rotation"] = _best([station, *turns], protection, places, part(progress, 0.1, 0.75))
    if antenna is not None and not station.is_lf_mf:
        tilts = (replace(station, downtilt_deg=tenths / 10.0) for tenths in range(-30, 101))
        found["tilt"] = _best([station, *tilts], protection, places, part(progress, 0.75, 1.0))
    if protection.test_points:
        found["power"] = _highest_power(station, protection)
    answers = tuple(_answer(change, each, protection, places) for change, each in found.items())
    warnings = []
    if station.is_lf_mf and "rotation" in found:
        warnings.append("The day's antenna turns with the night's: check both.")
    return Advice(answers, tuple(found.values()), distinct(warnings, protection.warnings, places.warnings))
