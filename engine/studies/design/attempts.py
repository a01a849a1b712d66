"""The attempts at a cure or a design. Each is judged exactly and given the power that it can have."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...antenna.stack import Stack
from ...errors import InputError
from ...progress import Progress, part
from ...stations.station import Station
from ...units import wrap_180
from ..protection.area.soft_edge import served_share
from ..protection.result import Protection
from .aims import AimSearch, KeptService
from .fit import Guard, Mount
from .goals import guard_of, service_of
from .on_air import is_directional, on_air, with_antenna, with_power
from .reserve import SCATTER, Settled, least_spare_db, settle
from .served import Ground
from .synthesis import Design, Obstacle, can_be_turned, failure, synthesise, turned
from .target import Service, Target

_WORTH_NEW_FEEDS = 1.05
_NEAR_OWN_POWER_DB = 3.0
_ROUNDS = 3
_DEEPEST_CUT_DB = 60.0
# With new feeds, any face of a square tower can do the work of the next.
_MOST_FURTHER_TURN_DEG = 45.0
# New feeds seldom win more than this, so ground that needs more plays no part in their search.
_FEEDS_MAY_WIN_DB = 20.0


class Attempt(NamedTuple):
    station: Station
    design: Design
    holds_percent: float | None = None


def _synthesised(
    station: Station,
    target: Target,
    mount: Mount,
    service: Service | None,
    guard: Guard,
    is_night: bool,
    progress: Progress,
) -> Attempt:
    """The station with the design's antenna and turn, at its own power."""
    live = on_air(with_antenna(station, target.start, is_night), is_night)
    target = replace(target, frequency_mhz=live.frequency_mhz, power_kw=live.beam.power_kw)
    found = synthesise(target, mount, service, guard, progress)
    if live.is_lf_mf:  # Both periods share the station's azimuth, so a turn is built into the antenna.
        found = replace(found, antenna=turned(found.antenna, found.turn_deg), turn_deg=0.0)
    if found.antenna != on_air(station, is_night).beam.antenna.at_power(1.0):
        station = with_antenna(station, found.antenna, is_night)
    if found.turn_deg:
        station = replace(station, azimuth_deg=round((station.azimuth_deg + found.turn_deg) % 360.0, 4))
    return Attempt(station, found)


def _accepted(design: Design, settled: Settled, protection: Protection, spare_db: float) -> Attempt:
    live = on_air(settled.station, protection.is_night)
    excess_db = spare_db - (protection.least_margin_db(live) or 0.0) if protection.victims else 0.0
    if design.worst_excess_db:
        excess_db = max(excess_db, design.worst_excess_db) if protection.victims else design.worst_excess_db
    design = replace(design, worst_excess_db=excess_db, power_db=settled.power_db, gain_dbi=live.beam.peak.gain_dbi)
    return Attempt(settled.station, design, settled.holds_percent)


def _obstacles(best: Station, protection: Protection, lacking_db: float) -> tuple[Obstacle, ...]:
    """The neighbours that the best attempt leaves short, if the worst lacks so much."""
    checks = [c for c in protection.judged_for(best).checks if c.victim in protection.victims]
    checks.sort(key=lambda check: check.margin_db or 0.0)
    needed_db = (checks[0].margin_db or 0.0) + lacking_db
    found = (
        Obstacle(c.bearing_deg or 0.0, c.elevation_deg or 0.0, needed_db - (c.margin_db or 0.0), c.victim)
        for c in checks
    )
    return tuple(obstacle for obstacle in found if obstacle.excess_db > 0.0)


def _refused(design: Design, obstacles: tuple[Obstacle, ...], warning: str) -> Design:
    excess_db = max((obstacle.excess_db for obstacle in obstacles), default=0.0)
    return replace(
        design,
        feasible=False,
        worst_excess_db=excess_db,
        in_the_way=obstacles,
        warnings=(warning,),
        turn_deg=0.0,
        power_db=0.0,
    )


