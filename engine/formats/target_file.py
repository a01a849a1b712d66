"""The target of a design, as JSON. Its keys are the fields of `Target`."""

from __future__ import annotations

from ..antenna.pattern import Pattern
from ..errors import InputError
from ..stations.station import Station
from ..studies.design.for_station import on_air
from ..studies.design.target import Buildable, Limit, Target, Wanted
from ..studies.settings import Settings
from .antenna_files import antennas_beside
from .patterns.antenna_json import Reader, plain, stored_fields
from .text.files import PathLike, parse_json, read_text

FORMAT = 1


def read_target(path: PathLike, *, frequency_mhz: float | None = None, start: Pattern | None = None) -> Target:
    """Read the target of a design. A key that is not known is refused.

    Args:
        path: The JSON file, whose keys are the fields of `Target`.
        frequency_mhz: The frequency to design for, in MHz, if the file gives none.
        start: The antenna to start from, if the file gives none.

    Returns:
        The target, for `design` or `design_for`.
    """
    text = read_text(path).text
    try:
        given = parse_json(text)
        if not isinstance(given, dict):
            raise InputError("a target is an object with frequency_mhz and start")
        if (version := given.pop("format", FORMAT)) != FORMAT:
            raise InputError(f"{version!r} is not the known format, {FORMAT}", field="format", remedy="Update Mastline")
        usual = {"frequency_mhz": frequency_mhz, "start": plain(start)}
        given = {name: value for name, value in (*usual.items(), *given.items()) if value is not None}
        reader = Reader(antennas_beside(path), Target, Wanted, Limit, Buildable)
        target: Target = reader.value("Target", given)
        if reader.unused:
            # A misspelt key must not drop a limit in silence.
            known = ", ".join(stored_fields(Target))
            raise InputError("the key is not known", field=reader.unused[0], remedy=f"A target has {known}")
    except InputError as error:
        raise error.within(file=path) from None
    return target


def station_target(station: Station, settings: Settings, path: PathLike | None) -> Target:
    """The target in a file, if one is given, for a station whose own antenna is the start unless the file has one."""
    live = on_air(station, settings.is_night and station.is_lf_mf)
    if path:
        target = read_target(path, frequency_mhz=live.frequency_mhz, start=live.antenna)
        if abs(target.frequency_mhz / live.frequency_mhz - 1.0) > 1e-3:
            raise InputError(f"{station.name} is on {live.frequency_mhz:g} MHz", file=path, field="frequency_mhz")
        return target
    if live.antenna is None:
        raise InputError(f"{station.name} has no antenna to start from", remedy="Give it one, or a target with a start")
    return Target(live.frequency_mhz, live.antenna)
