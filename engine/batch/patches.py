"""One grid for the stations of a whole list, and each station's field on its own patch of it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError, distinct, require_range
from ..fields.loss_map import loss_at
from ..fields.sited_station import SitedStation
from ..gis import gdal
from ..gis.data import WGS84, Raster, Window
from ..progress import silent
from ..stations.station import Station
from ..studies.settings import Settings
from ..terrain.geodesy import course, destination, plane_between
from ..terrain.surface import LAND, surface_of_map
from ..units import Array, floats

MAX_CELLS = 20_000_000_000
MAX_PATCH_CELLS = 6_000_000


class Frame(NamedTuple):
    """Square cells in a CRS of metres. The grid's corner lies on whole cells from the CRS's origin."""

    crs: str
    cell_m: float
    radius_km: float
    extent: Window

    def raster(self, values: Array, row: int = 0, column: int = 0) -> Raster:
        west, north = (self.extent.column + column) * self.cell_m, -(self.extent.row + row) * self.cell_m
        return Raster(values, (west, self.cell_m, 0.0, north, 0.0, -self.cell_m), self.crs)


class Patch(NamedTuple):
    """A station's field, from this row and column of the frame on. It has no values if the station is left out.

    `surface` holds `LAND`, `WATER` or `NO_TERRAIN` for each cell.
    """

    number: int
    row: int
    column: int
    values: Array
    surface: Array
    cell_km2: float
    warnings: tuple[str, ...]


def _window(station: Station, crs: str, cell_m: float, radius_km: float) -> Window:
    lat, lon = destination(station.lat, station.lon, np.arange(0.0, 360.0, 5.0), 1.002 * radius_km)
    x, y = floats(gdal().transform(WGS84, crs, lon, lat)) / cell_m
    if not np.isfinite([x, y]).all():
        raise InputError(f"{station.name} lies outside the map's CRS")
    column, row = math.floor(x.min()), math.floor(-y.max())
    window = Window(column, row, math.ceil(x.max()) - column, math.ceil(-y.min()) - row)
    if window.width * window.height > MAX_PATCH_CELLS:
        cause = f"{station.name} would take more than the limit of {MAX_PATCH_CELLS // 10**6} million cells"
        raise InputError(cause, remedy="Choose larger cells or a smaller radius")
    return window


def frame_for(stations: Sequence[Station], radius_km: float, cell_m: float, crs: str | None) -> Frame:
    """Without a CRS, the equal-area one round the middle of the stations."""
    require_range("radius_km", radius_km, 0.1, 1000.0)
    require_range("cell_m", cell_m, 5.0, radius_km * 1000.0)
    if crs is None:
        lon = np.angle(np.exp(1j * np.radians([station.lon for station in stations])).sum(), deg=True)
        lat = np.mean([station.lat for station in stations])
        crs = f"+proj=laea +lat_0={lat:.1f} +lon_0={lon:.1f} +datum=WGS84 +units=m +no_defs"
    windows = np.array([_window(station, crs, cell_m, radius_km) for station in stations])
    first = windows[:, :2].min(axis=0)
    extent = Window(*first.tolist(), *((windows[:, :2] + windows[:, 2:]).max(axis=0) - first).tolist())
    if extent.width * extent.height > MAX_CELLS:
        cause = f"the map would have more than the limit of {MAX_CELLS // 10**9} thousand million cells"
        raise InputError(cause, remedy="Choose larger cells, and look for a station that is far astray")
    return Frame(crs, cell_m, radius_km, extent)


def patch_of(number: int, station: Station, frame: Frame, settings: Settings) -> Patch:
    try:
        source = SitedStation(station, settings.for_paths)
    except InputError as error:
        nothing = np.zeros((0, 0), np.float32)
        return Patch(number, 0, 0, nothing, nothing, 0.0, (f"{station.name} is left out: {error}",))
    window = _window(station, frame.crs, frame.cell_m, frame.radius_km)

    def places(row: Array, column: Array) -> tuple[Array, Array]:
        x, y = (window.column + column + 0.5) * frame.cell_m, -(window.row + row + 0.5) * frame.cell_m
        return gdal().transform(frame.crs, WGS84, x, y)[::-1]

    plane = plane_between(station.lat, station.lon, places, (window.height, window.width), frame.cell_m)
    values = np.full(plane.shape, np.nan, np.float32)
    within = np.abs(plane) <= frame.radius_km
    bearing, distance = np.angle(plane[within], deg=True) % 360.0, np.abs(plane[within])
    paths = loss_at(source, bearing, distance, 2.0 * source.site.step_km, silent)
    values[within] = source.map_dbuvm(paths.bearing_deg, paths.distance_km, paths.prediction)
    surface = np.full(plane.shape, LAND, np.int8)
    if source.uses_terrain:
        surface = surface_of_map(settings.terrain, settings.cover, places, within, frame.cell_m)
    (across, down), (across_km, down_km) = course(
        *places(floats([0]), floats([0])), *places(floats([0, 1]), floats([1, 0]))
    )
    cell_km2 = abs(across_km * down_km * math.sin(math.radians(across - down)))
    rim = np.arange(0.0, 360.0, 10.0)
    said = []
    if paths.missing:
        said.append(f"{station.name}: terrain is missing under part of its map, and sea level is assumed.")
    of_ground = source.site.area_warnings(0.0, 0.0) if source.uses_terrain else []
    warnings = distinct(
        said, of_ground, source.warnings, source.range_warnings(rim, np.full(len(rim), frame.radius_km))
    )
    corner = window.row - frame.extent.row, window.column - frame.extent.column
    return Patch(number, *corner, values, surface, float(cell_km2), warnings)
