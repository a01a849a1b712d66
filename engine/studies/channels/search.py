"""A search that ranks the channels of a band for one site."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, distinct
from ...fields.sited_station import SitedStation
from ...progress import Progress, part, silent
from ...rules.criteria import criteria_for
from ...rules.neighbours import is_adjacent, neighbours, same_network
from ...rules.on_air import on_air_with
from ...rules.usable import SAME_SITE_KM, strongest, usable_for
from ...stations.bands import DAB_BLOCKS, UHF_CHANNELS, VHF_CHANNELS
from ...stations.station import Station
from ...stations.station_list import StationList
from ...terrain.geodesy import course
from ...units import floats
from ..inputs import inputs_of
from ..protection.interferers import interference, interfering
from ..protection.study import as_judged
from ..protection.verdict import Check, worst_first
from ..reception.signals import Predictor
from ..settings import Settings
from .harm import Other, harm_at_points, harm_by_area

POINTS_RADIUS_KM = 500.0
# In a longer list, test points choose the few channels that are then judged by area.
MOST_STATIONS_FOR_ALL, SHORTLIST = 100, 5


@dataclass(frozen=True)
class Channel:
    """`usable_dbuvm` is what our signal would need at our site. `margin_db` is toward the worst-off neighbour."""

    rank: int
    channel: str
    frequency_mhz: float
    usable_dbuvm: float
    interferer: str
    margin_db: float | None
    victim: str
    verdict: str
    note: str


@dataclass(frozen=True, eq=False)
class Channels:
    """Those that pass come first, the quietest on top; then the unknown; then the failures, the mildest on top."""

    station: Station
    channels: tuple[Channel, ...]
    inputs: dict[str, Any]
    warnings: tuple[str, ...]


def band_plan(station: Station) -> dict[str, float]:
    """The channels of the station's band, as in the ITU's Region 1."""
    if station.service == "fm":
        return {f"{tenths / 10:.1f}": tenths / 10 for tenths in range(876, 1080)}
    if station.service == "dab":
        return DAB_BLOCKS
    if station.service not in ("dvbt", "dvbt2"):
        raise InputError(f"the channel search is for FM, DAB and television, not {station.service}")
    return VHF_CHANNELS if station.frequency_mhz < 300.0 else {name: f for name, f in UHF_CHANNELS.items() if f < 694.0}


class _Heard(NamedTuple):
    """Another station's fields at our site, in dB(µV/m)."""

    other: Other
    rare_dbuvm: float
    median_dbuvm: float


def _heard_at(ours: Station, others: list[Other], settings: Settings, progress: Progress) -> list[_Heard]:
    """A station whose field cannot be predicted is left out here. It makes the verdict on its channels unknown."""
    found = []
    for index, other in enumerate(others):
        progress(index / len(others))
        with suppress(InputError):
            source = interfering(other.station, settings)
            paths = interference(source, floats([ours.lat]), floats([ours.lon]))
            predictions = (each for each in (paths.rare, paths.median) if each)
            rare, median = (source.field_dbuvm(paths.bearing_deg, paths.distance_km, each)[0] for each in predictions)
            found.append(_Heard(other, float(rare), float(median)))
    return found


def _channel(name: str, ours: Station, heard: list[_Heard], checks: list[Check], settings: Settings) -> Channel:
    rules = replace(settings.for_rules, rule=settings.rule or "power-sum")
    usable = usable_for(ours, criteria_for(ours, rules).threshold_dbuvm or 0.0, rules)
    nuisance = {}
    for other, rare_dbuvm, median_dbuvm in heard:
        if not other.is_reached_by(ours):
            continue
        rare = median_dbuvm if settings.judge == "area" and is_adjacent(ours, other.station) else rare_dbuvm
        fades_apart = other.distance_km > SAME_SITE_KM
        criteria = criteria_for(ours, rules, other.station)
        nuisance[other.station.name] = float(
            usable.nuisance(criteria, floats(rare), floats(median_dbuvm), 0.0, fades_apart)
        )
    ranked = worst_first(checks)
    verdict = ranked[0].verdict if ranked else "pass"
    with_margin = [
        check for check in ranked if check.margin_db is not None and (verdict != "fail" or check.verdict == "fail")
    ]
    worst = min(with_margin, key=lambda check: check.margin_db or 0.0, default=Check(""))
    return Channel(
        rank=0,
        channel=name,
        frequency_mhz=ours.frequency_mhz,
        usable_dbuvm=float(usable.field(strongest(floats([*nuisance.values()])[:, None]))[0]),
        interferer=max(nuisance, key=nuisance.__getitem__, default=""),
        margin_db=worst.margin_db,
        victim=worst.victim,
        verdict=verdict,
        note=" ".join(f"{check.victim}: {check.note}" for check in ranked if check.verdict == "unknown"),
    )


