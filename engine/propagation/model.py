"""What every propagation model is to the studies."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..terrain.profiles import Fan, Profile
from ..units import EARTH_RADIUS_KM, Array, floats

STANDARD_DELTA_N = 45.0
STANDARD_N0 = 325.0


def effective_radius_km(delta_n_per_km: float = STANDARD_DELTA_N) -> float:
    """The median effective radius of the earth (ITU-R P.1812, equations 6 and 7a)."""
    return EARTH_RADIUS_KM * 157.0 / (157.0 - delta_n_per_km)


def elevation_deg(rise_m: Array | float, distance_km: Array, radius_km: float) -> Array:
    """The elevation at which a ray leaves to reach a point `rise_m` higher above the sea, over a curved earth."""
    return floats(np.degrees(np.arctan(rise_m / (1000.0 * distance_km) - distance_km / (2.0 * radius_km))))


@dataclass(frozen=True)
class Link:
    """Everything about a path but its ground. A distance to the coast that is None is taken from the zones."""

    frequency_mhz: float
    tx_height_agl_m: float
    rx_height_agl_m: float
    polarisation: str = "H"
    time_percent: float = 50.0
    location_percent: float = 50.0
    sigma_location_db: float = 0.0
    delta_n_per_km: float = STANDARD_DELTA_N
    n0_n_units: float = STANDARD_N0
    tx_coast_distance_km: float | None = None
    rx_coast_distance_km: float | None = None


class Prediction(NamedTuple):
    """For each receiver: the basic transmission loss, and the elevation at which its ray leaves the transmitter."""

    basic_loss_db: Array
    elevation_deg: Array


class Model(ABC):
    """A model answers for separate paths, and for many receivers along radials at once, with the same results."""

    name: str
    title: str
    uses_polarisation = True

    @abstractmethod
    def check(self, link: Link) -> None:
        """Refuse a link that lies outside the model."""

    @abstractmethod
    def paths(self, link: Link, profiles: Sequence[Profile]) -> Prediction:
        """Predict for a receiver at the end of each profile."""

    @abstractmethod
    def radials(self, link: Link, fan: Fan, wanted: Array) -> Prediction:
        """Predict for the nodes of a fan at which `wanted` is true, row by row. The first two columns never are."""

    @abstractmethod
    def field_1kw_dbuvm(self, link: Link, basic_loss_db: Array) -> Array:
        """The field strength that 1 kW e.r.p. gives over a path of this loss."""

    @abstractmethod
    def assumptions(self, link: Link) -> list[str]:
        """What the model takes for granted on a path drawn from an elevation model alone."""

    def range_warnings(self, lat: float, distance_km: Array) -> list[str]:
        """Where paths of these lengths, from this latitude, stretch the model."""
        return []
