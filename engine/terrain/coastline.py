"""The coarse coastline that comes with QGIS, as the polygons of all land."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..gis import gdal
from ..gis.geometry import parts_from_wkb
from ..units import Array, wrap_180
from .layers import reading
from .tiles import stamp

VARIABLE = "MASTLINE_COASTLINE"
"""The environment variable that names other polygons of the land, in degrees on WGS 84. If empty, there are none."""

_FILE = "resources/data/world_map.gpkg"
_LAYER = "countries"
_REMEDY = f"Name polygons of the land in {VARIABLE}, or leave it empty"
# Where QGIS keeps its data, under a prefix: on Linux, in OSGeo4W, in conda on Windows, and in a macOS bundle.
_DATA_FOLDERS = ("share/qgis", "", "apps/qgis", "apps/qgis-ltr", "Library", "Resources", "Resources/qgis")
# The polygons of QGIS stop a tenth of a degree short of the antimeridian and the pole.
_LAST_LON_DEG, _LAST_LAT_DEG = 179.89, 89.89


def _prefixes() -> Iterator[Path]:
    """Where QGIS may be installed. The one that runs this code comes first."""
    for program in (os.environ.get("QGIS_PREFIX_PATH"), sys.executable, shutil.which("qgis")):
        if program:
            yield Path(program)
            yield from list(Path(program).parents)[:3]
    yield from map(Path, (sys.prefix, "/usr", "/usr/local", "/app"))
    yield from sorted(Path("/Applications").glob("QGIS*.app/Contents"), reverse=True)
    for variable, pattern in (("PROGRAMFILES", "QGIS*"), ("SYSTEMDRIVE", "OSGeo4W*")):
        if folder := os.environ.get(variable):
            yield from sorted(Path(folder + os.sep).glob(pattern), reverse=True)


def find_coastline() -> str | None:
    """The name of the coastline's file, or None if this machine has none."""
    if VARIABLE in os.environ:
        return os.environ[VARIABLE] or None
    paths = (prefix / folder / _FILE for prefix in _prefixes() for folder in _DATA_FOLDERS)
    return next((str(path) for path in paths if os.path.isfile(path)), None)


class Coastline:
    """Polygons as well-known binary. Only those that are asked about are taken apart, since that is slow."""

    def __init__(self, shapes: list[bytes]) -> None:
        from shapely.errors import ShapelyError
        from shapely.wkb import loads

        try:
            loaded = [(wkb, loads(wkb)) for wkb in shapes]
        except ShapelyError as error:
            raise InputError(f"the coastline has a broken shape ({error})", remedy=_REMEDY) from error
        polygons = [(wkb, shape) for wkb, shape in loaded if shape.geom_type.endswith("Polygon") and not shape.is_empty]
        self._shapes = [wkb for wkb, _ in polygons]
        self._bounds = np.array([shape.bounds for _, shape in polygons])
        self._edges: dict[int, Array] = {}
        if not polygons or np.abs(self._bounds).max() > 360.0:
            raise InputError("the coastline has no polygons in degrees", remedy=_REMEDY)

    def _edges_of(self, index: int) -> Array:
        """Rows of the longitude and latitude at which each edge starts, and of those at which it ends."""
        if index not in self._edges:
            _, rings = parts_from_wkb(self._shapes[index])
            self._edges[index] = np.concatenate([np.hstack([ring[:-1], ring[1:]]) for ring in rings]).T
        return self._edges[index]

    def is_sea(self, lat: Array, lon: Array) -> Array:
        """A row for each of these rising latitudes, and a column for each longitude."""
        y = np.clip(lat, -_LAST_LAT_DEG, _LAST_LAT_DEG)
        x, column = np.unique(np.clip(wrap_180(lon), -_LAST_LON_DEG, _LAST_LON_DEG), return_inverse=True)
        west, south, east, north = self._bounds.T
        land = np.zeros((len(y), len(x)), bool)
        for index in np.flatnonzero((west <= x[-1]) & (east >= x[0]) & (south <= y[-1]) & (north >= y[0])):
            land |= _inside(self._edges_of(int(index)), y, x)
        return ~land[:, column]


def _inside(edges: Array, y: Array, x: Array) -> Array:
    """The even-odd rule on a grid: a node is inside if an odd number of edges cross its row to the west of it."""
    is_level = (np.maximum(edges[1], edges[3]) >= y[0]) & (np.minimum(edges[1], edges[3]) <= y[-1])
    x_1, y_1, x_2, y_2 = edges[:, is_level]
    row, edge = np.nonzero((y_1 <= y[:, None]) != (y_2 <= y[:, None]))
    crossing = x_1[edge] + (y[row] - y_1[edge]) * (x_2 - x_1)[edge] / (y_2 - y_1)[edge]
    width = len(x) + 1
    crossings = np.bincount(row * width + np.searchsorted(x, crossing), minlength=len(y) * width)
    return np.asarray(crossings.reshape(-1, width).cumsum(axis=1)[:, :-1] & 1, bool)


def read_coastline(path: str) -> Coastline:
    """The file is read again only if it has changed."""
    return _read(path, repr(stamp(path)))


@lru_cache(maxsize=1)
def _read(path: str, _stamp: str) -> Coastline:
    with reading(path):
        names = gdal().layer_names(path)
        shapes = gdal().read_table(path, _LAYER if _LAYER in names else names[0]).shapes if names else []
        return Coastline([wkb for wkb in shapes if wkb is not None])
