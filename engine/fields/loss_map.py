"""Path loss and departure angle for every cell round a site, from a fan of radials. The antenna plays no part."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..gis.data import Raster
from ..progress import Progress, in_threads
from ..propagation.free_space import free_space_loss_db
from ..propagation.model import Prediction
from ..stations.station import Station
from ..terrain.geodesy import site_plane_crs
from ..terrain.profiles import Fan
from ..units import Array, wrap_180
from .sited_station import SitedStation

_RIM_SPACING_STEPS = 1.25
_FAR_RIM_SPACING_STEPS = 2.0
WIDEST_STRIDE = 8
_SAMPLES_PER_SECTOR = 600_000
_MOST_SAMPLES = 60_000_000
NEAR_STEPS = 3


@dataclass(frozen=True)
class Grid:
    """Square cells on the plane in which bearings and distances from the site are true. The site is mid-cell."""

    radius_km: float
    cell_m: float

    @property
    def radius_cells(self) -> float:
        return self.radius_km * 1000.0 / self.cell_m

    @property
    def half(self) -> int:
        """The number of cells on each side of the middle one."""
        return math.ceil(self.radius_cells)

    @property
    def side(self) -> int:
        return 2 * self.half + 1

    def polar(self, at: Array) -> tuple[Array, Array]:
        """The bearing and distance of cells given by flat index."""
        row, column = np.divmod(at, self.side)
        east, north = column - self.half, self.half - row
        return np.degrees(np.arctan2(east, north)) % 360.0, np.hypot(east, north) * (self.cell_m / 1000.0)

    def raster(self, centre: Station, values: Array) -> Raster:
        """The map of a flat array."""
        edge_m = (self.half + 0.5) * self.cell_m
        transform = (-edge_m, self.cell_m, 0.0, edge_m, 0.0, -self.cell_m)
        return Raster(values.reshape(self.side, self.side), transform, site_plane_crs(centre.lat, centre.lon))

    def sector(self, quadrant: int, start_deg: float, end_deg: float) -> tuple[Array, Array, Array]:
        """Flat index, angle past the quadrant's start and distance in km of the cells between two such angles."""
        ahead = np.arange(1, math.floor(self.radius_cells + 1e-9) + 1)
        rim = np.floor(np.sqrt(np.maximum(self.radius_cells**2 - ahead**2, 0.0)) + 1e-9) + 1.0
        first, last = (np.minimum(np.ceil(ahead * math.tan(math.radians(a))), rim) for a in (start_deg, end_deg))
        counts = (last - first).astype(np.intp)
        right = np.arange(counts.sum()) + np.repeat(first.astype(np.intp) - (np.cumsum(counts) - counts), counts)
        ahead = np.repeat(ahead, counts)
        moves = (-self.side, 1, self.side, -1)
        at = self.side**2 // 2 + ahead * moves[quadrant] + right * moves[(quadrant + 1) % 4]
        x, y = right.astype(np.float32), ahead.astype(np.float32)
        return at, np.degrees(np.arctan2(x, y)), np.sqrt(x * x + y * y) * (self.cell_m / 1000.0)


class LossMap(NamedTuple):
    """Paths to some cells, and how many of those have no terrain."""

    bearing_deg: Array
    distance_km: Array
    prediction: Prediction
    missing: int


def _layout(sited: SitedStation, grid: Grid) -> tuple[int, int]:
    """Sectors per quadrant, and radials per sector. At the rim, radials are one to two samples apart."""
    steps = grid.radius_km / sited.site.step_km + 2.0
    spacing = float(np.interp(steps, [500.0, 1000.0], [_RIM_SPACING_STEPS, _FAR_RIM_SPACING_STEPS]))
    needed = 0.0 if sited.site.is_smooth else steps * math.pi / 2.0 / spacing
    if not sited.model.is_round:
        needed = 360.0
    per_quadrant = max(min(needed, max(_MOST_SAMPLES / 4.0, grid.side**2) / steps), 90.0)
    sectors = math.ceil(max(per_quadrant * steps, grid.radius_cells**2 * math.pi / 4.0) / _SAMPLES_PER_SECTOR)
    return sectors, WIDEST_STRIDE * math.ceil(per_quadrant / sectors / WIDEST_STRIDE)


def _interpolate(
    sited: SitedStation, bearings: Array, across: Array, distance_km: Array, radius_km: float
) -> tuple[Prediction, int]:
    """The paths to cells among radials on these bearings, and how many of the cells have no terrain."""
    fan = sited.site.fan(bearings, radius_km + 1.01 * sited.site.step_km)
    prediction, node = between_radials(sited, fan, across, distance_km, fan.height_m.shape[1])
    return prediction, int(fan.missing.take(node).sum())


