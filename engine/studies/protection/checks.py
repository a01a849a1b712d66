"""The verdicts of a protection study. What is permitted does not depend on our antenna, so a new aim needs no run."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, distinct
from ...fields.rays import Rays
from ...rules.am.rss import rss_with
from ...rules.usable import Usable
from ...stations.station import Station
from ...units import Array, cmf_v
from .mask import MaskBearing, Outline, mask_of
from .places import Places

_VERDICT_ORDER = ("fail", "unknown", "pass")


@dataclass(frozen=True)
class Check:
    """One test point, as seen from our station. If none could be placed, the place is the neighbour's own site.

    From `cmf_v` the fields are for LF and MF, from `window_low_deg` for the night, and from `nuisance_dbuvm` for a
    rule for the usable field.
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
    nuisance_dbuvm: float | None = None
    usable_before_dbuvm: float | None = None
    usable_after_dbuvm: float | None = None


class NightLimits(NamedTuple):
    """The night limits that others already set at a site, in mV/m, and the share below which one is excluded."""

    present: tuple[float, ...]
    exclusion: float


class ExistingInterference(NamedTuple):
    """The nuisance fields that others already lay on the test points, and the largest that we may add."""

    usable: Usable
    nuisance_dbuvm: Array
    permitted_dbuvm: Array


class PermittedFields(NamedTuple):
    """The test points of a neighbour or a line, and the field that we may lay on each."""

    victim: str
    protection_ratio_db: float | None
    places: Places
    permitted_dbuvm: Array
    limits: NightLimits | None = None
    existing: ExistingInterference | None = None


class PermittedErp(NamedTuple):
    """The same points as seen from our station."""

    fields: PermittedFields
    distance_km: Array
    rays: Rays
    permitted_erp_dbw: Array


def _judge(station: Station, permitted_erp: PermittedErp, erp: Array, elevation: Array, at: list[int]) -> list[Check]:
    fields, rays, ratio_db = permitted_erp.fields, permitted_erp.rays, permitted_erp.fields.protection_ratio_db
    margin = permitted_erp.permitted_erp_dbw - erp
    columns = {
        "lat": fields.places.lat,
        "lon": fields.places.lon,
        "distance_km": permitted_erp.distance_km,
        "bearing_deg": rays.bearing_deg,
        "elevation_deg": elevation,
        "erp_dbw": erp,
        "permitted_erp_dbw": permitted_erp.permitted_erp_dbw,
        "margin_db": margin,
        "wanted_dbuvm": fields.places.wanted_dbuvm,
        "interfering_dbuvm": fields.permitted_dbuvm - margin,
    }
    if station.is_lf_mf:
        columns.update(cmf_v=cmf_v(erp), permitted_cmf_v=cmf_v(permitted_erp.permitted_erp_dbw))
    if rays.window_deg is not None:
        columns.update(window_low_deg=rays.window_deg[0], window_high_deg=rays.window_deg[1])
        if ratio_db is not None:
            columns["night_limit_mv_per_m"] = 10.0 ** ((columns["interfering_dbuvm"] + ratio_db) / 20.0 - 3.0)
    if fields.existing is not None:
        usable, others, permitted = fields.existing
        ours = columns["nuisance_dbuvm"] = permitted - margin
        columns.update(
            usable_before_dbuvm=usable.field(others), usable_after_dbuvm=usable.field(np.vstack([others, ours]))
        )
    checks = []
    for k, values in zip(at, np.transpose([*columns.values()])[at].tolist()):
        row: dict[str, Any] = {name: value for name, value in zip(columns, values) if not math.isnan(value)}
        if fields.limits is not None:
            present, exclusion = fields.limits
            row["rss_before_mv_per_m"] = math.hypot(*present)
            row["rss_after_mv_per_m"] = rss_with(present, row["night_limit_mv_per_m"], exclusion)
        missing = fields.places.terrain_missing[k]
        verdict = "unknown" if missing else "pass" if margin[k] >= 0.0 else "fail"
        note = "Terrain is missing on the way here, so the margin assumes sea level." if missing else ""
        checks.append(Check(fields.victim, verdict=verdict, protection_ratio_db=ratio_db, note=note, **row))
    return checks


