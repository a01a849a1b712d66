"""Array types, physical constants and unit conversions."""

from __future__ import annotations

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]

DIPOLE_GAIN_DBI = 2.15
MONOPOLE_GAIN_DBI = 4.7712  # A short one, for which 1 kW gives 300 V.
LIGHT_M_PER_US = 299.792458
FREE_SPACE_OHM = 376.730313
EARTH_RADIUS_KM = 6371.0
NULL_DB = -200.0
"""Stands for no radiation at all, so that every level is a finite number."""


def floats(values: ArrayLike) -> Array:
    """The values as an array of doubles."""
    return np.asarray(values, dtype=np.float64)


def wrap_360(angle_deg: ArrayLike) -> Array:
    """An azimuth in [0, 360)."""
    # The second remainder catches a tiny negative angle, which the first rounds to 360.
    return floats(floats(angle_deg) % 360.0 % 360.0)


def wrap_180(angle_deg: ArrayLike) -> Array:
    """An angle in [-180, 180)."""
    return wrap_360(floats(angle_deg) + 180.0) - 180.0


def power_db(power: ArrayLike) -> Array:
    """A power ratio in dB, no lower than `NULL_DB`."""
    return floats(10.0 * np.log10(np.maximum(power, 10.0 ** (NULL_DB / 10.0))))


def kw_to_dbw(power_kw: float) -> float:
    """Kilowatts as dBW."""
    return 10.0 * math.log10(power_kw) + 30.0


def emrp_to_erp_dbw(emrp_kw: float) -> float:
    """The e.r.p. of an effective monopole radiated power."""
    return kw_to_dbw(emrp_kw) + MONOPOLE_GAIN_DBI - DIPOLE_GAIN_DBI


def cmf_v(erp_dbw: ArrayLike) -> Array:
    """The cymomotive force, sqrt(30 e.i.r.p.), of an e.r.p. (ITU-R BS.1195-1, equation 9)."""
    return floats(np.sqrt(30.0) * 10.0 ** ((floats(erp_dbw) + DIPOLE_GAIN_DBI) / 20.0))


@cache
def gauss(count: int) -> tuple[Array, Array]:
    """Nodes and weights for an integral from 0 to 1. They are shared, and must not be changed."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1.0) / 2.0, weights / 2.0
