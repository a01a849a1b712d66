"""What errors in the feeds do to a pattern and to protection, by random trials."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...antenna.frames import direction, rotate
from ...antenna.pattern import Pattern
from ...antenna.system import Assembly
from ...antenna.towers.array import TowerArray
from ...antenna.wires.free import Wires
from ...antenna.wires.masts import Masts
from ...errors import InputError, require_range
from ...progress import Progress, silent
from ...stations.station import Station
from ...units import Array, power_db
from ..protection.result import Protection
from ..protection.verdict import Check
from .for_station import on_air

_BEARINGS_DEG = np.arange(0.0, 360.0, 1.0)
_WINDOW_SAMPLES = 9


@dataclass(frozen=True)
class Spread:
    """The e.r.p. on one bearing: without errors, and the envelope that holds nine trials in ten."""

    bearing_deg: float
    erp_dbw: float
    low_erp_dbw: float
    high_erp_dbw: float


@dataclass(frozen=True)
class Chance:
    """How often all of a neighbour's test points pass. None if its protection is unknown."""

    victim: str
    margin_db: float | None
    holds_percent: float | None


class Tolerance(NamedTuple):
    elevation_deg: float
    envelope: tuple[Spread, ...]
    chances: tuple[Chance, ...]
    all_hold_percent: float | None
    warnings: tuple[str, ...]

    def figures(self) -> dict[str, Any]:
        rows = {name: [vars(row) for row in getattr(self, name)] for name in ("chances", "envelope")}
        return {"elevation_deg": self.elevation_deg, "all_hold_percent": self.all_hold_percent, **rows}


def _misfed(antenna: Pattern, error: Callable[[], tuple[float, float]]) -> Pattern:
    """Every radiator's feed times its own factor, and turned by its own phase."""
    if isinstance(antenna, TowerArray):
        towers = (
            replace(tower, field_ratio=(tower.field_ratio or 0.0) * size, phase_deg=(tower.phase_deg or 0.0) + turn)
            for tower, (size, turn) in zip(antenna.layout, iter(error, None))
        )
        return replace(antenna, towers=tuple(towers), pairs=(), pattern="theoretical", augmentations=())
    if isinstance(antenna, (Masts, Wires)):
        name = "masts" if isinstance(antenna, Masts) else "feeds"
        fed: list[Any] = []
        for each, (size, turn) in zip(getattr(antenna, name), iter(error, None)):
            sizes = {key: getattr(each, key) * size for key in ("voltage", "current") if getattr(each, key)}
            fed.append(replace(each, phase_deg=each.phase_deg + turn, **sizes))
        change: dict[str, Any] = {name: tuple(fed)}
        return replace(antenna, **change)
    if not isinstance(antenna, Assembly):
        return antenna
    elements = []
    for e in antenna.system.elements:
        size, turn = (1.0, 0.0) if isinstance(e.antenna, Assembly) else error()
        inner = _misfed(e.antenna, error) if isinstance(e.antenna, Assembly) else e.antenna
        elements.append(replace(e, antenna=inner, power=e.power * size**2, fixed_phase_deg=e.fixed_phase_deg + turn))
    return replace(antenna.system, elements=tuple(elements))


@dataclass(frozen=True)
class _Directions:
    """The cone, and then each test point. At night a point has several elevations, which span its window."""

    bearing_deg: Array
    elevation_deg: Array
    samples_per_point: int


def _directions(cone_deg: float, points: Sequence[Check]) -> _Directions:
    spans = [
        (p.elevation_deg, p.elevation_deg) if p.window_low_deg is None else (p.window_low_deg, p.window_high_deg)
        for p in points
    ]
    low, high = np.array(spans, float).reshape(-1, 2).T
    samples = _WINDOW_SAMPLES if (low != high).any() else 1
    bearing = np.append(_BEARINGS_DEG, np.repeat([p.bearing_deg or 0.0 for p in points], samples))
    elevation = np.append(np.full(len(_BEARINGS_DEG), cone_deg), np.linspace(low, high, samples).T)
    return _Directions(bearing, elevation, samples)


