"""P.1812 as a `Model`, with its limits."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ...errors import require_choice
from ...terrain.profiles import Fan, Profile
from ...terrain.refractivity import STANDARD_DELTA_N, STANDARD_N0
from ...units import Array
from ..model import Link, Model, Prediction
from . import profile, radials
from .geometry import Geometry
from .losses import basic_loss


def _predict(link: Link, batches: Iterable[Geometry]) -> Prediction:
    parts = [np.array([basic_loss(link, paths), np.degrees(paths.theta_t / 1000.0)]) for paths in batches]
    return Prediction(*np.concatenate([np.zeros((2, 0), np.float32), *parts], axis=1))


class P1812(Model):
    """Path-specific prediction from 30 MHz to 6 GHz, after Recommendation ITU-R P.1812-6."""

    name = "p1812"
    title = "ITU-R P.1812"

    def check(self, link: Link) -> None:
        self._require_ranges(
            link,
            frequency_mhz=(30.0, 6000.0),
            time_percent=(1.0, 50.0),
            location_percent=(1.0, 99.0),
            tx_height_agl_m=(1.0, 3000.0),
            rx_height_agl_m=(1.0, 3000.0),
            sigma_location_db=(0.0, 100.0),
            delta_n_per_km=(0.0, 156.9),
            n0_n_units=(100.0, 600.0),
            tx_coast_distance_km=(0.0, math.inf),
            rx_coast_distance_km=(0.0, math.inf),
        )
        require_choice("polarisation", link.polarisation, ("H", "V"))

    def paths(self, link: Link, profiles: Sequence[Profile]) -> Prediction:
        return _predict(link, profile.analyse(link, profiles))

    def with_median(self, link: Link, profiles: Sequence[Profile]) -> tuple[Prediction, Prediction]:
        found = list(profile.analyse(link, profiles))
        median = (paths._replace(nu_actual=paths.nu_actual[:1], nu_smooth=paths.nu_smooth[:1]) for paths in found)
        return _predict(link, found), _predict(replace(link, time_percent=50.0), median)

    def radials(self, link: Link, fan: Fan, wanted: Array) -> Prediction:
        return _predict(link, radials.analyse(link, fan, wanted))

    def field_1kw_dbuvm(self, link: Link, basic_loss_db: Array) -> Array:
        return 199.36 + 20.0 * math.log10(link.frequency_mhz / 1000.0) - basic_loss_db  # (70)

    def assumptions(self, link: Link) -> list[str]:
        if (link.delta_n_per_km, link.n0_n_units) != (STANDARD_DELTA_N, STANDARD_N0):
            return []
        return [f"P.1812 takes a standard atmosphere, with ΔN = {STANDARD_DELTA_N:g} and N0 = {STANDARD_N0:g}."]

    def range_warnings(self, lat: float, lon: float, bearing_deg: Array, distance_km: Array) -> list[str]:
        found = ["P.1812 is used beyond 80° of latitude, outside its range."] if abs(lat) > 80.0 else []
        if ((distance_km < 0.25) | (distance_km > 3000.0)).any():
            found.append("P.1812 is used on a path outside its range of 0.25 to 3000 km.")
        return found
