"""A station's field in cells, for half of the time and for the small share of time in which it interferes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...fields.cell_paths import FINE_RADIALS, ROUGH_RADIALS, paths_to_cells
from ...fields.sited_station import SitedStation
from ...progress import Progress, part
from ...rules.criteria import interference_time_percent
from ...stations.station import Station
from ...terrain.surface import NO_TERRAIN
from ...units import Array
from ..settings import Settings
from .cells import Cells

_ROUGH_STEP_KM = 0.3


class Signal(NamedTuple):
    """A station's fields in the cells `at`, in dB(µV/m). One that is not needed is None."""

    station: Station
    at: Array
    median_dbuvm: Array | None
    rare_dbuvm: Array | None


class CellFields(NamedTuple):
    """`lacks_terrain` marks each cell with missing terrain on the way to it."""

    field_dbuvm: Array
    bearing_deg: Array
    elevation_deg: Array
    distance_km: Array
    lacks_terrain: Array


@dataclass(frozen=True, eq=False)
class Predictor:
    """Works out fields, and collects what is assumed in `warnings`. A rough one is many times quicker."""

    settings: Settings
    is_rough: bool
    warnings: list[str]

    def sited(self, station: Station, *, is_rare: bool, is_rough: bool) -> SitedStation:
        time_percent = interference_time_percent(station, self.settings.for_rules) if is_rare else 50.0
        settings = replace(self.settings.for_paths, time_percent=time_percent)
        return SitedStation(station, settings, _ROUGH_STEP_KM if is_rough else None)

    def paths(self, station: Station, cells: Cells, progress: Progress, *, is_rare: bool = False) -> CellFields:
        """The field in each cell, with the direction in which it leaves the antenna."""
        found = CellFields._make([*np.zeros((4, len(cells)), np.float32), np.zeros(len(cells), bool)])
        # Without terrain a fine path would be no truer than a rough one.
        is_rough = self.is_rough | (cells.surface == NO_TERRAIN)
        for chosen, is_fine in ((~is_rough, True), (is_rough, False)):
            if not chosen.any():
                continue
            sited = self.sited(station, is_rare=is_rare, is_rough=not is_fine)
            bearing_deg, distance_km = cells.only(chosen).seen_from(station)
            radials = FINE_RADIALS if is_fine else ROUGH_RADIALS
            paths = paths_to_cells(
                sited, bearing_deg, distance_km, radials, progress if is_fine else part(progress, 1.0, 1.0)
            )
            field_dbuvm = sited.map_dbuvm(bearing_deg, distance_km, paths.prediction)
            columns = field_dbuvm, bearing_deg, paths.prediction.elevation_deg, distance_km, paths.lacks_terrain
            for whole, values in zip(found, columns):
                whole[chosen] = values
            some = slice(None, None, len(bearing_deg) // 200 + 1)
            self.warnings.extend(sited.site.area_warnings(0.0, 0.0) + sited.warnings)
            self.warnings.extend(sited.range_warnings(bearing_deg[some], np.maximum(distance_km[some], 1.0)))
        return found

    def field(self, station: Station, cells: Cells, progress: Progress, *, is_rare: bool = False) -> Array:
        return self.paths(station, cells, progress, is_rare=is_rare).field_dbuvm
