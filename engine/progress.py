"""Progress and cancellation, through one callback, and the threads that report to it."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Progress = Callable[[float], object]
"""Called with the fraction done, 0 to 1, on the caller's thread. It cancels the work by raising."""

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


class Cancelled(Exception):
    """Raised by a progress callback to stop a study."""


def silent(_fraction: float) -> None:
    """The progress callback of a caller that does not watch."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """A callback for one stage, which fills the span from `start` to `end` of the whole."""
    return lambda fraction: progress(start + (end - start) * fraction)


def map_in_threads(
    work: Callable[[Item], Outcome], items: Sequence[Item], jobs: int | None, progress: Progress
) -> list[Outcome]:
    """Apply `work` to every item on `jobs` threads (default: one per core, at most 8), keeping the order."""
    progress(0.0)
    pool = ThreadPoolExecutor(jobs or min(os.cpu_count() or 1, 8))
    try:
        outcomes = []
        for outcome in pool.map(work, items):
            outcomes.append(outcome)
            progress(len(outcomes) / len(items))
        return outcomes
    finally:
        pool.shutdown(cancel_futures=True)
