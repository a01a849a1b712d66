"""Targets from the map: the limits that protection sets, the places to serve, and the shape that an area needs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...fields.service_edge import service_edge
from ...fields.sited_station import SitedStation
from ...rules.criteria import criteria_for
from ...stations.station import Station
from ...terrain.geodesy import course
from ...terrain.layers import inside_rings
from ...units import DIPOLE_GAIN_DBI, Array, floats, kw_to_dbw, wrap_180
from ..protection.result import Protection
from ..settings import Settings
from .target import Limit, Service, Wanted

_WINDOW_STEP_DEG = 1.0
_BEARINGS_DEG = np.arange(0.0, 360.0, 5.0)
_PLACES_IN_AREA = 700
_OUTSIDE_DB = -20.0


def _reference_dbw(station: Station) -> float:
    """What a level is added to, to give an e.r.p. A station keeps either its largest e.r.p. or its power."""
    return kw_to_dbw(station.beam.power_kw) - DIPOLE_GAIN_DBI if station.erp_dbw is None else station.erp_dbw


def limits_of(protection: Protection, station: Station) -> tuple[Limit, ...]:
    """One for each test point, at its own elevation; at night, one for each degree of its window."""
    limits: list[Limit] = []
    key = "max_gain_dbi" if station.erp_dbw is None else "max_relative_db"
    reference_dbw = _reference_dbw(station)
    for point in protection.test_points:
        low, high = point.window_low_deg, point.window_high_deg
        elevations = [point.elevation_deg or 0.0]
        if low is not None and high is not None:
            elevations = np.linspace(low, high, 2 + int((high - low) / _WINDOW_STEP_DEG)).tolist()
        # Between two steps of a window, a pattern may bulge a little.
        bulge_db = 0.01 * min(len(elevations), 3)
        most = {key: (point.permitted_erp_dbw or 0.0) - reference_dbw - bulge_db}
        limits += [Limit(point.bearing_deg or 0.0, elevation, name=point.victim, **most) for elevation in elevations]
    return tuple(limits)


class PlacesToServe(NamedTuple):
    """Places to serve, with the e.r.p. that each needs. Nothing here depends on the antenna."""

    bearing_deg: Array
    elevation_deg: Array
    needed_erp_dbw: Array
    area_km2: Array
    warnings: list[str]

    def service(self, station: Station) -> Service:
        needed_db = self.needed_erp_dbw - _reference_dbw(station)
        return Service(self.bearing_deg, self.elevation_deg, needed_db, self.area_km2, station.erp_dbw is None)

    def served(self, station: Station) -> Array:
        """The share of each place that is served."""
        beam = station.beam
        if station.is_lf_mf:
            level = beam.ground_wave_db(self.bearing_deg)
        else:
            level = beam.relative_db(self.bearing_deg, self.elevation_deg)
        service = Service(self.bearing_deg, self.elevation_deg, self.needed_erp_dbw, self.area_km2)
        return service.served(station.max_erp_dbw + level)

    def served_km2(self, station: Station) -> float:
        return float(self.area_km2 @ self.served(station))

    def served_now(self, station: Station) -> PlacesToServe:
        """Each place counts only as far as this station serves it already."""
        return self._replace(area_km2=self.area_km2 * self.served(station) + 1e-12)


def _on_ground(station: Station, settings: Settings) -> tuple[SitedStation, float]:
    """The station as it serves, and its threshold. Service is the median field; at night, that of the ground wave."""
    paths = settings.for_paths
    sited = SitedStation(station, replace(paths, model=None) if paths.has_sky_model else paths)
    threshold_dbuvm = criteria_for(sited.station, settings.for_rules).threshold_dbuvm
    if threshold_dbuvm is None:
        raise InputError(f"the service of {station.name} has no threshold", remedy="Give one")
    return sited, threshold_dbuvm


def _places(
    sited: SitedStation, threshold_dbuvm: float, bearing: Array, distance: Array, area_km2: Array
) -> PlacesToServe:
    profiles, prediction = sited.paths(bearing, distance)
    needed = threshold_dbuvm - sited.field_from(0.0, prediction)
    elevation = np.zeros_like(prediction.elevation_deg) if sited.model.along_ground else prediction.elevation_deg
    return PlacesToServe(bearing, elevation, needed, area_km2, sited.path_warnings(profiles))


def places_round(station: Station, settings: Settings) -> PlacesToServe:
    """A disc as wide as the service would be with the station's largest e.r.p. all round."""
    sited, threshold_dbuvm = _on_ground(station, settings)
    station = sited.station
    everywhere = replace(station, antenna=None, erp_dbw=station.max_erp_dbw, power_kw=None, downtilt_deg=0.0)
    edge = service_edge(SitedStation(everywhere, sited.settings), _BEARINGS_DEG[::4], threshold_dbuvm)
    radius_km = 1.2 * float(np.percentile(np.nan_to_num(edge.distance_km), 85)) + 0.5
    rings = 9
    ring, bearing = (grid.ravel() for grid in np.meshgrid(np.arange(rings), _BEARINGS_DEG))
    distance = (ring + 0.5) * radius_km / rings
    area_km2 = 2.0 * np.pi * distance * radius_km / rings / len(_BEARINGS_DEG)
    return _places(sited, threshold_dbuvm, (bearing + 5.0 * (0.382 * ring % 1.0)) % 360.0, distance, area_km2)


