"""The figures by which an antenna is judged, and its e.r.p. in chosen directions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import require_range
from ..units import DIPOLE_GAIN_DBI, LIGHT_M_PER_US, MONOPOLE_GAIN_DBI, Array, cmf_v, floats, wrap_360
from .beam import Beam
from .compliance import pattern_checks
from .cuts import level_at, principal_cuts
from .lobes import beamwidth_deg, null_angles, side_lobes
from .sphere import directivity_dbi

_AROUND_DEG = np.linspace(-180.0, 180.0, 36_001)
_ELEVATIONS_DEG = _AROUND_DEG[9000:-9000]


def _lobes(name: str, angle_deg: Array, level_db: Array, main_deg: float) -> list[dict[str, float]]:
    return [{name: angle, "relative_db": level} for angle, level in side_lobes(angle_deg, level_db, main_deg)]


def _shape(upright: Beam) -> dict[str, Any]:
    """Read from the principal cuts, in the antenna's own frame."""
    _, azimuth, elevation = upright.peak
    around = level_at(principal_cuts(upright).horizontal, azimuth + _AROUND_DEG, circular=True)
    # A wide beam runs on over the zenith or the nadir, and down the far side.
    vertical, through = (upright.relative_db(azimuth, angle) for angle in (_ELEVATIONS_DEG, elevation + _AROUND_DEG))
    across = _lobes("azimuth_deg", _AROUND_DEG, around, 0.0) if np.ptp(around) > 3.0 else []
    lobes = _lobes("elevation_deg", _ELEVATIONS_DEG, vertical, elevation)
    return {
        "beamwidth_h_deg": beamwidth_deg(_AROUND_DEG, around),
        "beamwidth_v_deg": beamwidth_deg(_AROUND_DEG, through),
        "front_to_back_db": 0.0 - float(around[0]),
        "ripple_db": float(np.ptp(around)),
        "sidelobe_h_db": max((lobe["relative_db"] for lobe in across), default=None),
        "sidelobe_v_db": max((lobe["relative_db"] for lobe in lobes), default=None),
        "sidelobes": lobes,
        "nulls": [
            {"elevation_deg": angle, "relative_db": -depth, "fill_percent": 100.0 * 10.0 ** (-depth / 20.0)}
            for angle, depth in reversed(null_angles(_ELEVATIONS_DEG, vertical, prominence_db=0.2, depth_db=3.0))
        ],
    }


def _on_ground(beam: Beam) -> dict[str, float]:
    """The gains of ITU-R BS.1386-1 over a half-isotropic source and a short monopole, and the c.m.f."""
    if not beam.antenna.on_ground:
        return {}
    along_ground = beam.max_erp_dbw + beam.ground_wave_db(np.arange(0.0, 360.0, 0.25)).max()
    gains = {"gain_hi_db": beam.peak.gain_dbi - 3.01, "gain_v_db": beam.peak.gain_dbi - MONOPOLE_GAIN_DBI}
    return {**gains, "cmf_v": float(cmf_v(beam.max_erp_dbw)), "ground_wave_cmf_v": float(cmf_v(along_ground))}


def figures_of(beam: Beam, envelope: Beam | None = None) -> dict[str, Any]:
    """Everything on an antenna's datasheet, as plain JSON values. None stands for what it does not have."""
    antenna = beam.antenna
    frequency_mhz = beam.working_mhz
    peak = beam.peak
    size_m = antenna.size_m
    is_known = not math.isnan(frequency_mhz)
    return {
        "frequency_mhz": frequency_mhz if is_known else None,
        "power_kw": beam.power_kw,
        "gain_dbi": peak.gain_dbi,
        "gain_dbd": peak.gain_dbi - DIPOLE_GAIN_DBI,
        "directivity_dbi": directivity_dbi(antenna, frequency_mhz),
        "peak_azimuth_deg": peak.azimuth_deg,
        "peak_elevation_deg": peak.elevation_deg,
        **_shape(replace(beam, azimuth_deg=0.0, downtilt_deg=0.0)),
        "far_field_m": 2.0 * size_m**2 * frequency_mhz / LIGHT_M_PER_US if size_m and is_known else None,
        **_on_ground(beam),
        **antenna.figures(frequency_mhz, beam.power_kw),
        **({"checks": pattern_checks(beam, envelope)} if envelope or 76.0 <= frequency_mhz <= 108.0 else {}),
    }


def _sample(beam: Beam, azimuth_deg: float, elevation_deg: float) -> dict[str, float | None]:
    require_range("azimuth_deg", azimuth_deg)
    require_range("elevation_deg", elevation_deg, -90.0, 90.0)
    relative = float(beam.relative_db(azimuth_deg, elevation_deg))
    shares = beam.shares_db(azimuth_deg, elevation_deg)
    erp_dbw = beam.max_erp_dbw + relative
    erp_h_dbw, erp_v_dbw = (None, None) if shares is None else (erp_dbw + floats(shares)).tolist()
    return {
        "azimuth_deg": float(wrap_360(azimuth_deg)),
        "elevation_deg": elevation_deg,
        "gain_dbi": beam.peak.gain_dbi + relative,
        "relative_db": relative,
        "erp_dbw": erp_dbw,
        "erp_h_dbw": erp_h_dbw,
        "erp_v_dbw": erp_v_dbw,
        "cmf_v": float(cmf_v(erp_dbw)),
    }


def read_out(
    beam: Beam, directions: Sequence[tuple[float, float]] = (), envelope: Beam | None = None
) -> dict[str, Any]:
    """The antenna's figures, and a sample for each (azimuth, elevation)."""
    samples = [_sample(beam, *direction) for direction in directions]
    return {**figures_of(beam, envelope), "erp_dbw": beam.max_erp_dbw, "samples": samples}
