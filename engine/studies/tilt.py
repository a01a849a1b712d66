"""The beam-tilt check: where the beam and its nulls meet the ground, and what the tilt does for the neighbours."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..antenna.lobes import Lobe, main_lobe, null_angles
from ..errors import InputError, distinct, require_range
from ..fields.service_edge import service_edge
from ..fields.sited_station import SitedStation
from ..progress import Progress, silent
from ..propagation.model import effective_radius_km, elevation_deg
from ..rules.criteria import contour_warnings, criteria_for
from ..rules.neighbours import neighbours
from ..rules.on_air import on_air_with
from ..stations.station import Station
from ..stations.station_list import StationList
from ..terrain.geodesy import course, destination
from ..terrain.surface import WATER
from ..units import Array, floats
from .inputs import inputs_of
from .settings import Settings

_ELEVATIONS_DEG = np.linspace(-90.0, 90.0, 18_001)
_HILLS_BEYOND_HORIZON_KM = 150.0
_MAST_FOOT_KM = 0.1


@dataclass(frozen=True)
class TiltBearing:
    """One bearing. A distance is None if that ray clears the ground; an elevation, if the cut has no such ray."""

    bearing_deg: float
    beam_elevation_deg: float | None
    beam_km: float | None
    lower_edge_elevation_deg: float | None
    lower_edge_km: float | None
    upper_edge_elevation_deg: float | None
    upper_edge_km: float | None
    horizon_elevation_deg: float
    horizon_km: float
    service_km: float | None
    terrain_missing: bool


@dataclass(frozen=True)
class Null:
    """Where a null of the vertical cut meets the land inside the service area. Its depth is below the beam."""

    lat: float
    lon: float
    bearing_deg: float
    elevation_deg: float
    distance_km: float
    depth_db: float


@dataclass(frozen=True)
class TiltNeighbour:
    """The ray to a neighbour's site. `tilt_loss_db` is what all tilt takes off; the mechanical one is its part."""

    victim: str
    lat: float
    lon: float
    distance_km: float
    bearing_deg: float
    elevation_deg: float
    erp_dbw: float
    untilted_erp_dbw: float
    tilt_loss_db: float
    mechanical_tilt_loss_db: float


@dataclass(frozen=True, eq=False)
class Tilt:
    """The outcome for one station."""

    station: Station
    bearings: tuple[TiltBearing, ...]
    nulls: tuple[Null, ...]
    neighbours: tuple[TiltNeighbour, ...]
    inputs: dict[str, Any]
    warnings: tuple[str, ...]


class _Ground:
    """One radial as the antenna sees it, with standard refraction."""

    def __init__(self, sited: SitedStation, bearing_deg: float) -> None:
        radius_km = effective_radius_km(sited.link.delta_n_per_km)
        sea_horizon_km = math.sqrt(2.0 * radius_km * max(sited.height_amsl_m, 0.0) / 1000.0)
        fan = sited.site.fan(floats([bearing_deg]), sea_horizon_km + _HILLS_BEYOND_HORIZON_KM)
        self._x = fan.distance_km
        rise_m = floats(fan.height_m[0]) - sited.height_amsl_m
        self._z = rise_m - 500.0 * self._x**2 / radius_km
        seen = elevation_deg(rise_m[1:], self._x[1:], radius_km)
        horizon = int(seen.argmax()) + 1
        self.horizon_deg, self.horizon_km = float(seen.max()), float(self._x[horizon])
        self.missing = bool(fan.missing[0, : horizon + 1].any())

    def landing_km(self, elevation: float | None) -> float | None:
        """Where a ray first meets the ground."""
        if elevation is None or elevation > self.horizon_deg:
            return None
        above = self._z - 1000.0 * self._x * math.tan(math.radians(elevation))
        hit = max(int((above >= -1e-6).argmax()), 1)
        return float(np.interp(0.0, above[hit - 1 : hit + 1], self._x[hit - 1 : hit + 1]))


def _row(bearing: float, lobe: Lobe | None, ground: _Ground, service_km: float | None) -> TiltBearing:
    beam, lower, upper = lobe or (None, None, None)
    return TiltBearing(
        bearing_deg=bearing,
        beam_elevation_deg=beam,
        beam_km=ground.landing_km(beam),
        lower_edge_elevation_deg=lower,
        lower_edge_km=ground.landing_km(lower),
        upper_edge_elevation_deg=upper,
        upper_edge_km=ground.landing_km(upper),
        horizon_elevation_deg=ground.horizon_deg,
        horizon_km=ground.horizon_km,
        service_km=service_km,
        terrain_missing=ground.missing,
    )


def _nulls(station: Station, bearing: float, cut_db: Array, ground: _Ground, reach_km: float) -> list[Null]:
    found = []
    for elevation, depth_db in null_angles(_ELEVATIONS_DEG, cut_db):
        distance = ground.landing_km(elevation)
        if distance is not None and _MAST_FOOT_KM <= distance <= reach_km:
            lat, lon = floats(destination(station.lat, station.lon, bearing, distance)).tolist()
            found.append(Null(lat, lon, bearing, elevation, distance, depth_db))
    return found


