"""The ground under a study: an elevation model, or a smooth earth at sea level."""

from __future__ import annotations

import hashlib
import math
import os
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..units import Array, floats, wrap_180
from .cover import Cover, Covered
from .geodesy import course, destination
from .mosaic import Mosaic, mosaics_of
from .profiles import SEA, Fan, Profile
from .tiles import find_tiles, stamp, unit_warnings

FINEST_STEP_M, COARSEST_STEP_M = 30.0, 100.0
_SAMPLES_PER_KNOT = 32
_SAMPLES_AT_ONCE = 60_000


class Terrain:
    """An elevation model. Where it has no ground, sea level stands in, and the samples are marked as missing.

    Args:
        source: The name of a raster, or of a folder or an archive of tiles, in any CRS. The default is a smooth earth
            at sea level.
        crs: The coordinate system, such as "EPSG:27700", in place of the files' own.
        no_data: Further values that are voids, as pairs of the lowest and the highest, both included. They are in the
            files' own numbers, before any scale or unit is applied.
        unit: The unit of height, "m", "ft" or "us-ft", in place of the files' own. Where neither says, it is metres.

    Returns:
        The `terrain` of `Settings`. Its `height_m` gives the ground above sea level, in metres.
    """

    def __init__(
        self,
        source: str | os.PathLike[str] | None = None,
        *,
        crs: str | None = None,
        no_data: Sequence[tuple[float, float]] = (),
        unit: str | None = None,
    ) -> None:
        self.source = None if source is None else os.fspath(source)
        self.unit = unit
        tiles = [] if self.source is None else find_tiles(self.source, crs, tuple(no_data), unit)
        self._mosaics = mosaics_of(tiles)
        self.warnings = unit_warnings(tiles)
        self.overrides = {"crs": crs, "no_data": tuple(no_data), "unit": unit}
        self.extents = hashlib.sha256(repr([tile.info[1:4] for tile in tiles]).encode()).hexdigest()
        self.mark = hashlib.sha256(repr([(tile, stamp(tile.path)) for tile in tiles]).encode()).hexdigest()

    def height_m(self, lat: ArrayLike, lon: ArrayLike) -> Array:
        """The ground above sea level; NaN where the source has none."""
        lats, lons = np.broadcast_arrays(floats(lat), floats(lon))
        heights = np.full(lats.size, np.nan if self._mosaics else 0.0)
        for mosaic in self._mosaics:
            heights = np.where(np.isnan(heights), mosaic.sample(*mosaic.locate(lats.ravel(), lons.ravel())), heights)
        return heights.reshape(lats.shape)

    def _site_height_m(self, lat: float, lon: float) -> float:
        height = float(self.height_m(lat, lon))
        if math.isnan(height):
            remedy = "Choose terrain that lies under the station, or none for a smooth earth"
            raise InputError(
                f"the terrain does not cover the site at {lat:.5f}, {lon:.5f}", file=self.source, remedy=remedy
            )
        return height

    def _step_km(self, lat: float, lon: float) -> float:
        """The spacing of samples on paths from a site: the shorter side of a cell of the terrain under it."""
        for mosaic in self._mosaics:
            column, row = mosaic.locate(floats([lat]), floats([lon]))
            if not np.isnan(mosaic.sample(column, row)[0]):
                lats, lons = mosaic.place(column + floats([1, 0]), row + floats([0, 1]))
                return float(np.clip(course(lat, lon, lats, lons)[1].min(), FINEST_STEP_M / 1e3, COARSEST_STEP_M / 1e3))
        return COARSEST_STEP_M / 1e3


