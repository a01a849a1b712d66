"""Any list of stations: delimited text, a plan, or the point layer of another GeoPackage."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

from ..errors import InputError
from ..gis import gdal
from ..gis.data import WGS84, Features
from ..studies.station_list import StationList
from ..units import floats
from .antennas import antennas_beside
from .files import PathLike
from .plan import STATIONS, antennas_in, geopackage_errors, is_geopackage, is_plan, stored_antennas
from .station_csv import read_station_csv
from .station_rows import AntennaFinder, column_named, stations_from_rows, unused_columns_warning


def antenna_finder(path: PathLike | None) -> AntennaFinder:
    """Where a list's antennas are: in it, if it is a plan, and otherwise in files beside it."""
    return antennas_in(stored_antennas(path)) if path and is_plan(path) else antennas_beside(path)


def _rows(features: Features) -> Iterator[tuple[int, dict[str, Any]]]:
    x, y = floats([point or (0.0, 0.0) for point in features.points]).reshape(-1, 2).T
    if len(x) and features.crs:
        x, y = gdal().transform(features.crs, WGS84, x, y)
    for row, values, point, lon, lat in zip(features.ids, features.rows, features.points, x.tolist(), y.tolist()):
        cells = {column: value for heading, value in values.items() if (column := column_named(heading))}
        yield row, {**cells, "lat": lat, "lon": lon} if point else cells


def _read_geopackage(path: str) -> StationList:
    find = antenna_finder(path)
    with geopackage_errors(path):
        names = gdal().layer_names(path)
        if STATIONS not in names and len(names) != 1:
            raise InputError(f"there is no layer named {STATIONS}", file=path)
        features = gdal().read_table(path, STATIONS if STATIONS in names else names[0])
        warnings = unused_columns_warning(features.rows[0] if features.rows else ())
        return stations_from_rows(_rows(features), find, path, warnings=warnings)


def read_stations(path: PathLike) -> StationList:
    """Read a list or a plan. Bad rows are listed in `skipped`, with their reasons, and the good ones are kept."""
    return _read_geopackage(os.fspath(path)) if is_geopackage(path) else read_station_csv(path)
