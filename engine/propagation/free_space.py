"""Free space (ITU-R P.525): the straight ray, whatever stands in its way."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..errors import require_range
from ..terrain.profiles import Fan, Profile
from ..units import DIPOLE_GAIN_DBI, LIGHT_M_PER_US, Array, floats
from .model import Link, Model, Prediction, effective_radius_km, elevation_deg

_LOSS_AT_1_KM_1_MHZ_DB = 20.0 * math.log10(4000.0 * math.pi / LIGHT_M_PER_US)
_FIELD_AT_1_KM_1_KW_DBUVM = 10.0 * math.log10(30.0 * 1000.0) + DIPOLE_GAIN_DBI + 60.0


def free_space_loss_db(frequency_mhz: float, distance_km: Array, rise_m: Array | float) -> Array:
    """20 log(4π r/λ) over the slant distance."""
    slant = 10.0 / math.log(10.0) * np.log(distance_km**2 + (rise_m / 1000.0) ** 2)
    loss: Array = slant + (_LOSS_AT_1_KM_1_MHZ_DB + 20.0 * math.log10(frequency_mhz))
    return loss


class FreeSpace(Model):
    """The ground only sets the heights of the two antennas."""

    name = "free-space"
    title = "Free space"
    uses_polarisation = uses_cover = False

    def check(self, link: Link) -> None:
        require_range("frequency_mhz", link.frequency_mhz, 0.003, 300_000.0)
        require_range("tx_height_agl_m", link.tx_height_agl_m, 0.0)
        require_range("rx_height_agl_m", link.rx_height_agl_m, 0.0)
        require_range("delta_n_per_km", link.delta_n_per_km, -156.0, 156.0)

    def _predict(self, link: Link, distance_km: Array, ground_rise_m: Array) -> Prediction:
        rise_m = ground_rise_m + link.rx_height_agl_m - link.tx_height_agl_m
        loss = free_space_loss_db(link.frequency_mhz, distance_km, rise_m)
        return Prediction(loss, elevation_deg(rise_m, distance_km, effective_radius_km(link.delta_n_per_km)))

    def paths(self, link: Link, profiles: Sequence[Profile]) -> Prediction:
        rise_m = floats([profile.height_m[-1] - profile.height_m[0] for profile in profiles])
        return self._predict(link, floats([profile.distance_km[-1] for profile in profiles]), rise_m)

    def radials(self, link: Link, fan: Fan, wanted: Array) -> Prediction:
        distance_km = np.broadcast_to(fan.distance_km, wanted.shape)[wanted]
        return self._predict(link, distance_km, (fan.height_m - fan.height_m[:, :1])[wanted])

    def field_1kw_dbuvm(self, link: Link, basic_loss_db: Array) -> Array:
        return (
            _FIELD_AT_1_KM_1_KW_DBUVM + _LOSS_AT_1_KM_1_MHZ_DB + 20.0 * math.log10(link.frequency_mhz) - basic_loss_db
        )

    def assumptions(self, link: Link) -> list[str]:
        return ["Free space ignores hills, the earth's bulge and the percentage of time."]
