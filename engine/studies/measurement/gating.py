"""Time gating of swept measurements (BS.1195-1, Part 2, §2.3.2): the direct ray, without its echoes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...errors import InputError, require_range
from ...units import Array, floats

_PADDING = 16


class Gated(NamedTuple):
    """The direct ray's complex response on each azimuth."""

    response: Array
    delay_ns: float
    gate_ns: float
    warnings: list[str]


def gated(frequency_mhz: Array, responses: Array, at_mhz: float, gate_ns: float | None) -> Gated:
    """`responses` has a row for each azimuth. The gate is centred on the first strong arrival, the same for all."""
    count = len(frequency_mhz)
    step = np.diff(frequency_mhz)
    if count < 16 or np.ptp(step) > 0.02 * step.mean():
        raise InputError("each azimuth needs a sweep of at least 16 frequencies, at equal steps")
    low, high = frequency_mhz[[0, -1]].tolist()
    if not low + 0.1 * (high - low) <= at_mhz <= high - 0.1 * (high - low):
        raise InputError(f"{at_mhz:g} MHz does not lie well inside the sweep, which runs from {low:g} to {high:g} MHz")
    resolution_ns = 1e3 / (high - low)
    period_ns = 1e3 / float(step.mean())
    gate_ns = 8.0 * resolution_ns if gate_ns is None else gate_ns
    require_range("gate_ns", gate_ns, round(2.0 * resolution_ns, 2), round(period_ns, 2))
    window = np.kaiser(count, 6.0)
    time_ns = np.arange(count * _PADDING) * period_ns / (count * _PADDING)
    pulses = np.fft.ifft(responses * window, count * _PADDING)
    power = (np.abs(pulses) ** 2).sum(axis=0)
    peaks = np.flatnonzero((power >= np.roll(power, 1)) & (power >= np.roll(power, -1)) & (power > 0.1 * power.max()))
    # Time wraps round, so the first arrival is the one after the longest silence.
    delay_ns = float(time_ns[peaks[np.diff(peaks, prepend=peaks[-1] - len(power)).argmax()]])
    off_ns = (time_ns - delay_ns + period_ns / 2.0) % period_ns - period_ns / 2.0
    gate = np.sin(np.pi / 2.0 * np.clip((0.5 - np.abs(off_ns) / gate_ns) / 0.15, 0.0, 1.0)) ** 2
    probe = gate * np.exp(-2e-3j * np.pi * (at_mhz - low) * (delay_ns + off_ns))
    # A lone ray of unit strength shows what the window and the gate take away.
    lone = np.fft.ifft(window * np.exp(-2e-3j * np.pi * (frequency_mhz - at_mhz) * delay_ns), count * _PADDING)
    close = floats([off for off in off_ns[peaks] if 0.0 < abs(off) < gate_ns / 2.0 + 2.0 * resolution_ns])
    warnings = [f"An echo {close.min():.1f} ns after the direct ray reaches into the gate."] if close.size else []
    return Gated(pulses @ probe / (lone @ probe), delay_ns, gate_ns, warnings)
