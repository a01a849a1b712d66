"""The impedances of towers with sinusoidal currents, by the induced e.m.f., and how a given power divides."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...units import FREE_SPACE_OHM, Array, gauss
from .tower import Section, Tower

OHM_PER_MOMENT = FREE_SPACE_OHM / (2.0 * math.pi)
ASSUMED_RADIUS_DEG = 0.3


@lru_cache(maxsize=64)
def _sources(sections: tuple[Section, ...]) -> tuple[Array, Array, Array]:
    """Heights, and the current and charge that each stands for. A top load holds its charge at the top."""
    nodes, weights = gauss(48)
    top = sections[-1]
    parts = [np.array([[top.high], [0.0], [-top.size * math.sin(top.end - top.high)]])]
    for low, high, end, size in sections:
        z = low + nodes * (high - low)
        share = size * weights * (high - low)
        parts.append(np.array([z, share * np.sin(end - z), -share * np.cos(end - z)]))
    z, current, charge = np.concatenate(parts, axis=1)
    return z, current, charge


def _coupling_ohm(first: Tower, second: Tower, spacing: float) -> complex:
    (z_1, current_1, charge_1), (z_2, current_2, charge_2) = (_sources(tuple(t.sections)) for t in (first, second))
    direct, image = (np.exp(-1j * R) / R for R in (np.hypot(spacing, z_1[:, None] - z) for z in (z_2, -z_2)))
    total = current_1 @ (direct + image) @ current_2 - charge_1 @ (direct - image) @ charge_2
    return complex(0.5j * OHM_PER_MOMENT * total)


def _self_ohm(tower: Tower) -> complex:
    """The reactance is that of a plain, thin tower of the same apparent height."""
    from scipy.special import sici

    G = math.radians(tower.apparent_deg)
    a = math.radians(ASSUMED_RADIUS_DEG)
    (si_2, si_4, _), (ci_2, ci_4, ci_a) = sici([2.0 * G, 4.0 * G, a * a / G])
    bracket = 2.0 * si_2 + math.cos(2.0 * G) * (2.0 * si_2 - si_4) - math.sin(2.0 * G) * (2.0 * ci_2 - ci_4 - ci_a)
    return complex(_coupling_ohm(tower, tower, 1e-5).real, OHM_PER_MOMENT / 4.0 * bracket)


def loop_impedances(towers: Sequence[Tower]) -> Array:
    """Self and mutual impedances in ohms, referred to the current loops."""
    matrix = np.diag([_self_ohm(tower) for tower in towers])
    for k, tower in enumerate(towers):
        for j, other in enumerate(towers[:k]):
            matrix[k, j] = matrix[j, k] = _coupling_ohm(tower, other, abs(tower.place - other.place))
    return matrix


def drive(impedances: Array, ratios: Array, loss_ohm: Array, power_w: float) -> tuple[Array, Array]:
    """For currents in these complex ratios: their r.m.s. amperes at this power, and each drive-point impedance.

    The impedances are without the loss; NaN where no current flows.
    """
    volts = impedances @ ratios
    watts = np.vdot(ratios, volts).real + np.sum(loss_ohm * np.abs(ratios) ** 2)
    with np.errstate(invalid="ignore", divide="ignore"):
        return ratios * math.sqrt(power_w / watts), np.where(ratios == 0.0, np.nan, volts / ratios)
