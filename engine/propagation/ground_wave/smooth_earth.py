"""The attenuation factor W over a smooth, uniform earth, after Wait. Lengths are in km; time goes as e^(jωt)."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

import numpy as np

from ...terrain.conductivity import Soil
from ...units import LIGHT_M_PER_US, Array, floats

STANDARD_REFRACTIVITY = 315.0
FCC_RADIUS_KM = 6370.0 * 4.0 / 3.0
_MODES = 40
_EPSILON_0 = 8.854187817e-12
_ROOT_PI_J = 1j * math.sqrt(math.pi)


def radius_km(surface_refractivity: float = STANDARD_REFRACTIVITY) -> float:
    """The effective radius of the earth."""
    return 6370.0 / (1.0 - 0.04665 * math.exp(0.005577 * surface_refractivity))


_STANDARD_RADIUS_KM = radius_km()


class Earth(NamedTuple):
    """Everything but the distance. Broadcasting has vertical polarisation, and both terminals on the ground."""

    frequency_mhz: float
    soil: Soil
    radius_km: float = _STANDARD_RADIUS_KM
    heights_m: tuple[float, float] = (0.0, 0.0)
    polarisation: str = "V"


def _near(z: Array, q: complex) -> Array:
    """The flat earth with a correction for curvature; over the sea, where its terms cancel, as a power series."""
    from scipy.special import wofz

    if abs(q) <= 0.1:
        u = q**-3
        odd = [-1.0, 1 + u / 4, -(1 + 3 * u / 4) / 2, (1 + 5 * u / 4 + u**2 / 2) / 6]
        odd.append(-(1 + 7 * u / 4 + 5 * u**2 / 4 + 21 * u**3 / 64) / 24)
        even = (
            1.0,
            -2.0,
            4 / 3 * (1 + u / 2),
            -8 / 15 * (1 + u + 7 * u**2 / 32),
            16 / 105 * (1 + 3 * u / 2 + 27 * u**2 / 32),
        )
        series: Array = np.polyval(even[::-1], z**2) + _ROOT_PI_J * z * np.polyval(odd[::-1], z**2)
        return series
    p = z**2
    F = 1.0 - _ROOT_PI_J * z * wofz(-z)
    first = 1.0 - _ROOT_PI_J * z - (1.0 + 2.0 * p) * F
    second = 1.0 - _ROOT_PI_J * z * (1.0 - p) - 2.0 * p + 5.0 * p**2 / 6.0 + (p**2 / 2.0 - 1.0) * F
    W: Array = F + first / (4.0 * q**3) + second / (4.0 * q**6)
    return W


def _airy(t: Array) -> tuple[Array, Array]:
    """V(t) and V′(t)."""
    from scipy.special import airy

    turn = cmath.exp(-2j * math.pi / 3.0)
    value, slope, _, _ = airy(t * turn)
    return value, turn * slope


def _modes(q: complex) -> Array:
    """The roots of V′ = qV, by Newton's rule."""
    from scipy.special import ai_zeros

    zeros, slope_zeros = (-values * cmath.exp(-1j * math.pi / 3.0) for values in ai_zeros(_MODES)[:2])
    is_small = abs(q) ** 3 <= 4.0 * np.arange(1, _MODES + 1) - 1.0
    t: Array = np.where(is_small, slope_zeros + q / slope_zeros, zeros + 1.0 / q)
    for _ in range(10):
        value, slope = _airy(t)
        t = t - (slope - q * value) / (t * value - q * slope)
    return t


def _far_db(x: Array, q: complex, heights: list[float]) -> Array:
    """The residue series. The first mode is taken out as a factor, so that nothing underflows."""
    t = _modes(q)
    weights = np.prod([_airy(t - height)[0] / _airy(t)[0] for height in heights], axis=0) / (t - q**2)
    rest = np.exp(-1j * x[:, None] * (t - t[0])) @ weights
    return floats(10.0 * np.log10(np.pi * x * np.abs(rest) ** 2) + 20.0 / math.log(10.0) * x * t[0].imag)


def attenuation_db(earth: Earth, distance_km: Array) -> Array:
    """20 log |W|: the field against the unattenuated one, which falls as 1/d."""
    f, (sigma, epsilon), a = earth[:3]
    k = 2000.0 * math.pi * f / LIGHT_M_PER_US
    eta = epsilon - 1j * sigma / (2e6 * math.pi * f * _EPSILON_0)
    delta = cmath.sqrt(eta - 1.0) / (eta if earth.polarisation == "V" else 1.0)
    nu = math.pow(k * a / 2.0, 1.0 / 3.0)
    q = -1j * nu * delta
    x = nu * distance_km / a
    kh = [k * height / 1000.0 for height in earth.heights_m]
    is_near = distance_km < 80.0 / f ** (1.0 / 3.0)
    result = np.empty(len(distance_km))
    raised = math.prod(abs(1.0 + 1j * height * delta) for height in kh)
    result[is_near] = 20.0 * np.log10(raised * np.abs(_near(cmath.exp(0.25j * math.pi) * q * np.sqrt(x[is_near]), q)))
    result[~is_near] = _far_db(x[~is_near], q, [height / nu for height in kh])
    return result
