"""Carrying a site's map into the CRS that the user chose."""

from __future__ import annotations

import math

import numpy as np

from ..gis import gdal
from ..gis.data import Crs, Raster
from ..gis.reproject import project
from ..stations.station import Station
from ..terrain.geodesy import destination
from ..units import floats


def project_raster(raster: Raster, station: Station, crs: Crs) -> Raster:
    """A site's map on cells a little finer than its own. Across 180°, x runs on past the edge of the world."""
    radius_km = raster.transform[3] / 1000.0
    cells = 1.25 * len(raster.values)
    lat, lon = destination(station.lat, station.lon, np.arange(0.0, 361.0), radius_km)
    x, y = project(crs, lon, lat)
    if np.abs(np.diff(x)).max() > np.ptp(x) / 2.0:
        edges = project(crs, floats([-180.0, 180.0]), floats([station.lat, station.lat]))[0]
        x = np.unwrap(x, period=float(np.ptp(edges)) or np.inf)
    width, height = float(np.ptp(x)), float(np.ptp(y))
    across, down = (width / cells, height / cells) if crs.geographic else (math.sqrt(width * height) / cells,) * 2
    shape = math.ceil(height / down), math.ceil(width / across)
    return gdal().warp(raster, crs.code or crs.wkt, (float(x.min()), across, 0.0, float(y.max()), 0.0, -down), shape)
