"""Where people live, as weighted points."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..units import Array, floats
from .geodesy import destination
from .layers import Cells, Feature, Polygons, is_raster, read_features, reading

_MOST_CELLS = 50_000_000
_SAMPLES = (np.arange(40) + 0.5) / 40.0


def _from_raster(raster: Cells, lat: float, lon: float, radius_km: float) -> Array:
    size = floats([raster.info.width, raster.info.height])
    rim = floats(raster.locate(*destination(lat, lon, np.arange(360.0), radius_km)))
    low, high = (
        np.clip(edge, 0.0, size).astype(int) for edge in (np.nanmin(rim, axis=1), np.nanmax(rim, axis=1) + 2.0)
    )
    (left, top), (width, height) = low.tolist(), (high - low).tolist()
    if not 0 < width * height <= _MOST_CELLS:
        raise InputError(f"under the map there must be from one to {_MOST_CELLS // 10**6} million cells of population")
    counts = raster.read(left, top, width, height)
    row, column = np.nonzero(counts > 0.0)
    return floats([*raster.place(left + column + 0.5, top + row + 0.5), counts[row, column]])


def _spread(feature: Feature) -> Array:
    """A polygon's people are spread evenly over it."""
    count = feature.number("population", "pop", low=0.0, high=1e10)
    if count is None:
        raise InputError("a number is needed", row=feature.row, field="population")
    lon, lat = np.concatenate(feature.parts).T
    if feature.kind == "polygon":
        x, y = (axis.ravel() for axis in np.meshgrid(*(v.min() + np.ptp(v) * _SAMPLES for v in (lon, lat))))
        if (inside := Polygons([feature]).index_at(y, x) >= 0).any():
            lat, lon = y[inside], x[inside]
    return floats([lat, lon, np.full(len(lat), count / len(lat))])


class Population:
    """A raster of people per cell, or a layer with a field population."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._raster = None
        with reading(source):
            if is_raster(source):
                self._raster = Cells(source)
            else:
                features = read_features(source, "point", "polygon")
                self._points = np.concatenate([_spread(feature) for feature in features], axis=1)

    def near(self, lat: float, lon: float, radius_km: float) -> Array:
        """Rows of latitude, longitude and count, for at least all who live within the radius."""
        if self._raster is None:
            return self._points
        with reading(self._source):
            return _from_raster(self._raster, lat, lon, radius_km)

    def covers(self, lat: Array, lon: Array) -> Array:
        """Whether each place lies within the raster. A layer of points or polygons is taken to be complete."""
        if self._raster is None:
            return np.ones(len(lat), bool)
        column, row = self._raster.locate(lat, lon)
        info = self._raster.info
        return np.asarray((column >= 0) & (column <= info.width) & (row >= 0) & (row <= info.height))


def people_near(source: str, lat: float, lon: float, radius_km: float) -> Array:
    """Rows of latitude, longitude and count, for at least all who live within the radius."""
    return Population(source).near(lat, lon, radius_km)
