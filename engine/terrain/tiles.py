"""Finding the files of an elevation model and reading them as metres."""

from __future__ import annotations

import html
import os
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError, require_choice
from ..gis import gdal
from ..gis.data import GisError, RasterInfo, Window
from ..units import Array

DEM_UNITS = ("m", "ft", "us-ft")
MAX_TILES = 50_000
MOSAIC_KEY = "MASTLINE_TILES"
"""The metadata of a virtual raster that is only for show. They name the sources, relative to it, that a study reads."""
_SUFFIXES = tuple(f".{s}" for s in "hgt tif tiff asc dem bil img flt dt0 dt1 dt2 jp2 nc grd sdat rst bt xyz".split())  # noqa: SIM905
_PACKED = (".zip", *(f"{suffix}.gz" for suffix in _SUFFIXES))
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


def _open_tile(path: str, crs: str | None, no_data: tuple[tuple[float, float], ...], unit: str | None) -> Tile:
    try:
        info = gdal().describe_raster(path)
    except GisError as error:
        cause = (
            f"not a raster that can be read ({error})"
            if os.path.exists(path) or path.startswith("/vsi")
            else "no such file or folder"
        )
        raise InputError(cause, file=path, remedy="Give an elevation raster, or a folder of tiles") from error
    info = info._replace(crs=crs or info.crs, unit=unit or info.unit)
    if not info.crs or info.transform == (0.0, 1.0, 0.0, 0.0, 0.0, 1.0):
        raise InputError("the raster has no coordinate system", file=path, remedy="Assign it one in QGIS")
    if info.is_picture:
        raise InputError("the raster is a colour picture, not heights", file=path, remedy="Choose an elevation model")
    if info.unit.lower() not in _METRES_PER:
        raise InputError(f"the raster's unit is {info.unit!r}, not metres or feet", file=path, remedy="State its unit")
    return Tile(path, info, no_data)


def _unpacked(path: str) -> list[str]:
    """The names by which GDAL opens what a file holds."""
    if path.lower().endswith(".gz"):
        return [f"/vsigzip/{os.path.abspath(path)}"]
    if not path.lower().endswith(".zip") or path.startswith("/vsi") or not os.path.exists(path):
        return [path]
    try:
        with zipfile.ZipFile(path) as archive:
            names = sorted(name for name in archive.namelist() if not os.path.basename(name).startswith("."))
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise InputError("the archive is damaged", file=path) from error
    return [f"/vsizip/{os.path.abspath(path)}/{name}" for name in names if name.lower().endswith(_SUFFIXES)]


def _behind_mosaic(path: str) -> list[str]:
    if not path.lower().endswith(".vrt") or not os.path.isfile(path):
        return []
    with open(path, encoding="utf-8", errors="replace") as file:
        names = re.findall(rf'<MDI key="{MOSAIC_KEY}_\d+">([^<]*)<', file.read(50_000_000))
    return [os.path.normpath(os.path.join(os.path.dirname(path), html.unescape(name))) for name in names]


def _files(source: str) -> Iterator[str]:
    if not os.path.isdir(source) or os.path.exists(os.path.join(source, "hdr.adf")):
        yield from _unpacked(source)
        return
    for folder, folders, names in os.walk(source):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(names):
            if name.lower().endswith((*_SUFFIXES, *_PACKED, "hdr.adf")) and not name.startswith("."):
                yield from _unpacked(os.path.join(folder, name))


def find_tiles(
    source: str, crs: str | None = None, no_data: tuple[tuple[float, float], ...] = (), unit: str | None = None
) -> list[Tile]:
    """The raster at `source`, or every raster in that archive, or in that folder and those below it."""
    if unit is not None:
        require_choice("dem_unit", unit, DEM_UNITS)
    paths = [path for each in _behind_mosaic(source) or [source] for path in _files(each)]
    if not paths:
        raise InputError(f"it holds no elevation tiles ({', '.join(_SUFFIXES)})", file=source)
    if len(paths) > MAX_TILES:
        raise InputError(f"it holds {len(paths)} tiles; the limit is {MAX_TILES}", file=source)
    return [_open_tile(path, crs, no_data, unit) for path in paths]


def stamp(source: object) -> object:
    """What changes when a file, or a file directly in a folder, is written. None for anything else."""
    path = re.sub(r"^/vsi\w+/|(?<=\.zip)/.*|\|.*", "", source) if isinstance(source, str) else ""
    try:
        if os.path.isdir(path):
            files = sorted(Path(path).iterdir())
        elif os.path.isfile(path):
            files = [Path(path)]
        else:
            return None
        return [(status.st_size, status.st_mtime_ns) for status in map(os.stat, files)] or None
    except OSError:
        return None


def unit_warnings(tiles: list[Tile]) -> list[str]:
    """Where the ground is mapped in feet, its heights often are too."""
    is_doubtful = any(
        not tile.info.unit and re.search(r'UNIT\["[^"]*(foot|feet)', tile.info.crs, re.I) for tile in tiles
    )
    if not is_doubtful:
        return []
    return ["The DEM's CRS is in feet, and its heights state no unit. Metres are assumed: state the unit."]
