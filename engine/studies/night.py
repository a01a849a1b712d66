"""Protection at night at LF and MF, against the sky wave.

A neighbour is judged at its site, against the interference that the other stations of the list already cause there.
Only an FCC class A station is judged on a contour instead.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..terrain.geodesy import course
from ..units import floats
from .am_criteria import am_rule, dbuvm, rules_for
from .checks import Limits, Targets
from .criteria import criteria_for
from .neighbours import same_network
from .places import Places
from .rss import counted, harmless_below
from .settings import Settings
from .station import Station
from .transmitter import Transmitter

_FCC_EXCLUSION = 0.25
_ITU_RISE_DB = 0.5


def sky_settings(station: Station, settings: Settings) -> Settings:
    """The rules that hold for a study of this station, with their sky wave and its percentage of time."""
    rules = rules_for(station, settings)
    model = settings.model if settings.has_sky_model else {"fcc": "skywave", "itu": "p1147"}[rules]
    return replace(settings, model=model, time_percent=10.0 if rules == "fcc" else 50.0, period="night")


def is_protected_at_night(station: Station, settings: Settings) -> bool:
    return station.is_on_at_night and not (
        rules_for(station, settings) == "fcc" and station.station_class in ("C", "D")
    )


def contour_settings(victim: Station, ours: Station, sky: Settings) -> Settings | None:
    """For a class A station, what draws its contour: the median sky wave on our channel, else the ground wave."""
    if victim.station_class != "A" or rules_for(victim, sky) != "fcc":
        return None
    is_co_channel = abs(victim.frequency_mhz - ours.frequency_mhz) < 0.005
    return replace(sky, model=sky.model if is_co_channel else None, time_percent=50.0)


class Background:
    """The sky waves that the rest of the list lays on each neighbour's site, in mV/m."""

    def __init__(self, ours: Station, victims: Sequence[Station], stations: Sequence[Station], sky: Settings) -> None:
        self._sky, self._fields = sky, dict[int, list[tuple[Station, float]]]()
        self.warnings: list[str] = []
        for other in (
            other for other in stations if other.is_lf_mf and other.name != ours.name and other.is_on_at_night
        ):
            reached = [v for v in victims if v is not other and am_rule(v, sky, other) and not same_network(v, other)]
            if not reached:
                continue
            try:
                source = Transmitter(other, sky)
            except InputError as error:
                self.warnings.append(f"Left out of the present interference: {error}")
                continue
            self.warnings += source.station.warnings
            bearing, distance = course(other.lat, other.lon, [v.lat for v in reached], [v.lon for v in reached])
            field = source.field_dbuvm(bearing, distance, source.paths(bearing, distance).prediction, windowed=True)
            for victim, mv_per_m in zip(reached, (10.0 ** (field / 20.0 - 3.0)).tolist()):
                self._fields.setdefault(id(victim), []).append((other, mv_per_m))

    def _ratio(self, victim: Station, interferer: Station) -> float:
        return math.pow(10.0, (criteria_for(victim, self._sky, interferer).protection_ratio_db or 0.0) / 20.0)

    def targets(self, ours: Station, victim: Station) -> Targets:
        """The neighbour's site, and the field that we may lay on it."""
        present = [field * self._ratio(victim, other) for other, field in self._fields.get(id(victim), [])]
        least = 10.0 ** ((criteria_for(victim, self._sky, ours).threshold_dbuvm or 0.0) / 20.0 - 3.0)
        if rules_for(victim, self._sky) == "fcc":
            # With little interference, the limit is what the rule allows on the nominal night contour.
            permitted = max(harmless_below(present, _FCC_EXCLUSION), _FCC_EXCLUSION * least)
            limits = Limits(tuple(counted(present, _FCC_EXCLUSION)), _FCC_EXCLUSION)
        else:
            permitted = math.hypot(least, *present) * math.sqrt(10.0 ** (_ITU_RISE_DB / 10.0) - 1.0)
            limits = Limits((least, *present), 0.0)
        ratio = self._ratio(victim, ours)
        no = np.zeros(1, bool)
        site = Places(floats([victim.lat]), floats([victim.lon]), floats([np.nan]), no, no)
        return Targets(victim.name, 20.0 * math.log10(ratio), site, floats([dbuvm(permitted / ratio)]), limits)
