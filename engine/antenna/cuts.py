"""The principal cuts of any antenna, on which datasheets and pattern files are built."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..units import Array, floats, wrap_180, wrap_360
from .beam import Beam
from .measured import ByFrequency
from .tabulated import Cut, Tabulated

FLOOR_DB = -140.0
_TOLERANCE_DB = 0.02
_TOLERANCE_ABOVE_DB = -40.0
_HALVINGS = 8


class Cuts(NamedTuple):
    """The cone through the peak, and the vertical plane through it. `front` is the half within 90° of 0°.

    Each is normalised to its own peak, and sampled at every whole degree and as much more finely as it needs.
    """

    horizontal: Cut
    front: Cut
    back: Cut


def level_at(cut: Cut, angle_deg: Array, *, circular: bool = False) -> Array:
    """A cut's level, against its own peak."""
    angle, level = floats(cut.angle_deg), floats(cut.relative_db) - max(cut.relative_db)
    order = np.argsort(angle)
    return floats(np.interp(angle_deg, angle[order], level[order], period=360.0 if circular else None))


def _cut(angle: Array, level: Array) -> Cut:
    return Cut(tuple(angle.tolist()), tuple(np.maximum(level - level.max(), FLOOR_DB).tolist()))


def _refined(level_db: Callable[[Array], Array], angle: Array) -> Cut:
    """Halve every step until a straight line in dB holds across it."""
    level = level_db(angle)
    for _ in range(_HALVINGS):
        probes = angle[:-1] + np.diff(angle) * floats([[0.25], [0.5], [0.75]])
        true = level_db(probes)
        line = np.interp(probes, angle, level)
        matters = np.maximum(true, line) > level.max() + _TOLERANCE_ABOVE_DB
        rough = ((np.abs(true - line) > _TOLERANCE_DB) & matters).any(axis=0)
        angle, level = np.append(angle, probes[1, rough]), np.append(level, true[1, rough])
        angle, level = np.sort(angle), level[np.argsort(angle)]
    return _cut(angle, level)


def _own_cuts(antenna: Tabulated) -> Cuts:
    def vertical(cut: Cut) -> Cut:
        angle = np.union1d(cut.angle_deg, np.arange(-90.0, 91.0))
        return _cut(angle, level_at(cut, angle))

    azimuth = np.union1d(np.round(wrap_360(antenna.horizontal.angle_deg), 9), np.arange(360.0))
    horizontal = _cut(azimuth, level_at(antenna.horizontal, azimuth, circular=True))
    return Cuts(horizontal, vertical(antenna.vertical), vertical(antenna.vertical_back or antenna.vertical))


def principal_cuts(beam: Beam) -> Cuts:
    """The cuts of an antenna as it is aimed. One that is given by cuts, and is not aimed, keeps its own."""
    antenna = beam.antenna.at(beam.working_mhz) if isinstance(beam.antenna, ByFrequency) else beam.antenna
    if isinstance(antenna, Tabulated) and not beam.downtilt_deg and (antenna.north_referenced or not beam.azimuth_deg):
        return _own_cuts(antenna)
    _, azimuth, elevation = beam.peak
    circle = _refined(lambda angle: beam.relative_db(angle, elevation), np.arange(361.0))
    ahead = azimuth if abs(wrap_180(azimuth)) <= 90.0 else azimuth + 180.0
    front, back = (
        _refined(partial(beam.relative_db, bearing), np.arange(-90.0, 91.0)) for bearing in (ahead, ahead + 180.0)
    )
    return Cuts(Cut(circle.angle_deg[:-1], circle.relative_db[:-1]), front, back)
