"""Design for a station on the map: within the mask of a protection study, and for the ground that it is to serve."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ...antenna.pattern import Pattern
from ...errors import InputError, distinct
from ...progress import Progress, part, silent
from ...stations.station import Station
from ...units import Array
from ..protection.result import Protection
from ..settings import Settings
from .fit import Mount
from .goals import PlacesToServe, limits_of, places_in, places_round, shape_for
from .synthesis import Design, can_be_turned, synthesise, turned
from .target import Target, Wanted


@dataclass(frozen=True, eq=False)
class Proposal:
    """`station` has the design, if that is feasible; and `protection` is judged for it."""

    station: Station
    design: Design
    wanted: Wanted | None
    protection: Protection | None
    served_before_km2: float | None
    served_km2: float | None
    warnings: tuple[str, ...]
    _is_night: bool = False

    @property
    def summary(self) -> str:
        """What was done and reached, in a few words."""
        found = self.design
        if not found.feasible:
            return ""
        said = []
        if found.turn_deg:
            said.append(f"Turned by {found.turn_deg:+.1f}°.")
        if found.power_db:
            said.append(f"Power cut by {-found.power_db:.1f} dB.")
        if found.rms_db is not None:
            said.append(f"The shape is met within {found.rms_db:.1f} dB r.m.s.")
        if self.served_km2 is not None:
            said.append(f"About {self.served_km2:.4g} km² are served, against {self.served_before_km2:.4g} before.")
        return " ".join(said)

    def figures(self) -> dict[str, Any]:
        """With the aim and the power that the station must have."""
        live = on_air(self.station, self._is_night)
        return {
            **self.design.figures(),
            "azimuth_deg": live.azimuth_deg,
            "erp_dbw": live.max_erp_dbw,
            "power_kw": live.transmitter_kw,
            "served_before_km2": self.served_before_km2,
            "served_km2": self.served_km2,
        }


def on_air(station: Station, is_night: bool) -> Station:
    return station.at_night if is_night else station


def with_antenna(station: Station, antenna: Pattern | None, is_night: bool) -> Station:
    if not is_night:
        return replace(station, antenna=antenna)
    return replace(
        station, night_antenna=antenna, night_antenna_name=station.night_antenna_name or station.antenna_name
    )


def with_power(station: Station, change_db: float, is_night: bool) -> Station:
    """The power is rounded down, to three figures."""

    def changed(kw: float) -> float:
        kw *= 10.0 ** (change_db / 10.0)
        unit = 10.0 ** (math.floor(math.log10(kw)) - 2)
        return float(f"{math.floor(kw / unit + 1e-9) * unit:.3g}")

    if not change_db:
        return station
    if is_night:
        return replace(station, night_power_kw=changed(station.at_night.transmitter_kw))
    if station.erp_dbw is None:
        return replace(station, power_kw=changed(station.power_kw or 0.0))
    return replace(station, erp_dbw=10.0 * math.log10(changed(10.0 ** (station.erp_dbw / 10.0))), power_kw=None)


def _propose(
    station: Station,
    target: Target,
    protection: Protection | None,
    places: PlacesToServe | None,
    is_night: bool,
    progress: Progress,
    *,
    may_cut_power: bool = False,
    keeps_service: bool = False,
) -> Proposal:
    start = target.start
    # At night a station that has an antenna of its own keeps its power, and not its e.r.p.
    base = with_antenna(station, start, is_night)
    live = on_air(base, is_night)
    limits = limits_of(protection.judged_for(base), live) if protection else ()
    target = replace(
        target, frequency_mhz=live.frequency_mhz, power_kw=live.beam.power_kw, limits=target.limits + limits
    )
    # At LF and MF both periods share the station's azimuth, so a turn is built into the antenna.
    may_turn = not start.north_referenced and (can_be_turned(start) or not live.is_lf_mf) and _is_directional(live)
    mount = Mount(live.azimuth_deg, live.downtilt_deg, may_turn, may_cut_power)
    counted = places.served_now(live) if places and keeps_service else places
    found = synthesise(target, mount, counted.service(live) if counted else None, progress)
    new = station
    if found.feasible:
        if live.is_lf_mf:
            found = replace(found, antenna=turned(found.antenna, found.turn_deg), turn_deg=0.0)
        if found.antenna != on_air(station, is_night).beam.antenna.at_power(1.0):
            new = with_antenna(station, found.antenna, is_night)
        new = with_power(replace(new, azimuth_deg=round(new.azimuth_deg + found.turn_deg, 4)), found.power_db, is_night)
    judged = protection.judged_for(new) if protection else None
    unknown = [check.victim for check in judged.checks if check.verdict == "unknown"] if judged else []
    doubts = []
    if unknown:
        doubts.append(f"The protection of {', '.join(unknown)} is unknown, whatever the antenna.")
    warnings = distinct(found.warnings, doubts, places.warnings if places else [])
    return Proposal(
        station=new,
        design=found,
        wanted=target.wanted,
        protection=judged,
        served_before_km2=places.served_km2(on_air(station, is_night)) if places else None,
        served_km2=places.served_km2(on_air(new, is_night)) if places else None,
        warnings=warnings,
        _is_night=is_night,
    )


def _is_directional(station: Station) -> bool:
    return bool(station.beam.cone_db(range(0, 360, 7), station.beam.peak.elevation_deg).std() > 1e-6)


def _period(station: Station, protection: Protection | None, settings: Settings) -> bool:
    is_night = settings.is_night and station.is_lf_mf
    if protection is not None and protection.is_night != is_night:
        raise InputError("the protection study is for the other period", remedy="Run it again")
    return is_night


def needs_of(
    station: Station, area: Sequence[Sequence[Array]], wanted: Wanted | None, settings: Settings
) -> tuple[PlacesToServe, Wanted]:
    """The places of an area, and the shape that they and `wanted` need together, in the cone of the main beam."""
    places = places_in(station, settings, area)
    live = on_air(station, settings.is_night and station.is_lf_mf)
    own_deg = replace(live.beam, downtilt_deg=0.0).peak.elevation_deg
    needed = shape_for(places, wanted.elevation_deg if wanted else 0.0 if station.is_lf_mf else round(own_deg, 2))
    return places, wanted.raised_to(needed) if wanted else needed


def design_for(
    station: Station,
    target: Target,
    protection: Protection | None = None,
    settings: Settings | None = None,
    *,
    area: Sequence[Sequence[Array]] = (),
    progress: Progress = silent,
) -> Proposal:
    """Design an antenna for a station, within its protection mask and for the ground that it is to serve.

    With an area and a wanted shape together, the larger of the two holds on each of the shape's bearings.

    Args:
        station: The station that is to have the antenna.
        target: The antenna to start from, and what it must do. Its frequency and power are replaced by the station's.
        protection: The station's protection study, for the same period as `settings`. Its mask adds to the target's
            limits.
        settings: The terrain, the model and the criteria. The default is `Settings()`.
        area: The polygons to serve. Each is a list of closed rings: (n, 2) arrays of longitude and latitude, in
            degrees.
        progress: Is called with the fraction done, from 0 to 1. To cancel, raise from it.

    Returns:
        The design, the station with it, and its protection judged again. If the design is not feasible, the station is
        as it was.
    """
    settings = settings or Settings()
    is_night = _period(station, protection, settings)
    wanted = target.wanted
    places = None
    if not (area or wanted or target.limits or protection):
        raise InputError("the target is empty", remedy="Give a wanted shape, a service area or the protection mask")
    live = with_antenna(station, target.start, is_night)
    if area:
        places, wanted = needs_of(live, area, wanted, settings)
    elif wanted is None:
        places = places_round(live, settings)
    progress(0.1)
    return _propose(station, replace(target, wanted=wanted), protection, places, is_night, part(progress, 0.1, 1.0))


def cure(protection: Protection, settings: Settings | None = None, *, progress: Progress = silent) -> Proposal:
    """Make every neighbour pass, and keep as much as can be of the service that the station gives now.

    The antenna is turned, and an array is fed anew; nothing is moved or rebuilt. The power is cut only if that is not
    enough, or costs over a tenth more of the service.

    Args:
        protection: The station's protection study, for the same period as `settings`. At least one neighbour must fail.
        settings: The terrain, the model and the criteria. The default is `Settings()`.
        progress: Is called with the fraction done, from 0 to 1. To cancel, raise from it.

    Returns:
        The design, the station with it, its protection judged again, and the area served before and after, in km². If
        the design is not feasible, the station is as it was.
    """
    station = protection.station
    settings = settings or Settings()
    is_night = _period(station, protection, settings)
    if not any(check.verdict == "fail" for check in protection.checks):
        raise InputError(f"no neighbour of {station.name} fails, so there is nothing to cure")
    live = on_air(station, is_night)
    places = places_round(station, settings)
    locked = ["skew", "bays", "spacing", "bearing"]
    if live.beam.antenna.on_ground:
        locked.append("rotation")
    target = Target(live.frequency_mhz, live.beam.antenna.at_power(1.0), locked=tuple(locked))
    propose = partial(_propose, station, target, protection, places, is_night, keeps_service=True)
    cut = propose(part(progress, 0.1, 0.55), may_cut_power=True)
    try:
        whole = propose(part(progress, 0.55, 1.0))
    except InputError:  # Nothing but the power can be varied.
        return cut
    return whole if whole.design.feasible and (whole.served_km2 or 0.0) > 0.9 * (cut.served_km2 or 0.0) else cut
