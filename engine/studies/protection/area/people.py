"""The people in the cells of a service."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....terrain.population import Population, Squares
from ....units import Array
from ...reception.cells import on_plane
from ...reception.services import Service
from .blocks import Layout

_MOST_UNCOUNTED = 0.05


class People(NamedTuple):
    """For each cell of a service: its people, and whether the population has a value there."""

    counts: Array
    is_covered: Array

    def stand_for(self, at: Array, served_km2: Array) -> bool:
        """Whether they are known over nearly all of a service, which has so much area in each of the cells `at`."""
        return bool(served_km2[~self.is_covered[at]].sum() <= _MOST_UNCOUNTED * served_km2.sum())


def people_in(service: Service, layout: Layout, first_cell: int, population: Population) -> People:
    """The layout's cells begin at `first_cell` among those of the study."""
    cells = service.cells
    if not len(cells):
        return People(np.zeros(0), np.zeros(0, bool))

    def index_at(lat: Array, lon: Array) -> Array:
        in_layout = layout.cell_of(on_plane(cells.centre, lat, lon))
        position = np.minimum(np.searchsorted(service.at, first_cell + in_layout), len(cells) - 1)
        return np.where((in_layout >= 0) & (service.at[position] == first_cell + in_layout), position, -1)

    lat, lon = cells.places()
    return People(population.count_in(Squares(lat, lon, cells.side_km, index_at)), population.covers(lat, lon))
