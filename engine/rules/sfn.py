"""How a receiver weighs the signals of a single-frequency network. Arrays have a row for each transmitter."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..stations.station import Station
from ..units import Array
from .criteria import Figures
from .rule_settings import RuleSettings


class Receiver(NamedTuple):
    """It puts its window where the most power is useful, and equalises echoes over `echo_us` in all."""

    guard_us: float
    symbol_us: float
    echo_us: float

    def share(self, late_us: Array) -> Array:
        """The useful part of a signal that arrives so long after the guard interval begins."""
        outside_us = np.maximum(np.maximum(-late_us, late_us - self.guard_us), 0.0)
        share: Array = np.maximum(1.0 - outside_us / self.symbol_us, 0.0) ** 2
        share[outside_us > max(self.echo_us - self.guard_us, 0.0)] = 0.0
        return share

    def window_us(self, field_dbuvm: Array, arrival_us: Array) -> Array:
        """When the guard interval begins, at each place."""
        power = 10.0 ** (field_dbuvm / 10.0)
        arrival = arrival_us.astype(np.float32)
        start = arrival[0]
        least_lost = np.full(arrival.shape[1], np.inf)
        # The guard interval is tried as it begins, and as it ends, at each signal's arrival.
        for trial in (*arrival, *(arrival - np.float32(self.guard_us - 0.01))):
            lost = (power * (1.0 - self.share(arrival - trial))).sum(axis=0)
            start = np.where(lost < least_lost, trial, start)
            least_lost = np.minimum(lost, least_lost)
        window: Array = start
        return window


def receiver_for(figures: Figures) -> Receiver | None:
    """None for a service without a guard interval, in which only the strongest signal is wanted."""
    guard_us = figures.peek("guard_us")
    symbol_us = figures.peek("symbol_us")
    if guard_us is None or symbol_us is None:
        return None
    figures.note_use("guard_us")
    figures.note_use("symbol_us")
    return Receiver(guard_us, symbol_us, figures.number("echo_us") or np.inf)


def receiver_warnings(station: Station, settings: RuleSettings) -> tuple[str, ...]:
    """The warning of unverified figures in the receiver of a station's network."""
    figures = Figures(station, settings)
    receiver_for(figures)
    return figures.warnings
