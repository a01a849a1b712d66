"""The tabulated curves, and the closed form that stands in for those over land."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from ...units import Array, floats

LAND, COLD_SEA, WARM_SEA = 0, 1, 2
FREQUENCIES_MHZ = (100.0, 600.0, 2000.0)
TIMES_PERCENT = (50.0, 10.0, 1.0)
HEIGHTS_M = floats([10, 20, 37.5, 75, 150, 300, 600, 1200])
DISTANCES_KM = floats([*range(1, 20), *range(20, 100, 5), *range(100, 200, 10), *range(200, 1001, 25)])


@dataclass(frozen=True, eq=False)
class Tables:
    """`figures` holds dB(µV/m) by figure, distance and height. Without a `source` it is the closed form, NaN at sea."""

    figures: Array
    source: str | None = None

    def curves(self, path: int, frequency_mhz: float, time_percent: float) -> Array:
        time = TIMES_PERCENT.index(time_percent)
        within = ((0, 1, 2), (3, 4, 5), (3, 6, 7))[path][time]
        return floats(self.figures[8 * FREQUENCIES_MHZ.index(frequency_mhz) + within])


# A column for each frequency and, within it, each percentage of time.
_A = (
    (0.0814, 0.0814, 0.0776, 0.0946, 0.0913, 0.087, 0.0946, 0.0941, 0.0918),
    (0.761, 0.761, 0.726, 0.8849, 0.8539, 0.8141, 0.8849, 0.8805, 0.8584),
    (-30.444, -30.444, -29.028, -35.399, -34.16, -32.567, -35.399, -35.222, -34.337),
    (90.226, 90.226, 90.226, 92.778, 92.778, 92.778, 94.493, 94.493, 94.493),
)
_B = (
    (33.6238, 40.4554, 45.577, 51.6386, 35.3453, 36.8836, 30.0051, 25.0641, 31.3878),
    (10.8917, 12.8206, 14.6752, 10.9877, 15.7595, 13.8843, 15.4202, 22.1011, 15.6683),
    (2.3311, 2.2048, 2.2333, 2.2113, 2.2252, 2.3469, 2.2978, 2.3183, 2.3941),
    (0.4427, 0.4761, 0.5439, 0.5384, 0.5285, 0.5246, 0.4971, 0.5636, 0.5633),
    (1.256e-7, 7.788e-7, 1.050e-6, 4.323e-6, 1.704e-7, 5.169e-7, 1.677e-7, 3.126e-8, 1.439e-7),
    (1.775, 1.68, 1.65, 1.52, 1.76, 1.69, 1.7623, 1.86, 1.77),
    (49.39, 41.78, 38.02, 49.52, 49.06, 46.5, 55.21, 54.39, 49.18),
    (103.01, 94.3, 91.77, 97.28, 98.93, 101.59, 101.89, 101.39, 100.39),
)
_C = (
    (5.4419, 5.4877, 4.7697, 6.4701, 5.8636, 4.7453, 6.9657, 6.5809, 6.0398),
    (3.7364, 2.4673, 2.7487, 2.982, 3.0122, 2.9581, 3.6532, 3.547, 2.5951),
    (1.9457, 1.7566, 1.6797, 1.7604, 1.7335, 1.9286, 1.7658, 1.775, 1.9153),
    (1.845, 1.9104, 1.8793, 1.7508, 1.7452, 1.7378, 1.6268, 1.7321, 1.6542),
    (415.91, 510.08, 343.24, 198.33, 216.91, 247.68, 114.39, 219.54, 186.67),
    (0.1128, 0.1622, 0.2642, 0.1432, 0.169, 0.1842, 0.1309, 0.1704, 0.1019),
    (2.3538, 2.1963, 1.9549, 2.269, 2.1985, 2.0873, 2.3286, 2.1977, 2.3954),
)
_D = ((10, 5.5, 3, 5, 5, 8, 8, 8, 8), (-1, 1, 2, 1.2, 1.2, 0, 0, 0, 0))


def _soft_minimum(u: Array, v: Array, width: Array | float) -> Array:
    return floats(-width * np.log10(10.0 ** (-u / width) + 10.0 ** (-v / width)))


@cache
def closed_form() -> Tables:
    """The land curves of the Recommendation's early editions, within 0.53 dB of the tables."""
    a, b, c, d = (floats(rows).reshape(-1, 3, 3, 1, 1) for rows in (_A, _B, _C, _D))
    k = np.log2(HEIGHTS_M / 9.375)
    x = np.log10(DISTANCES_KM)[:, None]
    E_1 = (a[0] * k**2 + a[1] * k + a[2]) * x + 0.1995 * k**2 + 1.8671 * k + a[3]
    E_ref = b[0] * np.expm1(-b[4] * 10.0 ** (x ** b[5])) + b[1] * np.exp(-(((x - b[2]) / b[3]) ** 2)) - b[6] * x + b[7]
    E_off = c[0] / 2.0 * k * (1.0 - np.tanh(c[1] * (x - c[2] - c[3] ** k / c[4]))) + c[5] * k ** c[6]
    land = _soft_minimum(_soft_minimum(E_1, E_ref + E_off, d[0] + d[1] * np.sqrt(k)), 106.9 - 20.0 * x, 8.0)
    figures = np.full((3, 8, len(DISTANCES_KM), len(HEIGHTS_M)), np.nan)
    figures[:, :3] = np.maximum.accumulate(land, axis=1)  # A rarer field is never the weaker.
    return Tables(figures.reshape(24, len(DISTANCES_KM), -1))
