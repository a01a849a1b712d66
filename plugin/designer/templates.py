"""A sound antenna of each type to start editing from, sized for a frequency."""

from __future__ import annotations

from typing import Any

from ...engine.units import LIGHT_M_PER_US
from ..language import tr

TITLES = {
    "panel_tower": tr("Panel tower"),
    "stack": tr("Stack of bays"),
    "system": tr("System of elements"),
    "dipole": tr("Dipole"),
    "dipole_panel": tr("Dipole panel"),
    "yagi": tr("Yagi"),
    "log_periodic": tr("Log-periodic"),
    "omni": tr("Isotropic"),
    "tabulated": tr("Table of two cuts"),
    "sphere": tr("Table of the sphere"),
    "by_frequency": tr("One for each frequency"),
    "f1336_omni": "F.1336 omnidirectional",
    "f1336_sector": "F.1336 sector",
    "f1336_low_gain": tr("F.1336 low gain"),
    "towers": tr("LF/MF tower array"),
    "masts": tr("LF/MF masts"),
    "t": tr("LF/MF T antenna"),
    "umbrella": tr("LF/MF umbrella"),
    "cage": tr("LF/MF cage"),
    "wires": tr("Free wires"),
}


def template(kind: str, frequency_mhz: float) -> dict[str, Any]:
    def m(wavelengths: float) -> float:
        return float(f"{wavelengths * LIGHT_M_PER_US / frequency_mhz:.3g}")

    dipole = {"type": "dipole"}
    tower = {"field_ratio": 1, "height_deg": 90}
    mast = {"height_m": m(0.2), "diameter_m": m(0.002)}
    panel = {"dipole_length_m": m(0.8), "reflector_distance_m": m(0.25), "dipole_spacing_m": m(0.5)}
    cable = {"design_frequency_mhz": frequency_mhz}
    keys: dict[str, dict[str, Any]] = {
        "panel_tower": {
            "panel": {"type": "dipole_panel", **panel},
            "face_width_m": m(1.0),
            "faces": [{"bays": 6, "spacing_m": m(1.05)} for _ in range(4)],
            **cable,
        },
        "stack": {"antenna": dipole, "bays": 4, "spacing_m": m(0.85), **cable},
        "system": {"elements": [{"antenna": {**dipole}}, {"antenna": dipole, "north_m": m(0.25), "phase_deg": -90}]},
        "dipole": {},
        "dipole_panel": panel,
        "yagi": {"lengths_m": [m(0.55), m(0.46), m(0.39)], "positions_m": [0, m(0.2), m(0.34)], "diameter_m": m(0.003)},
        "log_periodic": {"longest_m": m(0.65), "rods": 12, "tau": 0.92, "sigma": 0.15, "diameter_m": m(0.003)},
        "omni": {"gain_dbi": 2.15},
        "tabulated": {
            "gain_dbi": 8,
            "horizontal": {"angle_deg": [0, 45, 90, 180, 270, 315], "relative_db": [0, -3, -12, -20, -12, -3]},
            "vertical": {"angle_deg": [-90, -30, 0, 30, 90], "relative_db": [-25, -3, 0, -3, -25]},
        },
        "sphere": {
            "azimuth_deg": [0, 180],
            "elevation_deg": [-90, 0, 90],
            "gain_dbi": [[-20, -20], [6, -6], [-20, -20]],
        },
        "by_frequency": {"frequencies_mhz": [frequency_mhz], "antennas": [dipole]},
        "f1336_omni": {"gain_dbi": 10},
        "f1336_sector": {"gain_dbi": 15, "beamwidth_h_deg": 90},
        "f1336_low_gain": {"gain_dbi": 10},
        "towers": {"towers": [{**tower, "spacing_deg": 90 * k, "phase_deg": 0} for k in range(3)]},
        "masts": {"masts": [{**mast, "voltage": 1}, {**mast, "distance_m": m(0.2), "reactance_ohm": 150}]},
        "t": {**mast, "top_length_m": m(0.15), "diameter_m": m(1e-4)},
        "umbrella": {**mast, "ribs": 6, "rib_length_m": m(0.08), "rib_diameter_m": m(1e-4)},
        "cage": {**mast, "radiators": 4, "length_m": m(0.17), "reach_m": m(0.05), "knee_height_m": m(0.08)}
        | {"foot_m": m(0.01), "wire_diameter_m": m(1e-4)},
        "wires": {
            "wires": [{"start_m": [0, 0, m(-0.24)], "end_m": [0, 0, m(0.24)], "diameter_m": m(0.002), "segments": 11}],
            "feeds": [{"wire": 1, "segment": 6}],
        },
    }
    return {"type": kind, **keys[kind]}
