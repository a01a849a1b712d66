"""The design of an antenna for a target. What the search finds is judged again by the ordinary engine."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...antenna.beam import Beam
from ...antenna.frames import rotation
from ...antenna.panel_tower import PanelTower
from ...antenna.pattern import Pattern, Source
from ...antenna.stack import Stack
from ...antenna.system import Element, System
from ...antenna.towers.array import TowerArray
from ...antenna.wires.masts import Masts
from ...errors import InputError
from ...progress import Progress, part, silent
from ...units import Array, floats, wrap_180
from .faces import Faces
from .fit import Caps, Fit, Guard, Mount, Trial
from .search import GOOD_DB, WORTH_DB, best_of, rounded, stepped
from .steps import usual_steps
from .target import FITTED_ABOVE_DB, Service, Target
from .towers import Towers
from .variables import Layout

_MOST_VARIABLES = 300
_MOST_CAPS = 300
_SHAPE_MET_DB = 0.8
_NOT_IN_STEPS = "The usual power ratios and phase steps cannot meet this target, so the feeds are not rounded to them."


@dataclass(frozen=True)
class Obstacle:
    """A limit that the best attempt breaks."""

    azimuth_deg: float
    elevation_deg: float
    excess_db: float
    name: str


@dataclass(frozen=True, eq=False)
class Design:
    """If it is not `feasible`, `antenna` is the start, and the figures are those of the best attempt.

    `rms_db` is the misfit where the wanted shape is above −15 dB. `turn_deg` and `power_db` are for the station to
    take up; a design that has no station has its turn built in.
    """

    antenna: Pattern
    feasible: bool
    worst_excess_db: float
    rms_db: float | None
    gain_dbi: float
    in_the_way: tuple[Obstacle, ...]
    warnings: tuple[str, ...]
    turn_deg: float = 0.0
    power_db: float = 0.0

    def figures(self) -> dict[str, Any]:
        names = ("feasible", "worst_excess_db", "rms_db", "gain_dbi")
        return {**{name: getattr(self, name) for name in names}, "in_the_way": [vars(o) for o in self.in_the_way]}


def turned(antenna: Pattern, turn_deg: float) -> Pattern:
    """The same antenna with a turn built into it."""

    def on(bearing_deg: float) -> float:
        return round((bearing_deg + turn_deg) % 360.0, 4)

    if not turn_deg:
        return antenna
    if isinstance(antenna, PanelTower):
        return replace(antenna, rotation_deg=on(antenna.rotation_deg))
    if isinstance(antenna, TowerArray):
        towers = (replace(t, bearing_deg=on(t.bearing_deg)) if t.spacing_deg else t for t in antenna.towers)
        return replace(antenna, towers=tuple(towers))
    if isinstance(antenna, Masts):
        return replace(antenna, masts=tuple(replace(m, bearing_deg=on(m.bearing_deg)) for m in antenna.masts))
    if not isinstance(antenna, System):
        return System((Element(antenna, azimuth_deg=on(0.0)),), source=antenna.source)
    places = [np.round(rotation(turn_deg) @ [e.east_m, e.north_m, 0.0], 6).tolist() for e in antenna.elements]
    moved = (
        replace(e, east_m=x, north_m=y, azimuth_deg=on(e.azimuth_deg)) for e, (x, y, _) in zip(antenna.elements, places)
    )
    return replace(antenna, elements=tuple(moved))


def can_be_turned(antenna: Pattern) -> bool:
    """Whether `turned` can do it."""
    return isinstance(antenna, (System, TowerArray, Masts)) or not (antenna.on_ground or antenna.north_referenced)


def relative_db(beam: Beam, azimuth_deg: Array, elevation_deg: Array) -> Array:
    """As on a plot: at the horizon, an antenna on the ground shows its ground wave."""
    level = beam.relative_db(azimuth_deg, elevation_deg)
    return beam.antenna.with_ground_wave(elevation_deg, level, lambda: beam.ground_wave_db(azimuth_deg))


def _even_service(cone_deg: float) -> Service:
    """Level ground all round, on which the range halves with every 12 dB less."""
    azimuth, needed = (grid.ravel() for grid in np.meshgrid(np.arange(0.0, 360.0, 6.0), [0.0, -12.0, -24.0]))
    return Service(azimuth, np.full(len(azimuth), cone_deg), needed, 10.0 ** (needed / 20.0))


class _Found(NamedTuple):
    fit: Fit
    trial: Trial

    @property
    def antenna(self) -> Pattern:
        return self.fit.layout.build(self.trial.x[2:])


class _Search:
    """With a `guard`, the design is for a station."""

    def __init__(
        self, target: Target, mount: Mount, service: Service | None, guard: Guard | None, progress: Progress
    ) -> None:
        self.warnings: list[str] = []
        self._is_for_station = guard is not None
        self._guard = guard or Guard()
        self._target = target
        self._mount = mount
        self._random = np.random.default_rng(target.seed)
        self._report = progress
        self._done = 0.0
        start = self.beam(target.start, 0.0)
        self._cone_deg = 0.0 if target.start.on_ground else start.peak.elevation_deg
        self._cone_deg = target.wanted.elevation_deg if target.wanted else self._cone_deg
        self._service = None if target.wanted else service or _even_service(self._cone_deg)
        limits = target.limits + self._guard.limits
        of_guard = np.arange(len(limits)) >= len(target.limits)
        azimuth = floats([limit.azimuth_deg for limit in limits])
        elevation = floats([limit.elevation_deg for limit in limits])
        most = floats([limit.most_db for limit in limits]) - np.where(of_guard, 0.0, target.spare_db)
        is_gain = np.array([limit.max_relative_db is None for limit in limits], bool)
        self.caps = Caps(azimuth, elevation, most, is_gain, of_guard)
        # The search watches only the tightest of limits that lie close together. The final check adds any others.
        order = np.argsort(most, kind="stable")
        order = order[self.caps.is_gain[order] | (most[order] < mount.power_range_db[1])]
        self._watched = order
        size_deg = 0.5
        while len(self._watched) > _MOST_CAPS:
            bins = np.round([azimuth[order] % 360.0 / (2.0 * size_deg), elevation[order] / size_deg])
            self._watched = order[np.unique(bins, axis=1, return_index=True)[1]]
            size_deg = 1.5 * size_deg

    def progress(self, fraction: float) -> None:
        self._done = max(self._done, fraction)
        self._report(self._done)

    def beam(self, antenna: Pattern, turn_deg: float, power_db: float = 0.0) -> Beam:
        target = self._target
        mount = self._mount
        # A pattern that is referenced to north ignores the turn, which is then never free.
        aim = mount.azimuth_deg + turn_deg, mount.downtilt_deg
        return Beam(antenna, target.frequency_mhz, *aim, target.power_kw * 10.0 ** (power_db / 10.0))

    def _fit(self, antenna: Pattern, *, is_grouped: bool = True) -> Fit:
        target = self._target
        layout = Layout(antenna, self._target)
        if isinstance(antenna, TowerArray) and len(antenna.layout) > 1:
            is_sized = bool(
                self.caps.is_gain.any() or self._guard.pools.is_gain or (self._service and self._service.is_gain)
            )
            layout = Towers(antenna, target, is_sized=is_sized)
        elif isinstance(antenna, (PanelTower, System)):
            layout = Faces(antenna, target, is_grouped=is_grouped)
        elif isinstance(antenna, Stack):
            whole = System((Element(antenna),)) if is_grouped else antenna.system
            layout = Faces(replace(whole, source=antenna.source), target, is_grouped=is_grouped)
        if len(layout.variables) > 4 * _MOST_VARIABLES:
            raise InputError(
                f"the start has too many parts to design; the limit is about {_MOST_VARIABLES}", field="start"
            )
        mount = self._mount
        if antenna.north_referenced:  # Such a pattern is tilted along the azimuth, but not turned.
            mount = mount._replace(azimuth_deg=0.0)
        caps = self.caps.only(self._watched)
        return Fit(layout, mount, caps, self._guard, self._service, self._cone_deg, lambda: self.progress(0.0))

    def _starts(self, fit: Fit, usual: int) -> int:
        """Fewer for a large problem. The count does not depend on the clock, so a seed gives one result."""
        effort = max(1.0, fit.size / 400.0) * max(1.0, fit.is_free.sum() / 24.0) ** 1.5
        return max(3, round(usual / effort * (1.0 if self._service is None else 0.5)))

    def _rebuilt(self, found: _Found, antenna: Pattern, *, is_grouped: bool = True) -> _Found:
        fit = self._fit(antenna, is_grouped=is_grouped)
        if antenna != self._target.start:  # Tilt and skew have their range once, from the start.
            fit.is_free &= fit.is_feed | (np.arange(len(fit.variables)) < 2)
        return _Found(fit, fit.judge(np.concatenate([found.trial.x[:2], fit.start[2:]])))

    def _other_bays(self, best: _Found) -> _Found:
        for _ in range(4):
            here = self._rebuilt(best, best.antenna)
            tried = []
            for antenna in here.fit.layout.rebuilds() if best.trial.rank > 3.0 * GOOD_DB else ():
                fit, trial = self._rebuilt(best, antenna)
                x, misfit = fit.descend(trial.x, fit.is_free, 0.5, 5)
                tried.append((misfit, x, fit))
            if not tried:
                break
            _, x, fit = min(tried, key=lambda each: each[0])
            if (trial := fit.harden(x, fit.is_free)).rank > here.trial.rank - 2.0 * WORTH_DB:
                break
            best = _Found(fit, trial)
        return best

    def _each_element(self, best: _Found) -> _Found:
        """The bays of a system, fed one by one."""
        antenna = best.antenna
        if isinstance(self._target.start, Stack) and isinstance(antenna, System):
            antenna = antenna.elements[0].antenna
        return self._rebuilt(best, antenna, is_grouped=False)

    def run(self) -> _Found:
        fit = self._fit(self._target.start)
        random = self._random
        if not fit.is_free.any() and next(fit.layout.rebuilds(), None) is None:
            raise InputError("nothing in this antenna can be varied", remedy="Unlock something, or start from an array")
        feeds = fit.is_free & fit.is_feed
        best = best_of(fit, fit.judge(fit.start), feeds, self._starts(fit, 24), random, part(self.progress, 0.0, 0.25))
        if (fit.is_free != feeds).any():
            usual = 48 if isinstance(fit.layout, Towers) else 24
            moved = best_of(fit, best, fit.is_free, self._starts(fit, usual), random, part(self.progress, 0.25, 0.75))
            best = moved if moved.rank < best.rank - WORTH_DB else best
        found = self._other_bays(_Found(fit, best))
        is_stepped = stepped(found.fit).any()
        is_loose = isinstance(self._target.start, (System, Stack)) and not self._target.locks("tilt")
        if (is_loose and found.trial.excess_db > 0.0) or (is_stepped and isinstance(self._target.start, System)):
            fit, trial = self._each_element(found)
            if len(fit.variables) > len(found.fit.variables) and fit.is_free.sum() <= _MOST_VARIABLES:
                starts = self._starts(fit, 12) if trial.excess_db > 0.0 else 0
                found = _Found(fit, best_of(fit, trial, fit.is_free, starts, random, part(self.progress, 0.75, 0.85)))
        return self._tidied(self._in_usual_steps(found) or self._in_steps(found))

    def _in_steps(self, found: _Found) -> _Found:
        fit = found.fit
        if stepped(fit).any():
            x = np.clip(found.trial.x, fit.low, fit.high)
            free = fit.is_free & (fit.is_feed | (x != fit.start)[~fit.is_feed].any())
            trial = rounded(fit, x, free, self._random, part(self.progress, 0.85, 0.92))
            if trial.excess_db > 0.0 and (free != fit.is_free).any():
                trial = rounded(fit, x, fit.is_free, self._random, part(self.progress, 0.92, 0.97))
            found = _Found(fit, trial)
        return self._corrected(found)

    def _in_usual_steps(self, found: _Found) -> _Found | None:
        """None if the feeds need no such steps, or if those would break the target."""
        start = self._target.start
        if found.antenna == start or (found.trial.excess_db > 0.0 and not self._is_for_station):
            return None
        if isinstance(start, System) and found.trial.x[-1] and found.fit.variables[-1].kind == "tilt":
            loose = self._each_element(found)  # A tilt gives each bay a phase of its own.
            found = loose if loose.fit.is_free.sum() <= _MOST_VARIABLES else found
        choices = usual_steps(found.fit, found.trial.x, has_moved=found.fit.layout.antenna != start)
        free_misfit = found.trial.misfit
        was_met = self._target.wanted is not None and free_misfit < _SHAPE_MET_DB and not self._is_for_station
        kept = []
        for fit in choices:
            each = self._in_steps(_Found(fit, found.trial))
            if self.keeps_target(each) and not (was_met and each.trial.misfit > max(_SHAPE_MET_DB, free_misfit + 0.1)):
                kept.append(each)
                if self._target.wanted is None or each.trial.misfit < free_misfit + GOOD_DB:
                    break
        if choices and not kept:
            self.warnings.append(_NOT_IN_STEPS)
        return min(kept, key=lambda each: each.trial.rank, default=None)

    def _tidied(self, found: _Found) -> _Found:
        """Angles go to a tenth of a degree where the target allows it: all of them, or else the turn alone."""
        fit, trial = found
        kinds = np.array([variable.kind for variable in fit.variables])
        for is_angle in (~fit.is_feed & (kinds != "level"), kinds == "rotation"):
            x = np.where(is_angle & (trial.x != fit.start), np.round(trial.x, 1), trial.x)
            tidy = _Found(fit, fit.judge(x))
            if tidy.trial.misfit < trial.misfit + WORTH_DB and self.keeps_target(tidy):
                return tidy
        return found

    def keeps_target(self, found: _Found) -> bool:
        """Whether the antenna is sound, and keeps the target's own limits."""
        turn_deg, power_db = found.trial.x[:2].tolist()
        if not found.fit.is_sound(found.trial.x):
            return False
        if not self._target.limits:
            return True
        excess_db = self.excess_db(self.beam(found.antenna, turn_deg, power_db), power_db)
        return not (excess_db[~self.caps.of_guard] > 0.0).any()

    def excess_db(self, beam: Beam, power_db: float) -> Array:
        caps = self.caps
        level = relative_db(beam, caps.azimuth_deg, caps.elevation_deg) + caps.is_gain * beam.peak.gain_dbi
        return floats(level + power_db * caps.of_guard - caps.most_db)

    def _corrected(self, found: _Found) -> _Found:
        """Where the engine disagrees with the search's model, tighten the limits by that much and descend again."""
        tighter = np.zeros(len(self.caps.most_db))
        for _ in range(4):
            old, (x, _, excess_db) = found
            turn_deg, power_db = x[:2]
            excess = self.excess_db(self.beam(found.antenna, turn_deg, power_db), power_db)
            if excess_db > 0.0 or not (excess > 0.0).any():
                break
            tighter[self._watched] += np.maximum(excess[self._watched], 0.0)
            self._watched = np.union1d(self._watched, np.argsort(-excess)[: min((excess > 0.0).sum(), _MOST_CAPS)])
            caps = self.caps._replace(most_db=self.caps.most_db - tighter).only(self._watched)
            fit = old.with_caps(caps)
            found = _Found(fit, fit.harden(x, fit.is_free & ~stepped(fit) & (fit.is_feed | (x != fit.start))))
        return found


