"""One offset fitted to a drive test, and its error on readings that had no part in the fit."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...stations.station import LARGEST_FIELD_OFFSET_DB, Station
from ...units import Array

_SQUARE_M = 500.0
_FEWEST_READINGS = 20
_FEWEST_SQUARES = 10
_STRIPS = 5
_LEAST_GAIN_DB = 0.5


@dataclass(frozen=True)
class OffsetFit:
    """What a drive test says about a station's `field_offset_db`.

    Args:
        fitted_offset_db: The value for the column, in dB, or None if none is offered. It takes the place of the
            station's present value, and is not added to it.
        held_out_rms_db: The r.m.s. error in dB when each reading is corrected by an offset that was fitted elsewhere.
            It is None if no fit was tried.
        rms_without_offset_db: The r.m.s. error of the same readings in dB, with no offset at all.
        offset_advice: What to do with the offset, or why none is offered.
    """

    fitted_offset_db: float | None
    held_out_rms_db: float | None
    rms_without_offset_db: float
    offset_advice: str

    def figures(self) -> dict[str, Any]:
        return dict(vars(self))


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _square_numbers(bearing_deg: Array, distance_km: Array) -> Array:
    """The square of ground that each reading lies in. Squares are numbered along the longer side of the area."""
    angle = np.radians(bearing_deg)
    east = np.round(1000.0 * distance_km * np.sin(angle) / _SQUARE_M).astype(int)
    north = np.round(1000.0 * distance_km * np.cos(angle) / _SQUARE_M).astype(int)
    along, across = (east, north) if np.ptp(east) >= np.ptp(north) else (north, east)
    order = along * (np.ptp(across) + 1) + across
    numbers: Array = np.unique(order, return_inverse=True)[1]
    return numbers


def _held_out_rms_db(errors_db: Array, squares: Array) -> float:
    """Cut the area into strips of equally many squares, and correct each strip by the mean error of the others.

    Neighbouring readings share their errors, so holding out single readings would flatter the fit.
    """
    strip = squares * _STRIPS // (squares.max() + 1)
    sums_db = np.bincount(strip, errors_db)
    counts = np.bincount(strip)
    mean_elsewhere_db = (sums_db.sum() - sums_db) / (counts.sum() - counts)
    return _rms(errors_db - mean_elsewhere_db[strip])


def fit_offset(
    station: Station, bearing_deg: Array, distance_km: Array, deviation_db: Array, *, model: str, time_percent: float
) -> OffsetFit:
    """Fit the offset that leaves the least r.m.s. error, and offer it only if it helps on held-out readings.

    Args:
        station: The station that was measured.
        bearing_deg: The bearing of each reading from the station, in degrees clockwise from true north.
        distance_km: The distance of each reading from the station, in km.
        deviation_db: Each measured field less its prediction, in dB. The prediction includes the station's offset.
        model: The name of the model that made the prediction.
        time_percent: The percentage of time that the prediction is for.

    Returns:
        The offset with its errors, or the reason why there is none.
    """
    errors_db = deviation_db + station.field_offset_db
    fit = OffsetFit(None, None, _rms(errors_db), "")

    def none_offered(reason: str) -> OffsetFit:
        return replace(fit, offset_advice=f"No offset is offered: {reason}.")

    if time_percent != 50.0:
        return none_offered(f"a drive test measures the median field, so compare at 50 % of time, not {time_percent:g}")
    squares = _square_numbers(bearing_deg, distance_km)
    square_count = int(squares.max()) + 1
    if len(squares) < _FEWEST_READINGS or square_count < _FEWEST_SQUARES:
        return none_offered(
            f"there are too few readings. It takes {_FEWEST_READINGS}, in {_FEWEST_SQUARES} different squares of "
            f"{_SQUARE_M:g} m, and this test has {len(squares)} in {square_count}"
        )
    held_out_db = _held_out_rms_db(errors_db, squares)
    fit = replace(fit, held_out_rms_db=held_out_db)
    offset_db = round(float(errors_db.mean()), 1) + 0.0  # Adding 0 turns -0.0 into 0.0.
    present_db = _rms(deviation_db)
    if abs(offset_db) > LARGEST_FIELD_OFFSET_DB:
        return none_offered(
            f"{offset_db:+.1f} dB is beyond ±{LARGEST_FIELD_OFFSET_DB:g} dB. "
            "Check the station's power, the readings' unit and the receiving antenna's factor"
        )
    if station.field_offset_db and abs(offset_db - station.field_offset_db) < 0.05:
        return none_offered(f"the station already has the one that fits, {offset_db:+.1f} dB")
    change = f"from {present_db:.1f} to {held_out_db:.1f} dB r.m.s."
    if present_db - held_out_db < _LEAST_GAIN_DB:
        return none_offered(
            f"it does not help. On held-out readings it takes the error {change}, "
            f"and a gain of {_LEAST_GAIN_DB:g} dB is needed"
        )
    advice = (
        f"Put {offset_db:.1f} in the column field_offset_db of {station.name}. "
        f"On held-out readings that cuts the error {change} It holds for the model {model} only."
    )
    return replace(fit, fitted_offset_db=offset_db, offset_advice=advice)
