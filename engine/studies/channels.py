"""A search that ranks the channels of a band for one site."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, distinct
from ..fields.sited_station import SitedStation
from ..progress import Progress, silent
from ..rules.criteria import criteria_for
from ..rules.neighbours import is_in_reach, same_network
from ..rules.usable import strongest, usable_for
from ..stations.bands import DAB_BLOCKS, UHF_CHANNELS, VHF_CHANNELS
from ..stations.station import Station
from ..stations.station_list import StationList
from ..terrain.geodesy import course
from ..units import floats
from .inputs import inputs_of
from .protection.interferers import interference, interfering
from .protection.places import on_contour
from .settings import Settings

SEARCH_RADIUS_KM = 500.0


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


class _Pair(NamedTuple):
    """Another station's fields at our site, and how far ours stays under its own at the worst of its test points."""

    station: Station
    distance_km: float
    rare_dbuvm: float = np.nan
    median_dbuvm: float = np.nan
    clearance_db: float = np.nan
    doubt: str = ""


def _pair(ours: Station, other: Station, settings: Settings) -> _Pair:
    bearing, distance = course(other.lat, other.lon, [ours.lat], [ours.lon])
    pair = _Pair(other, float(distance[0]))
    try:
        source, threshold = interfering(other, settings), criteria_for(other, settings.for_rules).threshold_dbuvm
        paths = interference(source, floats([ours.lat]), floats([ours.lon]))
        rare, median = (source.field_dbuvm(bearing, distance, each)[0] for each in (paths.rare, paths.median) if each)
        pair = pair._replace(rare_dbuvm=float(rare), median_dbuvm=float(median))
        if threshold is None:
            raise InputError(f"the service {other.service!r} has no criteria")
        places, _ = on_contour(
            ours, SitedStation(other, settings.for_paths), threshold, bearing + floats([-40, -20, 20, 40])
        )
        # The path is worked on the neighbour's frequency, and our pattern stays as it is on our own.
        tuned = interfering(replace(ours, frequency_mhz=other.frequency_mhz, antenna=None, erp_dbw=0.0), settings)
        bearing, distance = course(ours.lat, ours.lon, places.lat, places.lon)
        profiles, prediction = tuned.paths(bearing, distance)
        clearance = places.wanted_dbuvm - tuned.field_from(
            ours.erp_toward(bearing, prediction.elevation_deg), prediction
        )
    except InputError as error:
        return pair._replace(doubt=f"{other.name}: {error}")
    worst = int(clearance.argmin())
    is_blind = places.terrain_missing[worst] or not profiles[worst].is_complete
    return pair._replace(
        clearance_db=float(clearance[worst]), doubt=f"{other.name}: terrain is missing." * bool(is_blind)
    )


def _judge(name: str, ours: Station, pairs: list[_Pair], settings: Settings) -> Channel:
    usable = usable_for(ours, criteria_for(ours, settings.for_rules).threshold_dbuvm or 0.0, settings.for_rules)
    nuisance, margins, doubts = dict[str, float](), dict[str, float](), list[str]()
    for other, km, rare, median, clearance_db, doubt in pairs:
        if not is_in_reach(ours, other, km):
            continue
        doubts += [doubt] * bool(doubt)
        if not np.isnan(rare):
            criteria = criteria_for(ours, settings.for_rules, other)
            nuisance[other.name] = float(usable.nuisance(criteria, floats(rare), floats(median), 0.0))
        if not np.isnan(clearance_db):
            margins[other.name] = clearance_db - (
                criteria_for(other, settings.for_rules, ours).protection_ratio_db or 0.0
            )
    interferer = max(nuisance, key=nuisance.__getitem__, default="")
    victim = min(margins, key=margins.__getitem__, default="")
    verdict = "fail" if margins.get(victim, 0.0) < 0.0 else "unknown" if doubts else "pass"
    field = float(usable.field(strongest(floats([*nuisance.values()])[:, None]))[0])
    return Channel(
        0, name, ours.frequency_mhz, field, interferer, margins.get(victim), victim, verdict, " ".join(doubts)
    )


def _order(row: Channel) -> tuple[int, float, float]:
    margin = np.inf if row.margin_db is None else row.margin_db
    return ("pass", "unknown", "fail").index(row.verdict), -min(margin, 0.0) or round(row.usable_dbuvm, 1), -margin


def channels(
    station: Station, stations: StationList, settings: Settings | None = None, *, progress: Progress = silent
) -> Channels:
    """Try the station, as it stands, on every channel of its band. Its own network is taken to move with it."""
    settings = replace(settings or Settings(), time_percent=50.0)
    settings = replace(settings, rule=settings.rule or "power-sum")
    plan, ours = band_plan(station), SitedStation(station, settings.for_paths)
    low, high = min(plan.values()) - 9.0, max(plan.values()) + 9.0
    others = [
        other
        for other in stations.stations
        if low <= other.frequency_mhz <= high and other.name != station.name and not same_network(station, other)
        if course(station.lat, station.lon, other.lat, other.lon)[1] <= SEARCH_RADIUS_KM
    ]
    pairs = []
    for index, other in enumerate(others):
        progress(index / len(others))
        pairs.append(_pair(station, other, settings))
    for row in stations.skipped:
        if row.frequency_mhz is not None and low <= row.frequency_mhz <= high:
            km = (
                0.0
                if row.lat is None or row.lon is None
                else float(course(station.lat, station.lon, row.lat, row.lon)[1])
            )
            pairs.append(_Pair(replace(station, frequency_mhz=row.frequency_mhz, service=""), km, doubt=str(row.error)))
    rows = sorted(
        (_judge(name, replace(station, frequency_mhz=f), pairs, settings) for name, f in plan.items()), key=_order
    )
    advice = "The search tries five points of each neighbour, against our signal alone. Run protection on your choice."
    bare = [text for other in others if other.lacks_pattern for text in other.warnings]
    warnings = distinct(
        [advice, *bare],
        ours.path_warnings([]),
        ours.warnings,
        criteria_for(station, settings.for_rules, station).warnings,
    )
    progress(1.0)
    ranked = tuple(replace(row, rank=rank) for rank, row in enumerate(rows, 1))
    return Channels(station, ranked, inputs_of(ours, settings, stations=stations.source), warnings)
