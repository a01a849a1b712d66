"""Which stations of a list are on the air with a station, when some rows are proposals that replace others."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from ..errors import InputError
from ..stations.station import Station
from ..stations.station_list import StationList


class OnAir(NamedTuple):
    """`stations` are on the air both before and after. `replaced` is on the air only before."""

    stations: StationList
    replaced: Station | None
    warnings: list[str]


def _is_proposal(station: Station, replaces: Mapping[str, str]) -> bool:
    """Whether it leads, through `replaces`, to a station on the air. `replaces` has every name of the list.

    A row whose licensed station has left the list is on the air in its place. So are rows that replace one another.
    """
    seen = {station.name}
    name = station.replaces
    while name in replaces and name not in seen:
        if replaces[name] not in replaces:
            return True
        seen.add(name)
        name = replaces[name]
    return False


def _replaced_by(station: Station, stations: StationList, replaces: Mapping[str, str]) -> Station:
    try:
        replaced = stations.named(station.replaces)
    except InputError as error:
        cause = f"{station.name} replaces a station that cannot be used: {error.cause}"
        raise InputError(cause, file=error.file, row=error.row, field="replaces", remedy=error.remedy) from None
    if replaced.replaces in replaces:
        cause = f"{station.name} replaces {replaced.name}, which is itself a proposal to replace {replaced.replaces}"
        raise InputError(cause, file=stations.source, field="replaces", remedy="Name the station that is on the air")
    return replaced


def on_air_with(station: Station, stations: StationList) -> OnAir:
    """Any other proposal is off the air, and the licensed station that it would replace is on."""
    replaces = {row.name: "" for row in stations.skipped if row.name}
    replaces |= {other.name: other.replaces for other in (*stations.stations, station)}
    replaced = _replaced_by(station, stations, replaces) if station.replaces else None
    proposals = [
        other.name for other in stations.stations if other.name != station.name and _is_proposal(other, replaces)
    ]
    off_air = {*proposals, replaced.name} if replaced else set(proposals)
    warnings = []
    if proposals:
        warnings.append(
            f"These proposals are off the air, and the stations that they replace are on: {', '.join(proposals)}."
        )
    kept = tuple(other for other in stations.stations if other.name not in off_air)
    return OnAir(replace(stations, stations=kept), replaced, warnings)
