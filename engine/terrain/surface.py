"""Whether a place is land, open water, or not known."""

from __future__ import annotations

import numpy as np

from ..units import Array
from .cover import Cover
from .dem import Terrain

LAND, WATER, NO_TERRAIN = 0, 1, 2


def surface_at(terrain: Terrain, cover: Cover, lat: Array, lon: Array) -> Array:
    """`LAND`, `WATER` or `NO_TERRAIN` for each place. Only land is served. On a smooth earth, all is land."""
    return np.where(np.isnan(terrain.height_m(lat, lon)), NO_TERRAIN, LAND).astype(np.int8)