def best_design(
    station: Station,
    target: Target,
    protection: Protection | None,
    ground: Ground | None,
    spare_db: float,
    is_night: bool,
    progress: Progress,
) -> Attempt:
    start = target.start
    # At night a station that has an antenna of its own keeps its power, and not its e.r.p.
    live = on_air(with_antenna(station, start, is_night), is_night)
    may_turn = is_directional(replace(live, downtilt_deg=0.0)) and (can_be_turned(start) or not live.is_lf_mf)
    mount = Mount(live.azimuth_deg, live.downtilt_deg, may_turn)
    service = None
    if ground is not None and target.wanted is None:
        service = service_of(ground.weighted(served_share(live.max_erp_dbw + 6.0 - ground.cells.needed_erp_dbw)), live)
    if protection is None:
        return _synthesised(station, target, mount, service, Guard(), is_night, progress)

    def attempt(reserve_db: float, scatter: float, like: Station | None, number: int, may_cut: bool) -> Attempt:
        hung = mount._replace(power_range_db=(-_DEEPEST_CUT_DB, 0.0)) if may_cut else mount
        guard = guard_of(protection, live, reserve_db, scatter, like and on_air(like, is_night))
        share = part(progress, number / (_ROUNDS + 1), (number + 1) / (_ROUNDS + 1))
        return _synthesised(station, target, hung, service, guard, is_night, share)

    def margin_db(each: Station) -> float:
        return protection.least_margin_db(on_air(each, is_night)) or 0.0

    # Each round starts from what the last has shown of the losses, and makes up for the power that it had to give up.
    tried: list[tuple[Attempt, Settled]] = []
    reserve_db = least_spare_db(spare_db)
    may_cut = False
    for number in range(_ROUNDS):
        found = attempt(reserve_db, SCATTER, tried[-1][0].station if tried else None, number, may_cut)
        if not found.design.feasible:
            if may_cut:
                break
            may_cut = True  # At full power, the search may have given up the antenna for the neighbours.
            continue
        done = (number + 1) / (_ROUNDS + 1)
        settled = settle(found.station, protection, spare_db, True, part(progress, done, done))
        has_gained = not tried or settled.power_db > tried[-1][1].power_db + 0.1
        tried.append((found, settled))
        if not settled.power_db or not has_gained or margin_db(found.station) < -_FEEDS_MAY_WIN_DB:
            break
        reserve_db += min(-settled.power_db, 1.0)
    if not tried:
        return found
    best, settled = max(tried, key=lambda pair: pair[1].power_db - pair[1].lacking_db)
    is_near = margin_db(best.station) >= -_NEAR_OWN_POWER_DB
    if not is_near and not settled.lacking_db:  # Perhaps only the errors in the feeds stand in the way.
        exact = attempt(0.0, 0.0, best.station, _ROUNDS, False)
        is_near = exact.design.feasible and margin_db(exact.station) >= -_NEAR_OWN_POWER_DB
    if is_near and not settled.lacking_db:
        return _accepted(best.design, settled, protection, spare_db)
    obstacles = _obstacles(best.station, protection, settled.lacking_db - settled.power_db)
    remedy = "Lower the station's power by that much, or ask for a cure."
    return Attempt(station, _refused(replace(best.design, antenna=start), obstacles, f"{failure(obstacles)} {remedy}"))


