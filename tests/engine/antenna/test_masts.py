"""Wire antennas over ground, against the real nec2c. Each deck is written from the dimensions, not from our wires."""

import math

import numpy as np
import pytest
from helpers import antenna, mentions
from mastline import Beam, InputError, read_antenna
from nec import run_nec, worst_error_db
from pytest import approx

PERFECT, REAL = ["GE 1", "GN 1"], {"conductivity_s_per_m": 0.005, "permittivity": 13}
FED = "EX 0 1 1 0 1 0"


def wire(tag, segments, start, end, radius):
    return f"GW {tag} {segments} " + " ".join(f"{value:.5f}" for value in (*start, *end, radius))


def mast(tag, height, east=0.0, north=0.0, radius=0.15):
    return wire(tag, 40, (east, north, 0), (east, north, height), radius)


def masts(*rows, **keys):
    return {"type": "masts", "masts": [{"diameter_m": 0.3, **row} for row in rows], **keys}


def out(reach, bearing_deg, up):
    return reach * math.sin(math.radians(bearing_deg)), reach * math.cos(math.radians(bearing_deg)), up


SECOND = {"height_m": 80, "distance_m": 75, "bearing_deg": 90}
KNEES = [(out(5, b, 0), out(35, b, 40), out(17.5, b, 70)) for b in (0, 120, 240)]
CAGE = {"height_m": 100, "diameter_m": 0.3, "radiators": 3, "reach_m": 35, "knee_height_m": 40}
CASES = {
    "quarter wave": (masts({"height_m": 75}), [mast(1, 75), *PERFECT, FED]),
    "five eighths": (masts({"height_m": 185}), [mast(1, 185), *PERFECT, FED]),
    "triangular, fed high": (
        masts({"height_m": 160, "diameter_m": 1, "section": "triangular", "feed_height_m": 82}),
        [mast(1, 160, radius=0.42), *PERFECT, "EX 0 1 21 0 1 0"],
    ),
    "active": (
        masts({"height_m": 70, "voltage": 1}, {**SECOND, "voltage": 2, "phase_deg": -90}),
        [mast(1, 70), mast(2, 80, 75), *PERFECT, FED, "EX 0 2 1 0 0 -2"],
    ),
    "passive": (
        masts({"height_m": 70, "voltage": 1}, {**SECOND, "reactance_ohm": 30}),
        [mast(1, 70), mast(2, 80, 75), *PERFECT, "LD 4 2 1 1 0 30", FED],
    ),
    # NEC cannot join a wire to real ground. So it gets a perfect one, and the real one beyond a circle of radius 0.
    "real ground": (masts({"height_m": 75}, ground=REAL), [mast(1, 75), *PERFECT, "GD 0 0 0 0 13 0.005 0 0", FED]),
    "radials": (
        masts({"height_m": 75}, ground={**REAL, "radials": 120, "radial_length_m": 75}),
        [mast(1, 75), "GE 1", "GN 0 120 0 0 13 0.005 75 0.0015", FED],
    ),
    "T": (
        {"type": "t", "height_m": 40, "top_length_m": 80, "diameter_m": 0.02},
        [mast(1, 40, radius=0.01), *(wire(2, 40, (0, 0, 40), (0, y, 40), 0.01) for y in (-40, 40)), *PERFECT, FED],
    ),
    "umbrella": (
        {"type": "umbrella", "height_m": 50, "diameter_m": 0.02, "ribs": 4, "rib_length_m": 30, "rib_angle_deg": 60},
        [
            mast(1, 50, radius=0.01),
            *(wire(2, 24, (0, 0, 50), out(25.981, b, 35), 0.01) for b in (0, 90, 180, 270)),
            *PERFECT,
            FED,
        ],
    ),
    "cage": (
        {"type": "cage", **CAGE, "length_m": 84.73},
        [
            mast(9, 100),
            *(wire(k, 40, foot, knee, 0.01) for k, (foot, knee, _) in enumerate(KNEES, 1)),
            *(wire(8, 28, knee, tip, 0.01) for _, knee, tip in KNEES),
            *PERFECT,
            *(f"EX 0 {k} 1 0 1 0" for k in (1, 2, 3)),
        ],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_gain_agrees_with_nec2c(tmp_path, name):
    definition, cards = CASES[name]
    rows, _ = run_nec(tmp_path, cards, 1.0, thetas=9, mode={"real ground": 3, "radials": 4}.get(name, 0))
    assert worst_error_db(Beam(antenna(definition), 1.0), rows) < 0.3


@pytest.mark.parametrize("name", ["quarter wave", "passive", "T", "umbrella"])
def test_impedance_agrees_with_nec2c(tmp_path, name):
    definition, cards = CASES[name]
    assert antenna(definition).solution(1.0).feed_ohm[0] == approx(run_nec(tmp_path, cards, 1.0)[1], rel=0.04)


@pytest.mark.parametrize("name", ["passive", "cage"])
def test_a_lossless_antenna_radiates_what_it_is_fed(name):
    elevation = np.degrees(np.arcsin((np.arange(200) + 0.5) / 200))[:, None]
    gain = Beam(antenna(CASES[name][0]), 1.0).gain_dbi(np.arange(0, 360, 5), elevation)
    assert np.mean(10 ** (gain / 10)) == approx(2, rel=0.002)


def test_real_ground_leaves_the_ground_wave():
    beam = Beam(antenna(CASES["real ground"][0]), 1.0)
    assert beam.relative_db(0, 0) < -60 and beam.peak.gain_dbi + beam.ground_wave_db(0) == approx(5.19, abs=0.05)


UPRIGHT = "GW 1 9 0 0 0 0 0 50 0.01\n"


@pytest.mark.parametrize(
    ("cards", "words"),
    [
        (UPRIGHT + "GW 7 9 0 0 0 20 0 -1 0.01\nGE 1\nGN 1", ("7", "below")),
        (UPRIGHT + "GW 7 4 -9 0 21 11 0 21 0.01\nGE 1\nGN 1", ("7", "cross")),
        (UPRIGHT + "GW 7 50 30 0 0 30 0 10 1\nGE 1\nGN 1", ("7", "too thick")),
        (UPRIGHT + "SP 0 0 5 5 5 0 0 1\nGE 1\nGN 1", ("SP", "4")),
        (UPRIGHT + "GE 1\nGN 1\nNT 1 1 1 2 0 0 0 0 0 0", ("NT", "6")),
    ],
)
def test_a_bad_deck_names_the_wire_or_the_card(tmp_path, cards, words):
    (tmp_path / "bad.nec").write_text(f"CM\nCE\n{cards}\n{FED}\nFR 0 1 0 0 1 0\nEN\n")
    with pytest.raises(InputError) as error:
        read_antenna(tmp_path / "bad.nec")
    assert mentions([str(error.value).split("bad.nec")[1]], *words)
