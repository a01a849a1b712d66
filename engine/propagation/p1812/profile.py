"""The geometry of separate profiles, point by point as Attachment 1 describes it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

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

_POINTS_AT_ONCE = 24_000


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


def _rows(values: Sequence[Array], count: int) -> Array:
    """A row for each profile. A short one repeats its last point, which changes no sum and no maximum."""
    rows = np.empty((len(values), count))
    for row, own in zip(rows, values):
        row[: len(own)] = own
        row[len(own) :] = own[-1]
    return rows


def _top(values: Array) -> Array:
    return floats(values.max(axis=1, keepdims=True))


def _last_largest(values: Array) -> Array:
    return np.asarray(values.shape[1] - 1 - values[:, ::-1].argmax(axis=1, keepdims=True))


def _batch(link: Link, profiles: Sequence[Profile]) -> Geometry:
    """Each quantity of a whole path is a column."""
    count = max(len(profile.distance_km) for profile in profiles)
    x, h = _rows([p.distance_km for p in profiles], count), _rows([p.height_m for p in profiles], count)
    d_i = _rows([p.distance_km[1:-1] for p in profiles], count - 2)
    h_i = _rows([p.height_m[1:-1] for p in profiles], count - 2)
    d = x[:, -1:]
    h_1 = h[:, :1]
    h_n = h[:, -1:]
    h_ts = h_1 + link.tx_height_agl_m
    h_rs = h_n + link.rx_height_agl_m
    lam = wavelength(link)
    a_e = radii(link)[0]
    back = d - d_i
    share = d_i / d
    per_d_i = 1.0 / d_i
    per_back = 1.0 / back
    bulge = 500.0 * d_i * back
    nu_per_m = nu_of_point(floats(1.0), d_i, d, lam)

    def bullington_nu(clearance: Array) -> Array:
        """(13) to (19), from how far the points stand above the ray."""
        clear = _top(clearance * nu_per_m)
        return np.where(clear < 0.0, clear, nu_of_slopes(_top(clearance * per_d_i), _top(clearance * per_back), d, lam))

    H = h_i - h_ts - (h_rs - h_ts) * share  # (87)
    curved = H + bulge / a_e
    from_tx, from_rx = curved * per_d_i, curved * per_back  # (75) and (80a), against the direct ray
    is_hidden = _top(from_tx) > 0.0
    least_clear = _last_largest(curved * nu_per_m)  # (78a)
    d_t = np.take_along_axis(d_i, np.where(is_hidden, from_tx.argmax(axis=1, keepdims=True), least_clear), 1)
    d_r = np.take_along_axis(d_i, np.where(is_hidden, _last_largest(from_rx), least_clear), 1)
    slope_t = (h_rs - h_ts) / d - 500.0 * d / a_e + is_hidden * _top(from_tx)  # (76)
    slope_r = (h_ts - h_rs) / d - 500.0 * d / a_e + is_hidden * _top(from_rx)  # (79)

    step = np.diff(x)
    h_sum = h[:, 1:] + h[:, :-1]
    v_1 = np.sum(step * h_sum, axis=1, keepdims=True)  # (83)
    v_2 = np.sum(step * (3.0 * h_sum * x[:, :-1] + step * (h_sum + h[:, 1:])), axis=1, keepdims=True)  # (84)
    h_st, h_sr = least_squares_ends(v_1, v_2, d)
    drop_t, drop_r = obstacle_drop(_top(H), _top(H * per_d_i), _top(H * per_back))
    h_std, h_srd = np.minimum(h_st - drop_t, h_1), np.minimum(h_sr - drop_r, h_n)  # (89)

    duct_t, duct_r = np.minimum(h_st, h_1), np.minimum(h_sr, h_n)  # (90)
    between = (d_i >= np.minimum(d_t, d_r)) & (d_i <= np.maximum(d_t, d_r))
    h_m = _top(np.where(between, h_i - (duct_r - duct_t) * share, -np.inf)) - duct_t  # (93)

    for row, profile in zip(H, profiles):
        if profile.clutter_m is not None:
            row += _rows([profile.clutter_m[1:-1]], count - 2)[0]
    level = h_std - h_ts - (h_rs - h_srd - h_ts + h_std) * share
    omega, d_tm, d_lm, d_ct, d_cr = floats([_zones(link, profile) for profile in profiles]).T[..., None]
    lat, bearing_deg = floats([(profile.lat, profile.bearing_deg) for profile in profiles]).T[..., None]
    columns = Geometry(
        d=d,
        h_ts=h_ts,
        h_rs=h_rs,
        theta_t=milliradians(slope_t),
        theta_r=milliradians(slope_r),
        d_lt=d_t,
        d_lr=d - d_r,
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
        phi=centre_latitude(lat, np.cos(np.radians(bearing_deg)), d),
        ends_at_sea=np.array([[profile.zone is not None and profile.zone[-1] == SEA] for profile in profiles]),
        nu_actual=floats([bullington_nu(H + bulge / a) for a in radii(link)]),
        nu_smooth=floats([bullington_nu(level + bulge / a) for a in radii(link)]),
    )
    return Geometry(*(values[..., 0] for values in columns))


def analyse(link: Link, profiles: Sequence[Profile]) -> Iterator[Geometry]:
    """The geometry of all the paths, if there are any. It is found in batches that fit the processor's cache."""
    at_once = max(1, _POINTS_AT_ONCE // max((len(profile.distance_km) for profile in profiles), default=1))
    batches = [_batch(link, profiles[start : start + at_once]) for start in range(0, len(profiles), at_once)]
    if batches:
        yield Geometry(*(np.concatenate(values, axis=-1) for values in zip(*batches)))
