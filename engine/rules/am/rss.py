"""The root-sum-square of night-time limits, with the exclusions of 47 CFR 73.182(k)."""

from __future__ import annotations

import math
from collections.abc import Iterable


def counted(limits: Iterable[float], exclusion: float) -> list[float]:
    """From the largest down, until one is less than the share `exclusion` of the root-sum-square so far."""
    taken: list[float] = []
    for limit in sorted(limits, reverse=True):
        if limit < exclusion * math.hypot(*taken):
            break
        taken.append(limit)
    return taken


def harmless_below(limits: Iterable[float], exclusion: float) -> float:
    """A new signal causes no increase if it would be excluded, and is no larger than the smallest one counted."""
    taken = counted(limits, exclusion)
    return min(exclusion * math.hypot(*taken), taken[-1]) if taken else 0.0


def rss_with(limits: Iterable[float], new: float, exclusion: float) -> float:
    """For comparison with the present RSS. Every signal counted before stays counted, so that it cannot fall."""
    taken = counted(limits, exclusion)
    if new >= harmless_below(taken, exclusion):
        taken.append(new)
    return math.hypot(*taken)
