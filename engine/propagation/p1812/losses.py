"""The mechanisms combined into the basic transmission loss (§4.2, §4.4 and §4.6 to §4.9)."""

from __future__ import annotations

import math

import numpy as np

from ...units import Array, floats
from ..model import Link
from .diffraction import diffraction_losses
from .ducting import ducting_loss, incidence
from .geometry import Geometry, lg, radii


def inverse_normal(probability: Array) -> Array:
    """I(x), the approximation of Attachment 2. An exact quantile would shift the published results."""
    x = np.clip(probability, 1e-6, 0.999999)
    T = np.sqrt(-2.0 * np.log(np.minimum(x, 1.0 - x)))
    xi = (2.515516698 + T * (0.802853 + 0.010328 * T)) / (1.0 + T * (1.432788 + T * (0.189269 + 0.001308 * T)))
    quantile: Array = np.where(x <= 0.5, T - xi, xi - T)
    return quantile


def _troposcatter(link: Link, d: Array, theta: Array) -> Array:
    """L_bs (44, 45)."""
    f = link.frequency_mhz / 1000.0
    L_f = 25.0 * math.log10(f) - 2.5 * math.log10(f / 2.0) ** 2
    fixed = 190.1 + L_f - 0.15 * link.n0_n_units - 10.125 * math.log10(50.0 / link.time_percent) ** 0.7
    loss: Array = fixed + 20.0 * lg(d) + 0.573 * theta
    return loss


def _softening(first: Array, second: Array, width_db: float) -> Array:
    """What the smooth maximum or minimum of (60) and (63) adds to the plain one. This form cannot overflow."""
    extra: Array = width_db * np.log(1.0 + np.exp(-np.minimum(np.abs(first - second) / width_db, 50.0)))
    return extra


def basic_loss(link: Link, path: Geometry) -> Array:
    """L_b (69), outdoors. It is worked out in the precision of the geometry."""
    f = link.frequency_mhz / 1000.0
    p = link.time_percent
    d = path.d
    theta = 1000.0 / radii(link)[0] * d + path.theta_t + path.theta_r  # (82)
    tau, log_beta_0 = incidence(path)

    L_bfs = 92.4 + 20.0 * math.log10(f) + 10.0 * lg(d**2 + ((path.h_ts - path.h_rs) / 1000.0) ** 2)  # (8)
    L_d50, *L_dbeta = diffraction_losses(link, path)
    L_bd50 = L_bfs + L_d50  # (42)
    if L_dbeta:
        focusing = 2.6 * (1.0 - np.exp(-0.1 * (path.d_lt + path.d_lr)))
        L_b0p = L_bfs + focusing * math.log10(p / 50.0)  # (10)
        L_b0beta = L_bfs + focusing * (log_beta_0 - math.log10(50.0))  # (11)
        beta_0 = np.exp(math.log(10.0) * log_beta_0)
        F_i = np.where(p > beta_0, float(inverse_normal(floats(p / 100.0))) / inverse_normal(beta_0 / 100.0), 1.0)
        L_dp = L_d50 + F_i * (L_dbeta[0] - L_d50)  # (41)
        over_land = (1.0 - path.omega) * L_dp
        L_minb0p = np.where(p < beta_0, L_b0p + over_land, L_bd50 + F_i * (L_b0beta + over_land - L_bd50))  # (59)
        L_bd = L_b0p + L_dp  # (43)
    else:
        L_b0p = L_bfs
        L_minb0p = L_bd50
        L_bd = L_bd50

    L_ba = ducting_loss(link, path, tau, log_beta_0)
    L_minbap = np.maximum(L_ba, L_b0p) + _softening(L_ba, L_b0p, 2.5)  # (60)
    F_j = 0.5 - 0.5 * np.tanh(8.0 * (theta - 0.3))  # (57)
    F_k = 0.5 - 0.5 * np.tanh(0.075 * (d - 20.0))  # (58)
    L_bda = L_bd - (1.0 - F_k) * np.maximum(L_bd - L_minbap, 0.0)  # (61)
    L_bam = L_bda + F_j * (L_minb0p - L_bda)  # (62)
    L_bs = _troposcatter(link, d, theta)
    L_bc = np.minimum(L_bs, L_bam) - _softening(L_bs, L_bam, 5.0 / math.log(10.0))  # (63)

    if link.sigma_location_db:
        shift = float(inverse_normal(floats(link.location_percent / 100.0))) * link.sigma_location_db
        L_bc = np.where(path.ends_at_sea, L_bc, L_bc - shift)
    L_b: Array = np.maximum(L_b0p, L_bc)
    return L_b
