"""Square cells on the plane round a site, and how they lie from any station."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...fields.path_settings import PathSettings
from ...stations.station import Station
from ...terrain.geodesy import course, from_site_plane
from ...terrain.surface import surface_at
from ...units import Array, floats

# WGS 84
_EQUATOR_KM = 6378.137
_ECCENTRICITY_SQUARED = 0.00669437999014


def _in_space(lat: Array, lon: Array) -> Array:
    """Rows of x, y and z in km from the earth's centre, for places at sea level."""
    phi, lam = np.radians(lat), np.radians(lon)
    radius = _EQUATOR_KM / np.sqrt(1.0 - _ECCENTRICITY_SQUARED * np.sin(phi) ** 2)
    level = radius * np.cos(phi)
    return floats([level * np.cos(lam), level * np.sin(lam), radius * (1.0 - _ECCENTRICITY_SQUARED) * np.sin(phi)])


def on_plane(centre: Station, lat: Any, lon: Any) -> Array:
    """Places as north + j east, in km on the plane in which bearings and distances from the centre are true."""
    bearing_deg, distance_km = course(centre.lat, centre.lon, lat, lon)
    return np.asarray(distance_km * np.exp(1j * np.radians(bearing_deg)))


def off_plane(centre: Station, plane: Array) -> tuple[Array, Array]:
    """The latitudes and longitudes of places that `on_plane` gave."""
    return from_site_plane(centre.lat, centre.lon, 1000.0 * plane.imag, 1000.0 * plane.real)


@dataclass(frozen=True, eq=False)
class Cells:
    """`plane` holds each cell's middle as `on_plane` does, and `surface` what `surface_at` says of it."""

    centre: Station
    plane: Array
    side_km: Array
    surface: Array
    _space: Array

    @staticmethod
    def at(centre: Station, plane: Array, side_km: Array | float, settings: PathSettings) -> Cells:
        lat, lon = off_plane(centre, plane)
        sides = np.broadcast_to(floats(side_km), plane.shape)
        return Cells(centre, plane, sides, surface_at(settings.terrain, settings.cover, lat, lon), _in_space(lat, lon))

    @staticmethod
    def joined(each: list[Cells]) -> Cells:
        """Cells round one centre, as one set."""
        arrays = zip(*((cells.plane, cells.side_km, cells.surface, cells._space) for cells in each))
        return Cells(each[0].centre, *(np.concatenate(values, axis=-1) for values in arrays))

    def __len__(self) -> int:
        return len(self.plane)

    def only(self, at: Array) -> Cells:
        return replace(
            self, plane=self.plane[at], side_km=self.side_km[at], surface=self.surface[at], _space=self._space[:, at]
        )

    @property
    def area_km2(self) -> Array:
        return floats(self.side_km**2)

    def places(self) -> tuple[Array, Array]:
        """The latitude and longitude of each cell."""
        return off_plane(self.centre, self.plane)

    def position_of(self, station: Station) -> complex:
        return complex(on_plane(self.centre, station.lat, station.lon))

    def seen_from(self, station: Station) -> tuple[Array, Array]:
        """The true bearing and the distance of each cell, in degrees and km.

        They come from the chord, which is many times quicker than the geodesic. At 1000 km the two differ by under
        0.001° and 10 m.
        """
        phi, lam = np.radians(station.lat), np.radians(station.lon)
        chord = self._space - _in_space(floats([station.lat]), floats([station.lon]))
        outward = np.cos(lam) * chord[0] + np.sin(lam) * chord[1]
        east = np.cos(lam) * chord[1] - np.sin(lam) * chord[0]
        north = np.cos(phi) * chord[2] - np.sin(phi) * outward
        length_km = np.sqrt((chord**2).sum(axis=0))
        radius_km = (
            _EQUATOR_KM * np.sqrt(1.0 - _ECCENTRICITY_SQUARED) / (1.0 - _ECCENTRICITY_SQUARED * np.sin(phi) ** 2)
        )
        distance_km = 2.0 * radius_km * np.arcsin(np.minimum(length_km / (2.0 * radius_km), 1.0))
        return np.degrees(np.arctan2(east, north)) % 360.0, distance_km
