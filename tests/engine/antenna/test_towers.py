"""Building tower arrays, against closed forms."""

import numpy as np
import pytest
from helpers import CARDIOID, antenna, cmf, mentions, run_json, tower
from hypothesis import given, settings
from hypothesis import strategies as st
from mastline import Beam, InputError, convert
from mastline.engine.antenna.readout import figures_of
from pytest import approx

AROUND = np.arange(0.0, 360.0, 5.0)


def beam_of(*towers, power_kw=1.0, **keys):
    return Beam(antenna({"type": "towers", "towers": towers, **keys}), 1.0, power_kw=power_kw)


@settings(max_examples=20)
@given(st.floats(0, 360), st.floats(0, 60), st.floats(60, 200))
def test_a_tower_or_a_pair_places_its_null(bearing, elevation, height):
    null = {"null_bearing_deg": bearing, "null_elevation_deg": elevation, "spacing_deg": 100, "bearing_deg": 30}
    by_tower = beam_of(tower(), tower(0.5, 40, 120, 200, height), {**null, "height_deg": 90})
    by_pair = beam_of(tower(), tower(0.5, 40, 120, 200, height), pairs=[null])
    assert cmf(by_tower, bearing, elevation) < 1e-3 and cmf(by_pair, bearing, elevation) < 1e-3


def test_pairs_multiply_and_add():
    pair = {"spacing_deg": 90, "bearing_deg": 0, "phase_deg": -90}
    psi = np.radians(90 * np.cos(np.radians(AROUND)) - 90)
    twice = beam_of(tower(), pairs=[pair, pair])
    assert [row["field_ratio"] for row in figures_of(twice)["towers"]] == approx([1, 2, 1])
    assert cmf(twice, AROUND, 0) == approx(twice.antenna.k * 4 * np.cos(psi / 2) ** 2, abs=1e-3)
    added = beam_of(tower(), pairs=[{**pair, "field_ratio": 0.4, "combine": "add"}])
    assert cmf(added, AROUND, 0) == approx(added.antenna.k * np.abs(1 + 0.8 * np.cos(psi)), abs=1e-3)


def test_a_quarter_wave_tower_has_the_textbook_impedance_and_current():
    (row,) = figures_of(beam_of(tower(), loss_ohm=0))["towers"]
    assert (row["resistance_ohm"], row["reactance_ohm"]) == approx((36.54, 21.25), abs=0.05)
    assert row["base_current_a"] == approx((1000 / 36.54) ** 0.5, abs=0.005)


@settings(max_examples=15)
@given(st.floats(0.2, 2), st.floats(-180, 180), st.floats(50, 250), st.floats(50, 140))
def test_the_circuit_and_the_hemisphere_agree_on_the_power(ratio, phase, spacing, height):
    beam = beam_of(tower(), tower(ratio, phase, spacing, 0, height), power_kw=5)
    figures = figures_of(beam)
    assert sum(row["power_kw"] for row in figures["towers"]) == approx(5)
    assert 59.9585 * figures["towers"][0]["base_current_a"] == approx(figures["k_mv_per_m"], rel=1e-3)


def test_a_close_pair_in_antiphase_is_warned_of():
    warnings = beam_of(tower(height=60), tower(1, 178, 25, 0, 60)).warnings
    assert mentions(warnings, "inefficient") and mentions(warnings, "unstable")
    assert not Beam(antenna(CARDIOID), 1.0).warnings


@pytest.mark.parametrize(
    ("towers", "words"),
    [
        ([tower(), tower(1, 0, 90, 0, 360)], ("towers.2", "no field along the ground")),
        ([tower(), tower()], ("towers 1 and 2", "same spot")),
        ([tower(0)], ("every field ratio is zero",)),
    ],
)
def test_a_bad_tower_is_named(towers, words):
    with pytest.raises(InputError) as error:
        beam_of(*towers)
    assert mentions([str(error.value)], *words)


@pytest.mark.parametrize(("to", "columns"), [("conical", 13), ("cmf_table", 46)])
def test_the_tables_hold_the_aimed_cardioid(tmp_path, to, columns):
    beam = Beam(antenna({**CARDIOID, "rms_mv_per_m": 300}), 1.0, azimuth_deg=90, power_kw=4)
    table = np.loadtxt(convert(beam, tmp_path / "a.csv", to).files[0], delimiter=",", skiprows=1)
    horizon = 600 * 2**0.5 * np.abs(np.cos(np.radians(45 * np.sin(np.radians(AROUND)) - 45)))
    assert table.shape == (72, 1 + columns) and table[:, 1] == approx(horizon, abs=0.01)


def test_the_sanson_flamsteed_plot_is_a_picture(tmp_path):
    run_json("convert", "library:am-cardioid", tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