def _erp_dbw(live: Station, antenna: Pattern, directions: _Directions) -> Array:
    """Of another antenna, aimed and fed like the station's. Its peak is not needed, which is what takes time."""
    toward = rotate(live.beam.turn.T, direction(directions.bearing_deg, directions.elevation_deg))
    gain = antenna.power_gain(toward, live.frequency_mhz)
    if not isinstance(antenna, TowerArray):  # Its ground wave is its far field, which need not be worked twice.
        gain = antenna.with_ground_wave(
            directions.elevation_deg, gain, lambda: antenna.ground_wave_gain(toward, live.frequency_mhz)
        )
    return live.max_erp_dbw - live.beam.peak.gain_dbi + power_db(gain)


def tolerance(
    station: Station,
    amplitude_db: float,
    phase_deg: float,
    protection: Protection | None = None,
    *,
    is_night: bool = False,
    trials: int = 500,
    seed: int = 0,
    progress: Progress = silent,
) -> Tolerance:
    """Find by random trials what errors in the feeds do to a station's pattern and to its neighbours.

    The errors are independent for each radiator. The power that is fed stays the same.

    Args:
        station: A station whose antenna has separate feeds.
        amplitude_db: The standard deviation of a feed's amplitude, in dB, from 0 to 6.
        phase_deg: The standard deviation of a feed's phase, in degrees, from 0 to 90.
        protection: The station's protection study. Without one, only the pattern is studied.
        is_night: Whether the night's antenna and power are studied. With `protection`, its period holds instead.
        trials: The number of trials, from 20 to 100 000.
        seed: The seed of the errors. The same seed gives the same result.
        progress: Is called with the fraction done, from 0 to 1. To cancel, raise from it.

    Returns:
        On every degree of bearing, the range of e.r.p. in dBW that holds nine trials in ten. With `protection`, also
        how often each neighbour passes and how often all do, in per cent.
    """
    require_range("amplitude_db", amplitude_db, 0.0, 6.0)
    require_range("phase_deg", phase_deg, 0.0, 90.0)
    require_range("trials", trials, 20, 100_000)
    require_range("seed", seed, 0, 2**32)
    protection = protection.judged_for(station) if protection else None
    live = on_air(station, protection.is_night if protection else is_night)
    random = np.random.default_rng(seed)
    antenna = live.beam.antenna
    points = protection.test_points if protection else ()
    if not isinstance(antenna, (Assembly, TowerArray, Masts, Wires)):
        raise InputError(f"the antenna of {station.name} has no separate feeds", remedy="Describe it as an array")

    def error() -> tuple[float, float]:
        return 10.0 ** (random.normal(0.0, amplitude_db) / 20.0), random.normal(0.0, phase_deg)

    cone_deg = 0.0 if antenna.on_ground else live.beam.peak.elevation_deg
    directions = _directions(cone_deg, points)
    names = list(dict.fromkeys(point.victim for point in points))
    whose = np.array([names.index(p.victim) for p in points], int)
    permitted = [p.permitted_erp_dbw for p in points]
    cones = np.empty((trials, len(_BEARINGS_DEG)), np.float32)
    fails = np.zeros((trials, len(names)), bool)
    for trial in range(trials):
        progress(trial / trials)
        cones[trial], erp = np.split(_erp_dbw(live, _misfed(antenna, error), directions), [cones.shape[1]])
        fails[trial, whose[erp.reshape(-1, directions.samples_per_point).max(axis=1) > permitted]] = True
    nominal = _erp_dbw(live, _misfed(antenna, lambda: (1.0, 0.0)), directions)[: cones.shape[1]]
    rows = np.transpose([_BEARINGS_DEG, nominal, *np.percentile(cones, [5, 95], axis=0)]).tolist()
    holds = dict(zip(names, (100.0 - 100.0 * fails.mean(axis=0)).tolist()))
    chances = tuple(
        Chance(c.victim, c.margin_db, None if c.verdict == "unknown" else holds[c.victim])
        for c in (protection.checks if protection else ())
    )
    is_known = bool(chances) and all(chance.holds_percent is not None for chance in chances)
    warnings = list(protection.warnings if protection else live.warnings)
    if isinstance(antenna, TowerArray) and antenna.is_standard:
        warnings.insert(0, "The errors are put on the theoretical pattern, since the standard one allows for some.")
    all_hold = 100.0 - 100.0 * float(fails.any(axis=1).mean()) if is_known else None
    return Tolerance(cone_deg, tuple(Spread(*row) for row in rows), chances, all_hold, tuple(warnings))
