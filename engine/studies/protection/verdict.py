"""A row of a protection study."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

_VERDICT_ORDER = ("fail", "unknown", "pass")


@dataclass(frozen=True)
class Check:
    """One neighbour's verdict, or one test point's.

    The place, with its distance, bearing and elevation from our station, is the ground that is lost first, or the test
    point. If there is neither, it is the neighbour's own site. `station_distance_km` is always to that site.

    From `cmf_v` the fields are for LF and MF, from `window_low_deg` for the night, from `nuisance_dbuvm` for the usable
    field, and from `served_km2` for a judgement by area. `served_km2` is before our proposal. `lost_percent` counts
    people if they are known, and otherwise area.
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
    station_distance_km: float | None = None
    served_km2: float | None = None
    lost_km2: float | None = None
    lost_percent: float | None = None
    served_people: float | None = None
    lost_people: float | None = None


def worst_first(checks: Iterable[Check]) -> tuple[Check, ...]:
    """Failures first, then the unknown, each by its margin."""

    def order(check: Check) -> tuple[int, float]:
        return _VERDICT_ORDER.index(check.verdict), math.inf if check.margin_db is None else check.margin_db

    return tuple(sorted(checks, key=order))
