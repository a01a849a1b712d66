"""The geometry of every path along a fan of radials, without walking each path.

It gives what `profile.analyse` gives for the radial cut off at each node. Sums, and the transmitter's horizon, are
running totals and maxima. Every other extreme lies at or beyond that horizon, on the upper hull of the ground from
there to the receiver, and is found by a search along that hull.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...terrain.hulls import Hulls, link_hulls
from ...terrain.profiles import INLAND, Fan
from ...units import Array, floats
from ..model import Link
from .geometry import (
    Geometry,
    centre_latitude,
    either,
    least_squares_ends,
    milliradians,
    nu_of_point,
    nu_of_slopes,
    obstacle_drop,
    radii,
    reflection_distance,
    wavelength,
)
from .zones import zones_along

_NODES_AT_ONCE = 128_000  # Large steps, since threads wait for one another between them.


class _View(NamedTuple):
    """Radials as the transmitter sees them over an earth of one radius, on which rays are straight lines."""

    z: Array  # Height above the antenna's horizontal plane, in m.
    z_rx: Array  # The same for a receiver, which stands on the bare ground.
    is_horizon: Array  # Whether the point is seen higher than all before it.
    edge: Array  # For a receiver in each column: its horizon point, or if it is in sight its least clear point.


def _least_clear(slope: Array, direct: Array, row: Array, n: Array) -> Array:
    """For receivers in sight, in rising columns `n`: the column of the point with the largest ν. All are tried."""
    found = np.empty(len(n), np.int32)
    start = 0
    root = np.sqrt(np.arange(slope.shape[1], dtype=np.float32))
    while start < len(n):
        first = int(n[start])
        own = slice(start, min(int(np.searchsorted(n, first + 32)), start + _NODES_AT_ONCE // first + 32))
        points = np.arange(1, n[own.stop - 1])
        beyond = np.arange(first, len(points) + 2)[:, None] - points
        nu = slope[row[own], 1 : len(points) + 1]
        nu -= direct[own, None]
        nu *= (root[points] / root[np.maximum(beyond, 1)])[n[own] - first]
        nu[:, first - 1 :][points[first - 1 :] >= n[own, None]] = -np.inf
        found[own] = nu.argmax(axis=1) + 1
        start = own.stop
    return found


def _view(link: Link, fan: Fan, ground: Array, wanted: Array, a: float, clutter: Array | None = None) -> _View:
    x = fan.distance_km
    # Horizons are found in double precision: over smooth ground, neighbouring points all but tie.
    z = ground - 500.0 * x**2 / a
    per_km = 1.0 / np.maximum(x, x[1])
    z_rx = z + link.rx_height_agl_m
    z = z if clutter is None else z + clutter
    slope = z * per_km
    slope[:, 0] = -np.inf
    highest = np.maximum.accumulate(slope, axis=1)
    is_horizon = np.ones(z.shape, bool)
    np.greater(slope[:, 1:], highest[:, :-1], out=is_horizon[:, 1:])
    columns = np.arange(len(x), dtype=np.int32)
    edge = np.zeros(z.shape, np.int32)
    np.maximum.accumulate((is_horizon * columns)[:, :-1], axis=1, out=edge[:, 1:])

    direct = z_rx * per_km
    column, row = np.nonzero((wanted[:, 2:] & (direct[:, 2:] >= highest[:, 1:-1])).T)
    edge[row, column + 2] = _least_clear(
        slope.astype(np.float32), direct[row, column + 2].astype(np.float32), row, column + 2
    )
    return _View(z, z_rx, is_horizon, edge)


class _Nodes(NamedTuple):
    """The receivers of a few radials: flat index, column and distance."""

    at: Array
    n: Array
    d: Array
    step: float


class _Sight(NamedTuple):
    """The flat indices and slopes of both horizons, and the Bullington ν."""

    i_lt: Array
    i_lr: Array
    slope_t: Array
    slope_r: Array
    nu: Array


def _sight(link: Link, nodes: _Nodes, view: _View, hulls: Hulls, a: float) -> _Sight:
    at, n, d, step = nodes
    z = view.z
    z_rx = view.z_rx.take(at)
    column = view.edge.take(at)
    i_lt = at - n + column
    d_lt = column.astype(np.float32) * step
    direct: Array = z_rx / (n * step)
    to_edge: Array = z.take(i_lt) / (column * step)
    hidden = to_edge > direct
    i_lr = either(hidden, hulls.tangent(at - 1, n.astype(np.float64), z_rx), i_lt)
    back: Array = either(hidden, (z.take(i_lr) - z_rx) / ((at - i_lr) * step), -direct)
    direct, to_edge, back = (slope.astype(np.float32) for slope in (direct, to_edge, back))
    lam = wavelength(link)
    nu_hidden = nu_of_slopes(to_edge - direct, back + direct, d, lam)
    nu = either(hidden, nu_hidden, nu_of_point((to_edge - direct) * d_lt, d_lt, d, lam))
    return _Sight(i_lt, i_lr, np.maximum(to_edge, direct), back - 1000.0 / a * d, nu)


def _smooth_nu(link: Link, nodes: _Nodes, A: Array, B: Array, a: float) -> Array:
    """The Bullington ν of a level profile. Each extreme lies at one of the two points round its closed-form place."""
    d = nodes.d
    step = nodes.step
    lam = wavelength(link)
    last = (nodes.n - 1).astype(np.float32)

    def points_round(distance: Array) -> list[Array]:
        below = np.floor(distance / step)
        return [np.maximum(np.minimum(column, last), 1.0) * step for column in (below, below + 1.0)]

    def clearance(x: Array, near: Array, far: Array) -> Array:
        height: Array = x * (500.0 / a * (d - x) + (near - far) / d) - near
        return height

    def steepest(near: Array, far: Array) -> Array:
        slope: Array = np.maximum(*(clearance(x, near, far) / x for x in points_round(np.sqrt(a / 500.0 * near))))
        return slope

    from_tx = steepest(A, B)
    clear = np.maximum(
        *(nu_of_point(clearance(x, A, B), x, d, lam) for x in points_round(reflection_distance(A, B, d, a)))
    )
    return either(from_tx < 0.0, clear, nu_of_slopes(from_tx, steepest(B, A), d, lam))


def _surface_ends(ground: Array, nodes: _Nodes) -> tuple[Array, Array]:
    """h_st and h_sr, from (83) and (84) with distances counted in steps."""
    h = ground.astype(np.float64)
    i = np.arange(ground.shape[1])
    h_1 = h[0, 0]
    h_n = h.take(nodes.at)
    n = nodes.n.astype(np.float64)
    v_1 = 2.0 * np.cumsum(h, axis=1).take(nodes.at) - h_1 - h_n
    v_2 = 6.0 * np.cumsum(h * i, axis=1).take(nodes.at) + h_1 - h_n * (3.0 * n + 1.0)
    h_st, h_sr = least_squares_ends(v_1, v_2, n)
    return h_st.astype(np.float32), h_sr.astype(np.float32)


def _geometry(link: Link, nodes: _Nodes, ground: Array, level: Hulls, sights: list[_Sight], phi: Array) -> Geometry:
    """Heights are counted from the transmitting antenna, so h_ts is 0."""
    at, n, d, step = nodes
    h_1, h_n = ground[0, 0], ground.take(at)
    h_rs = h_n + np.float32(link.rx_height_agl_m)
    steps = n.astype(np.float32)
    first = at - n
    rise = h_rs / steps

    def above_ray(index: Array) -> Array:
        height: Array = ground.take(index) - rise * (index - first).astype(np.float32)
        return height

    slope = ground / np.maximum(np.arange(ground.shape[1], dtype=np.float32), 1.0)
    slope[:, 0] = -np.inf
    from_rx = level.tangent(at - 1, floats(steps), floats(h_rs))
    drop_t, drop_r = obstacle_drop(
        above_ray(level.summit(at - 1, floats(rise))),
        np.maximum.accumulate(slope, axis=1).take(at - 1) - rise,
        above_ray(from_rx) / (at - from_rx).astype(np.float32),
    )
    h_st, h_sr = _surface_ends(ground, nodes)
    h_std, h_srd = np.minimum(h_st - drop_t, h_1), np.minimum(h_sr - drop_r, h_n)

    median = sights[0]
    duct_t, duct_r = np.minimum(h_st, h_1), np.minimum(h_sr, h_n)
    m = (duct_r - duct_t) / steps
    roughest = np.maximum(level.summit(median.i_lr, floats(m)), median.i_lt)
    zero = np.zeros(1, np.float32)
    far = np.full(1, np.inf, np.float32)
    return Geometry(
        d=d,
        h_ts=zero,
        h_rs=h_rs,
        theta_t=milliradians(median.slope_t),
        theta_r=milliradians(median.slope_r),
        d_lt=(median.i_lt - first).astype(np.float32) * step,
        d_lr=(at - median.i_lr).astype(np.float32) * step,
        h_std=h_std,
        h_srd=h_srd,
        h_te=-duct_t,
        h_re=h_rs - duct_r,
        h_m=ground.take(roughest) - duct_t - m * (roughest - first).astype(np.float32),
        omega=zero,
        d_tm=d,
        d_lm=d,
        d_ct=far,
        d_cr=far,
        phi=phi,
        ends_at_sea=np.zeros(1, bool),
        nu_actual=np.array([sight.nu for sight in sights[-len(radii(link)) :]]),
        nu_smooth=np.array([_smooth_nu(link, nodes, -h_std, h_rs - h_srd, a) for a in radii(link)]),
    )


def analyse(link: Link, fan: Fan, wanted: Array) -> Iterator[Geometry]:
    """The geometry of the wanted nodes, in single precision, in batches that fit the processor's cache."""
    exact = floats(fan.height_m) - fan.height_m[:, :1] - link.tx_height_agl_m
    ground = exact.astype(np.float32)
    # Clutter enters the diffraction alone, so the bare ground keeps a view of its own, the first.
    earths = list(radii(link))
    clutters = [fan.clutter_m] * len(earths)
    if fan.clutter_m is not None:
        earths.insert(0, earths[0])
        clutters.insert(0, None)
    views = [_view(link, fan, exact, wanted, a, clutter) for a, clutter in zip(earths, clutters)]
    heights = np.array([exact, *(view.z for view in views)])
    parents, slopes = link_hulls(heights, np.array([views[0].is_horizon, *(view.is_horizon for view in views)]))

    count = ground.shape[1]
    cos_bearing = np.cos(np.radians(fan.bearing_deg)).astype(np.float32)
    at_once = math.ceil(_NODES_AT_ONCE / count)
    for start in range(0, len(ground), at_once):
        rows = slice(start, start + at_once)
        row, n = np.nonzero(wanted[rows])
        if not n.size:
            continue
        nodes = _Nodes(row * count + n, n, n.astype(np.float32) * fan.step_km, fan.step_km)
        level, *curved = map(Hulls, heights[:, rows], parents[:, rows], slopes[:, rows])
        sights = [
            _sight(link, nodes, _View(*(values[rows] for values in view)), hulls, a)
            for view, hulls, a in zip(views, curved, earths)
        ]
        phi = centre_latitude(fan.lat, cos_bearing[rows].take(row), nodes.d)
        inland = _geometry(link, nodes, ground[rows], level, sights, phi)
        if fan.zone is None or (fan.zone[rows] == INLAND).all():
            yield inland
        else:
            yield inland._replace(**zones_along(fan.zone[rows], fan.step_km, nodes.at))
