"""Vertical sounding (BS.1195-1, Part 2, §3.1.1): the free-space field, from its rise and fall up a mast."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...units import Array, floats

_WORST_FIT_DB = 1.5


@dataclass(frozen=True, order=True)
class _Cosine:
    """A cosine of the height, fitted to the squared field. `rate` is in radians per metre. The best fit sorts first."""

    error_db: float
    mean: float = 0.0
    amplitude: float = 0.0
    rate: float = 0.0


def free_space_field(height_m: Array, field_dbuvm: Array, first_maximum_m: float) -> tuple[float, str]:
    """The direct ray's field; and why the point must be discarded, if it must.

    With one reflected ray the squared field is a cosine of the height. Its maximum and minimum are the squares of
    the sum and the difference of the two rays. The period is sought near the nominal one, since ground is not level.
    """
    rough = float(field_dbuvm.max() - 6.0)
    span_m = float(np.ptp(height_m))
    if len(np.unique(height_m)) < 5:
        return rough, "fewer than 5 heights"
    power = 10.0 ** ((field_dbuvm - field_dbuvm.max()) / 10.0)
    best = _Cosine(error_db=np.inf)
    weight = 1.0 / np.sqrt(power + 0.05)
    for rate in np.pi / first_maximum_m * np.geomspace(0.4, 2.5, 400):
        terms = np.column_stack([np.ones(len(power)), np.cos(rate * height_m), np.sin(rate * height_m)])
        mean, *swing = fitted = np.linalg.lstsq(terms * weight[:, None], power * weight, rcond=None)[0]
        # Nulls are left out of the judgement: a few centimetres change them by many decibels.
        error = np.sqrt(np.mean(floats(10.0 * np.log10(np.maximum(terms @ fitted + 0.05, 1e-9) / (power + 0.05))) ** 2))
        best = min(best, _Cosine(float(error), float(mean), float(np.hypot(*swing)), float(rate)))
    if max(span_m * best.rate / np.pi, 0.0) < 0.75 or best.mean <= 0.0:
        return rough, f"the mast does not rise through the first maximum, near {first_maximum_m:.1f} m"
    direct = (np.sqrt(best.mean + best.amplitude) + np.sqrt(max(best.mean - best.amplitude, 0.0))) / 2.0
    fault = f"{best.error_db:.1f} dB r.m.s. from a pattern of two rays" if best.error_db > _WORST_FIT_DB else ""
    return float(field_dbuvm.max() + 20.0 * np.log10(direct)), fault