def _toward(sited: SitedStation, others: list[Station]) -> tuple[list[TiltNeighbour], list[str]]:
    station = sited.station
    bearing, distance = course(station.lat, station.lon, [o.lat for o in others], [o.lon for o in others])
    profiles, (_, elevation) = sited.paths(bearing, distance)
    upright = replace(station, downtilt_deg=0.0)
    erp = station.erp_toward(bearing, elevation)
    # An electrical tilt is undone by raising the whole pattern until its peak is level.
    level = upright.erp_toward(bearing, np.clip(elevation + upright.beam.peak.elevation_deg, -90.0, 90.0))
    upright_erp = upright.erp_toward(bearing, elevation)
    rows = [
        TiltNeighbour(
            victim=other.name,
            lat=other.lat,
            lon=other.lon,
            distance_km=float(distance[k]),
            bearing_deg=float(bearing[k]),
            elevation_deg=float(elevation[k]),
            erp_dbw=float(erp[k]),
            untilted_erp_dbw=float(level[k]),
            tilt_loss_db=float(level[k] - erp[k]),
            mechanical_tilt_loss_db=float(upright_erp[k] - erp[k]),
        )
        for k, other in enumerate(others)
    ]
    return rows, sited.site.path_warnings(profiles)


def tilt(
    station: Station,
    stations: StationList | None = None,
    settings: Settings | None = None,
    *,
    step_deg: float = 10.0,
    progress: Progress = silent,
) -> Tilt:
    """Check where a station's beam and its nulls meet the ground, and what its tilt does for the neighbours.

    Args:
        station: The station to check, on 30 MHz or above.
        stations: The list in which its co-channel neighbours are sought. Without one, it has none.
        settings: The terrain, the model and the criteria. The default is `Settings()`.
        step_deg: The step between bearings, in degrees from 1 to 360. The first bearing is true north.
        progress: Is called with the fraction done, from 0 to 1. To cancel, raise from it.

    Returns:
        On each bearing, the distances in km to the beam, its edges and the horizon; the nulls inside the service area;
        and toward each neighbour, what the tilt takes off the e.r.p., in dB.
    """
    require_range("step_deg", step_deg, 1.0, 360.0)
    if station.is_lf_mf:
        remedy = "At LF and MF, protection at night shows the departure angles"
        raise InputError(f"the beam-tilt check is for 30 MHz and above (station {station.name})", remedy=remedy)
    settings = settings or Settings()
    sited = SitedStation(station, settings.for_paths)
    criteria = criteria_for(station, settings.for_rules)
    bearings = np.arange(0.0, 360.0, step_deg)
    progress(0.0)
    warnings = []
    if criteria.threshold_dbuvm is None:
        service_km = np.full(len(bearings), np.inf)
        warnings.append("This service has no threshold, so all nulls that meet the ground are listed.")
    else:
        service_km = np.nan_to_num(service_edge(sited, bearings, criteria.threshold_dbuvm).distance_km)

    rows = []
    nulls = []
    for index, (bearing, reach_km) in enumerate(zip(bearings.tolist(), service_km.tolist())):
        progress(0.5 + 0.5 * index / len(bearings))
        ground = _Ground(sited, bearing)
        cut_db = station.beam.relative_db(bearing, _ELEVATIONS_DEG)
        rows.append(_row(bearing, main_lobe(_ELEVATIONS_DEG, cut_db), ground, reach_km if reach_km < np.inf else None))
        nulls += _nulls(station, bearing, cut_db, ground, reach_km)
    surface = sited.surface_at(floats([null.lat for null in nulls]), floats([null.lon for null in nulls]))
    nulls = [null for null, under in zip(nulls, surface) if under != WATER]
    if all(row.beam_elevation_deg is None for row in rows):
        warnings.append(f"{station.name} has no vertical pattern, so it has no beam to follow. Give it an antenna.")
    if short := sum(row.terrain_missing for row in rows):
        warnings.append(
            f"Terrain is missing before the horizon on {short} of {len(rows)} bearings: sea level is assumed."
        )

    found = neighbours(station, on_air_with(station, stations).stations if stations else StationList(()))
    toward, on_the_way = _toward(sited, found.stations)
    warnings += [f"A possible neighbour is left out: {row.error}" for row in found.unreadable]
    reach_km = max(row.horizon_km for row in rows)
    every = distinct(
        warnings,
        sited.site.area_warnings(reach_km, 0.0),
        on_the_way,
        sited.warnings,
        contour_warnings(station, settings.for_rules),
    )
    inputs = inputs_of(sited, settings, step_deg=step_deg, threshold_dbuvm=criteria.threshold_dbuvm)
    progress(1.0)
    return Tilt(station, tuple(rows), tuple(nulls), tuple(toward), inputs, every)
