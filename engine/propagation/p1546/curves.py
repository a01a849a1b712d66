"""Reading the curves for any distance, height, frequency and time: steps 2 to 10 of Annex 6. Angles are degrees."""

from __future__ import annotations

import math
from typing import NamedTuple, Union

import numpy as np

from ...units import Array, floats
from .tables import DISTANCES_KM, HEIGHTS_M, LAND, Tables

Values = Union[Array, float]


def log_between(x: Values, x_a: Values, x_b: Values, E_a: Values, E_b: Values) -> Array:
    with np.errstate(invalid="ignore", divide="ignore"):
        return floats(E_a + (E_b - E_a) * np.log(x / x_a) / np.log(x_b / x_a))


def knife_edge(nu: Values) -> Array:
    """J(ν), (12a)."""
    return np.where(nu > -0.7806, 6.9 + 20.0 / math.log(10.0) * np.arcsinh(nu - 0.1), 0.0)


def inverse_normal(x: float) -> float:
    """Q(x), (39)."""
    T = math.sqrt(-2.0 * math.log(min(x, 1.0 - x)))
    Q = T - (2.515517 + T * (0.802853 + 0.010328 * T)) / (1.0 + T * (1.432788 + T * (0.189269 + 0.001308 * T)))
    return Q if x <= 0.5 else -Q


def clearance_km(f: float, A: Values, B: float) -> Array:
    """D_06, (41)."""
    D_f = 0.0000389 * f * np.maximum(A, 0.0) * B
    D_h = 4.1 * (np.sqrt(np.maximum(A, 0.0)) + math.sqrt(B))
    return floats(np.maximum(D_f * D_h / (D_f + D_h), 0.001))


def ceiling(d: Array, t: float, sea_share: Values) -> Array:
    """(1) to (3), and (42)."""
    return floats(106.9 - 20.0 * np.log10(d) - sea_share * 2.38 * np.expm1(-d / 8.94) * math.log10(50.0 / t))


def _below(nominal: Array, values: Array) -> Array:
    return np.asarray(np.clip(np.searchsorted(nominal, values, "right") - 1, 0, len(nominal) - 2))


def _at_distance(curves: Array, x: Array, height: Array | int) -> Array:
    """(13)."""
    k = _below(DISTANCES_KM, x)
    return log_between(x, DISTANCES_KM[k], DISTANCES_KM[k + 1], curves[k, height], curves[k + 1, height])


class CurveLookup(NamedTuple):
    """Paths taken as all of one kind, with their heights h_1 and their ceilings M."""

    tables: Tables
    path: int
    f: float
    t: float
    h_1: Array
    M: Array

    def _low(self, curves: Array, F: float, x: Array) -> Array:
        """§4.2 and §4.3."""
        h_1 = self.h_1
        C_10 = _at_distance(curves, x, 0)
        C_20 = _at_distance(curves, x, 1)
        K_nu = {100.0: 1.35, 600.0: 3.31, 2000.0: 6.0}[F]
        C_h1, C_h1_neg10 = (6.03 - knife_edge(K_nu * np.degrees(np.arctan(-h / 9000.0))) for h in (h_1, -10.0))
        E_zero = C_10 + 0.5 * (C_10 - C_20 + C_h1_neg10)  # (9a)
        E_low = E_zero + 0.1 * h_1 * (C_10 - E_zero)  # (9)
        if self.path == LAND:
            return floats(np.where(h_1 < 0.0, E_zero + C_h1, E_low))
        D_h1, D_20 = clearance_km(F, h_1, 10.0), clearance_km(F, 20.0, 10.0)
        at_20 = log_between(h_1, 10.0, 20.0, _at_distance(curves, D_20, 0), _at_distance(curves, D_20, 1))
        near = log_between(x, D_h1, D_20, ceiling(D_h1, self.t, 1.0), at_20)  # (11b)
        far = E_low + D_20 / x * (log_between(h_1, 10.0, 20.0, C_10, C_20) - E_low)  # (11c)
        return np.where(x <= D_h1, self.M, np.where(x < D_20, near, far))

    def _at_height(self, F: float, T: float, x: Array) -> Array:
        curves = self.tables.curves(self.path, F, T)
        k = _below(HEIGHTS_M, self.h_1)
        lower, upper = _at_distance(curves, x, k), _at_distance(curves, x, k + 1)
        E: Array = np.minimum(log_between(self.h_1, HEIGHTS_M[k], HEIGHTS_M[k + 1], lower, upper), self.M)  # (8)
        if (low := self.h_1 < 10.0).any():
            E[low] = self._replace(h_1=self.h_1[low], M=self.M[low])._low(curves, F, x[low])
        return E

    def _at_frequency(self, T: float, x: Array) -> Array:
        F_a, F_b = (100.0, 600.0) if self.f < 600.0 else (600.0, 2000.0)
        E = log_between(self.f, F_a, F_b, self._at_height(F_a, T, x), self._at_height(F_b, T, x))  # (14)
        return np.minimum(E, self.M) if self.f > 2000.0 else E

    def _at_time(self, T: float, d: Array) -> Array:
        E = self._at_frequency(T, d)
        if self.path == LAND or self.f >= 100.0:
            return E
        d_f, d_600 = clearance_km(self.f, self.h_1, 10.0), clearance_km(600.0, self.h_1, 10.0)
        between = log_between(d, d_f, d_600, ceiling(d_f, self.t, 1.0), self._at_frequency(T, d_600))  # (15b)
        return np.where(d >= d_600, E, np.where(d <= d_f, ceiling(d, self.t, 1.0), between))

    def field(self, d: Array) -> Array:
        """For 1 kW, at distances of 1 km or more."""
        if self.t in (1.0, 10.0, 50.0):
            return self._at_time(self.t, d)
        t_a, t_b = (1.0, 10.0) if self.t < 10.0 else (10.0, 50.0)
        Q_a, Q_b, Q_t = (inverse_normal(t / 100.0) for t in (t_a, t_b, self.t))
        return (self._at_time(t_b, d) * (Q_a - Q_t) + self._at_time(t_a, d) * (Q_t - Q_b)) / (Q_a - Q_b)  # (16)
