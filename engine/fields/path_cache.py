"""The paths of the last few maps, by all that they were worked from."""

from __future__ import annotations

import threading
from typing import Any

MOST_CELLS = 13_000_000
"""Each takes 20 bytes. A map of more is not kept."""


class PathCache:
    """Safe to use from several threads."""

    def __init__(self) -> None:
        self._kept: dict[str, tuple[int, Any]] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return PathCache, ()

    def get(self, key: str) -> Any:
        with self._lock:
            if key in self._kept:
                self._kept[key] = self._kept.pop(key)
            return self._kept.get(key, (0, None))[1]

    def keep(self, key: str, cells: int, paths: Any) -> None:
        with self._lock:
            self._kept[key] = cells, paths
            while len(self._kept) > 8 or sum(count for count, _ in self._kept.values()) > MOST_CELLS:
                del self._kept[next(iter(self._kept))]