def _order(row: Channel) -> tuple[int, float, float]:
    margin = np.inf if row.margin_db is None else row.margin_db
    return ("pass", "unknown", "fail").index(row.verdict), -min(margin, 0.0) or round(row.usable_dbuvm, 1), -margin


def _only_screened(row: Channel) -> Channel:
    note = "It was not judged by area, since test points put other channels ahead of it. Run protection to judge it."
    return replace(row, verdict="unknown", note=note)


def _others(station: Station, stations: StationList, tuned: dict[str, Station]) -> list[Other]:
    """The stations that some channel reaches."""
    frequencies = [ours.frequency_mhz for ours in tuned.values()]
    low, high = min(frequencies) - 12.0, max(frequencies) + 12.0
    found = []
    for other in stations.stations:
        if low <= other.frequency_mhz <= high and other.name != station.name and not same_network(station, other):
            found.append(Other(other, float(course(station.lat, station.lon, other.lat, other.lon)[1])))
    return [other for other in found if any(other.is_reached_by(ours) for ours in tuned.values())]


def _unreadable(ours: Station, stations: StationList) -> list[Check]:
    rows = neighbours(ours, StationList((), stations.skipped), adjacent=True).unreadable
    return [Check(row.name or f"row {row.row}", note=str(row.error)) for row in rows]


def channels(
    station: Station, stations: StationList, settings: Settings | None = None, *, progress: Progress = silent
) -> Channels:
    """Try the station, as it stands, on every channel of its band. Its own network is taken to move with it.

    Args:
        station: The station, with its site, its antenna and its power.
        stations: The other stations of the band.
        settings: The terrain, the model, the criteria and the way of judging, as for `protect`.
        progress: Is called with the fraction done, from 0 to 1. It cancels the study by raising.

    Returns:
        The `channels` in order of merit, each with its margin in dB and the usable field at our site in dB(µV/m).
    """
    tuned = {name: replace(station, frequency_mhz=mhz) for name, mhz in band_plan(station).items()}
    settings, warnings = as_judged(station, replace(settings or Settings(), time_percent=50.0))
    ours = SitedStation(station, settings.for_paths)
    on_air = on_air_with(station, stations)
    others = _others(station, on_air.stations, tuned)
    nearer = [other for other in others if other.distance_km <= POINTS_RADIUS_KM]
    heard = _heard_at(station, nearer, settings, part(progress, 0.0, 0.1))

    def ranked(checks: dict[str, list[Check]]) -> list[Channel]:
        rows = [
            _channel(name, tuned[name], heard, [*each, *_unreadable(tuned[name], stations)], settings)
            for name, each in checks.items()
        ]
        return sorted(rows, key=_order)

    predictor = Predictor(settings, is_rough=False, warnings=warnings)
    if settings.judge == "points":
        rows = ranked(harm_at_points(station, tuned, nearer, settings, part(progress, 0.1, 1.0)))
        warnings.append(
            "Each neighbour is tried at five points, against our signal alone. Run protection on your choice."
        )
    elif len(others) <= MOST_STATIONS_FOR_ALL:
        rows = ranked(harm_by_area(station, tuned, others, on_air, predictor, part(progress, 0.1, 1.0)))
    else:
        screened = ranked(harm_at_points(station, tuned, nearer, settings, part(progress, 0.1, 0.4)))
        best = {row.channel: tuned[row.channel] for row in screened[:SHORTLIST]}
        judged = ranked(harm_by_area(station, best, others, on_air, predictor, part(progress, 0.4, 1.0)))
        rest = [_only_screened(row) for row in screened[SHORTLIST:]]
        rows = [
            *(row for row in judged if row.verdict != "fail"),
            *rest,
            *(row for row in judged if row.verdict == "fail"),
        ]
        warnings.append(
            f"The band has over {MOST_STATIONS_FOR_ALL} stations, so only the best {SHORTLIST} channels are judged by "
            "area. The margins of the others are those at test points."
        )
    if settings.borders or settings.test_points:
        warnings.append("The search does not use your test points or borders. Run protection on your choice.")
    rules = replace(settings.for_rules, rule=settings.rule or "power-sum")
    of_criteria = [
        criteria_for(station, rules, other).warnings
        for other in {o.station.service: o.station for o in others}.values()
    ]
    bare = [text for other in others if other.station.lacks_pattern for text in other.station.warnings]
    every = distinct(warnings, on_air.warnings, bare, ours.path_warnings([]), ours.warnings, *of_criteria)
    inputs = inputs_of(ours, settings, stations=stations.source, judge=settings.judge, rule=rules.rule)
    progress(1.0)
    return Channels(station, tuple(replace(row, rank=rank) for rank, row in enumerate(rows, 1)), inputs, every)
