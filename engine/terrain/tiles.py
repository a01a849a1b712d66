"""Finding the files of an elevation model and reading them as metres."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..gis import gdal
from ..gis.data import GisError, RasterInfo, Window
from ..units import Array

_SUFFIXES = (".hgt", ".hgt.zip", ".tif", ".tiff", ".asc", ".dem", ".bil", ".img", ".flt", ".dt0", ".dt1", ".dt2")
_METRES_PER = {
    **dict.fromkeys(("", "m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
    **dict.fromkeys(("us survey foot", "ftus", "us-ft"), 1200.0 / 3937.0),
}
LOWEST_GROUND_M, HIGHEST_GROUND_M = -500.0, 9000.0


@dataclass(frozen=True)
class Tile:
    """One raster file. `no_data` holds closed ranges of values that are voids, beside the file's own."""

    path: str
    info: RasterInfo
    no_data: tuple[tuple[float, float], ...] = ()

    def read(self, window: Window, shape: tuple[int, int]) -> Array:
        """Heights in metres, with NaN for a void, declared or not."""
        try:
            values = gdal().read_raster(self.path, window, shape)
        except GisError as error:
            raise InputError(f"the terrain cannot be read ({error})", file=self.path) from error
        for low, high in self.no_data:
            values[(values >= low) & (values <= high)] = np.nan
        with np.errstate(over="ignore"):
            metres = (values * self.info.scale + self.info.offset) * _METRES_PER[self.info.unit.lower()]
        return np.where((metres >= LOWEST_GROUND_M) & (metres <= HIGHEST_GROUND_M), metres, np.float32("nan"))


def _open_tile(path: str, crs: str | None, no_data: tuple[tuple[float, float], ...]) -> Tile:
    try:
        info = gdal().describe_raster(path)
    except GisError as error:
        cause = f"not a raster that can be read ({error})" if os.path.exists(path) else "no such file or folder"
        raise InputError(cause, file=path, remedy="Give an elevation raster, or a folder of tiles") from error
    info = info._replace(crs=crs or info.crs)
    if not info.crs or info.transform == (0.0, 1.0, 0.0, 0.0, 0.0, 1.0):
        raise InputError("the raster has no coordinate system", file=path, remedy="Assign it one in QGIS")
    if info.is_picture:
        raise InputError("the raster is a colour picture, not heights", file=path, remedy="Choose an elevation model")
    if info.unit.lower() not in _METRES_PER:
        raise InputError(f"the raster's unit is {info.unit!r}, not metres or feet", file=path)
    return Tile(path, info, no_data)


def find_tiles(source: str, crs: str | None = None, no_data: tuple[tuple[float, float], ...] = ()) -> list[Tile]:
    """The raster at `source`, or every raster in that folder and those below it."""
    if not os.path.isdir(source):
        return [_open_tile(source, crs, no_data)]
    files = (path for path in Path(source).rglob("*") if not path.name.startswith("."))
    paths = sorted(str(path) for path in files if path.name.lower().endswith(_SUFFIXES))
    if not paths:
        raise InputError(f"the folder holds no elevation tiles ({', '.join(_SUFFIXES)})", file=source)
    return [_open_tile(path, crs, no_data) for path in paths]
