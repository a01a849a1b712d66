"""What the stations of a list lay on one another's test points."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..propagation.model import Prediction
from ..terrain.geodesy import course
from ..units import Array
from .criteria import criteria_for, interference_time_percent
from .neighbours import neighbours
from .settings import Settings
from .station import Station
from .station_list import StationList
from .transmitter import Paths, Transmitter
from .usable import STRONGEST_KEPT, Usable

_NEGLIGIBLE_DB = 15.0


def interfering(station: Station, settings: Settings) -> Transmitter:
    return Transmitter(station, replace(settings, time_percent=interference_time_percent(station, settings)))


def median_of(source: Transmitter, paths: Paths) -> Prediction:
    """The same paths for half of the time."""
    return source.model.paths(replace(source.link, time_percent=50.0), paths.profiles)


def nuisance_of_0_dbw(
    source: Transmitter, paths: Paths, victim: Station, usable: Usable, places: Sequence[Array]
) -> Array:
    """At places given as latitudes and longitudes, where the receiving antenna points at the victim."""
    criteria = criteria_for(victim, source.settings, source.station)
    median = None if criteria.steady_ratio_db is None else source.field_from(0.0, median_of(source, paths))
    (to_source, _), (to_victim, km) = (course(places[0], places[1], s.lat, s.lon) for s in (source.station, victim))
    off_deg = np.where(km < 0.01, 0.0, to_source - to_victim)
    return usable.nuisance(criteria, source.field_from(0.0, paths.prediction), median, off_deg)


class Interferers:
    """The interference that is there before our proposal. Leaving some out can only make the limits stricter."""

    def __init__(self, ours: Station, stations: StationList, settings: Settings) -> None:
        self._ours, self._stations, self._settings = ours, stations, settings
        self._sources: dict[int, Transmitter | None] = {}
        self.warnings: list[str] = []

    def _source(self, station: Station) -> Transmitter | None:
        if id(station) not in self._sources:
            try:
                self._sources[id(station)] = interfering(station, self._settings)
            except InputError as error:
                self._sources[id(station)] = None
                self.warnings.append(f"Left out of the present interference: {error}")
        return self._sources[id(station)]

    def _nuisance(self, source: Transmitter, victim: Station, usable: Usable, lat: Array, lon: Array) -> Array:
        bearing, distance = course(source.station.lat, source.station.lon, lat, lon)
        paths = source.paths(bearing, distance)
        erp_dbw, _ = source.rays(bearing, distance, paths.prediction).erp_dbw(source.station)
        field: Array = erp_dbw + nuisance_of_0_dbw(source, paths, victim, usable, (lat, lon))
        return field

    def at(self, victim: Station, usable: Usable, lat: Array, lon: Array) -> Array:
        """The strongest nuisance fields. They are chosen at the victim's site and at its point nearest to each."""
        ranked = []
        for other in neighbours(victim, self._stations, adjacent=True).stations:
            if other.name != self._ours.name and (source := self._source(other)):
                near = course(other.lat, other.lon, lat, lon)[1].argmin()
                trial = np.array([[victim.lat, lat[near]], [victim.lon, lon[near]]])
                ranked.append((float(self._nuisance(source, victim, usable, *trial).max()), source))
        ranked.sort(key=lambda pair: -pair[0])
        least = usable.threshold_dbuvm - _NEGLIGIBLE_DB
        kept = [source for field, source in ranked[:STRONGEST_KEPT] if field > least]
        return np.array([self._nuisance(source, victim, usable, lat, lon) for source in kept]).reshape(-1, len(lat))
