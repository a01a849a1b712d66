"""The usable field strength: what a wanted signal needs against several interferers.

Nuisance fields are in dB(µV/m), a row for each interferer and a column for each place.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..stations.station import Station
from ..units import NULL_DB, Array, floats
from .criteria import Criteria, Figures
from .rule_settings import RuleSettings

STRONGEST_KEPT = 20


def strongest(nuisance: Array) -> Array:
    return np.sort(nuisance, axis=0)[-STRONGEST_KEPT:]


def multiplied(nuisance: Array, sigma_db: float) -> Array:
    """GE84's simplified multiplication, for half of the locations. Newton's steps close in on it from below."""
    from scipy.special import log_ndtr

    spread, field = sigma_db * math.sqrt(2.0), nuisance.max(axis=0, initial=NULL_DB)
    for _ in range(7 if len(nuisance) > 1 else 0):
        x = (field - nuisance) / spread
        logs = log_ndtr(x)
        slope = np.exp(-0.5 * x * x - logs).sum(axis=0) / (math.sqrt(2.0 * math.pi) * spread)
        field = field - (logs.sum(axis=0) - math.log(0.5)) / slope
    return floats(field)


class Usable(NamedTuple):
    """The threshold is a term of the power sum. Multiplication leaves it out, and the larger of the two holds."""

    rule: str
    threshold_dbuvm: float
    sigma_db: float
    accepted_rise_db: float

    def field(self, nuisance: Array) -> Array:
        if self.rule == "multiplication":
            return floats(np.maximum(multiplied(nuisance, self.sigma_db), self.threshold_dbuvm))
        return floats(10.0 * np.log10(10.0 ** (self.threshold_dbuvm / 10.0) + (10.0 ** (nuisance / 10.0)).sum(axis=0)))

    def permitted(self, present: Array) -> Array:
        """The largest new nuisance field that GE84 accepts: a small rise, or any that stays under the threshold."""
        from scipy.special import log_ndtr, ndtri

        if self.rule != "multiplication":
            return self.field(present) + 10.0 * math.log10(10.0 ** (self.accepted_rise_db / 10.0) - 1.0)
        spread = self.sigma_db * math.sqrt(2.0)
        limit = np.maximum(multiplied(present, self.sigma_db) + self.accepted_rise_db, self.threshold_dbuvm)
        return floats(limit - spread * ndtri(0.5 / np.exp(log_ndtr((limit - present) / spread).sum(axis=0))))

    def nuisance(self, criteria: Criteria, rare: Array, median: Array | None, off_deg: Array | float) -> Array:
        """From an interferer's tropospheric and median fields. Multiplication has its own allowance for locations."""
        field = rare + (criteria.protection_ratio_db or 0.0)
        if median is not None and criteria.steady_ratio_db is not None:
            field = np.maximum(field, median + criteria.steady_ratio_db)
        return floats(
            field + criteria.location_db * (self.rule != "multiplication") - criteria.discrimination_db(off_deg)
        )


def usable_for(station: Station, threshold_dbuvm: float, settings: RuleSettings) -> Usable:
    figures = Figures(station, settings)
    sigma_db, rise_db = figures.number("sigma_db") or 5.5, figures.number("accepted_rise_db") or 0.5
    return Usable(settings.rule or "power-sum", threshold_dbuvm, sigma_db, rise_db)
