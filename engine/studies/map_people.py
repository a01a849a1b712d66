"""The people in the cells of a map."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..errors import InputError
from ..fields.loss_map import Grid
from ..stations.station import Station
from ..terrain.geodesy import course, destination
from ..terrain.population import Population, Squares
from ..units import Array
from .settings import Settings

_CELLS_AT_ONCE = 2_000_000


def _index_among(at: Array, grid: Grid, centre: Station, lat: Array, lon: Array) -> Array:
    """The cell under each place, as its position among the rising flat indices `at`; or -1."""
    bearing_deg, distance_km = course(centre.lat, centre.lon, lat, lon)
    cell = distance_km * np.exp(1j * np.radians(bearing_deg)) * 1000.0 / grid.cell_m
    row, column = grid.half - np.round(cell.real), grid.half + np.round(cell.imag)
    flat = np.where((column >= 0) & (column < grid.side), row * grid.side + column, -1)
    position = np.minimum(np.searchsorted(at, flat), len(at) - 1)
    return np.where(at[position] == flat, position, -1)


def people_on(grid: Grid, centre: Station, settings: Settings) -> Array | None:
    """The people in each cell within the radius, as a flat array; None without a map of them."""
    if settings.population is None:
        return None
    population = Population(settings.population)
    people = np.zeros(grid.side**2)
    is_covered = False
    for start in range(0, len(people), _CELLS_AT_ONCE):
        bearing_deg, distance_km = grid.polar(np.arange(start, min(start + _CELLS_AT_ONCE, len(people))))
        within = np.flatnonzero(distance_km <= grid.radius_km)
        if not within.size:
            continue
        lat, lon = destination(centre.lat, centre.lon, bearing_deg[within], distance_km[within])
        at = start + within
        side_km = np.full(len(at), grid.cell_m / 1000.0)
        people[at] = population.count_in(Squares(lat, lon, side_km, partial(_index_among, at, grid, centre)))
        is_covered = is_covered or bool(people[at].any() or population.covers(lat, lon).any())
    if not is_covered:
        raise InputError("the population has no value under the map", file=settings.population)
    return people
