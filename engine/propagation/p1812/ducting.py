"""The incidence of ducting (§3.6) and its loss (§4.5), on arrays of paths."""

from __future__ import annotations

import math

import numpy as np

from ...units import Array
from ..model import Link
from .geometry import Geometry, lg, radii

_LN_10 = math.log(10.0)


def _power(base: Array, exponent: Array | float) -> Array:
    """Several times quicker than numpy's own power."""
    result: Array = np.exp(exponent * np.log(np.maximum(base, 1e-30)))
    return result


def incidence(path: Geometry) -> tuple[Array, Array]:
    """τ (3) and the logarithm of β0 (2, 4, 5)."""
    tau = 1.0 - np.exp(-np.minimum(4.12e-4 * _power(path.d_lm, 2.41), 50.0))
    by_land = np.exp(-_LN_10 * np.minimum(path.d_tm / (16.0 - 6.6 * tau), 30.0))
    log_mu_1 = np.minimum(0.2 * lg(by_land + np.exp(-5.0 * _LN_10 * (0.496 + 0.354 * tau))), 0.0)
    phi = np.abs(path.phi)
    temperate = 1.67 - 0.015 * phi + log_mu_1 * (0.065 + 0.0176 * phi)
    return tau, np.where(phi <= 70.0, temperate, math.log10(4.17) + 1.3 * log_mu_1)


def _terminal(f: float, theta: Array, d_l: Array, d_c: Array, h_s: Array, omega: Array) -> Array:
    """Site shielding (48) and coupling into sea ducts (49), at one end."""
    shielded = np.maximum(theta - 0.1 * d_l, 0.0)
    loss: Array = 20.0 * lg(1.0 + 0.361 * shielded * np.sqrt(f * d_l)) + 0.264 * f ** (1.0 / 3.0) * shielded
    if (omega >= 0.75).any():
        coupled = (omega >= 0.75) & (d_c <= d_l) & (d_c <= 5.0)
        loss = loss - 3.0 * coupled * np.exp(-0.25 * d_c**2) * (1.0 + np.tanh(0.07 * (50.0 - h_s)))
    return loss


def ducting_loss(link: Link, path: Geometry, tau: Array, log_beta_0: Array) -> Array:
    """L_ba (46)."""
    f = link.frequency_mhz / 1000.0
    a_e = radii(link)[0]
    d = path.d
    A_lf = 45.375 - 137.0 * f + 92.5 * f**2 if f < 0.5 else 0.0
    A_f = (
        20.0 * lg(path.d_lt + path.d_lr)
        + (102.45 + 20.0 * math.log10(f) + A_lf)
        + _terminal(f, path.theta_t, path.d_lt, path.d_ct, path.h_ts, path.omega)
        + _terminal(f, path.theta_r, path.d_lr, path.d_cr, path.h_rs, path.omega)
    )
    theta = 1000.0 / a_e * d + np.minimum(path.theta_t, 0.1 * path.d_lt) + np.minimum(path.theta_r, 0.1 * path.d_lr)

    # β is kept as its logarithm, since μ3 underflows in mountains.
    alpha = np.maximum(-0.6 - 3.5e-9 * _power(d, 3.1) * tau, -3.4)
    log_mu_2 = np.minimum(alpha * lg(500.0 / a_e * (d / (np.sqrt(path.h_te) + np.sqrt(path.h_re))) ** 2), 0.0)
    d_I = np.minimum(d - path.d_lt - path.d_lr, 40.0)
    log_mu_3 = -4.6e-5 / _LN_10 * np.maximum(path.h_m - 10.0, 0.0) * (43.0 + 6.0 * d_I)
    log_beta = log_beta_0 + log_mu_2 + log_mu_3

    decay = (9.51 - 4.8 * log_beta + 0.198 * log_beta**2) * 1e-6 * _power(d, 1.13)
    gamma = 1.076 * _power(2.0058 - log_beta, -1.012) * np.exp(-decay)
    log_ratio = math.log10(link.time_percent) - log_beta
    A_p = -12.0 + (1.2 + 3.7e-3 * d) * log_ratio + 12.0 * np.exp(_LN_10 * gamma * log_ratio)
    loss: Array = A_f + 5e-5 * a_e * f ** (1.0 / 3.0) * theta + A_p
    return loss
