"""A pattern on a mast: at one frequency, turned against true north and tilted."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, require_range
from ..units import DIPOLE_GAIN_DBI, NULL_DB, Array, floats, kw_to_dbw, power_db, wrap_360
from .frames import across_and_up, angles, direction, dot, rotate, rotation
from .pattern import Pattern, Peak


@dataclass(frozen=True)
class Beam:
    """An aimed antenna. The tilt is mechanical, along `azimuth_deg`: the front goes down and the back up.

    Without `frequency_mhz`, the one in the antenna's file is used. `power_kw` is what the antenna is fed.
    """

    antenna: Pattern
    frequency_mhz: float | None = None
    azimuth_deg: float = 0.0
    downtilt_deg: float = 0.0
    power_kw: float = 1.0

    def __post_init__(self) -> None:
        require_range("azimuth_deg", self.azimuth_deg)
        require_range("downtilt_deg", self.downtilt_deg, -90.0, 90.0)
        require_range("power_kw", self.power_kw, 1e-30, 1e30)
        object.__setattr__(self, "antenna", self.antenna.at_power(self.power_kw))
        if self.downtilt_deg and self.antenna.on_ground:
            raise InputError("an antenna that stands on the ground cannot be tilted", field="downtilt_deg")
        if self.frequency_mhz is not None:
            require_range("frequency_mhz", self.frequency_mhz, 0.003, 300_000.0)
        elif self.antenna.needs_frequency and self.antenna.own_frequency_mhz is None:
            raise InputError("this antenna's pattern depends on the frequency", remedy="Give the frequency in MHz")

    @property
    def working_mhz(self) -> float:
        """The frequency in use; NaN if none is known, and none is needed."""
        return self.frequency_mhz or self.antenna.own_frequency_mhz or float("nan")

    @cached_property
    def turn(self) -> Array:
        """From the antenna's own frame to east, north and up."""
        aim = rotation(self.azimuth_deg, self.downtilt_deg)
        return floats(aim @ rotation(-self.azimuth_deg)) if self.antenna.north_referenced else aim

    @cached_property
    def peak(self) -> Peak:
        """The largest gain, with its true bearing and elevation."""
        own = self.antenna.peak(self.working_mhz)
        azimuth, elevation = angles(rotate(self.turn, direction(own.azimuth_deg, own.elevation_deg)))
        return Peak(own.gain_dbi, float(wrap_360(np.round(azimuth, 9))), round(float(elevation), 9) + 0.0)

    @property
    def peak_gain_dbi(self) -> float:
        """Quicker than `peak`, which must also find its direction."""
        return self.antenna.peak_gain_dbi(self.working_mhz)

    def gain_dbi(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Array:
        """The gain toward true bearings and elevations, which broadcast together."""
        return self.peak.gain_dbi + self.relative_db(azimuth_deg, elevation_deg)

    def relative_db(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Array:
        """The gain against the peak of the whole sphere."""
        toward = rotate(self.turn.T, direction(azimuth_deg, elevation_deg))
        gain = power_db(self.antenna.power_gain(toward, self.working_mhz))
        return floats(np.clip(gain - self.peak.gain_dbi, NULL_DB, 0.0))

    def ground_wave_db(self, azimuth_deg: ArrayLike) -> Array:
        """What launches the ground wave, against the peak. Over real ground it can lie above the peak."""
        toward = rotate(self.turn.T, direction(azimuth_deg, 0.0))
        return power_db(self.antenna.ground_wave_gain(toward, self.working_mhz)) - self.peak.gain_dbi

    def cone_db(self, azimuth_deg: ArrayLike, elevation_deg: float) -> Array:
        """For plots: the pattern at one elevation. At the horizon, an antenna on the ground shows its ground wave."""
        if self.antenna.on_ground and not elevation_deg:
            return self.ground_wave_db(azimuth_deg)
        return self.relative_db(azimuth_deg, elevation_deg)

    @property
    def max_erp_dbw(self) -> float:
        return kw_to_dbw(self.power_kw) + self.peak_gain_dbi - DIPOLE_GAIN_DBI

    @property
    def masts_m(self) -> list[tuple[float, float]]:
        """Where the antenna stands on the ground, east and north of the site."""
        places = (self.turn @ [east, north, 0.0] for east, north in self.antenna.masts_m(self.working_mhz))
        return [(float(east), float(north)) for east, north, _ in places]

    def shares_db(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> tuple[Array, Array] | None:
        """The horizontally and the vertically polarised part, each in dB below the whole; None if it is not stated."""
        if not self.antenna.polarised:
            return None
        toward = direction(azimuth_deg, elevation_deg)
        own = self.antenna.vector_field(rotate(self.turn.T, toward), self.working_mhz)
        level, upright = (np.abs(dot(rotate(self.turn, own), axis)) ** 2 + 1e-60 for axis in across_and_up(toward))
        return power_db(level / (level + upright)), power_db(upright / (level + upright))

    @property
    def warnings(self) -> tuple[str, ...]:
        found = self.antenna.warnings(self.working_mhz)
        if self.antenna.north_referenced and self.azimuth_deg % 360.0:
            return (
                *found,
                f"The pattern is referenced to true north, so azimuth_deg {self.azimuth_deg:g}° does not turn it.",
            )
        return found
