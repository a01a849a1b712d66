"""The electrical constants of the ground: one kind everywhere, or a map of them."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from ..errors import InputError, require_range
from ..gis import gdal
from ..gis.data import WGS84, GisError, Window, rings_from_wkb
from ..units import Array, floats

MOST_CELLS, MOST_KINDS = 100_000_000, 64


class Soil(NamedTuple):
    conductivity_s_per_m: float
    permittivity: float


# The constants of the curves of ITU-R P.368.
SOILS = MappingProxyType(
    {
        "sea": Soil(5.0, 70.0),
        "low-salinity-sea": Soil(1.0, 80.0),
        "fresh-water": Soil(0.003, 80.0),
        "rich-land": Soil(0.03, 40.0),
        "wet": Soil(0.01, 30.0),
        "land": Soil(0.003, 22.0),
        "medium-dry": Soil(0.001, 15.0),
        "dry": Soil(0.0003, 7.0),
        "very-dry": Soil(0.0001, 3.0),
        "warm-ice": Soil(0.00003, 3.0),
        "cold-ice": Soil(0.00001, 3.0),
    }
)
DEFAULT = "land"

Lookup = Callable[[Array, Array], Array]


def _soil(ms_per_m: float, permittivity: float | None = None) -> Soil:
    """Without a permittivity, that of 47 CFR 73.184: 15 on land and 80 at sea."""
    require_range("conductivity in mS/m", ms_per_m, 0.001, 100_000.0)
    require_range("permittivity", 15.0 if permittivity is None else permittivity, 1.0, 100.0)
    return Soil(ms_per_m / 1000.0, permittivity or (80.0 if ms_per_m >= 1000.0 else 15.0))


def _from_raster(path: str, notes: list[str]) -> tuple[list[Soil], Lookup]:
    info = gdal().describe_raster(path)
    west, across, skew_x, north, skew_y, down = info.transform
    if info.width * info.height > MOST_CELLS or info.is_picture:
        raise InputError(f"a ground map holds conductivities in up to {MOST_CELLS // 10**6} million cells, not colours")
    if not info.crs:
        if max(abs(west), abs(west + across * info.width)) > 360.0 or abs(north) > 90.0 or down > 0.0:
            raise InputError("the raster has no coordinate system", remedy="Assign it one in QGIS")
        notes.append("The ground map has no coordinate system; longitude and latitude are assumed.")
    values = gdal().read_raster(path, Window(0, 0, info.width, info.height), (info.height, info.width))
    values = np.nan_to_num(values * info.scale + info.offset).clip(0.0)
    if not values.any() or (
        values.max() <= 10.0
        and values[values < 1.0].max(initial=0.0) <= 0.05
        and (values[values > 0.0] <= 0.05).mean() > 0.2
    ):
        raise InputError(
            "the values are not conductivities in mS/m", remedy="If they are in S/m, multiply them by 1000"
        )
    kinds, cells = np.unique(values, return_inverse=True)
    if len(kinds) > MOST_KINDS:
        notes.append("The ground map's conductivities are rounded to the nearest of 20 steps in each decade.")
        rounded = np.where(kinds > 0.0, 10.0 ** (np.round(20.0 * np.log10(np.maximum(kinds, 1e-3))) / 20.0), 0.0)
        kinds, merged = np.unique(rounded, return_inverse=True)
        cells = merged[cells]
    cells = (cells.reshape(values.shape) - int(kinds[0] == 0.0)).astype(np.int16)
    crs, to_cells = gdal().crs(info.crs or WGS84), np.linalg.inv([[across, skew_x], [skew_y, down]])

    def lookup(lat: Array, lon: Array) -> Array:
        x, y = (lon, lat) if crs.code == WGS84 else gdal().transform(WGS84, crs.wkt, lon, lat)
        with np.errstate(invalid="ignore"):
            column, row = np.floor(to_cells @ [(x - west) % 360.0 if crs.geographic else x - west, y - north])
        inside = (column >= 0) & (column < info.width) & (row >= 0) & (row < info.height)
        found = np.full(len(lat), -1, np.int16)
        found[inside] = cells[row[inside].astype(np.intp), column[inside].astype(np.intp)]
        return found

    return [_soil(float(f"{kind:.6g}")) for kind in kinds if kind], lookup


def _inside(rings: list[Array], x: Array, y: Array) -> Array:
    """The even-odd rule, for points sorted by y. Each edge is tried only against the points level with it."""
    start, end = np.concatenate([ring[:-1] for ring in rings]), np.concatenate([ring[1:] for ring in rings])
    low, high = np.searchsorted(y, np.sort([start[:, 1], end[:, 1]], axis=0))
    inside = np.zeros(len(x), bool)
    for k in np.flatnonzero(high > low):
        level, slope = slice(low[k], high[k]), (end[k, 0] - start[k, 0]) / (end[k, 1] - start[k, 1])
        inside[level] ^= x[level] < start[k, 0] + slope * (y[level] - start[k, 1])
    return inside


def _soil_of(values: dict[str, object]) -> Soil:
    cells = {name.lower(): value for name, value in values.items() if value is not None}
    # A shapefile's names are cut to ten letters, so it takes the short forms.
    for name, to_ms in (
        ("conductivity_ms_per_m", 1.0),
        ("ms_per_m", 1.0),
        ("conductivity_s_per_m", 1e3),
        ("s_per_m", 1e3),
    ):
        conductivity, permittivity = cells.get(name), cells.get("permittivity", cells.get("permittivi"))
        if isinstance(conductivity, (int, float)) and (permittivity is None or isinstance(permittivity, (int, float))):
            return _soil(conductivity * to_ms, permittivity)
    raise InputError("no conductivity is given", remedy="Put a number in a field named ms_per_m or s_per_m")


def _from_polygons(path: str, layer: str) -> tuple[list[Soil], Lookup]:
    names = [name for name in gdal().layer_names(path) if name != "layer_styles"]
    if not layer and len(names) != 1:
        raise InputError(f"the file has {len(names)} layers", remedy="Add |layername=NAME to its name")
    features, soils, areas = gdal().read_table(path, layer or names[0]), dict[Soil, int](), []
    if not features.crs:
        raise InputError("the layer has no coordinate system", remedy="Assign it one in QGIS")
    for row, values, wkb in zip(features.ids, features.rows, features.shapes):
        try:
            kind, rings = soils.setdefault(_soil_of(values), len(soils)), rings_from_wkb(wkb)
            if not rings:
                raise InputError("the feature is not a polygon")
        except InputError as error:
            raise error.within(row=row) from None
        points = np.column_stack(gdal().transform(features.crs, WGS84, *np.concatenate(rings).T))
        areas.append(
            (kind, points.min(axis=0), points.max(axis=0), np.split(points, np.cumsum([len(r) for r in rings])[:-1]))
        )

    def lookup(lat: Array, lon: Array) -> Array:
        order, found = np.argsort(lat), np.full(len(lat), -1, np.int16)
        y, x = lat[order], lon[order]
        for kind, (west, south), (east, north), rings in areas:  # A later polygon lies on top.
            low, high = np.searchsorted(y, [south, north])
            near = low + np.flatnonzero((x[low:high] >= west) & (x[low:high] <= east))
            found[order[near[_inside(rings, x[near], y[near])]]] = kind
        return found

    return list(soils), lookup


class Conductivity:
    """One of `SOILS` by name; mS/m, perhaps with a permittivity after a comma; or a raster in mS/m, or polygons.

    `soils` lists the kinds of ground. The last is the one used where there is no map.
    """

    def __init__(self, source: str | float | os.PathLike[str] | None = None) -> None:
        self.source = None if source is None else str(source)
        self.notes: list[str] = []
        self._lookup: Lookup | None = None
        text = self.source or DEFAULT
        if source is None:
            self.notes.append("No ground conductivity was given: land of 3 mS/m, permittivity 22, is assumed.")
        if text in SOILS:
            self.soils = [SOILS[text]]
        elif numbers := re.fullmatch(r"(-?\d*\.?\d+(?:e-?\d+)?)(?:\s*,\s*(\d*\.?\d+))?", text):
            self.soils = [_soil(float(numbers[1]), float(numbers[2]) if numbers[2] else None)]
            if self.soils[0].conductivity_s_per_m < 1e-4:
                self.notes.append(f"The ground's conductivity is read as {numbers[1]} mS/m, not S/m.")
        else:
            self._read(*text.partition("|layername=")[::2])

    def _read(self, path: str, layer: str) -> None:
        if not os.path.exists(path):
            remedy = f"Give a ground map, a conductivity in mS/m, or one of {', '.join(SOILS)}"
            raise InputError("no such file", file=path, remedy=remedy)
        try:
            try:
                is_raster = not layer and bool(gdal().describe_raster(path))
            except GisError:
                is_raster = False
            soils, self._lookup = _from_raster(path, self.notes) if is_raster else _from_polygons(path, layer)
        except GisError as error:
            raise InputError(f"not a raster or polygon layer that can be read ({error})", file=path) from error
        except InputError as error:
            raise error.within(file=path) from None
        self.soils = [*soils, SOILS[DEFAULT]]

    @property
    def is_uniform(self) -> bool:
        return self._lookup is None

    def kinds_at(self, lat: Array, lon: Array) -> Array:
        """For each place, its index in `soils`; -1 where there is no map."""
        if self._lookup is None or not lat.size:
            return np.full(lat.shape, -1, np.int16)
        return self._lookup(floats(lat).ravel(), floats(lon).ravel()).reshape(lat.shape)
