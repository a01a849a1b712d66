"""Which stations of a list ours can disturb."""

from __future__ import annotations

from typing import NamedTuple

from ..terrain.geodesy import course
from .am_criteria import WIDEST_OFFSET_MHZ
from .criteria import channel_width_mhz
from .station import Station, service_at
from .station_list import Skipped, StationList


def search_radius_km(station: Station) -> float:
    return 5000.0 if station.is_lf_mf else 1000.0


class Neighbours(NamedTuple):
    """Co-channel stations, nearest first; bad rows that may be such stations; and a word on those left out."""

    stations: list[Station]
    unreadable: list[Skipped]
    warnings: list[str]


def _channels_apart(station: Station, service: str, frequency_mhz: float) -> float:
    """Under 1 if the channels overlap. AM is checked on the channels beside its own as well."""
    if service == station.service == "am":
        return abs(frequency_mhz - station.frequency_mhz) / WIDEST_OFFSET_MHZ
    widths = channel_width_mhz(station.service, station.frequency_mhz) + channel_width_mhz(service, frequency_mhz)
    return round(2.0 * abs(frequency_mhz - station.frequency_mhz) / widths, 6)


def _same_network(station: Station, network: str, frequency_mhz: float) -> bool:
    return bool(network) and network == station.network and abs(frequency_mhz - station.frequency_mhz) < 0.005


def same_network(station: Station, other: Station) -> bool:
    return _same_network(station, other.network, other.frequency_mhz)


def _distance_km(station: Station, lat: float, lon: float) -> float:
    return float(course(station.lat, station.lon, lat, lon)[1])


def _may_be_neighbour(station: Station, row: Skipped) -> bool:
    if (
        row.lat is not None
        and row.lon is not None
        and _distance_km(station, row.lat, row.lon) > search_radius_km(station)
    ):
        return False
    if row.frequency_mhz is None:
        return True
    shares = _channels_apart(station, service_at(row.frequency_mhz), row.frequency_mhz) < 1.0
    return shares and not _same_network(station, row.network, row.frequency_mhz)


def neighbours(station: Station, stations: StationList) -> Neighbours:
    """The stations whose channel overlaps ours, outside our network. One of our own name is taken to be ours."""
    if sum(other.name == station.name for other in stations.stations) > 1:
        stations.named(station.name)  # It raises: a namesake must not be mistaken for our own row.
    found, adjacent = [], 0
    for other in stations.stations:
        apart = _channels_apart(station, other.service, other.frequency_mhz)
        if apart > (4.0 if other.service == "fm" else 1.5) or other.name == station.name:
            continue
        distance_km = _distance_km(station, other.lat, other.lon)
        if apart >= 1.0:
            adjacent += distance_km < 200.0 and other.service != "am"
        elif distance_km <= search_radius_km(station) and not same_network(station, other):
            found.append((distance_km, other))
    unreadable = [row for row in stations.skipped if _may_be_neighbour(station, row)]
    warnings = [f"Stations on adjacent channels are not checked; there are {adjacent} within 200 km."] * (adjacent > 0)
    if not found and not unreadable:
        warnings.append(
            f"The list has no co-channel station of another network within {search_radius_km(station):g} km."
        )
    return Neighbours([other for _, other in sorted(found, key=lambda pair: pair[0])], unreadable, warnings)