def _on_plane(station: Station, line: Array) -> Array:
    """Longitudes and latitudes as km east and north of the site."""
    bearing, distance = course(station.lat, station.lon, line[:, 1], line[:, 0])
    return np.column_stack([distance * np.sin(np.radians(bearing)), distance * np.cos(np.radians(bearing))])


def places_in(station: Station, settings: Settings, polygons: Sequence[Sequence[Array]]) -> PlacesToServe:
    """An even grid over polygons, each a list of closed rings of longitude and latitude."""
    sited, threshold_dbuvm = _on_ground(station, settings)
    areas = [[_on_plane(sited.station, ring) for ring in rings] for rings in polygons]
    corners = np.concatenate([np.zeros((0, 2)), *(ring for rings in areas for ring in rings)])
    if len(corners) < 3 or np.ptp(corners, axis=0).min() < 1e-3:
        raise InputError("the service area is empty", remedy="Draw a polygon with at least three corners")
    if np.hypot(*corners.T).max() > 1000.0:
        raise InputError("the service area reaches more than 1000 km from the station", remedy="Check its CRS")
    low = corners.min(axis=0)
    size = np.ptp(corners, axis=0)
    step = float(np.sqrt(size.prod() / _PLACES_IN_AREA))
    while True:
        y, x = (grid.ravel() for grid in np.mgrid[step / 2.0 : size[1] : step, step / 2.0 : size[0] : step])
        x, y = x + low[0], y + low[1]
        inside = np.any([inside_rings(rings, x, y) for rings in areas], axis=0)
        if inside.sum() >= _PLACES_IN_AREA / 2 or len(x) > 1e6:
            break
        step /= 1.4
    if not inside.any():
        raise InputError("the service area is empty", remedy="Draw a polygon that encloses some ground")
    bearing, distance = np.degrees(np.arctan2(x, y))[inside] % 360.0, np.hypot(x, y)[inside]
    return _places(sited, threshold_dbuvm, bearing, np.maximum(distance, 0.25), np.full(len(bearing), step**2))


def shape_for(places: PlacesToServe, elevation_deg: float) -> Wanted:
    """On each bearing, what four in five of the places within 10° of it need. Elsewhere, little."""
    near = np.abs(wrap_180(_BEARINGS_DEG[:, None] - places.bearing_deg)) <= 10.0
    needed = floats([np.percentile(places.needed_erp_dbw[row], 80) if row.any() else np.nan for row in near])
    # One bearing behind a mountain must not starve all the others.
    level = np.clip(needed - np.nanpercentile(needed, 80), -12.0, 0.0)
    level = np.round(np.nan_to_num(level, nan=_OUTSIDE_DB), 2) + 0.0
    return Wanted(tuple(_BEARINGS_DEG.tolist()), tuple(level.tolist()), elevation_deg)


def outline_of(station: Station, ring: Array) -> tuple[Array, Array]:
    """Every 5°: how far a closed line of longitude and latitude reaches from the site, as a share of its farthest."""
    corners = _on_plane(station, ring)
    points = np.concatenate([np.linspace(a, b, 200) for a, b in zip(corners, np.roll(corners, -1, axis=0))])
    reach = np.zeros(len(_BEARINGS_DEG))
    np.maximum.at(
        reach, np.round(np.degrees(np.arctan2(*points.T)) / 5.0).astype(int) % len(reach), np.hypot(*points.T)
    )
    if len(ring) < 3 or not reach.any():
        raise InputError("the shape is empty", remedy="Draw it with at least three corners")
    return _BEARINGS_DEG, reach / reach.max()
