"""Whether each neighbour stays protected.

The permitted e.r.p. toward a test point is the one at which our field, for 1 % of time, lies the protection ratio
below the neighbour's median field. `night` holds what differs at LF and MF after dark.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..progress import Progress, silent
from ..terrain.geodesy import course, destination
from ..units import Array, floats
from .am_criteria import am_rule, rules_for
from .checks import Check, Protection, Reached, Targets
from .criteria import INTERFERENCE_TIME_PERCENT, criteria_for
from .neighbours import neighbours
from .night import Background, contour_settings, is_protected_at_night, sky_settings
from .service_edge import farthest_km, service_edge
from .settings import Settings
from .station import Station
from .station_list import StationList
from .transmitter import WINDOW_RULE, Transmitter, distinct

_CONTOUR_BEARINGS_DEG = np.arange(0.0, 360.0, 10.0)
_NEAR_SITE_KM = 1.0


def _places(ours: Station, victim: Transmitter, threshold_dbuvm: float) -> tuple[Array, Array, Array, Array]:
    """Latitude, longitude, wanted field and lack of terrain at each of a neighbour's test points."""
    site = victim.station.lat, victim.station.lon
    toward_us, apart_km = course(*site, ours.lat, ours.lon)
    bearing = np.append(_CONTOUR_BEARINGS_DEG, toward_us)
    distance, wanted, missing = service_edge(victim, bearing, threshold_dbuvm)
    keep = ~np.isnan(distance)
    if apart_km < distance[-1]:
        # We stand inside its service area, where the contour alone would miss the damage round our own mast.
        near_bearing, near_km = course(*site, *destination(ours.lat, ours.lon, _CONTOUR_BEARINGS_DEG, _NEAR_SITE_KM))
        profiles, prediction = victim.paths(near_bearing, near_km)
        near_wanted = victim.field_dbuvm(near_bearing, near_km, prediction)
        bearing, distance = np.append(bearing, near_bearing), np.append(distance, near_km)
        wanted, keep = np.append(wanted, near_wanted), np.append(keep, near_wanted >= threshold_dbuvm)
        missing = np.append(missing, [not profile.is_complete for profile in profiles])
    if not keep.any():
        raise InputError(f"its field nowhere reaches {threshold_dbuvm:g} dB(µV/m), so it has no service contour")
    return (*destination(*site, bearing[keep], distance[keep]), wanted[keep], missing[keep])


def _on_contour(ours: Station, neighbour: Station, settings: Settings) -> tuple[Targets, list[str]]:
    criteria = criteria_for(neighbour, settings, ours)
    threshold, ratio = criteria.threshold_dbuvm, criteria.protection_ratio_db
    if threshold is None or ratio is None:
        cause = f"the service {neighbour.service!r} has no criteria"
        raise InputError(cause, remedy="Give a threshold and a protection ratio")
    victim = Transmitter(neighbour, settings)
    lat, lon, wanted, missing = _places(ours, victim, threshold)
    bearing, distance = course(neighbour.lat, neighbour.lon, lat, lon)
    warnings = victim.warnings + ([] if victim.uses_terrain else victim.range_warnings(bearing, distance))
    if distance.max() >= (limit_km := farthest_km(victim)):
        warnings.append(f"{neighbour.name}: its service reaches beyond {limit_km:g} km, where its test points stop.")
    return Targets(neighbour.name, ratio, lat, lon, wanted - ratio, missing), warnings


def _reach(ours: Transmitter, targets: Targets) -> tuple[Reached, list[str]]:
    bearing, distance = course(ours.station.lat, ours.station.lon, targets.lat, targets.lon)
    profiles, prediction = ours.paths(bearing, distance)
    permitted = targets.permitted_dbuvm - ours.field_from(0.0, prediction)
    targets = targets._replace(terrain_missing=targets.terrain_missing | [not path.is_complete for path in profiles])
    voids = [f"Toward {targets.victim}: {text}" for text in ours.site.void_warnings(profiles)]
    reached = Reached(targets, distance, ours.rays(bearing, distance, prediction, windowed=True), permitted)
    return reached, voids + ours.range_warnings(bearing, distance)


def _protected(ours: Station, others: list[Station], settings: Settings) -> tuple[list[Station], list[str]]:
    """The neighbours that the rules protect from us, and a word on the rest."""
    if not ours.is_lf_mf:
        return others, []
    within = [other for other in others if other.service != "am" or am_rule(other, settings, ours)]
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
    is_night, found = settings.is_night and station.is_lf_mf, neighbours(station, stations)
    victims, left_out = _protected(station, found.stations, settings)
    ours = Transmitter(
        station,
        sky_settings(station, settings) if is_night else replace(settings, time_percent=INTERFERENCE_TIME_PERCENT),
    )
    own = set(ours.station.warnings)
    warnings = [*ours.path_warnings([]), *found.warnings, *left_out, *(w for w in ours.warnings if w not in own)]
    if settings.time_percent not in (50.0, ours.link.time_percent):
        warnings.append("time_percent is not used: the criteria set it, for the wanted field and for interference.")
    background = Background(station, victims, stations.stations, ours.settings) if is_night else None

    points = []
    unchecked = [_unchecked(station, r.name or f"row {r.row}", r.lat, r.lon, r.error) for r in found.unreadable]
    for index, victim in enumerate(victims):
        progress(index / len(victims))
        try:
            if background is None:
                targets, assumed = _on_contour(station, victim, replace(settings, time_percent=50.0))
            elif wanted := contour_settings(victim, station, ours.settings):
                targets, assumed = _on_contour(station, victim, wanted)
            else:
                targets, assumed = background.targets(station, victim), background.warnings
            reached, on_the_way = _reach(ours, targets)
        except InputError as error:
            unchecked.append(_unchecked(station, victim.name, victim.lat, victim.lon, error))
        else:
            points.append(reached)
            warnings += [*assumed, *on_the_way, *criteria_for(victim, settings, station).warnings]
    progress(1.0)
    inputs = ours.inputs(
        stations=stations.source,
        neighbours=[victim.describe() for victim in victims],
        wanted_time_percent=50.0,
        threshold_dbuvm=settings.threshold_dbuvm,
        protection_ratio_db=settings.protection_ratio_db,
        **({"criteria": rules_for(station, settings)} if station.is_lf_mf else {}),
        **({"erp_rule": WINDOW_RULE} if is_night else {}),
    )
    return Protection(station, inputs, tuple(points), tuple(unchecked), distinct(warnings), is_night)
