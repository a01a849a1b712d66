"""Reading a finely sampled cut: its main lobe and its nulls."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..units import Array

NULL_DEPTH_DB = 10.0
_NULL_PROMINENCE_DB = 3.0
_DEEPEST_DB = 60.0


class Lobe(NamedTuple):
    """The angle of a lobe's peak, and of the first points 3 dB down either side; None where it never falls so far."""

    peak_deg: float
    lower_deg: float | None
    upper_deg: float | None


def _edge(angle_deg: Array, level_db: Array) -> float | None:
    """Going outward from a peak at the first sample."""
    target = level_db[0] - 3.0
    below = int((level_db <= target).argmax())
    pair = [below, below - 1]
    return float(np.interp(target, level_db[pair], angle_deg[pair])) if below else None


def main_lobe(angle_deg: Array, level_db: Array) -> Lobe | None:
    """The highest lobe, or of equal ones that nearest 0°. None if the cut is flat."""
    if np.ptp(level_db) < 0.1:
        return None
    edges = np.diff(np.concatenate([[0], level_db >= level_db.max() - 1e-9, [0]]))
    middles = (np.flatnonzero(edges == 1) + np.flatnonzero(edges == -1) - 1) // 2
    top = middles[np.abs(angle_deg[middles]).argmin()]
    lower, upper = _edge(angle_deg[top::-1], level_db[top::-1]), _edge(angle_deg[top:], level_db[top:])
    return Lobe(round(float(angle_deg[top]), 6) + 0.0, lower, upper)


def null_angles(angle_deg: Array, level_db: Array) -> list[tuple[float, float]]:
    """The angle and depth of each dip that lies 10 dB under the peak, and 3 dB under the lobes on both sides."""
    level = np.round(np.maximum(level_db - level_db.max(), -_DEEPEST_DB), 6)
    moves = np.flatnonzero(np.diff(level))
    rising = np.diff(level)[moves] > 0.0
    turns = np.flatnonzero(rising[1:] != rising[:-1])
    found, crest, dip = [], level[0], None
    for index in [*((moves[turns] + 1 + moves[turns + 1]) // 2).tolist(), len(level) - 1]:
        if dip is not None and level[index] >= level[dip] + _NULL_PROMINENCE_DB:
            found.append(dip)
            crest, dip = level[index], None
        elif level[index] <= (crest - _NULL_PROMINENCE_DB if dip is None else level[dip]):
            dip = index
        crest = max(crest, level[index])
    return [(round(float(angle_deg[k]), 6), -float(level[k])) for k in found if level[k] <= -NULL_DEPTH_DB]
