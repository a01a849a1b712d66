"""Which e.r.p. counts toward a receiver: that along its ray, along the ground, or the largest within a window."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..units import Array, floats
from .station import Station


class Rays(NamedTuple):
    """One for each receiver. A `window` holds the lowest and the highest elevation."""

    bearing_deg: Array
    elevation_deg: Array
    along_ground: bool = False
    window_deg: tuple[Array, Array] | None = None

    @staticmethod
    def joined(each: list[Rays]) -> Rays:
        """Rays of one kind, as one."""
        bearing, elevation = np.concatenate([rays[:2] for rays in each], axis=1)
        windows = [rays.window_deg for rays in each if rays.window_deg is not None]
        window: Array | None = np.concatenate(windows, axis=1) if windows else None
        return Rays(bearing, elevation, each[0].along_ground, None if window is None else (window[0], window[1]))

    def erp_dbw(self, station: Station, samples: int = 65) -> tuple[Array, Array]:
        """The station's e.r.p. toward each receiver, and the elevation at which it is read."""
        if self.along_ground:
            return station.max_erp_dbw + station.beam.ground_wave_db(self.bearing_deg), self.elevation_deg
        if self.window_deg is None:
            elevation = np.maximum(self.elevation_deg, 0.0) if station.beam.antenna.on_ground else self.elevation_deg
            return station.erp_toward(self.bearing_deg, elevation), elevation
        trials = np.linspace(*self.window_deg, samples)
        erp = station.erp_toward(self.bearing_deg, trials)
        best = erp.argmax(axis=0), np.arange(len(self.bearing_deg))
        return erp[best], trials[best]


class ErpTable:
    """For maps at LF and MF: the e.r.p. worked once on a mesh, since a wire antenna is slow to read in each cell."""

    _AZIMUTH_STEP_DEG, _ELEVATION_STEP_DEG = 0.25, 0.5

    def __init__(self, station: Station, along_ground: bool) -> None:
        azimuth = np.arange(0.0, 360.01, self._AZIMUTH_STEP_DEG / (10.0 if along_ground else 1.0))
        if along_ground:
            erp_dbw = Rays(azimuth, azimuth * 0.0, True).erp_dbw(station)[0][None]
        else:
            erp_dbw = station.erp_toward(azimuth, np.arange(0.0, 90.01, self._ELEVATION_STEP_DEG)[:, None])
        self._field = 10.0 ** (erp_dbw / 20.0)

    def erp_dbw(self, rays: Rays) -> Array:
        from scipy.ndimage import map_coordinates

        column = rays.bearing_deg * ((self._field.shape[1] - 1) / 360.0)
        trials = [rays.elevation_deg] if rays.window_deg is None else np.linspace(*rays.window_deg, 9)
        rows = (elevation / self._ELEVATION_STEP_DEG for elevation in trials)
        fields = [map_coordinates(self._field, [row, column], order=1, mode="nearest") for row in rows]
        return floats(20.0 * np.log10(np.max(fields, axis=0)))
