"""The coverage of a station and its single-frequency network, as interference limits it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, distinct
from ..fields.loss_map import Grid, loss_at
from ..fields.sited_station import SitedStation
from ..gis.data import Raster
from ..progress import Progress, part, silent
from ..rules.criteria import Figures, criteria_for
from ..rules.neighbours import neighbours, same_network
from ..rules.sfn import receiver_for
from ..rules.usable import Usable, strongest, usable_for
from ..stations.station import Station
from ..stations.station_list import StationList
from ..terrain.geodesy import course, from_site_plane, plane_between
from ..units import LIGHT_M_PER_US, NULL_DB, Array, floats, power_db
from .coverage import checked_grid, people_on
from .inputs import inputs_of
from .protection.interferers import interfering
from .settings import Settings

OUTCOMES = ("served", "lost to other stations", "lost to self-interference", "too weak")
_MOST_VALUES = 25_000_000
_MEMBER_REACH_KM = 400.0


@dataclass(frozen=True)
class Area:
    outcome: str
    area_km2: float
    population: float | None


@dataclass(frozen=True)
class Source:
    """A station on the maps, under its `number`, and where it is the best server or the dominant interferer."""

    number: int
    name: str
    role: str
    lat: float
    lon: float
    serves_km2: float
    spoils_km2: float


@dataclass(frozen=True, eq=False)
class Network:
    """`maps` are named like columns. In `outcome`, the numbers 1 to 4 stand for `OUTCOMES`."""

    station: Station
    maps: dict[str, Raster]
    threshold_dbuvm: float
    areas: tuple[Area, ...]
    sources: tuple[Source, ...]
    inputs: dict[str, Any]
    warnings: tuple[str, ...]


class _Cells:
    """The cells within the radius, and any station's field in them."""

    def __init__(self, centre: Station, grid: Grid) -> None:
        bearing, distance = grid.polar(np.arange(grid.side**2))
        self.at, self._centre, self._grid = np.flatnonzero(distance <= grid.radius_km), centre, grid
        self._plane = distance[self.at] * np.exp(1j * np.radians(bearing[self.at]))
        self.warnings: list[str] = []

    def direction_deg(self, station: Station) -> Array:
        bearing, distance = course(self._centre.lat, self._centre.lon, station.lat, station.lon)
        return floats(np.angle(distance * np.exp(1j * np.radians(bearing)) - self._plane, deg=True))

    def course(self, station: Station) -> tuple[Array, Array]:
        centre, (half, cell_m) = self._centre, (self._grid.half, self._grid.cell_m)

        def places(row: Array, column: Array) -> tuple[Array, Array]:
            return from_site_plane(centre.lat, centre.lon, (column - half) * cell_m, (half - row) * cell_m)

        plane = plane_between(station.lat, station.lon, places, (self._grid.side,) * 2, cell_m).ravel()[self.at]
        return np.angle(plane, deg=True) % 360.0, np.abs(plane)

    def field(self, source: SitedStation, progress: Progress) -> Array:
        bearing, distance = self.course(source.station)
        *_, prediction, missing = loss_at(source, bearing, distance, self._grid.cell_m / 1000.0, progress)
        self.warnings += source.site.area_warnings(0.0, 0.0) + source.warnings
        some = slice(None, None, len(bearing) // 200 + 1)
        self.warnings += source.range_warnings(bearing[some], np.maximum(distance[some], 1.0))
        if missing:
            self.warnings.append("Terrain is missing under part of the map: sea level is assumed there.")
        return source.map_dbuvm(bearing, distance, prediction).astype(np.float32)

    def raster(self, values: Array) -> Raster:
        whole = np.full(self._grid.side**2, np.nan, np.float32)
        whole[self.at] = values
        return self._grid.raster(self._centre, whole)


class _Signals(NamedTuple):
    wanted_dbuvm: Array
    server: Array
    aim_deg: Array
    echoes_dbuvm: Array  # The nuisance field of each member.


def _signals(
    cells: _Cells, members: list[SitedStation], settings: Settings, usable: Usable, progress: Progress
) -> _Signals:
    ours, count = members[0].station, len(members)
    shares = [part(progress, k / (2 * count), (k + 1) / (2 * count)) for k in range(2 * count)]
    fields = np.array([cells.field(member, share) for member, share in zip(members, shares)])
    server, criteria = fields.argmax(axis=0), criteria_for(ours, settings.for_rules, ours)
    directions = np.array([cells.direction_deg(member.station) for member in members], np.float32)
    aim_deg = np.take_along_axis(directions, server[None], 0)[0]
    if count == 1:
        return _Signals(fields[0], server, aim_deg, np.full(fields.shape, NULL_DB))
    heard, receiver = (
        fields - criteria.discrimination_db(directions - aim_deg),
        receiver_for(Figures(ours, settings.for_rules)),
    )
    if receiver is None:
        useful = np.arange(count)[:, None] == server
    else:
        arrivals = [cells.course(m.station)[1] * 1e3 / LIGHT_M_PER_US + m.station.delay_us for m in members]
        useful = receiver.useful_share(heard, floats(arrivals))
    echoes = np.full(fields.shape, NULL_DB, np.float32)
    for k, member in enumerate(members):
        if (useful[k] < 1.0).any():
            rare = cells.field(interfering(member.station, settings), shares[count + k])
            echoes[k] = usable.nuisance(criteria, rare, fields[k], directions[k] - aim_deg) + power_db(1.0 - useful[k])
    return _Signals(power_db((useful * 10.0 ** (heard / 10.0)).sum(axis=0)), server, aim_deg, echoes)


def _nuisance(
    cells: _Cells,
    ours: Station,
    source: SitedStation,
    settings: Settings,
    usable: Usable,
    aim_deg: Array,
    progress: Progress,
) -> Array:
    criteria, median = criteria_for(ours, settings.for_rules, source.station), None
    rare = cells.field(interfering(source.station, settings), part(progress, 0.0, 0.5))
    if criteria.steady_ratio_db is not None:
        median = cells.field(source, part(progress, 0.5, 1.0))
    cells.warnings += criteria.warnings
    return usable.nuisance(criteria, rare, median, cells.direction_deg(source.station) - aim_deg)


def _on_terrain(stations: list[Station], settings: Settings, warnings: list[str]) -> list[SitedStation]:
    """A national list has many stations beyond the terrain, so they share one warning."""
    found, left_out = [], []
    for station in stations:
        try:
            found.append(SitedStation(station, settings.for_paths))
        except InputError as error:
            left_out.append((station.name, error))
    if left_out:
        others = f" So are {', '.join(name for name, _ in left_out[1:])}." * (len(left_out) > 1)
        warnings.append(f"A station is left out, so the margins may be too high: {left_out[0][1]}{others}")
    return found


def _cast(
    station: Station, stations: StationList, radius_km: float, settings: Settings
) -> tuple[list[SitedStation], list[SitedStation], list[str]]:
    """The other members of the network, the interferers, and a word on those left out."""
    found = neighbours(station, stations, adjacent=True)
    warnings = [f"A row is left out, so the margins may be too high: {row.error}" for row in found.unreadable]
    warnings += [
        f"A member is left out: {row.error}" for row in stations.skipped if row.network == station.network != ""
    ]
    own = [other for other in stations.stations if same_network(station, other) and other.name != station.name]
    own = [o for o in own if course(station.lat, station.lon, o.lat, o.lon)[1] <= radius_km + _MEMBER_REACH_KM]
    return _on_terrain(own, settings, warnings), _on_terrain(found.stations, settings, warnings), warnings


def _judged(signals: _Signals, nuisances: Iterable[Array], usable: Usable) -> tuple[dict[str, Array], Array]:
    """The maps, and the index of the dominant interferer everywhere. The members come first."""
    loudest, dominant = signals.echoes_dbuvm.max(axis=0), signals.echoes_dbuvm.argmax(axis=0)
    foreign, wanted = np.zeros((0, len(loudest)), np.float32), signals.wanted_dbuvm
    for index, nuisance in enumerate(nuisances, len(signals.echoes_dbuvm)):
        dominant, loudest = np.where(nuisance > loudest, index, dominant), np.maximum(nuisance, loudest)
        foreign = strongest(np.vstack([foreign, nuisance.astype(np.float32)]))
    own_echo = power_db((10.0 ** (floats(signals.echoes_dbuvm) / 10.0)).sum(axis=0))
    needed, without_echo = usable.field(np.vstack([foreign, own_echo])), usable.field(foreign)
    outcome = np.select([wanted >= needed, wanted < usable.threshold_dbuvm, wanted < without_echo], [1, 4, 2], 3)
    maps = {
        "margin_db": wanted - needed,
        "outcome": outcome,
        "field_dbuvm": wanted,
        "usable_dbuvm": needed,
        "best_server": np.where(outcome < 4, signals.server + 1.0, np.nan),
        "dominant_interferer": np.where(loudest >= usable.threshold_dbuvm - 10.0, dominant + 1.0, np.nan),
        "self_interference_db": needed - without_echo,
    }
    return maps, dominant


def _areas(outcome: Array, cell_km2: float, people: Array | None) -> tuple[Area, ...]:
    masks = {name: outcome == k for k, name in enumerate(OUTCOMES, 1)}
    return tuple(
        Area(name, cell_km2 * int(at.sum()), None if people is None else float(people[at].sum()))
        for name, at in masks.items()
    )


def _sources(
    everyone: list[Station], members: int, servers: Array, spoilers: Array, cell_km2: float
) -> tuple[Source, ...]:
    serves, spoils = ((cell_km2 * np.bincount(at, minlength=len(everyone))).tolist() for at in (servers, spoilers))
    return tuple(
        Source(k + 1, s.name, "member" if k < members else "interferer", s.lat, s.lon, serves[k], spoils[k])
        for k, s in enumerate(everyone)
    )


def network(
    station: Station,
    stations: StationList,
    radius_km: float,
    cell_m: float,
    settings: Settings | None = None,
    *,
    progress: Progress = silent,
) -> Network:
    """Map, round a station, where its network is received in spite of the other stations of the list."""
    settings = settings or Settings()
    settings = replace(settings, time_percent=50.0, rule=settings.rule or "power-sum")
    ours, criteria = SitedStation(station, settings.for_paths), criteria_for(station, settings.for_rules, station)
    if station.is_lf_mf or criteria.threshold_dbuvm is None or criteria.protection_ratio_db is None:
        raise InputError(f"{station.name} has no criteria for a network study, which is for FM, DAB and television")
    grid, (members, others, warnings) = (
        checked_grid(ours, radius_km, cell_m),
        _cast(station, stations, radius_km, settings),
    )
    members = [ours, *members]
    if max(len(members), 5) * grid.side**2 > _MOST_VALUES:
        cause = f"cells times stations of the network (at least 5) may not exceed {_MOST_VALUES // 10**6} million"
        raise InputError(cause, remedy="Choose larger cells or a smaller radius")
    cells, usable = _Cells(station, grid), usable_for(station, criteria.threshold_dbuvm, settings.for_rules)
    everyone = [each.station for each in (*members, *others)]
    signals = _signals(cells, members, settings, usable, part(progress, 0.0, len(members) / len(everyone)))
    nuisances = (
        _nuisance(
            cells,
            station,
            other,
            settings,
            usable,
            signals.aim_deg,
            part(progress, k / len(everyone), (k + 1) / len(everyone)),
        )
        for k, other in enumerate(others, len(members))
    )
    maps, dominant = _judged(signals, nuisances, usable)
    outcome, people, cell_km2 = maps["outcome"], people_on(grid, station, settings), (cell_m / 1000.0) ** 2
    areas = _areas(outcome, cell_km2, None if people is None else people[cells.at])
    sources = _sources(
        everyone, len(members), signals.server[outcome == 1], dominant[np.isin(outcome, (2, 3))], cell_km2
    )
    inputs = inputs_of(
        ours,
        settings,
        radius_km=radius_km,
        cell_m=cell_m,
        stations=stations.source,
        neighbours=[each.describe() for each in everyone[1:]],
        threshold_dbuvm=usable.threshold_dbuvm,
    )
    progress(1.0)
    rasters = {name: cells.raster(values) for name, values in maps.items()}
    every = distinct(warnings, cells.warnings, criteria.warnings)
    return Network(station, rasters, usable.threshold_dbuvm, areas, sources, inputs, every)
