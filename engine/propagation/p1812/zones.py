"""How much of every path along a fan is sea, land and inland. A boundary lies halfway between two points."""

from __future__ import annotations

import numpy as np

from ...terrain.profiles import INLAND, SEA
from ...units import Array


def _longest_run(member: Array, width: Array) -> Array:
    total = np.cumsum(member * width, axis=1)
    run = total - np.maximum.accumulate(np.where(member, 0.0, total), axis=1)
    longest: Array = np.maximum(np.roll(np.maximum.accumulate(run, axis=1), 1, axis=1), run - 0.5 * member)
    return longest


def zones_along(zone: Array, step_km: float, at: Array) -> dict[str, Array]:
    """The entries of `Geometry` that rest on the zones, for receivers at these flat indices."""
    sea = zone == SEA
    n = np.arange(zone.shape[1])
    width = np.where(n == 0, 0.5, 1.0)
    first = np.where(sea, n, np.inf).min(axis=1)[:, None]
    last = np.maximum.accumulate(np.where(sea, n, -np.inf), axis=1)
    lengths = {
        "d_tm": _longest_run(~sea, width),
        "d_lm": _longest_run(zone == INLAND, width),
        "d_ct": np.where(first <= n, np.maximum(first - 0.5, 0.0), np.inf),
        "d_cr": np.maximum(n - last - 0.5, 0.0),
    }
    omega = (np.cumsum(sea * width, axis=1) - 0.5 * sea) / np.maximum(n, 1)
    found = {name: (steps.take(at) * step_km).astype(np.float32) for name, steps in lengths.items()}
    return {**found, "omega": omega.take(at).astype(np.float32), "ends_at_sea": sea.take(at)}
