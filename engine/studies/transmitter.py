"""A station set on its terrain, under one model: the step from e.r.p. to field strength."""

from __future__ import annotations

from typing import Any, NamedTuple

from .. import VERSION
from ..errors import InputError
from ..propagation.catalogue import model_named
from ..propagation.model import Link, Prediction
from ..terrain.dem import Site
from ..terrain.profiles import Profile
from ..units import Array
from .settings import Settings
from .station import Station


class Paths(NamedTuple):
    """Paths from a transmitter. Nothing here depends on its antenna or its power."""

    profiles: list[Profile]
    prediction: Prediction


class Transmitter:
    """Refuses a station that is off the terrain, under the ground or outside the model."""

    def __init__(self, station: Station, settings: Settings) -> None:
        self.station, self.settings = station, settings
        self.model = model_named(settings.model)
        try:
            self.site = Site(settings.terrain, station.lat, station.lon)
            self.link = Link(
                station.frequency_mhz,
                self._height_agl_m(),
                settings.rx_height_m,
                "V" if station.polarisation == "V" else "H",
                settings.time_percent,
            )
            self.model.check(self.link)
            _ = station.beam.peak
        except InputError as error:
            cause = f"{error.cause} (station {station.name})"
            raise InputError(cause, file=error.file, field=error.field, remedy=error.remedy) from error

    def _height_agl_m(self) -> float:
        agl, amsl, ground = self.station.height_agl_m, self.station.height_amsl_m, self.site.ground_m
        if agl is not None or amsl is None:
            return agl or 0.0
        if amsl <= ground:
            raise InputError(
                f"{amsl:g} m above sea level is below the ground, which is at {ground:.0f} m",
                field="height_amsl_m",
                remedy="For a height above ground, use height_agl_m",
            )
        return amsl - ground

    @property
    def height_amsl_m(self) -> float:
        return self.site.ground_m + self.link.tx_height_agl_m

    def paths(self, bearing_deg: Array, distance_km: Array) -> Paths:
        """Predict along the geodesic to each receiver."""
        profiles = self.site.profiles(bearing_deg, distance_km)
        return Paths(profiles, self.model.paths(self.link, profiles))

    def field_dbuvm(self, bearing_deg: Array, prediction: Prediction) -> Array:
        """The field, with the antenna read at the elevation at which each ray leaves."""
        erp_dbkw = self.station.erp_toward(bearing_deg, prediction.elevation_deg) - 30.0
        field: Array = self.model.field_1kw_dbuvm(self.link, prediction.basic_loss_db) + erp_dbkw
        return field

    @property
    def warnings(self) -> list[str]:
        """What was assumed about the station and the model."""
        station, found = self.station, list(self.station.warnings)
        if not station.polarisation and self.model.uses_polarisation:
            found.append(f"{station.name}: no polarisation is given, so horizontal is assumed.")
        if station.height_amsl_m is not None and abs(station.height_amsl_m - self.height_amsl_m) > 5.0:
            found.append(
                f"{station.name}: height_agl_m is used. It puts the antenna {self.height_amsl_m:.0f} m above sea "
                f"level, where height_amsl_m says {station.height_amsl_m:g} m."
            )
        return found + self.model.assumptions(self.link)

    def inputs(self, **own: Any) -> dict[str, Any]:
        """What a study was run with, as plain JSON values. `own` holds the study's own parameters."""
        return {
            "mastline": VERSION,
            "station": self.station.describe(),
            "model": self.model.name,
            "dem": self.settings.terrain.source,
            "ground_m": self.site.ground_m,
            "profile_step_m": self.site.step_km * 1000.0,
            "time_percent": self.settings.time_percent,
            "rx_height_m": self.settings.rx_height_m,
            "erp_rule": "along the ray that the path takes",
            **own,
        }


def distinct(*groups: list[str] | tuple[str, ...]) -> tuple[str, ...]:
    """Warnings in order, each once."""
    return tuple(dict.fromkeys(text for group in groups for text in group))
