"""The delta-Bullington diffraction loss (§4.3), on arrays of paths."""

from __future__ import annotations

import math

import numpy as np

from ...units import Array
from ..model import Link
from .geometry import Geometry, either, lg, radii, reflection_distance, wavelength

_LAND = (22.0, 0.003)
_SEA = (80.0, 5.0)


def _bullington(nu: Array, d: Array) -> Array:
    """(12) and (21)."""
    shifted = np.maximum(nu, -0.78) - 0.1
    L_uc = (6.9 + 20.0 * lg(np.sqrt(shifted**2 + 1.0) + shifted)) * (nu > -0.78)
    loss: Array = L_uc + (1.0 - np.exp(-L_uc / 6.0)) * (10.0 + 0.02 * d)
    return loss


def _first_term(link: Link, ground: tuple[float, float], A: Array, B: Array, d: Array, a: Array) -> Array:
    """(29) to (36), over one kind of surface."""
    f = link.frequency_mhz / 1000.0
    epsilon, sigma = ground
    surface = ((epsilon - 1.0) ** 2 + (18.0 * sigma / f) ** 2) ** -0.25
    if link.polarisation == "V":
        surface *= math.hypot(epsilon, 18.0 * sigma / f)
    cube_root = np.exp(np.log(a * f) / 3.0)
    K = 0.036 * surface / cube_root
    K2 = K * K
    beta = (1.0 + K2 * (1.6 + 0.67 * K2)) / (1.0 + K2 * (4.5 + 1.53 * K2))
    X = 21.88 * f * beta * d / cube_root**2
    log_X = lg(X)
    near = -20.0 * log_X - 5.6488 * np.exp(1.425 * math.log(10.0) * log_X)
    loss: Array = -either(X >= 1.6, 11.0 + 10.0 * log_X - 17.6 * X, near)
    floor = 2.0 + 20.0 * lg(K)
    per_metre = 0.9575 * f * beta**2 / cube_root
    for height in (A, B):
        b = per_metre * height
        above = np.maximum(b, 2.0) - 1.1
        G = either(b > 2.0, 17.6 * np.sqrt(above) - 5.0 * lg(above) - 8.0, 20.0 * lg(b + 0.1 * b * b * b))
        loss -= np.maximum(G, floor)
    return loss


def _spherical_earth(link: Link, A: Array, B: Array, d: Array, a: float, omega: Array) -> Array:
    """(22) to (28)."""
    a_em = 500.0 * (d / (np.sqrt(A) + np.sqrt(B))) ** 2
    radius = np.minimum(a_em, a)  # a_em reaches a just where d reaches d_los.
    L_dft = _first_term(link, _LAND, A, B, d, radius)
    if omega.any():
        L_dft = (1.0 - omega) * L_dft + omega * _first_term(link, _SEA, A, B, d, radius)
    d_se1 = reflection_distance(A, B, d, a)
    d_se2 = d - d_se1
    h_se = ((A - 500.0 * d_se1**2 / a) * d_se2 + (B - 500.0 * d_se2**2 / a) * d_se1) / d
    h_req = 17.456 * np.sqrt(d_se1 * d_se2 * wavelength(link) / d)
    return either(a_em >= a, L_dft, np.maximum(1.0 - h_se / h_req, 0.0) * np.maximum(L_dft, 0.0))


def diffraction_losses(link: Link, path: Geometry) -> list[Array]:
    """L_d for each of the link's earth radii (39)."""
    A = path.h_ts - path.h_std
    B = path.h_rs - path.h_srd
    d = path.d
    return [
        _bullington(actual, d)
        + np.maximum(_spherical_earth(link, A, B, d, a, path.omega) - _bullington(smooth, d), 0.0)
        for a, actual, smooth in zip(radii(link), path.nu_actual, path.nu_smooth)
    ]
