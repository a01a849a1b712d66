"""The verdicts at test points. What is permitted does not depend on our antenna, so a new aim needs no run."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...fields.rays import Rays
from ...rules.am.rss import rss_with
from ...rules.usable import Usable
from ...stations.station import Station
from ...units import Array, cmf_v
from .places import Places
from .verdict import Check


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
    station_distance_km: float | None = None


def point_checks(
    station: Station, permitted_erp: PermittedErp, erp: Array, elevation: Array, at: list[int]
) -> list[Check]:
    fields = permitted_erp.fields
    rays = permitted_erp.rays
    ratio_db = fields.protection_ratio_db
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
        ours = permitted - margin
        columns["nuisance_dbuvm"] = ours
        columns.update(
            usable_before_dbuvm=usable.field(others), usable_after_dbuvm=usable.field(np.vstack([others, ours]))
        )
    checks = []
    for k, values in zip(at, np.transpose([*columns.values()])[at].tolist()):
        row: dict[str, Any] = {name: value for name, value in zip(columns, values) if not math.isnan(value)}
        row["station_distance_km"] = permitted_erp.station_distance_km
        if fields.limits is not None:
            present, exclusion = fields.limits
            row["rss_before_mv_per_m"] = math.hypot(*present)
            row["rss_after_mv_per_m"] = rss_with(present, row["night_limit_mv_per_m"], exclusion)
        missing = fields.places.terrain_missing[k]
        verdict = "unknown" if missing else "pass" if margin[k] >= 0.0 else "fail"
        note = "Terrain is missing on the way here, so the margin assumes sea level." if missing else ""
        checks.append(Check(fields.victim, verdict=verdict, protection_ratio_db=ratio_db, note=note, **row))
    return checks


def worst_check(station: Station, permitted_erp: PermittedErp, erp: Array, elevation: Array) -> Check:
    """The deciding test point.

    A failure on known ground decides. A pass needs terrain under the worst point, and under most of the half of the
    contour that faces us.
    """
    margin = permitted_erp.permitted_erp_dbw - erp
    off = permitted_erp.fields.places.terrain_missing
    fails = (margin < 0.0) & ~off
    (worst,) = point_checks(
        station, permitted_erp, erp, elevation, [int(np.where(fails | ~fails.any(), margin, np.inf).argmin())]
    )
    if not off.any() or worst.verdict == "unknown":
        return worst
    in_doubt = (
        worst.verdict == "pass" and off[np.argsort(permitted_erp.distance_km)[: (len(off) + 1) // 2]].mean() > 0.5
    )
    note = f"{off.sum()} of {len(off)} test points lack terrain and assume sea level."
    return replace(worst, verdict="unknown" if in_doubt else worst.verdict, note=note)
