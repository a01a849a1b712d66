"""The people in the cells of a service."""

from __future__ import annotations

import numpy as np

from ....terrain.geodesy import from_site_plane
from ....terrain.population import Population
from ....terrain.surface import LAND
from ....units import Array
from ...reception.cells import on_plane
from ...reception.services import Service
from .blocks import Layout

_MOST_UNCOUNTED = 0.05


def people_in(service: Service, layout: Layout, first_cell: int, population: Population) -> Array | None:
    """None if the population leaves out part of the served land, so that its people cannot stand for the service.

    The layout's cells begin at `first_cell` among those of the study.
    """
    cells = service.cells
    is_served = (service.reception.wanted_dbuvm >= service.usable_dbuvm) & (cells.surface == LAND)
    served = cells.only(np.flatnonzero(is_served & (service.reception.server < service.cast.studied)))
    if not len(served):
        return None
    some = served.only(np.arange(0, len(served), len(served) // 5000 + 1))
    if np.average(~population.covers(*some.places()), weights=some.area_km2) > _MOST_UNCOUNTED:
        return None
    middle = complex(*(0.5 * (along.min() + along.max()) for along in (cells.plane.real, cells.plane.imag)))
    radius_km = float(np.abs(cells.plane - middle).max() + cells.side_km.max())
    centre = cells.centre
    lat, lon = from_site_plane(centre.lat, centre.lon, 1000.0 * middle.imag, 1000.0 * middle.real)
    lats, lons, counts = population.near(float(lat), float(lon), radius_km)
    index = layout.cell_of(on_plane(centre, lats, lons))
    by_cell = np.bincount(index[index >= 0] + first_cell, counts[index >= 0], int(service.at.max()) + 1)
    return np.asarray(by_cell[service.at])
