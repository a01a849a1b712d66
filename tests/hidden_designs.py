"""Targets made from random antennas that the search does not see. The tests and the benchmark share them."""

import json

import numpy as np
from mastline import Beam
from mastline.engine.formats.patterns.antenna_json import parse_antenna_json

PANEL = {"type": "dipole_panel", "dipole_length_m": 0.4, "reflector_distance_m": 0.125, "dipole_spacing_m": 0.25}
AROUND = np.arange(0.0, 360.0, 5.0)


def _tower(random, moved):
    face = {"bays": 4, "spacing_m": 0.55}
    start = {"type": "panel_tower", "panel": PANEL, "face_width_m": random.uniform(0.45, 0.7), "faces": [face] * 4}
    faces = [
        {**face, "power": random.uniform(0.1, 1), "phase_deg": random.uniform(-180, 180)}
        | {"skew_deg": moved * random.uniform(-20, 20)}
        for _ in range(4)
    ]
    return 600.0, start, {**start, "faces": faces, "rotation_deg": moved * random.uniform(0, 90)}


def _array(random, moved):
    count = random.integers(3, 7)

    def scattered():
        places = [0j]
        while len(places) < count:
            place = random.choice(places) + random.uniform(70, 160) * np.exp(2j * np.pi * random.uniform())
            places += [place] * bool(min(abs(place - other) for other in places) >= 70)
        return [{"spacing_deg": abs(p), "bearing_deg": np.angle(p, deg=True) % 360, "height_deg": 90} for p in places]

    places = scattered()
    fed = [{**p, "field_ratio": random.uniform(0.3, 1.2), "phase_deg": random.uniform(-180, 180)} for p in places]
    start = [{**place, "field_ratio": 1, "phase_deg": 0} for place in (scattered() if moved else places)]
    return 1.0, {"type": "towers", "towers": start}, {"type": "towers", "towers": fed}


def hidden_target(kind, seed, moved=False):
    """The JSON of a target whose start has equal feeds and, if `moved`, another geometry than the hidden antenna's.

    Its limits lie half a decibel above the hidden pattern, on its three weakest bearings, each at two elevations.
    """
    random = np.random.default_rng(seed)
    frequency_mhz, start, hidden = {"tower": _tower, "array": _array}[kind](random, moved)
    beam = Beam(parse_antenna_json(json.dumps({"format": 1, **hidden}), "hidden"), frequency_mhz)
    level = beam.relative_db(AROUND, 0)
    dips = np.flatnonzero((level <= np.roll(level, 1)) & (level <= np.roll(level, -1)))
    limits = [
        {"azimuth_deg": az, "elevation_deg": el, "max_relative_db": max(float(beam.relative_db(az, el)), -35) + 0.5}
        for az in AROUND[dips[np.argsort(level[dips])[:3]]].tolist()
        for el in (0, 20 if kind == "array" else -3)
    ]
    wanted = {"azimuth_deg": AROUND.tolist(), "relative_db": level.tolist()}
    return {"frequency_mhz": frequency_mhz, "start": start, "wanted": wanted, "limits": limits}


def verdict(target, antenna):
    """The worst excess and the r.m.s. misfit above −15 dB, read afresh from the antenna."""
    beam, wanted = Beam(antenna, target["frequency_mhz"]), np.array(target["wanted"]["relative_db"])
    excess = max(
        beam.relative_db(c["azimuth_deg"], c["elevation_deg"]) - c["max_relative_db"] for c in target["limits"]
    )
    error = (beam.relative_db(target["wanted"]["azimuth_deg"], 0) - wanted)[wanted > -15]
    return float(excess), float(np.sqrt(np.mean(error**2)))
