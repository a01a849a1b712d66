"""The usable field strength: what a wanted signal needs against several interferers.

Nuisance fields are in dB(µV/m), a row for each interferer and a column for each place.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..stations.station import Station
from ..units import NULL_DB, Array, floats, power_db
from .criteria import Criteria, Figures
from .rule_settings import RuleSettings

STRONGEST_KEPT = 20
SAME_SITE_KM = 0.5
"""Signals from masts so near each other fade together from place to place."""


def strongest(nuisance: Array) -> Array:
    return np.sort(nuisance, axis=0)[-STRONGEST_KEPT:]


def _half_chance(nuisance: Array, spread: Array | float, steps: int) -> Array:
    """The field that overcomes all rows at half of the locations. Newton's steps close in on it from below."""
    from scipy.special import log_ndtr

    field = nuisance.max(axis=0, initial=NULL_DB)
    for _ in range(steps):
        x = (field - nuisance) / spread
        logs = log_ndtr(x)
        slope = (np.exp(-0.5 * x * x - logs) / spread).sum(axis=0) / math.sqrt(2.0 * math.pi)
        field = field - (logs.sum(axis=0) - math.log(0.5)) / slope
    return floats(field)


def multiplied(nuisance: Array, sigma_db: float) -> Array:
    """GE84's simplified multiplication, for half of the locations."""
    return _half_chance(nuisance, sigma_db * math.sqrt(2.0), 7 if len(nuisance) > 1 else 0)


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

    def permitted(self, existing: Array, wanted_dbuvm: Array | float = -np.inf) -> Array:
        """The largest new nuisance field that is accepted.

        GE84 accepts a small rise, or any that stays under the threshold. A rise is harmless, too, while the wanted
        field still exceeds the usable one.
        """
        if self.rule == "multiplication":
            limit = np.maximum(multiplied(existing, self.sigma_db) + self.accepted_rise_db, self.threshold_dbuvm)
        else:
            limit = self.field(existing) + self.accepted_rise_db
        return self.raising_to(existing, np.fmax(limit, wanted_dbuvm))

    def raising_to(self, existing: Array, limit_dbuvm: Array) -> Array:
        """The new nuisance field that raises the usable field to a limit. It is tiny if that is reached already."""
        from scipy.special import log_ndtr, ndtri

        if self.rule != "multiplication":
            return power_db(
                np.maximum(10.0 ** (floats(limit_dbuvm) / 10.0) - 10.0 ** (self.field(existing) / 10.0), 0.0)
            )
        spread = self.sigma_db * math.sqrt(2.0)
        chance = np.exp(log_ndtr((limit_dbuvm - floats(existing)) / spread).sum(axis=0))
        return floats(limit_dbuvm - spread * ndtri(0.5 / np.maximum(chance, 0.5 + 1e-15)))

    def with_one_more(self, existing: Array) -> Callable[[Array], Array]:
        """The usable field as a quick function of one more nuisance field, which may have a row for each trial.

        Under multiplication the existing interferers are taken as one, whose chance of harm has the same middle and
        the same slope as theirs together.
        """
        from scipy.special import log_ndtr

        if self.rule != "multiplication":
            power = (10.0 ** (self.field(existing) / 10.0)).astype(np.float32)
            return lambda new: 10.0 * np.log10(power + np.exp(new * np.float32(math.log(10.0) / 10.0)))
        spread = self.sigma_db * math.sqrt(2.0)
        middle = multiplied(existing, self.sigma_db)
        x = (middle - existing) / spread
        joint_spread = 2.0 * spread / np.exp(-0.5 * x * x - log_ndtr(x)).sum(axis=0)

        def field(new: Array) -> Array:
            centres = np.stack(np.broadcast_arrays(middle, new))
            spreads = np.stack(np.broadcast_arrays(joint_spread, np.full(new.shape, spread)))
            return floats(np.maximum(_half_chance(centres, spreads, 3), self.threshold_dbuvm))

        return field

    def nuisance(
        self,
        criteria: Criteria,
        rare: Array,
        median: Array | None,
        off_deg: Array | float,
        fades_apart: Array | bool = True,
    ) -> Array:
        """From an interferer's tropospheric and median fields.

        The allowance for locations is added where the two signals fade apart. Multiplication has its own.
        """
        field = rare + (criteria.protection_ratio_db or 0.0)
        if median is not None and criteria.steady_ratio_db is not None:
            field = np.maximum(field, median + criteria.steady_ratio_db)
        if self.rule != "multiplication":
            field = field + np.where(fades_apart, criteria.location_db, 0.0)
        return floats(field - criteria.discrimination_db(off_deg))


def usable_for(station: Station, threshold_dbuvm: float, settings: RuleSettings) -> Usable:
    figures = Figures(station, settings)
    sigma_db = figures.number("sigma_db") or 5.5
    rise_db = figures.number("accepted_rise_db") or 0.5
    return Usable(settings.rule or "power-sum", threshold_dbuvm, sigma_db, rise_db)