class Site:
    """The terrain as seen from one place. A place that the terrain does not cover is refused."""

    def __init__(
        self, terrain: Terrain, lat: float, lon: float, step_km: float | None = None, cover: Cover | None = None
    ) -> None:
        self.terrain = terrain
        self.lat, self.lon = lat, lon
        self.cover = cover
        self.ground_m = terrain._site_height_m(lat, lon)
        self.step_km = step_km or terrain._step_km(lat, lon)
        self._mosaics = terrain._mosaics

    @property
    def is_smooth(self) -> bool:
        return not self._mosaics

    def fan(self, bearing_deg: Array, reach_km: float) -> Fan:
        """Radials that reach at least `reach_km`."""
        count = max(math.ceil(reach_km / self.step_km) + 1, 3)
        steps = np.full(len(bearing_deg), self.step_km)
        heights, missing, covered = self._radials(bearing_deg, steps, count)
        return Fan(self.lat, bearing_deg, self.step_km, heights, missing, self.lon, *covered)

    def profiles(self, bearing_deg: Array, distance_km: Array) -> list[Profile]:
        """Paths cut into the fewest equal steps that are no longer than the fan's."""
        distance_km = np.maximum(distance_km, 1e-3)
        steps = np.maximum(np.ceil(distance_km / self.step_km - 1e-6), 2).astype(int)
        found = []
        at_once = max(1, 16 * _SAMPLES_AT_ONCE // int(steps.max(initial=1)))
        for start in range(0, len(steps), at_once):
            batch = slice(start, start + at_once)
            heights, missing, covered = self._radials(
                bearing_deg[batch], (distance_km / steps)[batch], steps[batch].max() + 1
            )
            for row, (bearing, length, n) in enumerate(zip(bearing_deg[batch], distance_km[batch], steps[batch] + 1)):
                along = np.arange(n) / (n - 1) * length
                ground = floats(heights[row, :n])
                clutter, zone = (None if values is None else values[row, :n] for values in covered)
                found.append(
                    Profile(self.lat, float(bearing), along, ground, clutter, zone, missing[row, :n], self.lon)
                )
        return found

    def _radials(self, bearing_deg: Array, step_km: Array, count: int) -> tuple[Array, Array, Covered]:
        heights = np.full((len(bearing_deg), count), np.nan if self._mosaics else 0.0, np.float32)
        at_once = max(1, _SAMPLES_AT_ONCE // count)
        for start in range(0, len(bearing_deg), at_once):
            rows = slice(start, start + at_once)
            for mosaic in self._mosaics:
                unknown = np.isnan(heights[rows])
                if unknown.any():
                    positions = self._positions(mosaic, bearing_deg[rows], step_km[rows], count)
                    np.copyto(heights[rows], mosaic.sample(*positions), where=unknown)
        missing = np.isnan(heights)
        heights[missing] = 0.0
        if not self.cover or not heights.size:
            return heights, missing, Covered(None, None)
        lat, lon = self._places(bearing_deg, step_km, count)
        covered = self.cover.at(lat, lon, heights, self.terrain.height_m)
        at_sea = covered.zone == SEA
        heights[at_sea & (heights < 0.0)] = 0.0
        return heights, missing & ~at_sea, covered

    def _places(self, bearing_deg: Array, step_km: Array, count: int) -> tuple[Array, Array]:
        """The latitude and longitude of every sample: exact at knots, and straight between."""
        knots_km = step_km[:, None] * _SAMPLES_PER_KNOT * np.arange(-(-count // _SAMPLES_PER_KNOT) + 1)
        lat, lon = destination(self.lat, self.lon, bearing_deg[:, None], knots_km)
        knots = np.array([lat, np.unwrap(lon, period=360.0)])
        fraction = np.arange(_SAMPLES_PER_KNOT) / _SAMPLES_PER_KNOT
        places = knots[..., :-1, None] + np.diff(knots)[..., None] * fraction
        lat, lon = places.reshape(2, len(bearing_deg), -1)[..., :count]
        return lat, wrap_180(lon)

    def _positions(self, mosaic: Mosaic, bearing_deg: Array, step_km: Array, count: int) -> tuple[Array, Array]:
        """Geodesics on a mosaic: exact at knots at most 3.2 km apart, and straight between, which errs by under 1 m."""
        spans = -(-count // _SAMPLES_PER_KNOT)
        knots_km = step_km[:, None] * _SAMPLES_PER_KNOT * np.arange(spans + 1)
        knots = np.array(mosaic.locate(*destination(self.lat, self.lon, bearing_deg[:, None], knots_km)))
        rise = np.diff(knots)
        fraction = np.arange(_SAMPLES_PER_KNOT) / _SAMPLES_PER_KNOT
        positions = knots[..., :-1, None] + rise[..., None] * fraction
        # A span that leaps, as over the antimeridian, is placed sample by sample.
        leaps = np.abs(rise).max(axis=0) * min(mosaic.cell_m) > 20.0 * _SAMPLES_PER_KNOT * COARSEST_STEP_M
        if leaps.any():
            row, span = np.nonzero(leaps)
            along_km = knots_km[row, span, None] + step_km[row, None] * np.arange(_SAMPLES_PER_KNOT)
            positions[:, row, span] = mosaic.locate(*destination(self.lat, self.lon, bearing_deg[row, None], along_km))
        columns, rows = positions.reshape(2, len(bearing_deg), -1)[..., :count]
        return columns, rows

    def void_warnings(self, profiles: Sequence[Profile]) -> list[str]:
        """The voids that were filled under these paths."""
        voids = 0
        for mosaic in self._mosaics:
            if profiles and mosaic.filled_voids()[0].size:
                bearing, step, count = np.transpose(
                    [(p.bearing_deg, p.distance_km[1], len(p.height_m)) for p in profiles]
                )
                positions = self._positions(mosaic, bearing, step, int(count.max()))
                on_path = np.arange(count.max()) < count[:, None]
                voids += mosaic.count_voids_at(*(along[on_path] for along in positions))
        return _voids_warning(voids)

    def path_warnings(self, profiles: Sequence[Profile]) -> list[str]:
        """All that was assumed about the ground under these paths."""
        short = sum(not profile.is_complete for profile in profiles)
        missing = f"on part of {short} of {len(profiles)} paths" if short else ""
        return self._lack_warning(missing) + self.void_warnings(profiles)

    def area_warnings(self, radius_km: float, missing_share: float) -> list[str]:
        """All that was assumed about the ground within a radius that has been sampled."""
        voids = 0
        for mosaic in self._mosaics:
            voids += int((course(self.lat, self.lon, *mosaic.place(*mosaic.filled_voids()))[1] <= radius_km).sum())
        share = f"{100.0 * missing_share:.0f} %" if missing_share >= 0.01 else "less than 1 %"
        return self._lack_warning(f"under {share} of the area" if missing_share else "") + _voids_warning(voids)

    def _lack_warning(self, where: str) -> list[str]:
        if self.is_smooth:
            return ["No terrain (DEM) was given: a smooth earth at sea level is assumed."]
        if not where:
            return list(self.terrain.warnings)
        lacks = f"Terrain is missing {where}: sea level is assumed where the DEM has no data."
        return [lacks, *self.terrain.warnings]


def _voids_warning(count: int) -> list[str]:
    cells = "1 void cell" if count == 1 else f"{count} void cells"
    return [f"The DEM has {cells} here, filled from the ground around."] if count else []
