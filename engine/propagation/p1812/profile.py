"""The geometry of one profile, point by point as Attachment 1 describes it."""

from __future__ import annotations

import numpy as np

from ...terrain.profiles import INLAND, SEA, Profile
from ...units import Array, floats
from ..model import Link
from .geometry import (
    Geometry,
    centre_latitude,
    least_squares_ends,
    milliradians,
    nu_of_point,
    nu_of_slopes,
    obstacle_drop,
    radii,
    wavelength,
)


def _longest_run(length: Array, member: Array) -> float:
    total = np.cumsum(length * member)
    return float((total - np.maximum.accumulate(np.where(member, 0.0, total))).max())


def _zones(link: Link, profile: Profile) -> tuple[float, float, float, float, float]:
    """ω, d_tm, d_lm, d_ct and d_cr. A boundary lies halfway between two points."""
    x = profile.distance_km
    if profile.zone is None:
        return 0.0, x[-1], x[-1], np.inf, np.inf
    length = np.diff(np.concatenate([x[:1], (x[1:] + x[:-1]) / 2.0, x[-1:]]))
    sea = profile.zone == SEA

    def to_coast(given: float | None, length: Array, sea: Array) -> float:
        if given is not None and not sea[0]:
            return given
        return float(length[: sea.argmax()].sum()) if sea.any() else np.inf

    return (
        length[sea].sum() / x[-1],
        _longest_run(length, ~sea),
        _longest_run(length, profile.zone == INLAND),
        to_coast(link.tx_coast_distance_km, length, sea),
        to_coast(link.rx_coast_distance_km, length[::-1], sea[::-1]),
    )


def _clearance(y: Array | float, A: Array, B: Array, d_i: Array, d: Array, a: float) -> Array:
    """How far points stand above the ray between two antennas, with the earth's bulge."""
    return floats(y + 500.0 * d_i * (d - d_i) / a - (A * (d - d_i) + B * d_i) / d)


def _bullington_nu(clearance: Array, d_i: Array, d: Array, lam: float) -> float:
    """(13) to (19)."""
    if clearance.max() < 0.0:
        return float(nu_of_point(clearance, d_i, d, lam).max())
    return float(nu_of_slopes((clearance / d_i).max(), (clearance / (d - d_i)).max(), d, lam))


def _last_largest(values: Array) -> int:
    return len(values) - 1 - int(values[::-1].argmax())


def analyse(link: Link, profile: Profile) -> Geometry:
    """The geometry of one path; each entry is a single number."""
    x, h = profile.distance_km, profile.height_m
    d, d_i, h_i = x[-1], x[1:-1], h[1:-1]
    h_ts, h_rs = h[0] + link.tx_height_agl_m, h[-1] + link.rx_height_agl_m
    lam, a_e = wavelength(link), radii(link)[0]

    from_tx = (h_i - h_ts) / d_i - 500.0 * d_i / a_e  # (75)
    direct = (h_rs - h_ts) / d - 500.0 * d / a_e  # (76)
    if from_tx.max() > direct:
        from_rx = (h_i - h_rs) / (d - d_i) - 500.0 * (d - d_i) / a_e  # (80a)
        i_lt, i_lr = int(from_tx.argmax()), _last_largest(from_rx)
        slope_t, slope_r = from_tx[i_lt], from_rx[i_lr]
    else:
        i_lt = i_lr = _last_largest(nu_of_point(_clearance(h_i, h_ts, h_rs, d_i, d, a_e), d_i, d, lam))  # (78a)
        slope_t, slope_r = direct, (h_ts - h_rs) / d - 500.0 * d / a_e  # (79)

    v_1 = np.sum(np.diff(x) * (h[1:] + h[:-1]))  # (83)
    v_2 = np.sum(np.diff(x) * (h[1:] * (2.0 * x[1:] + x[:-1]) + h[:-1] * (x[1:] + 2.0 * x[:-1])))  # (84)
    h_st, h_sr = least_squares_ends(floats(v_1), floats(v_2), d)
    H = _clearance(h_i, h_ts, h_rs, d_i, d, np.inf)  # (87)
    drop_t, drop_r = obstacle_drop(H.max(), (H / d_i).max(), (H / (d - d_i)).max())
    h_std, h_srd = np.minimum(h_st - drop_t, h[0]), np.minimum(h_sr - drop_r, h[-1])  # (89)

    duct_t, duct_r = np.minimum(h_st, h[0]), np.minimum(h_sr, h[-1])  # (90)
    between = slice(min(i_lt, i_lr), max(i_lt, i_lr) + 1)
    h_m = (h_i - duct_t - (duct_r - duct_t) * d_i / d)[between].max()  # (93)

    g_i = h_i if profile.clutter_m is None else h_i + profile.clutter_m[1:-1]
    actual = (_clearance(g_i, h_ts, h_rs, d_i, d, a) for a in radii(link))
    smooth = (_clearance(0.0, h_ts - h_std, h_rs - h_srd, d_i, d, a) for a in radii(link))
    omega, d_tm, d_lm, d_ct, d_cr = floats(_zones(link, profile))
    return Geometry(
        d=d,
        h_ts=h_ts,
        h_rs=h_rs,
        theta_t=milliradians(slope_t),
        theta_r=milliradians(slope_r),
        d_lt=d_i[i_lt],
        d_lr=d - d_i[i_lr],
        h_std=h_std,
        h_srd=h_srd,
        h_te=h_ts - duct_t,
        h_re=h_rs - duct_r,
        h_m=h_m,
        omega=omega,
        d_tm=d_tm,
        d_lm=d_lm,
        d_ct=d_ct,
        d_cr=d_cr,
        phi=centre_latitude(profile.lat, np.cos(np.radians(profile.bearing_deg)), d),
        ends_at_sea=np.array(profile.zone is not None and profile.zone[-1] == SEA),
        nu_actual=floats([_bullington_nu(clearance, d_i, d, lam) for clearance in actual]),
        nu_smooth=floats([_bullington_nu(clearance, d_i, d, lam) for clearance in smooth]),
    )
