"""Cells gathered by the direction in which our antenna sees them, so that it is read once for many."""

from __future__ import annotations

import numpy as np

from ....fields.rays import Rays
from ....units import Array

# Steps of elevation are 0.1° near the horizon, and a twentieth of the angle far from it.
_STEP_DEG, _FINE_WITHIN_DEG = 0.1, 2.0
_STEPS_EACH_WAY = 100
KEYS_PER_DEGREE = 2 * _STEPS_EACH_WAY + 1


def direction_keys(bearing_deg: Array, elevation_deg: Array) -> Array:
    """A number for each degree of bearing and step of elevation."""
    step = np.round(np.arcsinh(elevation_deg / _FINE_WITHIN_DEG) * (_FINE_WITHIN_DEG / _STEP_DEG))
    return np.asarray(bearing_deg.astype(np.intp) % 360 * KEYS_PER_DEGREE + step.astype(np.intp) + _STEPS_EACH_WAY)


class Directions:
    """The mean direction of the cells of each key."""

    def __init__(self) -> None:
        self._sums = np.zeros((3, 360 * KEYS_PER_DEGREE))

    def add(self, keys: Array, bearing_deg: Array, elevation_deg: Array) -> None:
        for row, values in enumerate((None, bearing_deg % 360.0, elevation_deg)):
            self._sums[row] += np.bincount(keys, values, self._sums.shape[1])

    @property
    def rays(self) -> Rays:
        count, bearing_deg, elevation_deg = self._sums[:, self._sums[0] > 0.0]
        return Rays(bearing_deg / count, elevation_deg / count)

    def ray_of(self, keys: Array) -> Array:
        """The index of each key among `rays`."""
        return np.asarray((np.cumsum(self._sums[0] > 0.0) - 1).astype(np.int32)[keys])
