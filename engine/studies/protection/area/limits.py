"""The e.r.p. on each bearing that one neighbour can bear, if we radiate it on all bearings at once.

Each sector of bearings is held to its share of the allowance. The limits are smoothed, and then moved together until
the whole loss just reaches the allowance. So any antenna within them passes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....units import Array, floats
from .ground import HIGHEST_DBW, LEVELS, LOWEST_DBW
from .losses import Losses, lost_at

_HALF_SECTOR_DEG = 5
_STEEPEST_DB_PER_DEG = 0.5
_MOST_OF_A_SECTOR = 0.3
_HIGHEST_LIMIT_DBW = 100.0


class BearingLimits(NamedTuple):
    """For each of the whole `degrees` that has served ground beside it: the limit, and the ground that sets it."""

    degrees: Array
    permitted_erp_dbw: Array
    distance_km: Array
    elevation_deg: Array
    lowest_elevation_deg: Array
    highest_elevation_deg: Array


def _in_sectors(values: Array) -> Array:
    """Each degree's values, added to those of the degrees round it."""
    return floats(sum(np.roll(values, shift, axis=0) for shift in range(-_HALF_SECTOR_DEG + 1, _HALF_SECTOR_DEG + 1)))


def _by_sector(table: Array, degree: Array, budget: float) -> Array:
    """The e.r.p. at which the sector round each degree loses its share of the budget.

    Half of the budget goes by the service in the sector and half by its width, so that a few cells do not cut a notch.
    """
    by_degree = np.zeros((360, LEVELS))
    np.add.at(by_degree, degree, table)
    lost = _in_sectors(by_degree)
    is_used = np.bincount(degree, minlength=360) > 0
    share = 0.5 * lost[:, -1] / max(by_degree[:, -1].sum(), 1e-30) + 0.5 * _in_sectors(is_used) / is_used.sum()
    allowed = np.minimum(budget * share, _MOST_OF_A_SECTOR * lost[:, -1])
    levels = np.arange(LOWEST_DBW, HIGHEST_DBW + 1.0)
    return floats([np.interp(most, row, levels) if row[-1] > 0.0 else HIGHEST_DBW for most, row in zip(allowed, lost)])


def limits_for(losses: Losses, number: int) -> BearingLimits:
    table = losses.table(number)
    budget = float(losses.budget[number])
    rays = losses.ray_of_row[losses.rows[number]]
    degree = losses.rays.bearing_deg[rays].astype(np.intp)
    following = (degree + 1) % 360
    degrees = np.union1d(degree, following)
    apart_deg = np.abs((degrees[:, None] - degrees + 180) % 360 - 180)
    limit_dbw = np.zeros(360)
    limit_dbw[degrees] = (_by_sector(table, degree, budget)[degrees] + _STEEPEST_DB_PER_DEG * apart_deg).min(axis=1)

    # Between two whole degrees an antenna may follow the higher limit.
    by_row = np.maximum(limit_dbw[degree], limit_dbw[following])
    low, high = -240.0, 240.0
    for _ in range(18):
        middle = 0.5 * (low + high)
        low, high = (middle, high) if lost_at(table, by_row + middle).sum() <= budget else (low, middle)

    # The ground that sets a limit is that beside its bearing which loses most.
    rows = np.tile(np.argsort(lost_at(table, by_row + low)), 2).reshape(2, -1).T.ravel()
    beside = np.where(np.arange(len(rows)) % 2 == 0, degree[rows], following[rows])
    setter = np.zeros(360, np.intp)
    setter[beside] = rows
    elevation_deg = losses.rays.elevation_deg[rays]
    lowest_deg, highest_deg = np.full(360, 90.0), np.full(360, -90.0)
    np.minimum.at(lowest_deg, beside, elevation_deg[rows])
    np.maximum.at(highest_deg, beside, elevation_deg[rows])
    return BearingLimits(
        degrees,
        np.minimum(limit_dbw[degrees] + low - 0.01, _HIGHEST_LIMIT_DBW),
        losses.grounds[number].examples.distance_km[setter[degrees]],
        elevation_deg[setter[degrees]],
        lowest_deg[degrees],
        highest_deg[degrees],
    )
