"""How much of every path along a fan is sea, land and inland. A boundary lies halfway between two points."""

from __future__ import annotations

import numpy as np

from ...terrain.profiles import INLAND, SEA
from ...units import Array


def _longest_run(member: Array, at: Array) -> Array:
    """In half steps, from the transmitter to each receiver. Each of them owns only half a step."""
    n = np.arange(member.shape[1], dtype=np.int32)
    start = np.maximum.accumulate(~member * (2 * n + 1), axis=1)
    run = 2 * n + 1 - start
    before = np.maximum.accumulate(run, axis=1).take(at - 1)
    longest: Array = np.maximum(before, run.take(at) - 1)
    return longest


def zones_along(zone: Array, step_km: float, at: Array) -> dict[str, Array]:
    """The entries of `Geometry` that rest on the zones, for receivers at these flat indices. None is in column 0."""
    sea = zone == SEA
    half_step_km = np.float32(step_km / 2.0)
    found = {"d_lm": _longest_run(zone == INLAND, at).astype(np.float32) * half_step_km}
    if not sea.any():
        return found
    row, n = np.divmod(at.astype(np.int32), zone.shape[1])
    ends_at_sea = sea.take(at)
    points_at_sea = np.cumsum(sea, axis=1, dtype=np.int32).take(at)
    first = sea.argmax(axis=1).take(row)
    last = np.maximum.accumulate(sea * np.arange(zone.shape[1], dtype=np.int32), axis=1).take(at)
    for name, steps in (("d_ct", first), ("d_cr", n - last)):
        found[name] = np.maximum(2 * steps - 1, 0).astype(np.float32) * half_step_km
        found[name][points_at_sea == 0] = np.inf
    found["d_tm"] = _longest_run(~sea, at).astype(np.float32) * half_step_km
    half_steps_at_sea = 2 * points_at_sea - sea[:, 0].take(row) - ends_at_sea
    found["omega"] = half_steps_at_sea.astype(np.float32) / (2 * n).astype(np.float32)
    return {**found, "ends_at_sea": ends_at_sea}