def _margin(check: Check) -> float:
    return np.inf if check.margin_db is None else check.margin_db


def _worst(station: Station, permitted_erp: PermittedErp, erp: Array, elevation: Array) -> Check:
    """The deciding test point.

    A failure on known ground decides. A pass needs terrain under the worst point, and under most of the half of the
    contour that faces us.
    """
    margin, off = permitted_erp.permitted_erp_dbw - erp, permitted_erp.fields.places.terrain_missing
    fails = (margin < 0.0) & ~off
    (worst,) = _judge(
        station, permitted_erp, erp, elevation, [int(np.where(fails | ~fails.any(), margin, np.inf).argmin())]
    )
    if not off.any() or worst.verdict == "unknown":
        return worst
    in_doubt = (
        worst.verdict == "pass" and off[np.argsort(permitted_erp.distance_km)[: (len(off) + 1) // 2]].mean() > 0.5
    )
    note = f"{off.sum()} of {len(off)} test points lack terrain and assume sea level."
    return replace(worst, verdict="unknown" if in_doubt else worst.verdict, note=note)


@dataclass(frozen=True, eq=False)
class Protection:
    """The outcome for one station."""

    station: Station
    inputs: dict[str, Any]
    _points: tuple[PermittedErp, ...]
    _unchecked: tuple[Check, ...]
    _warnings: tuple[str, ...]
    is_night: bool = False

    @property
    def _on_air(self) -> Station:
        return self.station.at_night if self.is_night else self.station

    @cached_property
    def _radiated(self) -> list[tuple[PermittedErp, Array, Array]]:
        """With our e.r.p. and its elevation. The antenna is read once for all points, since a large one is slow."""
        if not self._points:
            return []
        ends = np.cumsum([len(points.distance_km) for points in self._points])[:-1]
        erp, elevation = Rays.joined([points.rays for points in self._points]).erp_dbw(self._on_air)
        return list(zip(self._points, np.split(erp, ends), np.split(elevation, ends)))

    @cached_property
    def test_points(self) -> tuple[Check, ...]:
        """Every test point of every neighbour."""
        judged = (_judge(self._on_air, *each, list(range(len(each[1])))) for each in self._radiated)
        return tuple(check for checks in judged for check in checks)

    @cached_property
    def mask(self) -> tuple[MaskBearing, ...]:
        """The permitted e.r.p. on each degree of bearing. It does not depend on our antenna."""
        return mask_of(
            Outline(t.victim, rays.bearing_deg, t.places.joined, np.array([permitted, km, rays.elevation_deg]))
            for t, km, rays, permitted in self._points
        )

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """One for each neighbour, its deciding test point: failures first, then unknowns, each by margin."""
        checks = [*(_worst(self._on_air, *each) for each in self._radiated), *self._unchecked]
        return tuple(sorted(checks, key=lambda check: (_VERDICT_ORDER.index(check.verdict), _margin(check))))

    @property
    def warnings(self) -> tuple[str, ...]:
        notes = [f"{check.victim} ({check.verdict}): {check.note}" for check in self.checks if check.note]
        return distinct(notes, self._on_air.warnings, self._warnings)

    def least_margin_db(self, on_air: Station) -> float | None:
        """The worst margin at any test point, if the station radiated like this one. None if there is no point."""
        if not self._points:
            return None
        erp, _ = Rays.joined([points.rays for points in self._points]).erp_dbw(on_air)
        return float((np.concatenate([points.permitted_erp_dbw for points in self._points]) - erp).min())

    def holds_for(self, station: Station) -> bool:
        """Whether `station` differs from the one studied only in its antenna, aim or power."""
        return station.has_paths_of(self.station) and (station.is_on_at_night or not self.is_night)

    def judged_for(self, station: Station) -> Protection:
        """The same study with another antenna, aim or power."""
        if not self.holds_for(station):
            raise InputError("the station's site, height or channel has changed", remedy="Run the study again")
        judged = replace(self, station=station, inputs={**self.inputs, "station": station.describe()})
        vars(judged)["mask"] = self.mask
        return judged
