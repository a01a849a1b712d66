"""What stands on the ground, and where the sea is."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..units import Array, floats
from .depressions import in_inland_depression
from .geodesy import destination
from .layers import Cells, Polygons, read_features, reading
from .profiles import COASTAL_LAND, INLAND, SEA

# A class is a clutter height in m (ITU-R P.1812, §3.2), or one of these. Water, or a blank, at sea level is sea.
_SEA, _WATER, _UNKNOWN = -1.0, -2.0, -3.0
_WORLDCOVER = {10: 15.0, 50: 15.0, 95: 15.0, 80: _WATER, **dict.fromkeys((20, 30, 40, 60, 70, 90, 100), 0.0)}
_CORINE_CODES = (
    *(111, 112, 121, 122, 123, 124, 131, 132, 133, 141, 142, 211, 212, 213, 221, 222, 223, 231, 241, 242, 243, 244),
    *(311, 312, 313, 321, 322, 323, 324, 331, 332, 333, 334, 335, 411, 412, 421, 422, 423, 511, 512, 521, 522, 523),
)
_CORINE = {
    **dict.fromkeys(_CORINE_CODES, 0.0),
    **dict.fromkeys((112, 141, 244, 324), 10.0),
    **dict.fromkeys((121, 123, 311, 312, 313), 15.0),
    **dict.fromkeys((521, 522, 523), _SEA),
    111: 20.0,
}
_SCHEMES = {
    "ESA WorldCover": _WORLDCOVER,
    "CORINE": {**_CORINE, 990: _WATER, 995: _WATER, 999: _WATER},
    "CORINE grid codes": {**{k: _CORINE[code] for k, code in enumerate(_CORINE_CODES, 1)}, 48: _WATER, 128: _WATER},
}
_AROUND_DEG = np.arange(0.0, 360.0, 30.0)[:, None]
_AROUND_KM = floats([0.0, 8.0, 20.0, 35.0, 50.0])


class Covered(NamedTuple):
    """`clutter_m` is None without land cover. `is_silent` marks where the cover does not say what is sea."""

    clutter_m: Array | None
    zone: Array
    is_silent: Array


def _scheme(tiles: list[Cells]) -> str:
    """Told from the values in patches spread over the raster."""
    seen = set[float]()
    for tile in tiles[:4]:
        columns, rows = (sorted({k * size // 6 for k in range(6)}) for size in (tile.info.width, tile.info.height))
        seen.update(v for c in columns for r in rows for v in np.unique(np.nan_to_num(tile.read(c, r, 128, 128))))
    for name, classes in _SCHEMES.items():
        if seen - {0.0} <= classes.keys():
            return name
    raise InputError("the values are not the classes of ESA WorldCover or of CORINE")


class Cover:
    """`land_cover` is a raster or a folder of GeoTIFFs, and `sea` polygons, which then alone say what is sea."""

    def __init__(
        self,
        land_cover: str | os.PathLike[str] | None = None,
        sea: str | os.PathLike[str] | None = None,
        *,
        warm_sea: bool = False,
    ) -> None:
        self.land_cover, self.sea = (None if source is None else os.fspath(source) for source in (land_cover, sea))
        self.warm_sea = warm_sea
        self.scheme = ""
        self._tiles: list[Cells] = []
        self._classes = np.full(1001, np.nan, np.float32)
        self._polygons: Polygons | None = None
        self._is_coast: dict[complex, bool] = {}
        if self.sea is not None:
            with reading(self.sea):
                self._polygons = Polygons(read_features(self.sea, "polygon"))
        if self.land_cover is not None:
            with reading(self.land_cover):
                paths = sorted(map(str, Path(self.land_cover).glob("*.tif*"))) or [self.land_cover]
                self._tiles = [Cells(path) for path in paths if not path.endswith((".xml", ".ovr", ".dbf"))]
                self.scheme = _scheme(self._tiles)
            self._classes[[0, *_SCHEMES[self.scheme]]] = [_WATER, *_SCHEMES[self.scheme].values()]

    def __bool__(self) -> bool:
        return bool(self.land_cover or self.sea)

    def _classes_at(self, lat: Array, lon: Array) -> Array:
        found = np.full(len(lat), _UNKNOWN, np.float32)
        for tile in self._tiles:
            values = tile.values_at(lat, lon, 0.0)
            values = values[inside := ~np.isnan(values)]
            found[inside] = self._classes[np.clip(values, -1, 1000).astype(np.intp)]
            odd = values[np.isnan(found[inside])]
            if odd.size:
                raise InputError(f"{odd[0]:g} is not a class of {self.scheme}", file=tile.path)
        return found

    def _is_sea(self, lat: Array, lon: Array, classes: Array, height_m: Array) -> Array:
        if self._polygons is not None:
            return np.asarray(self._polygons.index_at(lat, lon) >= 0)
        is_sea = (classes == _SEA) | ((classes == _WATER) & ~(height_m > 1.0))
        sunken = np.flatnonzero(is_sea & (height_m < 0.0))
        is_sea[sunken] = ~in_inland_depression(lat[sunken], lon[sunken])
        return np.asarray(is_sea)

    def sea_at(self, lat: Array, lon: Array, height_m: Array) -> tuple[Array, Array]:
        """For flat arrays of places: which are sea, and of which the cover says nothing."""
        if self._polygons is not None:
            return self._polygons.index_at(lat, lon) >= 0, np.zeros(len(lat), bool)
        classes = self._classes_at(lat, lon)
        return self._is_sea(lat, lon, classes, height_m), classes == _UNKNOWN

    def _near_sea(self, lat: Array, lon: Array, heights: Callable[[Array, Array], Array]) -> Array:
        """Within about 50 km, as found from the middle of each tenth of a degree."""
        cells, index = np.unique(np.round(lat * 10.0) + 1j * np.round(lon * 10.0), return_inverse=True)
        new = np.array([cell for cell in cells.tolist() if cell not in self._is_coast], complex)[:, None, None]
        if new.size:
            y, x = (part.ravel() for part in destination(new.real / 10.0, new.imag / 10.0, _AROUND_DEG, _AROUND_KM))
            wet = self._is_sea(y, x, self._classes_at(y, x), heights(y, x)).reshape(len(new), -1).max(axis=1)
            self._is_coast.update(zip(new.ravel().tolist(), wet.tolist()))
        return np.array([self._is_coast[cell] for cell in cells.tolist()], bool)[index]

    def at(self, lat: Array, lon: Array, height_m: Array, heights: Callable[[Array, Array], Array]) -> Covered:
        """For places of known height. `heights` gives that of any other."""
        shape = lat.shape
        lat, lon, height_m = lat.ravel(), lon.ravel(), height_m.ravel()
        classes = self._classes_at(lat, lon)
        zone = np.where(self._is_sea(lat, lon, classes, height_m), SEA, INLAND).astype(np.int8)
        low = np.flatnonzero((zone != SEA) & (height_m < 100.0))
        zone[low[self._near_sea(lat[low], lon[low], heights)]] = COASTAL_LAND
        clutter = (np.maximum(classes, 0.0) * (zone != SEA)).reshape(shape) if self._tiles else None
        is_silent = (classes == _UNKNOWN) & (self._polygons is None)
        return Covered(clutter, zone.reshape(shape), is_silent.reshape(shape))

    def warnings(self, lat: Array, lon: Array) -> list[str]:
        """What is assumed for paths through these places."""
        if not self._tiles:
            return ["No land cover was given: the land is taken as free of clutter."]
        found = [f"The land cover is read as {self.scheme}."]
        if (self._classes_at(lat.ravel(), lon.ravel()) == _UNKNOWN).any():
            found.append("The land cover is missing on part of the way, where open land is assumed.")
        return found
