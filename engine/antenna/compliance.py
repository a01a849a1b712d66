"""A horizontal pattern against 47 CFR 73.316, and against the envelope of its licence."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..units import Array, floats
from .beam import Beam

_AROUND_DEG = np.arange(0.0, 360.0, 0.5)


def _horizontal_db(beam: Beam) -> Array:
    """In the cone of the main beam, against its own maximum."""
    level = beam.relative_db(_AROUND_DEG, beam.peak.elevation_deg)
    return floats(level - level.max())


def _row(rule: str, value: float, limit: float, at: int | None, *, is_least: bool = False) -> dict[str, Any]:
    holds = value >= limit if is_least else value <= limit + 0.005
    bearing = None if at is None else float(_AROUND_DEG[at])
    return {
        "rule": rule,
        "value": value,
        "limit": limit,
        "bearing_deg": bearing,
        "verdict": "pass" if holds else "fail",
    }


def pattern_checks(beam: Beam, envelope: Beam | None = None) -> list[dict[str, Any]]:
    """Both patterns are taken as they are aimed, with the same largest e.r.p."""
    level = _horizontal_db(beam)
    change = np.abs(np.roll(level, -20) - level)
    rows = [
        _row("73.316: maximum to minimum, dB", float(-level.min()), 15.0, int(level.argmin())),
        _row("73.316: change in 10°, dB", float(change.max()), 2.0, int(change.argmax())),
    ]
    if envelope is not None:
        licensed = _horizontal_db(envelope)
        excess = level - licensed
        filled = np.mean(10.0 ** (level / 10.0)) / np.mean(10.0 ** (licensed / 10.0))
        rows.append(_row("Envelope: largest excess, dB", float(excess.max()), 0.0, int(excess.argmax())))
        rows.append(_row("Envelope: r.m.s. reached, %", 100.0 * float(np.sqrt(filled)), 85.0, None, is_least=True))
    return rows
