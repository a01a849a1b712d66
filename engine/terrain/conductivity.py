"""The electrical constants of the ground: one kind everywhere, or a map of them."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from ..errors import InputError, require_range
from ..units import Array, floats
from .layers import Cells, Feature, Polygons, is_raster, read_features, reading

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
    raster = Cells(path)
    info = raster.info
    if info.width * info.height > MOST_CELLS or info.is_picture:
        raise InputError(f"a ground map holds conductivities in up to {MOST_CELLS // 10**6} million cells, not colours")
    if not info.crs:
        notes.append("The ground map has no coordinate system; longitude and latitude are assumed.")
    values = np.nan_to_num(raster.read(0, 0, info.width, info.height)).clip(0.0)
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
    cells = cells.reshape(values.shape).astype(np.int16)
    if kinds[0] == 0.0:
        cells -= 1  # A cell of zero has no kind of ground.

    def lookup(lat: Array, lon: Array) -> Array:
        column, row = raster.locate(lat, lon)
        inside = (column >= 0) & (column < info.width) & (row >= 0) & (row < info.height)
        found = np.full(len(lat), -1, np.int16)
        found[inside] = cells[row[inside].astype(np.intp), column[inside].astype(np.intp)]
        return found

    return [_soil(float(f"{kind:.6g}")) for kind in kinds if kind], lookup


def _soil_of(feature: Feature) -> Soil:
    """A shapefile's names are cut to ten letters, so it takes the short forms."""
    in_siemens = feature.number("conductivity_s_per_m", "s_per_m", low=1e-6, high=100.0)
    ms_per_m = feature.number("conductivity_ms_per_m", "ms_per_m", low=1e-3, high=1e5) or 1e3 * (in_siemens or 0.0)
    if not ms_per_m:
        raise InputError("no conductivity is given", row=feature.row, remedy="Fill a field named ms_per_m or s_per_m")
    return _soil(ms_per_m, feature.number("permittivity", "permittivi", low=1.0, high=100.0))


def _from_polygons(source: str) -> tuple[list[Soil], Lookup]:
    features = read_features(source, "polygon")
    soils: dict[Soil, int] = {}
    kinds = np.array([*(soils.setdefault(_soil_of(feature), len(soils)) for feature in features), -1], np.int16)
    polygons = Polygons(features)
    return list(soils), lambda lat, lon: kinds[polygons.index_at(lat, lon)]


class Conductivity:
    """The ground's electrical constants, for the ground wave at LF and MF.

    Args:
        source: One of the following. The default is land of 3 mS/m, with a relative permittivity of 22.

            - The name of a ground of ITU-R P.368 in `SOILS`, such as "sea", "wet" or "dry".
            - A conductivity in mS/m, perhaps with a relative permittivity after a comma, as in "5,15". Without one,
              the permittivity is 15, or 80 from 1000 mS/m.
            - The name of a raster of conductivities in mS/m.
            - The name of a layer of polygons, with a field `ms_per_m` in mS/m or `s_per_m` in S/m, and perhaps a field
              `permittivity`.

    Returns:
        The `ground` of `Settings`. Its `soils` lists the kinds of ground, of which the last is used where there is no
        map, and its `notes` say what was assumed.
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
            if not os.path.exists(text.partition("|")[0]):
                remedy = f"Give a ground map, a conductivity in mS/m, or one of {', '.join(SOILS)}"
                raise InputError("no such file", file=text, remedy=remedy)
            with reading(text):
                soils, self._lookup = _from_raster(text, self.notes) if is_raster(text) else _from_polygons(text)
            self.soils = [*soils, SOILS[DEFAULT]]

    @property
    def is_uniform(self) -> bool:
        return self._lookup is None

    def kinds_at(self, lat: Array, lon: Array) -> Array:
        """For each place, its index in `soils`; -1 where there is no map."""
        if self._lookup is None or not lat.size:
            return np.full(lat.shape, -1, np.int16)
        return self._lookup(floats(lat).ravel(), floats(lon).ravel()).reshape(lat.shape)
