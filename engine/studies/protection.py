"""Whether each co-channel neighbour stays protected.

The permitted e.r.p. toward a test point is the one at which our field, for 1 % of time, lies the protection ratio
below the neighbour's median field. It does not depend on our antenna, so a new aim is judged without a new study.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..progress import Progress, silent
from ..terrain.geodesy import course, destination
from ..units import Array, floats
from .criteria import INTERFERENCE_TIME_PERCENT, criteria_for
from .neighbours import neighbours
from .service_edge import FARTHEST_KM, service_edge
from .settings import Settings
from .station import Station
from .station_list import StationList
from .transmitter import Transmitter, distinct

_CONTOUR_BEARINGS_DEG = np.arange(0.0, 360.0, 10.0)
_NEAR_SITE_KM = 1.0
_VERDICT_ORDER = ("fail", "unknown", "pass")


@dataclass(frozen=True)
class Check:
    """One test point, as seen from our station. If none could be placed, the place is the neighbour's own site."""

    victim: str
    lat: float | None = None
    lon: float | None = None
    distance_km: float | None = None
    bearing_deg: float | None = None
    elevation_deg: float | None = None
    erp_dbw: float | None = None
    permitted_erp_dbw: float | None = None
    margin_db: float | None = None
    verdict: str = "unknown"
    wanted_dbuvm: float | None = None
    interfering_dbuvm: float | None = None
    protection_ratio_db: float | None = None
    note: str = ""


class _TestPoints(NamedTuple):
    victim: str
    protection_ratio_db: float
    lat: Array
    lon: Array
    distance_km: Array
    bearing_deg: Array
    elevation_deg: Array
    permitted_erp_dbw: Array
    wanted_dbuvm: Array
    terrain_missing: Array


def _judge(station: Station, points: _TestPoints) -> list[Check]:
    erp = station.erp_toward(points.bearing_deg, points.elevation_deg)
    margin = points.permitted_erp_dbw - erp
    return [
        Check(
            points.victim,
            lat=float(points.lat[k]),
            lon=float(points.lon[k]),
            distance_km=float(points.distance_km[k]),
            bearing_deg=float(points.bearing_deg[k]),
            elevation_deg=float(points.elevation_deg[k]),
            erp_dbw=float(erp[k]),
            permitted_erp_dbw=float(points.permitted_erp_dbw[k]),
            margin_db=float(margin[k]),
            verdict="unknown" if missing else "pass" if margin[k] >= 0.0 else "fail",
            wanted_dbuvm=float(points.wanted_dbuvm[k]),
            interfering_dbuvm=float(points.wanted_dbuvm[k] - points.protection_ratio_db - margin[k]),
            protection_ratio_db=points.protection_ratio_db,
            note="Terrain is missing on the way here, so the margin assumes sea level." if missing else "",
        )
        for k, missing in enumerate(points.terrain_missing)
    ]


def _margin(check: Check) -> float:
    return np.inf if check.margin_db is None else check.margin_db


