"""Whether each neighbour stays protected.

By default the permitted e.r.p. toward a test point is the one at which our field, for 1 % of time, lies the
protection ratio below the neighbour's median field. Under a rule for the usable field, it is the one that raises that
field by no more than is accepted. `night` holds what differs at LF and MF after dark.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...errors import InputError, distinct
from ...fields.sited_station import WINDOW_RULE, SitedStation
from ...progress import Progress, silent
from ...rules.am.contours_and_ratios import am_rule, rules_for
from ...rules.criteria import criteria_for
from ...rules.neighbours import neighbours
from ...rules.usable import usable_for
from ...stations.station import Station
from ...stations.station_list import StationList
from ...terrain.geodesy import course
from ...units import floats
from ..inputs import inputs_of
from ..settings import Settings, sky_settings
from .checks import Check, ExistingInterference, PermittedErp, PermittedFields, Protection
from .interferers import Interferers, interference, interfering, nuisance_of_0_dbw
from .night import Background, contour_settings, is_protected_at_night
from .places import Border, OwnPoints, on_contour, read_borders


class _Study:
    """Works out what is permitted toward one neighbour or line after another, and collects what is assumed."""

    def __init__(self, ours: SitedStation, victims: list[Station], stations: StationList, settings: Settings) -> None:
        self._sky = sky_settings(ours.station, settings)
        self._ours, self._settings = ours, replace(settings, time_percent=50.0)
        names = {row.name for row in stations.skipped} | {other.name for other in stations.stations}
        self._own_points = OwnPoints(settings.test_points, names)
        self._night = Background(ours.station, victims, stations.stations, self._sky) if ours.is_night else None
        self._others = Interferers(ours.station, stations, settings)
        self._warnings = list(self._night.warnings) if self._night else []

    @property
    def warnings(self) -> list[str]:
        return self._warnings + self._others.warnings

    def _in_service(self, neighbour: Station, settings: Settings) -> PermittedFields:
        criteria = criteria_for(neighbour, settings.for_rules, self._ours.station)
        threshold, ratio = criteria.threshold_dbuvm, criteria.protection_ratio_db
        if threshold is None or ratio is None:
            cause = f"the service {neighbour.service!r} has no criteria"
            raise InputError(cause, remedy="Give a threshold and a protection ratio")
        victim, existing = SitedStation(neighbour, settings.for_paths), None
        if (places := self._own_points.of(victim, threshold)) is None:
            places, assumed = on_contour(self._ours.station, victim, threshold)
            self._warnings += assumed
            if settings.test_points:
                self._warnings.append(f"{neighbour.name} has none of your test points, so its contour is used.")
        if settings.rule is not None:
            usable = usable_for(neighbour, threshold, settings.for_rules)
            nuisance = self._others.at(neighbour, usable, places.lat, places.lon)
            existing = ExistingInterference(usable, nuisance, usable.permitted(nuisance))
        self._warnings += victim.warnings
        return PermittedFields(neighbour.name, ratio, places, places.wanted_dbuvm - ratio, existing=existing)

    def _permitted_erp(
        self, ours: SitedStation, fields: PermittedFields, victim: Station | None = None
    ) -> PermittedErp:
        places = fields.places
        paths = interference(ours, places.lat, places.lon, with_median=fields.existing is not None)
        (bearing, distance), field = paths[:2], ours.field_from(0.0, paths.rare)
        if fields.existing is not None and victim is not None:
            nuisance = nuisance_of_0_dbw(
                ours, paths, victim, self._settings.for_rules, fields.existing.usable, places[:2]
            )
            fields = fields._replace(permitted_dbuvm=field + fields.existing.permitted_dbuvm - nuisance)
        missing = places.terrain_missing | [not profile.is_complete for profile in paths.profiles]
        self._warnings += [f"Toward {fields.victim}: {text}" for text in ours.site.void_warnings(paths.profiles)]
        self._warnings += ours.range_warnings(bearing, distance)
        rays = ours.rays(bearing, distance, paths.rare, windowed=True)
        fields = fields._replace(places=places._replace(terrain_missing=missing))
        return PermittedErp(fields, distance, rays, fields.permitted_dbuvm - field)

    def toward(self, victim: Station) -> PermittedErp:
        ours = self._ours
        if self._night is None:
            fields = self._in_service(victim, self._settings)
        elif wanted := contour_settings(victim, ours.station, self._sky):
            fields = self._in_service(victim, wanted)
        else:
            fields = self._night.permitted_at(ours.station, victim)
            if self._settings.test_points:
                self._warnings.append(f"At night {victim.name} is judged at its site, not at your test points.")
        self._warnings += criteria_for(victim, self._settings.for_rules, ours.station).warnings
        return self._permitted_erp(ours, fields, victim)

    def along(self, border: Border) -> PermittedErp:
        settings = replace(self._ours.settings, time_percent=border.time_percent or self._ours.link.time_percent)
        limit = np.full(len(border.places.lat), border.limit_dbuvm)
        return self._permitted_erp(
            SitedStation(self._ours.station, settings), PermittedFields(border.name, None, border.places, limit)
        )


def _protected(ours: Station, others: list[Station], settings: Settings) -> tuple[list[Station], list[str]]:
    """The neighbours that the rules protect from us, and a word on the rest."""
    if not ours.is_lf_mf:
        return others, []
    within = [other for other in others if other.service != "am" or am_rule(other, settings.for_rules, ours)]
    out = [other.name for other in within if settings.is_night and not is_protected_at_night(other, settings)]
    warnings = [f"Off the air or unprotected at night, and so left out: {', '.join(out)}."] if out else []
    return [other for other in within if other.name not in out], warnings


def _unchecked(ours: Station, name: str, lat: float | None, lon: float | None, error: InputError) -> Check:
    note = f"Not checked: {error}"
    if lat is None or lon is None:
        return Check(name, note=note)
    bearing, distance = floats(course(ours.lat, ours.lon, lat, lon)).tolist()
    return Check(name, lat, lon, distance, bearing, note=note)


def protect(
    station: Station, stations: StationList, settings: Settings | None = None, *, progress: Progress = silent
) -> Protection:
    """Check a station against the stations of a list that it can disturb. One that cannot be checked is "unknown"."""
    settings = settings or Settings()
    unused = []
    if station.is_lf_mf and settings.rule:
        settings, unused = replace(settings, rule=None), ["The rule is not used: LF and MF have rules of their own."]
    is_night, found = (
        settings.is_night and station.is_lf_mf,
        neighbours(station, stations, adjacent=bool(settings.rule)),
    )
    victims, left_out = _protected(station, found.stations, settings)
    ours = (
        SitedStation(station, sky_settings(station, settings).for_paths) if is_night else interfering(station, settings)
    )
    own, borders = set(ours.station.warnings), read_borders(station, settings.borders)
    warnings = [*ours.path_warnings([]), *found.warnings, *left_out, *(w for w in ours.warnings if w not in own)]
    warnings += [f"{line.name} lies beyond 1000 km, and is left out." for line in borders if not len(line.places.lat)]
    if settings.time_percent not in (50.0, ours.link.time_percent):
        warnings.append("time_percent is not used: the criteria set it, for the wanted field and for interference.")

    study, points = _Study(ours, victims, stations, settings), []
    unchecked = [_unchecked(station, r.name or f"row {r.row}", r.lat, r.lon, r.error) for r in found.unreadable]
    every: list[Station | Border] = [*victims, *(line for line in borders if len(line.places.lat))]
    for index, each in enumerate(every):
        progress(index / len(every))
        try:
            points.append(study.along(each) if isinstance(each, Border) else study.toward(each))
        except InputError as error:
            lat, lon = (None, None) if isinstance(each, Border) else (each.lat, each.lon)
            unchecked.append(_unchecked(station, each.name, lat, lon, error))
    progress(1.0)
    inputs = inputs_of(
        ours,
        settings,
        stations=stations.source,
        neighbours=[victim.describe() for victim in victims],
        wanted_time_percent=50.0,
        threshold_dbuvm=settings.threshold_dbuvm,
        protection_ratio_db=settings.protection_ratio_db,
        **({"criteria": rules_for(station, settings.for_rules)} if station.is_lf_mf else {}),
        **({"erp_rule": WINDOW_RULE} if is_night else {}),
    )
    return Protection(
        station, inputs, tuple(points), tuple(unchecked), distinct(unused, warnings, study.warnings), is_night
    )