class _Cure:
    def __init__(self, protection: Protection, ground: Ground, allow: Collection[str], spare_db: float) -> None:
        self._protection = protection
        self._ground = ground
        self._allow = allow
        self._spare_db = spare_db
        self._is_night = protection.is_night
        self._today = on_air(protection.station, protection.is_night)
        self._kept = KeptService(ground.guide, self._today)

    def aimed(self, station: Station, progress: Progress) -> Settled:
        """The best that turn, tilt and power make of this station's antenna."""
        search = AimSearch(station, self._protection, self._kept, self._allow, self._spare_db)
        best = search.best(part(progress, 0.0, 0.8))
        return settle(best, self._protection, self._spare_db, "power" in self._allow, part(progress, 0.8, 0.8))

    def worth(self, settled: Settled) -> float:
        if settled.lacking_db:
            return -settled.lacking_db
        return self._kept.worth(on_air(settled.station, self._is_night), 0.0, settled.power_db < 0.0)

    def fed_anew(self, aimed: Settled, may_cut: bool, progress: Progress) -> Attempt | None:
        """New feeds for the best aim, on the station at today's power. None if there are none to be had."""
        today = self._today
        station = replace(
            self._protection.station, azimuth_deg=aimed.station.azimuth_deg, downtilt_deg=aimed.station.downtilt_deg
        )
        station = with_antenna(station, today.antenna, self._is_night) if self._is_night else station
        cut_db = aimed.power_db if may_cut else 0.0
        live = on_air(with_power(station, cut_db, self._is_night), self._is_night)
        locked = ["skew", "bays", "spacing", "bearing"]
        if "tilt" not in self._allow:
            locked.append("tilt")
        target = Target(live.frequency_mhz, today.beam.antenna.at_power(1.0), locked=tuple(locked))
        may_turn = "turn" in self._allow and not live.is_lf_mf
        power_range_db = (-_DEEPEST_CUT_DB, -cut_db) if may_cut else (0.0, 0.0)
        mount = Mount(live.azimuth_deg, live.downtilt_deg, may_turn, power_range_db, _MOST_FURTHER_TURN_DEG)
        needed_dbw = self._ground.cells.needed_erp_dbw
        within_reach_dbw = np.minimum(self._ground.erp_dbw(today), live.max_erp_dbw + _FEEDS_MAY_WIN_DB)
        service = service_of(self._ground.weighted(served_share(within_reach_dbw - needed_dbw)), live)
        guard = guard_of(self._protection, live, least_spare_db(self._spare_db), SCATTER, None)
        try:
            found = synthesise(replace(target, power_kw=live.beam.power_kw), mount, service, guard, progress)
        except InputError:  # The antenna has too many parts, or none that can be varied.
            return None
        if not found.feasible or found.antenna == target.start:
            return None
        turned_deg = round(station.azimuth_deg + found.turn_deg, 1) if found.turn_deg else station.azimuth_deg
        return Attempt(with_antenna(replace(station, azimuth_deg=turned_deg), found.antenna, self._is_night), found)


def _no_cure(obstacles: tuple[Obstacle, ...], allow: Collection[str]) -> str:
    named = "; ".join(f"{each.name} by {each.excess_db:.1f} dB" for each in obstacles[:6])
    remedy = "Consider another channel or site" if "power" in allow else "Allow the power to be cut"
    return f"No cure was found, so the station is left as it was. The best attempt falls short for {named}. {remedy}."


def best_cure(
    protection: Protection, ground: Ground, allow: Collection[str], spare_db: float, progress: Progress
) -> Attempt:
    """`allow` holds only what can be changed for this station."""
    station = protection.station
    today = on_air(station, protection.is_night)
    cure = _Cure(protection, ground, allow, spare_db)
    # The bays of a stack are fed only to tilt it.
    has_feeds = "feeds" in allow and ("tilt" in allow or not isinstance(today.antenna, Stack))
    aimed = cure.aimed(station, part(progress, 0.0, 0.2 if has_feeds else 1.0))
    best, best_worth = aimed, cure.worth(aimed)
    if best_worth > 0.0:
        best_worth *= _WORTH_NEW_FEEDS
    warnings: tuple[str, ...] = ()
    cuts = []
    if has_feeds and aimed.power_db > -2.0 * _FEEDS_MAY_WIN_DB:
        cuts.append(False)
    if has_feeds and "power" in allow:
        cuts.append(True)
    for number, may_cut in enumerate(cuts):
        share = part(progress, 0.2 + 0.8 * number / len(cuts), 0.2 + 0.8 * (number + 1) / len(cuts))
        fed = cure.fed_anew(aimed, may_cut, part(share, 0.0, 0.9))
        if fed is None:
            continue
        settled = settle(fed.station, protection, spare_db, "power" in allow, part(share, 0.9, 0.9))
        if cure.worth(settled) > best_worth:
            best, best_worth = settled, cure.worth(settled)
            warnings = fed.design.warnings
    progress(1.0)
    live = on_air(best.station, protection.is_night)
    turn_deg = round(float(wrap_180(live.azimuth_deg - today.azimuth_deg)), 4)
    design = Design(live.beam.antenna.at_power(1.0), True, 0.0, None, live.beam.peak.gain_dbi, (), warnings, turn_deg)
    if not best.lacking_db:
        return _accepted(design, best, protection, spare_db)
    obstacles = _obstacles(best.station, protection, best.lacking_db)
    design = replace(design, antenna=today.beam.antenna.at_power(1.0))
    return Attempt(station, _refused(design, obstacles, _no_cure(obstacles, allow)))
