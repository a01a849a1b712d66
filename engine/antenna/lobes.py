"""Reading a finely sampled cut: its lobes and its nulls."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..units import Array

_DEEPEST_DB = 60.0


class Lobe(NamedTuple):
    """The angle of a lobe's peak, and of the first points 3 dB down either side; None where it never falls so far."""

    peak_deg: float
    lower_deg: float | None
    upper_deg: float | None


def _edge(angle_deg: Array, level_db: Array) -> float | None:
    """Going outward from a peak at the first sample."""
    target = level_db[0] - 3.0
    below = int((level_db < target - 1e-9).argmax())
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


def beamwidth_deg(angle_deg: Array, level_db: Array) -> float:
    """The width of the lobe in the middle of a whole circle, 3 dB down; 360° if the cut never falls so far."""
    middle = len(angle_deg) // 2
    level_db = np.concatenate([level_db[middle:-1], level_db, level_db[1 : middle + 1]])
    angle_deg = np.linspace(-360.0, 360.0, len(level_db))
    lower, upper = (_edge(angle_deg[2 * middle :: way], level_db[2 * middle :: way]) for way in (-1, 1))
    return 360.0 if lower is None or upper is None else min(upper - lower, 360.0)


def _dips(level_db: Array, prominence_db: float) -> list[int]:
    """The middle of each dip that lies so far under the lobes on both its sides."""
    level = np.round(level_db, 6)
    moves = np.flatnonzero(np.diff(level))
    rising = np.diff(level)[moves] > 0.0
    turns = np.flatnonzero(rising[1:] != rising[:-1])
    found = []
    crest = level[0]
    dip = None
    for index in [*((moves[turns] + 1 + moves[turns + 1]) // 2).tolist(), len(level) - 1]:
        if dip is not None and level[index] >= level[dip] + prominence_db:
            found.append(dip)
            crest = level[index]
            dip = None
        elif level[index] <= (crest - prominence_db if dip is None else level[dip]):
            dip = index
        crest = max(crest, level[index])
    return found


def null_angles(
    angle_deg: Array, level_db: Array, *, prominence_db: float = 3.0, depth_db: float = 10.0
) -> list[tuple[float, float]]:
    """The angle and depth of each dip that lies `depth_db` under the peak, and `prominence_db` under both its sides."""
    level = np.maximum(level_db - level_db.max(), -_DEEPEST_DB)
    dips = (k for k in _dips(level, prominence_db) if level[k] <= -depth_db)
    return [(round(float(angle_deg[k]), 6), -float(level[k])) for k in dips]


def side_lobes(angle_deg: Array, level_db: Array, main_deg: float) -> list[tuple[float, float]]:
    """The angle and level of the highest point between each two dips, the main lobe aside."""
    level = np.maximum(level_db - level_db.max(), -_DEEPEST_DB)
    borders = [0, *_dips(level, 0.2), len(level) - 1]
    spans = (
        (start, end) for start, end in zip(borders, borders[1:]) if not angle_deg[start] <= main_deg <= angle_deg[end]
    )
    tops = (start + int(level[start : end + 1].argmax()) for start, end in spans)
    return [(round(float(angle_deg[k]), 6), float(level[k])) for k in tops]
