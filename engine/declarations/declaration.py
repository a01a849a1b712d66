"""What the declaration of a study holds."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..options.kinds import Option
from ..options.settings import SETTINGS_OPTIONS, SHARED, TIME
from ..progress import Progress
from ..stations.station import Station
from ..stations.station_list import StationList
from ..studies.settings import Settings


@dataclass(frozen=True)
class Job:
    """What a study is run on. `values` holds those of its options that are no part of `settings`, by name."""

    station: Station
    stations: StationList
    settings: Settings
    values: Mapping[str, Any]


class ResultTable(NamedTuple):
    """A table of a result. The JSON has all of `rows` under `key`, and people are shown `columns` under `caption`."""

    key: str
    rows: list[dict[str, Any]]
    columns: Sequence[str] = ()
    caption: str = ""


class OutputLayer(NamedTuple):
    """A layer of a result, by its title, and the output through which Processing offers it."""

    parameter: str
    title: str
    is_seldom_wanted: bool = False


@dataclass(frozen=True, eq=False)
class Declaration:
    """One study.

    Args:
        command: Its name on the command line.
        algorithm: Its id in Processing.
        title: Its name for people.
        help: What it does, in a sentence or two.
        options: All that it uses, whether they are part of `Settings` or its own.
        run: Calls the engine's function, and returns the result.
        tables: The tables of a result.
        figures: The single figures of a result, by their keys in the JSON.
        remarks: Sentences about a result, which follow its tables.
        layers: The layers of a result.
        map_title: The title of a result's main map, if it has one.
    """

    command: str
    algorithm: str
    title: str
    help: str
    options: tuple[Option, ...]
    run: Callable[[Job, Progress], Any]
    tables: Callable[[Any], list[ResultTable]] = lambda _: []
    figures: Callable[[Any], dict[str, Any]] = lambda _: {}
    remarks: Callable[[Any], list[str]] = lambda _: []
    layers: tuple[OutputLayer, ...] = ()
    map_title: str = ""

    @property
    def own_options(self) -> tuple[Option, ...]:
        """The options that are no part of `Settings`."""
        return tuple(option for option in self.options if SETTINGS_OPTIONS.get(option.name) is not option)

    def job(self, station: Station, stations: StationList, settings: Settings, given: Mapping[str, Any]) -> Job:
        """The study of one station. An option of its own that is not among `given` takes its default."""
        values = dict(given)
        for option in self.own_options:
            if values.get(option.name) is None:
                values[option.name] = getattr(option, "default", None)
        return Job(station, stations, settings, values)

    def settings_among(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Those of the given values that `open_settings` takes."""
        own = {option.name for option in self.own_options}
        return {name: value for name, value in given.items() if name in SETTINGS_OPTIONS and name not in own}

    def rests_on(self, option: Option) -> bool:
        """Whether a change of this option of `Settings` puts a result out of date."""
        return option in self.options or (option in SHARED and option is not TIME)
