"""Paths over several kinds of ground. Fields are in dB against the unattenuated field at 1 km."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...units import Array, floats
from .smooth_earth import Earth, attenuation_db

_LOG_KM = np.linspace(np.log(1e-3), np.log(2e4), 2400)


class Curve:
    """The field over one kind of ground, tabulated so that it can be read either way."""

    def __init__(self, earth: Earth) -> None:
        self._attenuation = attenuation_db(earth, np.exp(_LOG_KM))
        self._falling = np.maximum.accumulate(20.0 / np.log(10.0) * _LOG_KM - self._attenuation)

    def attenuation_db(self, distance_km: Array) -> Array:
        return floats(np.interp(np.log(np.maximum(distance_km, 1e-3)), _LOG_KM, self._attenuation))

    def field_db(self, distance_km: Array) -> Array:
        return self.attenuation_db(distance_km) - 20.0 * np.log10(distance_km)

    def distance_km(self, field_db: float) -> float:
        return float(np.exp(np.interp(-field_db, self._falling, _LOG_KM)))


curve = lru_cache(maxsize=256)(Curve)


def millington_sums(curves: Sequence[Curve], borders_km: Array, distance_km: Array) -> tuple[Array, Array]:
    """The forward and the reverse sum at rising distances. Border k lies between curve k and curve k + 1."""
    reverse = curves[0].field_db(distance_km)
    forward = reverse.copy()
    offset = 0.0
    starts = np.searchsorted(distance_km, borders_km, "right").tolist()
    for before, after, border, start, end in zip(curves, curves[1:], borders_km, starts, [*starts[1:], None]):
        offset += float(before.attenuation_db(border) - after.attenuation_db(border))
        forward[start:end] = after.field_db(distance_km[start:end]) + offset
        beyond = distance_km[start:] - border
        reverse[start:] += after.attenuation_db(beyond) - before.attenuation_db(beyond)
    return forward, reverse


def millington(curves: Sequence[Curve], borders_km: Array, distance_km: Array) -> Array:
    """The mean of the two sums, as the ITU has it. The field recovers where the path leaves land for sea."""
    forward, reverse = millington_sums(curves, borders_km, distance_km)
    return floats((forward + reverse) / 2.0)


def equivalent_distance(curves: Sequence[Curve], borders_km: Array, distance_km: Array) -> Array:
    """47 CFR 73.183(d): at each border, slide along the next curve to the same field."""
    field = curves[0].field_db(distance_km)
    shift_km = 0.0
    starts = np.searchsorted(distance_km, borders_km, "right").tolist()
    for before, after, border, start, end in zip(curves, curves[1:], borders_km, starts, [*starts[1:], None]):
        shift_km = after.distance_km(float(before.field_db(border + shift_km))) - border
        field[start:end] = after.field_db(distance_km[start:end] + shift_km)
    return field


METHODS = {"millington": millington, "equivalent-distance": equivalent_distance}