def _worst(checks: list[Check]) -> Check:
    """The deciding test point.

    A failure on known ground decides. A pass needs terrain under the worst point, and under most of the half of the
    contour that faces us.
    """
    worst = min([check for check in checks if check.verdict == "fail"] or checks, key=_margin)
    off = sum(check.verdict == "unknown" for check in checks)
    if not off or worst.verdict == "unknown":
        return worst
    facing = sorted(checks, key=lambda check: check.distance_km or 0.0)[: (len(checks) + 1) // 2]
    in_doubt = worst.verdict == "pass" and 2 * sum(check.verdict == "unknown" for check in facing) > len(facing)
    note = f"{off} of {len(checks)} test points lack terrain and assume sea level."
    return replace(worst, verdict="unknown" if in_doubt else worst.verdict, note=note)


@dataclass(frozen=True, eq=False)
class Protection:
    """The outcome for one station."""

    station: Station
    inputs: dict[str, Any]
    _points: tuple[_TestPoints, ...]
    _unchecked: tuple[Check, ...]
    _warnings: tuple[str, ...]

    @cached_property
    def _judged(self) -> list[list[Check]]:
        return [_judge(self.station, points) for points in self._points]

    @property
    def test_points(self) -> tuple[Check, ...]:
        """Every test point of every neighbour."""
        return tuple(check for checks in self._judged for check in checks)

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """One for each neighbour, its deciding test point: failures first, then unknowns, each by margin."""
        checks = [*map(_worst, self._judged), *self._unchecked]
        return tuple(sorted(checks, key=lambda check: (_VERDICT_ORDER.index(check.verdict), _margin(check))))

    @property
    def warnings(self) -> tuple[str, ...]:
        notes = [f"{check.victim} ({check.verdict}): {check.note}" for check in self.checks if check.note]
        return distinct(notes, self.station.warnings, self._warnings)

    def holds_for(self, station: Station) -> bool:
        """Whether `station` differs from the one studied only in its antenna, aim or power."""
        paths = ("name", "lat", "lon", "frequency_mhz", "height_agl_m", "height_amsl_m", "polarisation", "service")
        return all(getattr(station, name) == getattr(self.station, name) for name in (*paths, "network"))

    def judged_for(self, station: Station) -> Protection:
        """The same study with another antenna, aim or power."""
        if not self.holds_for(station):
            raise InputError("the station's site, height or channel has changed", remedy="Run the study again")
        return replace(self, station=station, inputs={**self.inputs, "station": station.describe()})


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
        near_wanted = victim.field_dbuvm(near_bearing, prediction)
        bearing, distance = np.append(bearing, near_bearing), np.append(distance, near_km)
        wanted, keep = np.append(wanted, near_wanted), np.append(keep, near_wanted >= threshold_dbuvm)
        missing = np.append(missing, [not profile.is_complete for profile in profiles])
    if not keep.any():
        raise InputError(f"its field nowhere reaches {threshold_dbuvm:g} dB(µV/m), so it has no service contour")
    return (*destination(*site, bearing[keep], distance[keep]), wanted[keep], missing[keep])


def _test_points(ours: Transmitter, neighbour: Station, settings: Settings) -> tuple[_TestPoints, tuple[str, ...]]:
    criteria = criteria_for(neighbour, settings, ours.station)
    threshold, ratio = criteria.threshold_dbuvm, criteria.protection_ratio_db
    if threshold is None or ratio is None:
        cause = f"the service {neighbour.service!r} has no criteria"
        raise InputError(cause, remedy="Give a threshold and a protection ratio")
    victim = Transmitter(neighbour, settings)
    lat, lon, wanted, missing = _places(ours.station, victim, threshold)
    bearing, distance = course(ours.station.lat, ours.station.lon, lat, lon)
    profiles, (loss, elevation) = ours.paths(bearing, distance)
    permitted = wanted - ratio - ours.model.field_1kw_dbuvm(ours.link, loss) + 30.0
    missing |= [not profile.is_complete for profile in profiles]
    far = course(neighbour.lat, neighbour.lon, lat, lon)[1].max() >= FARTHEST_KM
    warnings = distinct(
        [f"{neighbour.name}: its service reaches beyond {FARTHEST_KM:g} km, where its test points stop."] * int(far),
        [f"Toward {neighbour.name}: {text}" for text in ours.site.void_warnings(profiles)],
        ours.model.range_warnings(ours.station.lat, distance),
        victim.warnings,
        criteria.warnings,
    )
    points = _TestPoints(neighbour.name, ratio, lat, lon, distance, bearing, elevation, permitted, wanted, missing)
    return points, warnings


def _unchecked(ours: Station, name: str, lat: float | None, lon: float | None, error: InputError) -> Check:
    note = f"Not checked: {error}"
    if lat is None or lon is None:
        return Check(name, note=note)
    bearing, distance = floats(course(ours.lat, ours.lon, lat, lon)).tolist()
    return Check(name, lat, lon, distance, bearing, note=note)


def protect(
    station: Station, stations: StationList, settings: Settings | None = None, *, progress: Progress = silent
) -> Protection:
    """Check a station against the co-channel stations of a list. One that cannot be checked is "unknown"."""
    settings = settings or Settings()
    median = replace(settings, time_percent=50.0)
    ours = Transmitter(station, replace(settings, time_percent=INTERFERENCE_TIME_PERCENT))
    found = neighbours(station, stations)
    own = set(station.warnings)
    warnings = [*ours.site.path_warnings([]), *found.warnings, *(text for text in ours.warnings if text not in own)]
    if settings.time_percent != 50.0:
        warnings.append("time_percent is not used: wanted fields are for 50 % of time and interference for 1 %.")

    points = []
    unchecked = [_unchecked(station, r.name or f"row {r.row}", r.lat, r.lon, r.error) for r in found.unreadable]
    for index, neighbour in enumerate(found.stations):
        progress(index / len(found.stations))
        try:
            placed, assumed = _test_points(ours, neighbour, median)
        except InputError as error:
            unchecked.append(_unchecked(station, neighbour.name, neighbour.lat, neighbour.lon, error))
        else:
            points.append(placed)
            warnings.extend(assumed)
    progress(1.0)
    inputs = ours.inputs(
        stations=stations.source,
        neighbours=[neighbour.describe() for neighbour in found.stations],
        wanted_time_percent=50.0,
        threshold_dbuvm=settings.threshold_dbuvm,
        protection_ratio_db=settings.protection_ratio_db,
    )
    return Protection(station, inputs, tuple(points), tuple(unchecked), distinct(warnings))
