"""Stations' patches worked on a Dask cluster. Each worker opens the terrain for itself, under the same path."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from typing import Any

from .. import VERSION
from ..errors import InputError
from ..options.opening import PLAIN_OPTIONS, open_settings
from ..progress import Progress
from ..stations.station import Station
from ..studies.settings import Settings
from ..terrain.dem import Terrain
from .patches import Frame, Patch, patch_of


def portable(settings: Settings) -> str:
    """The settings as JSON, from which any machine that has the same files opens them again."""

    def anywhere(value: Any) -> Any:
        return os.path.abspath(value) if isinstance(value, str) and os.path.exists(value.partition("|")[0]) else value

    options = {name: anywhere(value) for name, value in settings.sources.items()}
    options |= {name: getattr(settings, name) for name in PLAIN_OPTIONS}
    return json.dumps([VERSION, settings.terrain.overrides, settings.terrain.extents, options])


@lru_cache(maxsize=1)
def _opened(text: str, _mark: str) -> Settings:
    """Kept between tasks, with the terrain that has been read."""
    version, overrides, extents, options = json.loads(text)
    terrain = Terrain(options["dem"], **overrides)
    if (version, extents) != (VERSION, terrain.extents):
        raise InputError("a worker has another version of Mastline, or other terrain, than this machine")
    return open_settings(**{**options, "dem": terrain, "jobs": 1})


def _work(number: int, station: Station, frame: Frame, settings: tuple[str, str]) -> Patch:
    return patch_of(number, station, frame, _opened(*settings))


def on_cluster(
    address: str, stations: Sequence[tuple[int, Station]], frame: Frame, settings: Settings, progress: Progress
) -> Iterator[Patch]:
    """In the order in which they end. Only a few are under way at a time, and those of a lost worker are done again."""
    import asyncio

    try:
        from distributed import Client, KilledWorker, wait
    except ImportError:
        raise InputError("a scheduler needs Dask", remedy='Install it with pip install "mastline[cluster]"') from None
    waiting = iter(stations)
    running: set[Any] = set()
    done = 0
    shared = (portable(settings), settings.ground_mark)
    try:
        with Client(address, timeout=15, set_as_default=False) as client, client.as_current():
            client.wait_for_workers(1, timeout=60)
            while done < len(stations):
                room = max(2 * sum(client.nthreads().values()), 2) - len(running)
                running |= {
                    client.submit(_work, *each, frame, shared, pure=False) for each in islice(waiting, max(room, 0))
                }
                with suppress(asyncio.TimeoutError, TimeoutError):
                    for future in wait(running, 0.5, "FIRST_COMPLETED").done:
                        running.remove(future)
                        yield future.result()
                        done += 1
                progress(done / len(stations))
    except (OSError, ValueError, KilledWorker, CancelledError) as error:
        if isinstance(error, InputError):
            raise error.within(file=address) from None
        remedy = "Check the scheduler and its workers, then run the same command again to resume"
        raise InputError(f"the cluster failed ({error})", file=address, remedy=remedy) from error
