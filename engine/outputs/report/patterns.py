"""A station's patterns as a picture, with the mask over them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...stations.station import Station
from ...studies.protection.mask import MaskBearing
from ...units import Array, cmf_v, floats
from ..styles import MARGIN_STYLE, PATTERN_COLOUR

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def pattern_figure(station: Station, mask: Sequence[MaskBearing]) -> Figure:
    from matplotlib.figure import Figure

    def level(erp_dbw: Array) -> Array:
        return cmf_v(erp_dbw) if station.is_lf_mf else np.maximum(erp_dbw, station.max_erp_dbw - 45.0)

    figure = Figure(figsize=(11.0, 5.5), layout="constrained")
    peak = station.beam.peak
    around = np.arange(360.0)
    polar = figure.add_subplot(121, projection="polar", theta_offset=np.pi / 2.0, theta_direction=-1)
    cut = figure.add_subplot(122)
    unit = "C.m.f., mV/m at 1 km" if station.is_lf_mf else "E.r.p., dBW"
    horizon = level(station.max_erp_dbw + station.beam.cone_db(np.append(around, 0.0), 0.0))
    top = float(level(floats(station.max_erp_dbw)))
    span = (0.0, 1.2 * max(top, horizon.max())) if station.is_lf_mf else (top - 45.0, top + 10.0)
    polar.plot(np.radians(np.append(around, 360.0)), horizon, color=PATTERN_COLOUR, label="At the horizontal")
    permitted, elevation = np.array([(row.permitted_erp_dbw, row.elevation_deg) for row in mask], float).T
    if np.isfinite(permitted).any():
        limit = np.minimum(level(permitted), span[1])
        polar.plot(np.radians(around), limit, color=MARGIN_STYLE["fail"].colour, lw=2.5, label="Mask: permitted")
        toward_dbw = station.erp_toward(around, np.nan_to_num(elevation))
        toward = level(np.where(np.isfinite(permitted), toward_dbw, np.nan))
        polar.plot(np.radians(around), toward, ":", color="black", label="At the mask's elevations")
    polar.set(ylim=span, title=f"{unit}, by true bearing")
    figure.legend(loc="lower left")
    low_deg, high_deg = (0.0, 90.0) if station.is_lf_mf else (-30.0, 15.0)
    elevations = np.linspace(low_deg, high_deg, 1801)
    cut.plot(elevations, level(station.erp_toward(peak.azimuth_deg, elevations)), color=PATTERN_COLOUR)
    cut.set(ylim=span, xlabel="Elevation, °", ylabel=unit, title=f"Vertical cut on {peak.azimuth_deg:.0f}°")
    cut.grid(alpha=0.4)
    return figure
