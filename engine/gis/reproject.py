"""Carrying points and tables into the CRS that the user chose."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..units import Array
from . import gdal
from .data import WGS84, Crs, GisError, Table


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