def _obstacles(target: Target, excess_db: Array) -> tuple[Obstacle, ...]:
    """The worst limit on each degree of bearing, worst first."""
    found: dict[int, Obstacle] = {}
    for k in np.argsort(-excess_db)[: int((excess_db > 0.0).sum())]:
        limit = target.limits[k]
        each = Obstacle(limit.azimuth_deg % 360.0, limit.elevation_deg, float(excess_db[k]), limit.name)
        found.setdefault(round(each.azimuth_deg), each)
    return tuple(found.values())


def failure(obstacles: tuple[Obstacle, ...]) -> str:
    head = "No design was found, so the antenna is left as it was."
    if not obstacles:
        return f"{head} The limits can be met only by losing the beam, the efficiency or the room between towers."
    named = []
    for each in obstacles[:6]:
        name = f", {each.name}" if each.name else ""
        named.append(f"{each.azimuth_deg:.0f}° (elevation {each.elevation_deg:.1f}°{name}) by {each.excess_db:.1f} dB")
    more = f"; and {len(obstacles) - 6} more" if len(obstacles) > 6 else ""
    return f"{head} In the way: {'; '.join(named)}{more}."


def _target_warnings(target: Target) -> list[str]:
    wanted = target.wanted
    start = target.start
    found = []
    if wanted is not None:
        if max(wanted.relative_db) > 0.05:
            found.append(f"The wanted shape rises {max(wanted.relative_db):.1f} dB above the peak, so it is lowered.")
        level = [c for c in target.limits if c.max_relative_db is not None and c.elevation_deg == wanted.elevation_deg]
        # Only the bearings given count, so a limit far from all of them contradicts nothing.
        level = [c for c in level if np.abs(wrap_180(floats(wanted.azimuth_deg) - c.azimuth_deg)).min() <= 15.0]
        bearings = [c.azimuth_deg for c in level]
        asked = np.interp(bearings, wanted.azimuth_deg, wanted.level_db, period=360.0)
        clashes = [f"{c.azimuth_deg % 360.0:.0f}°" for c, db in zip(level, asked) if db > c.most_db + 3.0]
        if clashes:
            where = ", ".join(list(dict.fromkeys(clashes))[:8])
            found.append(f"The wanted shape contradicts the limits on {where}. The limits come first.")
    if isinstance(start, TowerArray) and (start.rms_mv_per_m or start.q_mv_per_m or start.augmentations):
        found.append("The start's RMS, Q and augmentations belong to its old pattern. The design is sized by its loss.")
    return found


