"""The verdicts of a protection study. What is permitted does not depend on our antenna, so a new aim needs no run."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..units import Array, cmf_v
from .rays import Rays
from .rss import rss_with
from .station import Station
from .transmitter import distinct

_VERDICT_ORDER = ("fail", "unknown", "pass")


@dataclass(frozen=True)
class Check:
    """One test point, as seen from our station. If none could be placed, the place is the neighbour's own site.

    The fields after `note` are for LF and MF; those after `permitted_cmf_v` for the night.
    """

    victim: str
    lat: float | None = None
    lon: float | None = None
    distance_km: float | None = None
    bearing_deg: float | None = None
    elevation_deg: float | None = None
    erp_dbw: float | None = None
    permitted_erp_dbw: float | None = None
    margin_db: float | None = None
    verdict: str = "unknown"
    wanted_dbuvm: float | None = None
    interfering_dbuvm: float | None = None
    protection_ratio_db: float | None = None
    note: str = ""
    cmf_v: float | None = None
    permitted_cmf_v: float | None = None
    window_low_deg: float | None = None
    window_high_deg: float | None = None
    night_limit_mv_per_m: float | None = None
    rss_before_mv_per_m: float | None = None
    rss_after_mv_per_m: float | None = None


class Limits(NamedTuple):
    """The night limits that others already set at a site, in mV/m, and the share below which one is excluded."""

    present: tuple[float, ...]
    exclusion: float


class Targets(NamedTuple):
    """A neighbour's test points, and the field that we may lay on each."""

    victim: str
    protection_ratio_db: float
    lat: Array
    lon: Array
    permitted_dbuvm: Array
    terrain_missing: Array
    limits: Limits | None = None


class Reached(NamedTuple):
    """The same points as seen from our station."""

    targets: Targets
    distance_km: Array
    rays: Rays
    permitted_erp_dbw: Array


def _judge(station: Station, reached: Reached) -> list[Check]:
    targets, rays, ratio_db = reached.targets, reached.rays, reached.targets.protection_ratio_db
    erp, elevation = rays.erp_dbw(station)
    margin = reached.permitted_erp_dbw - erp
    columns = {
        "lat": targets.lat,
        "lon": targets.lon,
        "distance_km": reached.distance_km,
        "bearing_deg": rays.bearing_deg,
        "elevation_deg": elevation,
        "erp_dbw": erp,
        "permitted_erp_dbw": reached.permitted_erp_dbw,
        "margin_db": margin,
        "interfering_dbuvm": targets.permitted_dbuvm - margin,
    }
    if station.is_lf_mf:
        columns.update(cmf_v=cmf_v(erp), permitted_cmf_v=cmf_v(reached.permitted_erp_dbw))
    if rays.window_deg is not None:
        limit = 10.0 ** ((columns["interfering_dbuvm"] + ratio_db) / 20.0 - 3.0)
        columns.update(
            window_low_deg=rays.window_deg[0], window_high_deg=rays.window_deg[1], night_limit_mv_per_m=limit
        )
    if targets.limits is None:
        columns["wanted_dbuvm"] = targets.permitted_dbuvm + ratio_db
    checks = []
    for k, missing in enumerate(targets.terrain_missing):
        row: dict[str, Any] = {name: float(values[k]) for name, values in columns.items()}
        if targets.limits is not None:
            present, exclusion = targets.limits
            row["rss_before_mv_per_m"] = math.hypot(*present)
            row["rss_after_mv_per_m"] = rss_with(present, row["night_limit_mv_per_m"], exclusion)
        verdict = "unknown" if missing else "pass" if margin[k] >= 0.0 else "fail"
        note = "Terrain is missing on the way here, so the margin assumes sea level." if missing else ""
        checks.append(Check(targets.victim, verdict=verdict, protection_ratio_db=ratio_db, note=note, **row))
    return checks


def _margin(check: Check) -> float:
    return np.inf if check.margin_db is None else check.margin_db


def _worst(checks: list[Check]) -> Check:
    """The deciding test point.

    A failure on known ground decides. A pass needs terrain under the worst point, and under most of the half of the
    contour that faces us.
    """
    worst = min([check for check in checks if check.verdict == "fail"] or checks, key=_margin)
    off = sum(check.verdict == "unknown" for check in checks)
    if not off or worst.verdict == "unknown":
        return worst
    facing = sorted(checks, key=lambda check: check.distance_km or 0.0)[: (len(checks) + 1) // 2]
    in_doubt = worst.verdict == "pass" and 2 * sum(check.verdict == "unknown" for check in facing) > len(facing)
    note = f"{off} of {len(checks)} test points lack terrain and assume sea level."
    return replace(worst, verdict="unknown" if in_doubt else worst.verdict, note=note)


@dataclass(frozen=True, eq=False)
class Protection:
    """The outcome for one station."""

    station: Station
    inputs: dict[str, Any]
    _points: tuple[Reached, ...]
    _unchecked: tuple[Check, ...]
    _warnings: tuple[str, ...]
    is_night: bool = False

    @property
    def _on_air(self) -> Station:
        return self.station.at_night if self.is_night else self.station

    @cached_property
    def _judged(self) -> list[list[Check]]:
        return [_judge(self._on_air, points) for points in self._points]

    @property
    def test_points(self) -> tuple[Check, ...]:
        """Every test point of every neighbour."""
        return tuple(check for checks in self._judged for check in checks)

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """One for each neighbour, its deciding test point: failures first, then unknowns, each by margin."""
        checks = [*map(_worst, self._judged), *self._unchecked]
        return tuple(sorted(checks, key=lambda check: (_VERDICT_ORDER.index(check.verdict), _margin(check))))

    @property
    def warnings(self) -> tuple[str, ...]:
        notes = [f"{check.victim} ({check.verdict}): {check.note}" for check in self.checks if check.note]
        return distinct(notes, self._on_air.warnings, self._warnings)

    def holds_for(self, station: Station) -> bool:
        """Whether `station` differs from the one studied only in its antenna, aim or power."""
        paths = ("name", "lat", "lon", "frequency_mhz", "height_agl_m", "height_amsl_m", "polarisation", "service")
        same = all(getattr(station, name) == getattr(self.station, name) for name in (*paths, "network"))
        return same and (station.is_on_at_night or not self.is_night)

    def judged_for(self, station: Station) -> Protection:
        """The same study with another antenna, aim or power."""
        if not self.holds_for(station):
            raise InputError("the station's site, height or channel has changed", remedy="Run the study again")
        return replace(self, station=station, inputs={**self.inputs, "station": station.describe()})
