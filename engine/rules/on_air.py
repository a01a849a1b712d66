"""Which stations of a list are on the air with a station, when some rows are proposals that replace others."""

from __future__ import annotations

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


def on_air_with(station: Station, stations: StationList) -> OnAir:
    """Any other proposal is off the air, and the licensed station that it would replace is on."""
    replaced = None
    if station.replaces:
        try:
            replaced = stations.named(station.replaces)
        except InputError as error:
            cause = f"{station.name} replaces a station that cannot be used: {error.cause}"
            raise InputError(cause, file=error.file, row=error.row, field="replaces", remedy=error.remedy) from None
    names = {other.name for other in (*stations.stations, station)} | {row.name for row in stations.skipped}
    # A row whose licensed station has left the list is on the air in its place.
    proposals = [
        other.name
        for other in stations.stations
        if other.name != station.name and other.replaces and other.replaces in names
    ]
    off_air = {*proposals, replaced.name} if replaced else set(proposals)
    warnings = []
    if proposals:
        warnings.append(
            f"These proposals are off the air, and the stations that they replace are on: {', '.join(proposals)}."
        )
    kept = tuple(other for other in stations.stations if other.name not in off_air)
    return OnAir(replace(stations, stations=kept), replaced, warnings)
