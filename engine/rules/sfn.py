"""How a receiver weighs the signals of a single-frequency network. Arrays have a row for each transmitter."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..units import Array
from .criteria import Figures


class Receiver(NamedTuple):
    """It puts its window where the most power is useful, and equalises echoes over `echo_us` in all."""

    guard_us: float
    symbol_us: float
    echo_us: float

    def _share(self, late_us: Array) -> Array:
        outside_us = np.maximum(np.maximum(-late_us, late_us - self.guard_us), 0.0)
        share: Array = np.maximum(1.0 - outside_us / self.symbol_us, 0.0) ** 2
        share[outside_us > max(self.echo_us - self.guard_us, 0.0)] = 0.0
        return share

    def useful_share(self, field_dbuvm: Array, arrival_us: Array) -> Array:
        """The part of each signal's power that is wanted. The rest interferes."""
        power, arrival = 10.0 ** (field_dbuvm / 10.0), arrival_us.astype(np.float32)
        start, least_lost = arrival[0], np.full(arrival.shape[1], np.inf)
        # The guard interval is tried as it begins, and as it ends, at each signal's arrival.
        for trial in (*arrival, *(arrival - np.float32(self.guard_us - 0.01))):
            lost = (power * (1.0 - self._share(arrival - trial))).sum(axis=0)
            start, least_lost = np.where(lost < least_lost, trial, start), np.minimum(lost, least_lost)
        return self._share(arrival - start)


def receiver_for(figures: Figures) -> Receiver | None:
    """None for a service without a guard interval, in which only the strongest signal is wanted."""
    guard_us, symbol_us = figures.number("guard_us"), figures.number("symbol_us")
    if guard_us is None or symbol_us is None:
        return None
    return Receiver(guard_us, symbol_us, figures.number("echo_us") or np.inf)
