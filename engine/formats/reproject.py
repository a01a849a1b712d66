"""Carrying results into the CRS that the user chose."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..gis import gdal
from ..gis.data import WGS84, Crs, GisError, Raster, Table
from ..studies.station import Station
from ..terrain.geodesy import destination
from ..units import Array, floats


def crs_named(text: str) -> Crs:
    try:
        return gdal().crs(text)
    except GisError as error:
        raise InputError(f"{text[:60]!r} is not a known CRS", field="crs", remedy="Write it like EPSG:27700") from error


def project(crs: Crs, lon: Array, lat: Array) -> tuple[Array, Array]:
    """Longitudes and latitudes in another CRS, which must hold them all."""
    if crs.code == WGS84 or not len(lon):
        return lon, lat
    try:
        x, y = gdal().transform(WGS84, crs.code or crs.wkt, lon, lat)
    except GisError as error:
        raise InputError(f"the results cannot be put in this CRS ({error})", field="crs") from error
    if not np.isfinite([x, y]).all():
        raise InputError("the results lie outside the area of this CRS", field="crs")
    return x, y


def project_table(table: Table, crs: Crs) -> Table:
    parts = [part for shape in table.shapes for part in shape]
    vertices = np.column_stack(project(crs, *np.concatenate([np.zeros((0, 2)), *parts]).T))
    moved = iter(np.split(vertices, np.cumsum([len(part) for part in parts])))
    return replace(table, shapes=[[next(moved) for _ in shape] for shape in table.shapes], crs=crs.code or crs.wkt)


def project_raster(raster: Raster, station: Station, crs: Crs) -> Raster:
    """A site's map on cells a little finer than its own. Across 180°, x runs on past the edge of the world."""
    radius_km, cells = raster.transform[3] / 1000.0, 1.25 * len(raster.values)
    lat, lon = destination(station.lat, station.lon, np.arange(0.0, 361.0), radius_km)
    x, y = project(crs, lon, lat)
    if np.abs(np.diff(x)).max() > np.ptp(x) / 2.0:
        edges = project(crs, floats([-180.0, 180.0]), floats([station.lat, station.lat]))[0]
        x = np.unwrap(x, period=float(np.ptp(edges)) or np.inf)
    width, height = float(np.ptp(x)), float(np.ptp(y))
    across, down = (width / cells, height / cells) if crs.geographic else (math.sqrt(width * height) / cells,) * 2
    shape = math.ceil(height / down), math.ceil(width / across)
    return gdal().warp(raster, crs.code or crs.wkt, (float(x.min()), across, 0.0, float(y.max()), 0.0, -down), shape)
