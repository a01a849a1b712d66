"""The ground along paths, as propagation models take it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..units import Array

SEA, COASTAL_LAND, INLAND = 1, 3, 4


@dataclass(frozen=True, eq=False)
class Profile:
    """One path, from a transmitter at `lat`, `lon` along `bearing_deg`. Without `zone`, all of it is inland.

    `missing` marks the points for which there was no terrain, and which stand at sea level.
    """

    lat: float
    bearing_deg: float
    distance_km: Array
    height_m: Array
    clutter_m: Array | None = None
    zone: Array | None = None
    missing: Array | None = None
    lon: float = 0.0

    def check(self) -> None:
        """Refuse a profile from outside that is not sound."""
        count = len(self.distance_km)
        for name in ("distance_km", "height_m", "clutter_m", "zone"):
            values = getattr(self, name)
            if values is not None and (np.shape(values) != (count,) or not np.isfinite(values).all()):
                raise InputError(f"{count} finite numbers are needed, one for each distance", field=name)
        if count < 3 or self.distance_km[0] != 0.0 or (np.diff(self.distance_km) <= 0.0).any():
            raise InputError("at least 3 distances are needed, rising from 0", field="distance_km")
        if self.distance_km[-1] > 20_000.0 or np.diff(self.distance_km).min() < 1e-6:
            raise InputError("points must lie at least 1 mm apart, and within 20 000 km", field="distance_km")
        for name in ("height_m", "clutter_m"):
            if getattr(self, name) is not None and np.abs(getattr(self, name)).max() > 1e5:
                raise InputError("a height is beyond 100 km", field=name)
        if self.zone is not None and not np.isin(self.zone, (SEA, COASTAL_LAND, INLAND)).all():
            raise InputError("zones are 1 (sea), 3 (coastal land) and 4 (inland)", field="zone")

    @property
    def is_complete(self) -> bool:
        return self.missing is None or not self.missing.any()


@dataclass(frozen=True, eq=False)
class Fan:
    """Radials from one site: a row for each bearing, and a column every `step_km` from the site outward."""

    lat: float
    bearing_deg: Array
    step_km: float
    height_m: Array
    missing: Array
    lon: float = 0.0
    clutter_m: Array | None = None
    zone: Array | None = None

    @property
    def distance_km(self) -> Array:
        return np.arange(self.height_m.shape[1]) * self.step_km
