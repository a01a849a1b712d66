"""How a row of equally spaced elements is fed: tapers, null filling and electrical tilt (ITU-R BS.1195-1, §7.1).

ψ is the phase by which each element leads the one before it, in the direction of interest. Weights are complex
fields, first element first, and the row's own pattern is the polynomial Σ w_k e^{jkψ}.
"""

from __future__ import annotations

import math

import numpy as np

from ..errors import InputError
from ..units import Array

DISTRIBUTIONS = ("uniform", "binomial", "chebyshev")


def row_factor(weights: Array, psi: Array) -> Array:
    """The magnitude of the row's pattern."""
    size: Array = np.abs(np.polynomial.polynomial.polyval(np.exp(1j * psi), weights))
    return size


def _nulls(count: int, distribution: str, sidelobe_db: float) -> Array:
    """The ψ of each null, from 0 down to −2π, which is the order in which they lie below the beam."""
    k = np.arange(1, count)
    if distribution == "chebyshev":
        x_0 = math.cosh(math.acosh(10.0 ** (sidelobe_db / 20.0)) / (count - 1))
        psi: Array = -2.0 * np.arccos(np.cos((2 * k - 1) * np.pi / (2 * (count - 1))) / x_0)
        return psi
    return np.full(count - 1, -np.pi) if distribution == "binomial" else -2.0 * np.pi * k / count


def _with_roots(roots: Array) -> Array:
    """The polynomial's coefficients, from its values round the circle; multiplying it out loses all precision."""
    count = len(roots) + 1
    circle = np.exp(2j * np.pi * np.arange(count) / count)
    weights = np.fft.fft(np.prod(circle[:, None] - roots, axis=1))
    scaled: Array = weights / weights.sum()
    return scaled


def weights(count: int, distribution: str, sidelobe_db: float, fill_percent: float, filled_nulls: int) -> Array:
    """A taper, with the first nulls below the beam filled to a percentage of the peak field.

    A null is filled by moving its root off the unit circle, which changes both amplitudes and phases.
    """
    if count == 1:
        return np.ones(1, complex)
    nulls = _nulls(count, distribution, sidelobe_db)
    found = _with_roots(np.exp(1j * nulls))
    if not fill_percent:
        return found
    if distribution == "binomial":
        raise InputError("a binomial taper has no nulls to fill", field="null_fill_percent")
    filled = min(filled_nulls, max(count // 2, 1))
    lobe = 2.0 * np.pi / count
    round_nulls = nulls[:filled, None] + np.linspace(-0.3, 0.3, 61) * lobe
    round_peak = np.linspace(-lobe, lobe, 201)
    offsets = np.concatenate([np.full(filled, 0.05 * lobe), np.zeros(count - 1 - filled)])
    for _ in range(200):
        found = _with_roots(np.exp(1j * nulls + offsets))
        shortfall = (
            fill_percent / 100.0 * row_factor(found, round_peak).max() / row_factor(found, round_nulls).min(axis=1)
        )
        if np.abs(shortfall - 1.0).max() < 1e-4:
            return found
        offsets[:filled] = np.minimum(offsets[:filled] * np.sqrt(shortfall), 3.0)
    cause = f"{filled} nulls of {count} bays cannot each be filled to {fill_percent:g} %"
    raise InputError(cause, field="null_fill_percent", remedy="Ask for less, or for fewer nulls")


def _peak_psi(weights: Array) -> float:
    psi = np.linspace(-1.0, 1.0, 4001) * min(2.0 * np.pi / len(weights), np.pi)
    return float(psi[row_factor(weights, psi).argmax()])


def tilt_phases(weights: Array, psi: float, method: str) -> Array:
    """The phases to add, in radians, that bring the beam to `psi`: rising steadily, or in one step at mid-height."""
    count = len(weights)
    if count == 1 or method == "progressive":
        return (_peak_psi(weights) - psi) * np.arange(count) if count > 1 else np.zeros(1)
    upper_half = np.arange(count) >= count / 2.0
    low = -0.8 * np.pi
    high = 0.8 * np.pi
    for _ in range(30):
        step = (low + high) / 2.0
        low, high = (step, high) if _peak_psi(weights * np.exp(1j * step * upper_half)) > psi else (low, step)
    if abs(low) > 0.79 * np.pi:
        cause = "half the stack cannot be phased far enough for this tilt"
        raise InputError(cause, field="electrical_downtilt_deg", remedy="Use progressive tilt")
    return low * upper_half


def distribution_loss_db(weights: Array) -> float:
    """What unequal amplitudes alone cost."""
    return float(10.0 * np.log10(len(weights) * np.sum(np.abs(weights) ** 2) / np.sum(np.abs(weights)) ** 2))