def synthesise(
    target: Target, mount: Mount, service: Service | None, guard: Guard | None, progress: Progress
) -> Design:
    """The turn and the change of power are returned beside the antenna. The `guard` has no say in `feasible`."""
    if target.wanted is None and not target.limits and guard is None:
        raise InputError("the target is empty", remedy="Give a wanted shape, limits, or both")
    search = _Search(target, mount, service, guard, progress)
    found = search.run()
    antenna = found.antenna
    turn_deg, power_db = found.trial.x[:2].tolist()
    if isinstance(target.start, Stack) and isinstance(antenna, System) and len(antenna.elements) == 1:
        antenna = antenna.elements[0].antenna
    if antenna != target.start:
        kept = tuple(text for text in target.start.source.warnings if "library" in text)
        named: Any = antenna
        antenna = replace(named, source=Source(target.start.source.name, target.start.source.frequency_mhz, kept))
    beam = search.beam(antenna, turn_deg, power_db)
    excess = search.excess_db(beam, power_db)[: len(target.limits)]
    wanted = target.wanted
    rms_db = None
    if wanted is not None:
        error = beam.cone_db(wanted.azimuth_deg, wanted.elevation_deg) - wanted.level_db
        counted = error[wanted.level_db > FITTED_ABOVE_DB]
        rms_db = float(np.sqrt(np.mean(counted**2))) if counted.size else None
    obstacles = _obstacles(target, excess)
    feasible = not obstacles and found.fit.is_sound(found.trial.x)
    warnings = (
        [*_target_warnings(target), *search.warnings, *beam.warnings]
        if feasible
        else [failure(obstacles), *_target_warnings(target)]
    )
    if feasible and (rms_db or 0.0) > 3.0:
        warnings.insert(0, f"The nearest that this antenna comes to the wanted shape is {rms_db:.1f} dB r.m.s.")
    progress(1.0)
    return Design(
        antenna=antenna if feasible else target.start,
        feasible=feasible,
        worst_excess_db=float(excess.max()) if excess.size else 0.0,
        rms_db=rms_db,
        gain_dbi=beam.peak.gain_dbi,
        in_the_way=obstacles,
        warnings=tuple(warnings),
        turn_deg=float(wrap_180(turn_deg)) if feasible else 0.0,
        power_db=power_db if feasible else 0.0,
    )


def design(target: Target, *, progress: Progress = silent) -> Design:
    """Find the antenna, like the start, that keeps every limit and comes nearest to what is wanted.

    Args:
        target: The antenna to start from, and what it must do. It needs a wanted shape, limits, or both.
        progress: Is called with the fraction done, from 0 to 1. To cancel, raise from it.

    Returns:
        The antenna with any turn built in, its gain in dBi and its misfit in dB. If the design is not `feasible`, the
        antenna is the start, and `in_the_way` has the limits that the best attempt breaks.
    """
    start = target.start
    if isinstance(start, System) and start.north_referenced:
        found = design(replace(target, start=replace(start, reference="boresight")), progress=progress)
        aimed: Any = found.antenna
        return replace(found, antenna=replace(aimed, reference="north"))
    may_turn = can_be_turned(start) and not start.north_referenced
    found = synthesise(target, Mount(may_turn=may_turn), None, None, progress)
    return replace(found, antenna=turned(found.antenna, found.turn_deg), turn_deg=0.0)
