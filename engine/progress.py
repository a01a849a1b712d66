"""Progress and cancellation, through one callback, and the threads that report to it."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import islice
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


def thread_count(jobs: int | None) -> int:
    """By default one for each core that the process may use, and at most 8."""
    return jobs or min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 8)


def in_threads(
    work: Callable[[Item], Outcome], items: Sequence[Item], jobs: int | None, progress: Progress
) -> Iterator[Outcome]:
    """Apply `work` to every item, keeping the order. Only a few outcomes wait at a time.

    Progress is asked ten times a second. If it cancels, the items in hand end on their own, and are not waited for.
    """
    progress(0.0)
    count = thread_count(jobs)
    pool = ThreadPoolExecutor(count)
    waiting = iter(items)
    try:
        futures = deque(pool.submit(work, item) for item in islice(waiting, 3 * count))
        for done in range(len(items)):
            while not wait([futures[0]], 0.1).done:
                progress(done / len(items))
            futures.extend(pool.submit(work, item) for item in islice(waiting, 1))
            yield futures.popleft().result()
            progress((done + 1) / len(items))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
