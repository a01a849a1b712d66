"""What the loss formulas need to know of a path, and the pieces that both ways of finding it share.

Symbols and equation numbers are the Recommendation's. Distances are in km, heights in m, angles in mrad and
frequencies in GHz.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...units import EARTH_RADIUS_KM, Array
from ..model import Link, effective_radius_km

A_BETA = 3.0 * EARTH_RADIUS_KM


class Geometry(NamedTuple):
    """One entry per path. The two `nu` hold an array for each of `radii`."""

    d: Array
    h_ts: Array
    h_rs: Array
    theta_t: Array
    theta_r: Array
    d_lt: Array
    d_lr: Array
    h_std: Array
    h_srd: Array
    h_te: Array
    h_re: Array
    h_m: Array
    omega: Array
    d_tm: Array
    d_lm: Array
    d_ct: Array
    d_cr: Array
    phi: Array
    ends_at_sea: Array
    nu_actual: Array
    nu_smooth: Array


def lg(values: Array) -> Array:
    """The common logarithm. numpy has a vectorised form only of the natural one."""
    found: Array = np.log(values)
    found *= 1.0 / math.log(10.0)
    return found


def either(condition: Array, first: Array, second: Array) -> Array:
    """As `np.where`, for finite values, and several times quicker where the condition changes at random."""
    chosen: Array = first * condition + second * ~condition
    return chosen


def wavelength(link: Link) -> float:
    return 0.2998 / (link.frequency_mhz / 1000.0)


def radii(link: Link) -> tuple[float, ...]:
    """The earth radii for diffraction: the median one, and below 50 % of time also that of β0 %."""
    a_e = effective_radius_km(link.delta_n_per_km)
    return (a_e,) if link.time_percent == 50.0 else (a_e, A_BETA)


def milliradians(slope: Array) -> Array:
    """The angle of a slope in m/km."""
    angle: Array = 1000.0 * np.arctan(slope / 1000.0)
    return angle


def centre_latitude(lat: Array | float, cos_bearing: Array, d: Array) -> Array:
    """The latitude halfway along a great circle, in degrees."""
    s = d / (2.0 * EARTH_RADIUS_KM)
    phi_t = np.radians(lat)
    sine = np.sin(phi_t).astype(d.dtype) * np.cos(s) + np.cos(phi_t).astype(d.dtype) * np.sin(s) * cos_bearing
    phi: Array = np.degrees(np.arcsin(np.clip(sine, -1.0, 1.0)))
    return phi


def least_squares_ends(v_1: Array, v_2: Array, d: Array) -> tuple[Array, Array]:
    """h_st and h_sr (85, 86)."""
    return (2.0 * v_1 * d - v_2) / d**2, (v_2 - v_1 * d) / d**2


def obstacle_drop(h_obs: Array, alpha_obt: Array, alpha_obr: Array) -> tuple[Array, Array]:
    """How far the highest obstruction lowers each end of the smooth surface (88)."""
    share = np.maximum(h_obs, 0.0) / np.maximum(alpha_obt + alpha_obr, 1e-12)
    return share * alpha_obt, share * alpha_obr


def nu_of_point(clearance: Array, d_i: Array, d: Array, lam: float) -> Array:
    """The diffraction parameter of a point that stands `clearance` above the ray (15)."""
    nu: Array = clearance * np.sqrt(0.002 * d / (lam * d_i * (d - d_i)))
    return nu


def nu_of_slopes(from_tx: Array, from_rx: Array, d: Array, lam: float) -> Array:
    """(18) and (19) in one, from the slopes of the two horizons above the ray. Grazing is then no 0/0."""
    nu: Array = np.sqrt(np.maximum(0.002 * d * from_tx * from_rx / lam, 0.0))
    return nu


def reflection_distance(A: Array, B: Array, d: Array, a: float) -> Array:
    """d_se1: where the ray between two heights has the least clearance over a smooth earth (24)."""
    c = (A - B) / (A + B)
    m = 250.0 * d**2 / (a * (A + B))
    # cos(π/3 + arccos(x)/3) is sin(arcsin(x)/3), which keeps its precision on short paths.
    x = np.clip(1.5 * c * np.sqrt(3.0 * m / (m + 1.0)) / (m + 1.0), -1.0, 1.0)
    b = 2.0 * np.sqrt((m + 1.0) / (3.0 * m)) * np.sin(np.arcsin(x) / 3.0)
    d_se1: Array = d * (1.0 + np.clip(b, -0.999999, 0.999999)) / 2.0
    return d_se1
