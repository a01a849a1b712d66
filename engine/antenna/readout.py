"""The figures by which an antenna is judged, and its e.r.p. in chosen directions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..errors import require_range
from ..units import DIPOLE_GAIN_DBI, cmf_v, kw_to_dbw, wrap_360
from .beam import Beam
from .system import System


def read_out(
    beam: Beam, power_kw: float = 1.0, directions: Sequence[tuple[float, float]] = ()
) -> tuple[dict[str, Any], list[dict[str, float]]]:
    """The antenna's figures, and a sample for each (azimuth, elevation), with `power_kw` fed into it."""
    require_range("power_kw", power_kw, 1e-9, 1e4)
    peak = beam.peak
    max_erp_dbw = kw_to_dbw(power_kw) + peak.gain_dbi - DIPOLE_GAIN_DBI
    figures = {
        "frequency_mhz": beam.frequency_mhz or beam.antenna.source.frequency_mhz,
        "gain_dbi": peak.gain_dbi,
        "gain_dbd": peak.gain_dbi - DIPOLE_GAIN_DBI,
        "peak_azimuth_deg": peak.azimuth_deg,
        "peak_elevation_deg": peak.elevation_deg,
        "erp_dbw": max_erp_dbw,
    }
    if isinstance(beam.antenna, System):
        figures["directivity_dbi"] = beam.antenna.survey(figures["frequency_mhz"] or float("nan")).directivity_dbi
    samples = []
    for azimuth, elevation in directions:
        require_range("azimuth_deg", azimuth)
        require_range("elevation_deg", elevation, -90.0, 90.0)
        relative = float(beam.relative_db(azimuth, elevation))
        samples.append(
            {
                "azimuth_deg": float(wrap_360(azimuth)),
                "elevation_deg": elevation,
                "gain_dbi": peak.gain_dbi + relative,
                "relative_db": relative,
                "erp_dbw": max_erp_dbw + relative,
                "cmf_v": float(cmf_v(max_erp_dbw + relative)),
            }
        )
    return figures, samples
