"""The field in every cell round a site: its paths, which are kept, and then its antenna."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..gis.data import Raster
from ..progress import Progress, in_threads
from ..propagation.model import Prediction
from ..terrain.geodesy import from_site_plane
from ..terrain.surface import LAND, surface_of_map
from ..units import Array
from .loss_map import Grid, LossMap, sector_count, sector_paths
from .path_cache import MOST_CELLS
from .sited_station import SitedStation

_CELLS_CHECKED = 100
_SKETCH_STEPS = 150


class _Paths(NamedTuple):
    """Each sector's cells and paths; some cells worked again as single paths; what was assumed of the ground.

    `surface` is None if the paths are not kept.
    """

    sectors: list[tuple[Array, LossMap]]
    checked: tuple[Array, Prediction]
    warnings: list[str]
    surface: Array | None


def _key(sited: SitedStation, grid: Grid) -> str:
    site = sited.site
    mixed_path = getattr(sited.model, "mixed_path", None)
    return repr(
        [site.lat, site.lon, site.step_km, sited.model.name, mixed_path, sited.link, grid, sited.settings.ground_mark]
    )


def _strays(sited: SitedStation, grid: Grid, field: Array, at: Array, single: Prediction) -> list[str]:
    median, most = np.percentile(np.abs(sited.field_dbuvm(*grid.polar(at), single) - field[at]), [50, 90])
    if median <= 0.5 and most <= 2.0:
        return []
    return [
        f"On this ground the map differs from single paths by {median:.1f} dB (median), and by over {most:.1f} dB "
        "in one cell of ten. Probe the places that matter."
    ]


def field_map(sited: SitedStation, grid: Grid, progress: Progress) -> tuple[Array, list[str]]:
    """A flat array, with NaN beyond the radius, and its warnings."""
    cache = sited.settings.cache
    key = _key(sited, grid)
    cells = round(math.pi * grid.radius_cells**2)
    known: _Paths | None = cache.get(key)
    field = np.full(grid.side**2, np.nan, np.float32)
    kept: list[tuple[Array, LossMap]] = []

    def fill(index: int) -> tuple[Array, LossMap]:
        at, paths = known.sectors[index] if known else sector_paths(sited, grid, index)
        field[at] = sited.map_dbuvm(paths.bearing_deg, paths.distance_km, paths.prediction)
        return at.astype(np.int32, copy=False), paths

    missing = 0
    for at, paths in in_threads(fill, range(sector_count(sited, grid)), sited.settings.jobs, progress):
        missing += paths.missing
        if cells <= MOST_CELLS:
            kept.append((at, paths))
    if known is None:
        at = np.append(np.random.default_rng(0).integers(0, len(field), _CELLS_CHECKED), len(field) // 2)
        at = at[~np.isnan(field[at])]
        warnings = []
        if sited.uses_terrain:
            warnings = sited.site.area_warnings(grid.radius_km, min(missing / cells, 1.0))
        surface = surface_map(sited, grid, field) if kept else None
        known = _Paths(kept, (at, sited.paths(*grid.polar(at)).prediction), warnings, surface)
        if kept:
            cache.keep(key, cells, known)
    return field, [*known.warnings, *_strays(sited, grid, field, *known.checked)]


def surface_map(sited: SitedStation, grid: Grid, field: Array) -> Array:
    """`LAND`, `WATER` or `NO_TERRAIN` under each cell that has a field, as a flat array. At LF and MF all is land."""
    known: _Paths | None = sited.settings.cache.get(_key(sited, grid))
    if known is not None and known.surface is not None:
        return known.surface
    if not sited.uses_terrain:
        return np.full(len(field), LAND, np.int8)

    def places(row: Array, column: Array) -> tuple[Array, Array]:
        east_m, north_m = (column - grid.half) * grid.cell_m, (grid.half - row) * grid.cell_m
        return from_site_plane(sited.site.lat, sited.site.lon, east_m, north_m)

    wanted = ~np.isnan(field).reshape(grid.side, grid.side)
    return surface_of_map(sited.settings.terrain, sited.settings.cover, places, wanted, grid.cell_m).ravel()


def sketch_of(sited: SitedStation, grid: Grid, progress: Progress) -> Raster | None:
    """The map in long steps and large cells. None if the true one will be about as quick."""
    step_km = grid.radius_km / _SKETCH_STEPS
    is_quick = not sited.uses_terrain or step_km < 2.0 * sited.site.step_km
    if is_quick or sited.settings.cache.get(_key(sited, grid)):
        return None
    rough = SitedStation(sited.station, sited.settings, step_km)
    coarse = Grid(grid.radius_km, 1000.0 * step_km)
    field = np.full(coarse.side**2, np.nan, np.float32)

    def work(index: int) -> tuple[Array, Array]:
        at, paths = sector_paths(rough, coarse, index)
        return at, rough.map_dbuvm(paths.bearing_deg, paths.distance_km, paths.prediction)

    for at, values in in_threads(work, range(sector_count(rough, coarse)), rough.settings.jobs, progress):
        field[at] = values
    return coarse.raster(sited.station, field)
