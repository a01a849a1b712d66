"""Mixed paths and the corrections: steps 11 to 20 of Annex 6."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...units import Array, floats
from ..model import Link
from .curves import CurveLookup, Values, ceiling, clearance_km, inverse_normal, knife_edge, log_between
from .tables import COLD_SEA, LAND, WARM_SEA, Tables


class PathInputs(NamedTuple):
    """One entry for each path. A correction whose input is NaN is left out; for `R_2` that means rural ground.

    `rise_m` is the height of the transmitting antenna over the receiving one.
    """

    d: Array
    d_sea: Array
    h_1: Array
    rise_m: Array
    theta_tca: Array
    theta_sum: Array
    R_1: Array
    R_2: Array
    ends_at_sea: Array


def transmitting_height(d: Array, d_sea: Array, h_eff: Values, h_a: float, h_b: Values | None) -> Array:
    """h_1, by §3. `h_b` is None where the terrain is not known."""
    near = h_a + (h_eff - h_a) * np.clip((d - 3.0) / 12.0, 0.0, 1.0) if h_b is None else h_b
    return floats(np.minimum(np.where(d_sea >= d, np.maximum(h_eff, 3.0), np.where(d < 15.0, near, h_eff)), 3000.0))


def _mixed(link: Link, paths: PathInputs, tables: Tables, d: Array, M: Array) -> Array:
    """(17) to (21)."""
    f = link.frequency_mhz
    t = link.time_percent
    share = np.minimum(paths.d_sea / paths.d, 1.0)
    E = CurveLookup(tables, LAND, f, t, paths.h_1, M).field(d)
    if (wet := share > 0.0).any():
        if tables.source is None:
            remedy = "Give the ITU's workbook of tabulated field strengths once: --p1546-tables, or Settings in QGIS"
            raise InputError("P.1546 over the sea needs the ITU's tables", remedy=remedy)
        sea = WARM_SEA if link.is_sea_warm else COLD_SEA
        excess = CurveLookup(tables, sea, f, t, np.maximum(paths.h_1[wet], 3.0), M[wet]).field(d[wet]) - E[wet]
        E[wet] += excess * (1.0 - (1.0 - share[wet]) ** (2.0 / 3.0)) ** np.maximum(1.0, 1.0 + excess / 40.0)
    return E


def _nu_of_clutter(f: float, y: Array) -> Array:
    return floats(0.0108 * np.sqrt(f * y * np.degrees(np.arctan(y / 27.0))))


def _receiver_height(link: Link, paths: PathInputs, d: Array) -> Array:
    """§9."""
    f = link.frequency_mhz
    h_2 = link.rx_height_agl_m
    h_1 = paths.h_1
    K = 3.2 + 6.2 * math.log10(f)
    C = np.full(len(d), K * math.log10(h_2 / 10.0))
    if not np.isnan(paths.R_2).all():
        R = np.maximum((1000.0 * d * paths.R_2 - 15.0 * h_1) / (1000.0 * d - 15.0), 1.0)  # (27)
        built = np.where(h_2 < R, 6.03 - knife_edge(_nu_of_clutter(f, R - h_2)), K * np.log10(h_2 / R))  # (28)
        C = np.where(np.isnan(R) | paths.ends_at_sea, C, built - K * np.log10(np.maximum(10.0 / R, 1.0)))
    if h_2 < 10.0 and paths.ends_at_sea.any():
        d_10 = clearance_km(f, h_1, 10.0)
        d_h2 = clearance_km(f, h_1, h_2)
        share = np.where(d >= d_10, 1.0, np.where(d <= d_h2, 0.0, log_between(d, d_h2, d_10, 0.0, 1.0)))  # (29)
        C = np.where(paths.ends_at_sea, C * share, C)
    return C


def field_1kw(link: Link, paths: PathInputs, tables: Tables) -> Array:
    f = link.frequency_mhz
    t = link.time_percent
    d = np.maximum(paths.d, 1.0)

    def slant(x: Values) -> Array:
        return floats(np.hypot(x, paths.rise_m / 1000.0))

    M = ceiling(paths.d, t, paths.d_sea / paths.d) + 20.0 * np.log10(paths.d / slant(paths.d))
    E = _mixed(link, paths, tables, d, M)
    hill = knife_edge(0.036 * math.sqrt(f)) - knife_edge(0.065 * np.clip(paths.theta_tca, 0.55, 40.0) * math.sqrt(f))
    E += np.where(np.isnan(paths.theta_tca), 0.0, hill)  # (32)
    theta_s = np.maximum(np.degrees(d / (4.0 / 3.0 * 6370.0)) + paths.theta_sum, 0.0)  # (35)
    L_f = 5.0 * math.log10(f) - 2.5 * (math.log10(f) - 3.3) ** 2
    G_t = 10.1 * math.log10(50.0 / t) ** 0.7
    E = np.fmax(E, 24.4 - 20.0 * np.log10(d) - 10.0 * theta_s - L_f + 0.15 * 325.0 + G_t)  # (36)
    E += _receiver_height(link, paths, d)
    above = link.tx_height_agl_m - paths.R_1
    E -= knife_edge(-np.sign(above) * _nu_of_clutter(f, above))  # (30)
    E += 20.0 * np.log10(d / slant(d))  # (37)
    if (paths.d < 1.0).any():
        free, free_at_40_m = (106.9 - 20.0 * np.log10(slant(x)) for x in (paths.d, 0.04))
        short = log_between(slant(paths.d), slant(0.04), slant(1.0), free_at_40_m, E)  # (38)
        E = np.where(paths.d <= 0.04, free, np.where(paths.d < 1.0, short, E))
    if link.location_percent != 50.0:
        E += inverse_normal(link.location_percent / 100.0) * link.sigma_location_db * ~paths.ends_at_sea  # (33)
    return floats(np.minimum(E, M))


def field_or_loss(link: Link, other: Array) -> Array:
    """(40): the basic loss for a field from 1 kW, or that field for a loss."""
    return 139.3 + 20.0 * math.log10(link.frequency_mhz) - other
