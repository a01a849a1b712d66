"""Protection at night at LF and MF, against the sky wave.

A neighbour is judged at its site, against the interference that the other stations of the list already cause there.
Only an FCC class A station is judged on a contour instead.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...fields.sited_station import SitedStation
from ...rules.am.contours_and_ratios import am_rule, dbuvm, rules_for
from ...rules.am.rss import counted, harmless_below
from ...rules.criteria import criteria_for
from ...rules.neighbours import same_network
from ...stations.station import Station
from ...terrain.geodesy import course
from ...units import floats
from ..settings import Settings
from .places import Places
from .point_verdicts import NightLimits, PermittedFields

_FCC_EXCLUSION = 0.25
_ITU_RISE_DB = 0.5


def is_protected_at_night(station: Station, settings: Settings) -> bool:
    return station.is_on_at_night and not (
        rules_for(station, settings.for_rules) == "fcc" and station.station_class in ("C", "D")
    )


def contour_settings(victim: Station, ours: Station, sky: Settings) -> Settings | None:
    """For a class A station, what draws its contour: the median sky wave on our channel, else the ground wave."""
    if victim.station_class != "A" or rules_for(victim, sky.for_rules) != "fcc":
        return None
    is_co_channel = abs(victim.frequency_mhz - ours.frequency_mhz) < 0.005
    return replace(sky, model=sky.model if is_co_channel else None, time_percent=50.0)


class Background:
    """The sky waves that the rest of the list lays on each neighbour's site, in mV/m."""

    def __init__(self, ours: Station, victims: Sequence[Station], stations: Sequence[Station], sky: Settings) -> None:
        self._sky = sky
        self._fields = dict[int, list[tuple[Station, float]]]()
        self.warnings: list[str] = []
        for other in (
            other for other in stations if other.is_lf_mf and other.name != ours.name and other.is_on_at_night
        ):
            reached = [
                v for v in victims if v is not other and am_rule(v, sky.for_rules, other) and not same_network(v, other)
            ]
            if not reached:
                continue
            try:
                source = SitedStation(other.as_interferer, sky.for_paths)
            except InputError as error:
                self.warnings.append(f"Left out of the present interference: {error}")
                continue
            self.warnings += source.station.warnings
            bearing, distance = course(other.lat, other.lon, [v.lat for v in reached], [v.lon for v in reached])
            field = source.field_dbuvm(bearing, distance, source.paths(bearing, distance).prediction, windowed=True)
            for victim, mv_per_m in zip(reached, (10.0 ** (field / 20.0 - 3.0)).tolist()):
                self._fields.setdefault(id(victim), []).append((other, mv_per_m))

    def _ratio(self, victim: Station, interferer: Station) -> float:
        return math.pow(10.0, (criteria_for(victim, self._sky.for_rules, interferer).protection_ratio_db or 0.0) / 20.0)

    def permitted_at(self, ours: Station, victim: Station) -> PermittedFields:
        """The neighbour's site, and the field that we may lay on it."""
        present = [field * self._ratio(victim, other) for other, field in self._fields.get(id(victim), [])]
        least = 10.0 ** ((criteria_for(victim, self._sky.for_rules, ours).threshold_dbuvm or 0.0) / 20.0 - 3.0)
        if rules_for(victim, self._sky.for_rules) == "fcc":
            # With little interference, the limit is what the rule allows on the nominal night contour.
            permitted = max(harmless_below(present, _FCC_EXCLUSION), _FCC_EXCLUSION * least)
            limits = NightLimits(tuple(counted(present, _FCC_EXCLUSION)), _FCC_EXCLUSION)
        else:
            permitted = math.hypot(least, *present) * math.sqrt(10.0 ** (_ITU_RISE_DB / 10.0) - 1.0)
            limits = NightLimits((least, *present), 0.0)
        ratio = self._ratio(victim, ours)
        no = np.zeros(1, bool)
        site = Places(floats([victim.lat]), floats([victim.lon]), floats([np.nan]), no, no)
        return PermittedFields(victim.name, 20.0 * math.log10(ratio), site, floats([dbuvm(permitted / ratio)]), limits)