def between_radials(
    sited: SitedStation, fan: Fan, across: Array, distance_km: Array, full_column: float, widest: int = WIDEST_STRIDE
) -> tuple[Prediction, Array]:
    """Predict at the four nodes round each cell, and blend them. `across` counts radials from the first.

    What is blended is what varies slowly: the loss beyond free space, and the height that the ray has gained.
    From half of `full_column` outward, every radial is used, and nearer in no fewer than one in `widest`. Also returns
    the flat index of a node beside each cell.
    """
    link = sited.link
    step_km = sited.site.step_km
    count = fan.height_m.shape[1]
    along = distance_km / step_km
    column = along.astype(np.intp)
    # Radials crowd together near the site, so fewer are used there.
    crowding = np.log2(np.clip(full_column / np.maximum(np.arange(count), 1.0), 1.0, widest))
    stride = (2.0 ** np.floor(crowding)).astype(np.float32).take(column)
    position = np.clip(across, 0.0, len(fan.bearing_deg) - 1.001) / stride
    whole = np.floor(position)
    left = (whole * stride).astype(np.intp) * count + column
    right = left + stride.astype(np.intp) * count
    sideways = position - whole
    outward = along - column.astype(np.float32)

    wanted = np.zeros(fan.height_m.size, bool)
    for corner in (left, right):
        wanted[corner] = wanted[1:][corner] = True
    nodes = np.flatnonzero(wanted)
    loss, elevation = sited.model.radials(link, fan, wanted.reshape(-1, count))
    node_km = (nodes % count).astype(np.float32) * step_km
    rise_m = fan.height_m.ravel() + np.float32(link.rx_height_agl_m - sited.height_amsl_m)

    def blend(values: Array) -> Array:
        if len(values) < len(wanted):
            given = values
            values = np.empty(len(wanted), np.float32)
            values[nodes] = given
        a, b, c, d = (values[shift:].take(corner) for corner in (left, right) for shift in (0, 1))
        on_left = a + (b - a) * outward
        blended: Array = on_left + (c + (d - c) * outward - on_left) * sideways
        return blended

    excess = blend(loss - free_space_loss_db(link.frequency_mhz, node_km, rise_m.take(nodes)))
    climb = blend(np.tan(np.radians(elevation)) * node_km)
    loss = excess + free_space_loss_db(link.frequency_mhz, distance_km, blend(rise_m))
    return Prediction(loss, np.degrees(np.arctan(climb / distance_km))), left


def sector_count(sited: SitedStation, grid: Grid) -> int:
    return 4 * _layout(sited, grid)[0]


def sector_paths(sited: SitedStation, grid: Grid, index: int) -> tuple[Array, LossMap]:
    """The flat indices of one sector's cells, and their paths. Sector by sector, memory does not grow with the fan."""
    sectors, radials = _layout(sited, grid)
    quadrant, sector = divmod(index, sectors)
    start_deg, end_deg = 90.0 * sector / sectors, 90.0 * (sector + 1) / sectors
    at, angle_deg, distance_km = grid.sector(quadrant, start_deg, end_deg)
    if not index:  # The first has the site's own cell too.
        at, angle_deg, distance_km = (
            np.append(v, v.dtype.type(own)) for v, own in zip((at, angle_deg, distance_km), (grid.side**2 // 2, 0, 0))
        )
    near_km = NEAR_STEPS * sited.site.step_km
    bearing_deg = angle_deg + np.float32(90.0 * quadrant)
    loss, elevation = np.empty((2, len(at)), np.float32)
    missing = 0
    if distance_km.max(initial=0.0) > near_km:
        bearings = 90.0 * quadrant + np.linspace(start_deg, end_deg, radials + 1)
        across = (angle_deg - start_deg) * (radials * sectors / 90.0)
        km = np.maximum(distance_km, near_km)
        (loss, elevation), missing = _interpolate(sited, bearings, across, km, grid.radius_km)
    near = np.flatnonzero(distance_km <= near_km)
    loss[near], elevation[near] = sited.paths(*grid.polar(at[near])).prediction
    return at, LossMap(bearing_deg, distance_km, Prediction(loss, elevation), missing)


def loss_at(
    sited: SitedStation, bearing_deg: Array, distance_km: Array, spacing_km: float, progress: Progress
) -> LossMap:
    """Paths to cells that lie anywhere, `spacing_km` apart. Radials go only where there are cells."""
    step_km = sited.site.step_km
    reach_km = float(distance_km.max()) + sited.site.step_km
    loss, elevation = np.empty((2, len(distance_km)), np.float32)
    near = distance_km <= NEAR_STEPS * step_km
    loss[near], elevation[near] = sited.paths(bearing_deg[near], distance_km[near]).prediction
    middle_deg = float(bearing_deg[len(bearing_deg) // 2])
    far = np.flatnonzero(~near)
    turn_deg = wrap_180(bearing_deg[far] - middle_deg)
    first_deg = turn_deg.min(initial=0.0)
    gap_deg = min(math.degrees(max(spacing_km, _RIM_SPACING_STEPS * step_km) / reach_km), 0.5)
    radials = WIDEST_STRIDE * max(1, min(int(_SAMPLES_PER_SECTOR * step_km / reach_km) // WIDEST_STRIDE, 64))
    sector, across = np.divmod((turn_deg - first_deg) / gap_deg, radials)
    order = np.argsort(sector.astype(np.int16), kind="stable")
    counts = np.bincount(sector.astype(np.intp))

    def fill(index: int) -> int:
        members = order[counts[:index].sum() :][: counts[index]]
        at = far[members]
        own = across[members].astype(np.float32)
        count = WIDEST_STRIDE * (int(own.max()) // WIDEST_STRIDE + 1)
        bearings = middle_deg + first_deg + gap_deg * (index * radials + np.arange(count + 1))
        km = distance_km[at].astype(np.float32)
        (loss[at], elevation[at]), missing = _interpolate(sited, bearings, own, km, float(km.max()))
        return missing

    missing = sum(in_threads(fill, np.flatnonzero(counts).tolist(), sited.settings.jobs, progress))
    return LossMap(bearing_deg, distance_km, Prediction(loss, elevation), missing)
