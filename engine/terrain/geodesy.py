"""Geodesics on WGS 84."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod

from ..units import Array, floats, wrap_360


def _solve(problem: str, *values: ArrayLike) -> list[Array]:
    arrays = np.broadcast_arrays(*map(floats, values))
    # Lists of one avoid a conversion to scalars that numpy deprecates.
    flat = [array.ravel().tolist() if array.size == 1 else array.flatten() for array in arrays]
    return [floats(answer).reshape(arrays[0].shape) for answer in getattr(Geod(ellps="WGS84"), problem)(*flat)]


def destination(lat: ArrayLike, lon: ArrayLike, bearing_deg: ArrayLike, distance_km: ArrayLike) -> tuple[Array, Array]:
    """The latitude and longitude reached along a true bearing."""
    end_lon, end_lat, _ = _solve("fwd", lon, lat, bearing_deg, floats(distance_km) * 1000.0)
    return end_lat, end_lon


def course(lat: ArrayLike, lon: ArrayLike, to_lat: ArrayLike, to_lon: ArrayLike) -> tuple[Array, Array]:
    """The true bearing, in degrees, and the distance, in km, from one place to another."""
    bearing, _, distance_m = _solve("inv", lon, lat, to_lon, to_lat)
    return wrap_360(bearing), distance_m / 1000.0


def ring_area_km2(ring: Array) -> float:
    """The area within a closed (n, 2) line of longitude and latitude."""
    return abs(Geod(ellps="WGS84").polygon_area_perimeter(ring[:, 0], ring[:, 1])[0]) / 1e6


def line_along(lat: float, lon: float, bearing_deg: ArrayLike, distance_km: ArrayLike) -> list[Array]:
    """The line through places given by bearing and distance, as parts of (n, 2) longitudes and latitudes."""
    return split_at_antimeridian(np.column_stack(destination(lat, lon, bearing_deg, distance_km)[::-1]))


def geodesic_line(lat: float, lon: float, to_lat: float, to_lon: float) -> list[Array]:
    """The geodesic between two places, with vertices close enough to draw it truly in any projection."""
    bearing, distance_km = course(lat, lon, to_lat, to_lon)
    return line_along(lat, lon, bearing, np.linspace(0.0, distance_km, 2 + int(distance_km / 2.0)))


def from_site_plane(lat: float, lon: float, east_m: ArrayLike, north_m: ArrayLike) -> tuple[Array, Array]:
    """The latitude and longitude of points of `site_plane_crs`."""
    return destination(lat, lon, np.degrees(np.arctan2(east_m, north_m)), np.hypot(east_m, north_m) / 1000.0)


def plane_between(
    lat: float, lon: float, places: Callable[[Array, Array], tuple[Array, Array]], shape: tuple[int, int], cell_m: float
) -> Array:
    """Where the cells of a grid lie from a site, as north + j east in km. `places` gives those of rows and columns.

    Geodesics are exact at knots about 4 km apart, and straight between, which errs by under 1 m.
    """
    stride = max(1, int(4000.0 / cell_m))
    row, column = np.meshgrid(*(np.arange(0.0, size + stride, stride) for size in shape), indexing="ij")
    bearing, distance = course(lat, lon, *places(row.ravel(), column.ravel()))
    plane: Array = (distance * np.exp(1j * np.radians(bearing))).reshape(row.shape)
    for size in shape:
        knot, past = np.divmod(np.arange(size), stride)
        plane = (plane[knot] + (plane[knot + 1] - plane[knot]) * (past / stride)[:, None]).T
    return plane


def site_plane_crs(lat: float, lon: float) -> str:
    """The azimuthal equidistant CRS in which every bearing and distance from the site is true."""
    return f"+proj=aeqd +lat_0={lat:.9f} +lon_0={lon:.9f} +x_0=0 +y_0=0 +datum=WGS84 +units=m +no_defs"


def split_at_antimeridian(line: Array) -> list[Array]:
    """Cut an (n, 2) line of longitude and latitude where it crosses 180°, so that no part spans the world."""
    parts = np.split(line, np.flatnonzero(np.abs(np.diff(line[:, 0])) > 180.0) + 1)
    for index in range(len(parts) - 1):
        (lon, lat), (next_lon, next_lat) = parts[index][-1], parts[index + 1][0]
        edge = np.copysign(180.0, lon)
        gap = next_lon + 2.0 * edge - lon
        crossing = lat + (next_lat - lat) * ((edge - lon) / gap if gap else 0.0)
        parts[index] = np.vstack([parts[index], [edge, crossing]])
        parts[index + 1] = np.vstack([[-edge, crossing], parts[index + 1]])
    return parts
