"""Closed forms, and the antenna rows of the known faults."""

import numpy as np
import pytest
from helpers import antenna, mentions, parabola, sector_antenna
from hypothesis import given
from hypothesis import strategies as st
from mastline import Beam, InputError
from mastline.engine.antenna.lobes import main_lobe, null_angles
from mastline.engine.antenna.tabulated import from_attenuations

F = 299.792458  # MHz, so that a wavelength is 1 m.
OMNI = {"type": "omni", "gain_dbi": 0}
ELEVATIONS = np.linspace(-90, 90, 18001)


def system(*elements, element=OMNI):
    return antenna({"type": "system", "elements": [{"antenna": element, **each} for each in elements]})


def beam_elevation(beam, bearing):
    return ELEVATIONS[beam.relative_db(bearing, ELEVATIONS).argmax()]


def test_mechanical_tilt_lowers_the_front_and_raises_the_back():
    beam = Beam(antenna(sector_antenna(None)), azimuth_deg=90, downtilt_deg=10)
    assert [beam_elevation(beam, bearing) for bearing in (90, 270, 0, 180)] == pytest.approx([-10, 10, 0, 0], abs=0.02)
    assert beam.peak[1:] == pytest.approx((90, -10))


def test_electrical_tilt_lowers_the_beam_all_round():
    beam = Beam(antenna(sector_antenna(None, downtilt_deg=10)))
    assert [beam_elevation(beam, bearing) for bearing in (0, 90, 180, 270)] == pytest.approx([-10] * 4, abs=0.02)


def test_a_north_referenced_pattern_is_not_turned_twice():
    beam = Beam(antenna(sector_antenna(peak_deg=120, reference="north")), azimuth_deg=120, downtilt_deg=4)
    assert beam.peak[1:] == pytest.approx((120, -4))
    assert beam.relative_db(120, -4) == pytest.approx(0, abs=1e-6)
    assert mentions(beam.warnings, "true north", "120")


def test_an_endfire_pair_peaks_on_its_bearing_not_on_its_mathematical_angle():
    second = {"east_m": 0.25 * np.sin(np.radians(30)), "north_m": 0.25 * np.cos(np.radians(30)), "phase_deg": -90}
    beam = Beam(system({}, second, element={"type": "dipole"}), F)
    assert beam.peak.azimuth_deg == pytest.approx(30, abs=0.5)
    assert beam.relative_db(210, 0) < -100


def test_equal_fields_60_degrees_apart_and_120_behind_leave_a_null_at_the_back():
    assert Beam(system({}, {"north_m": 1 / 6, "phase_deg": -120}), F).relative_db(180, 0) < -100


def test_a_lobe_across_north():
    beam = Beam(antenna(sector_antenna(20)))
    assert beam.relative_db([350, -10, 10, 370], 0) == pytest.approx(-3)
    assert beam.relative_db(359.5, 0) == pytest.approx(-12 * (0.5 / 20) ** 2)
    assert Beam(beam.antenna, azimuth_deg=-10).peak.azimuth_deg == pytest.approx(350)


def test_the_level_cut_of_a_horizontal_dipole_is_a_figure_of_eight():
    beam = Beam(antenna({"type": "dipole", "orientation": "horizontal"}))
    assert beam.relative_db([0, 180, 0], [0, 0, 90]) == pytest.approx(0, abs=1e-9)
    assert (beam.relative_db([90, 270], 0) < -100).all()
    assert beam.relative_db(30, 0) == pytest.approx(20 * np.log10(np.cos(np.pi / 4) / np.cos(np.pi / 6)))


# Directivities from Balanis, Antenna Theory, chapter 4.
@pytest.mark.parametrize(("length", "directivity"), [(0.01, 1.5), (0.5, 1.641), (1.0, 2.411), (1.25, 3.28)])
def test_dipole_gain(length, directivity):
    gain = Beam(antenna({"type": "dipole", "length_wavelengths": length})).peak.gain_dbi
    assert gain == pytest.approx(10 * np.log10(directivity), abs=0.01)


def test_each_cut_and_each_half_is_normalised_to_its_own_peak():
    def lowered(cut, by):
        return {**cut, "relative_db": [level - by for level in cut["relative_db"]]}

    cuts = {"horizontal": lowered(parabola(60, 180), 2), "vertical_back": lowered(parabola(20, 90, 5), 25)}
    beam = Beam(antenna({**sector_antenna(), **cuts}))
    assert beam.gain_dbi([0, 30, 180, 180], [0, 10, 5, -5]) == pytest.approx([10, 4, -20, -23])


def test_attenuations_hold_at_all_elevations_and_are_linear_between_bearings():
    beam = Beam(from_attenuations([0, *range(2, 36), 10]))
    assert beam.relative_db([0, 10, 15, 355], [0, -30, 45, 0]) == pytest.approx([0, -2, -2.5, -5])


def test_a_stack_has_the_gain_nulls_and_tilt_of_the_array_formula():
    step = 360 * 0.9 * np.sin(np.radians(1.3))
    beam = Beam(system(*({"up_m": 0.9 * k, "phase_deg": step * k} for k in range(32)), element={"type": "dipole"}), F)
    assert beam.peak.gain_dbi == pytest.approx(2.15 + 10 * np.log10(32), abs=0.01)
    assert beam.peak.elevation_deg == pytest.approx(-1.3, abs=0.005)
    cut = beam.relative_db(77, ELEVATIONS)
    nearest = sorted((angle for angle, _ in null_angles(ELEVATIONS, cut)), key=lambda angle: abs(angle + 1.3))[:2]
    expected = np.degrees(np.arcsin(np.sin(np.radians(-1.3)) + np.array([-1, 1]) / (32 * 0.9)))
    assert sorted(nearest) == pytest.approx(expected, abs=0.01)
    lobe = main_lobe(ELEVATIONS, cut)
    assert lobe.upper_deg - lobe.lower_deg == pytest.approx(np.degrees(0.886 / (32 * 0.9)), abs=0.01)


def test_power_is_a_share_and_fields_add_as_its_root():
    beam = Beam(system({"power": 30}, {"power": 10, "phase_deg": 180}))
    assert beam.peak.gain_dbi == pytest.approx(20 * np.log10(np.sqrt(0.75) - np.sqrt(0.25)))


def test_crossed_dipoles_add_in_power_and_a_rolled_one_becomes_the_other():
    crossed = Beam(system({}, {"roll_deg": 90}, element={"type": "dipole"}))
    assert crossed.gain_dbi([0, 90], 0) == pytest.approx([2.15, 2.15 - 3.01], abs=0.01)
    rolled, level = (
        system({"roll_deg": 90}, element={"type": "dipole"}),
        antenna({"type": "dipole", "orientation": "horizontal"}),
    )
    assert Beam(rolled).gain_dbi(40, 25) == pytest.approx(Beam(level).gain_dbi(40, 25))


def test_isotropic_sources_half_a_wave_apart_have_a_directivity_of_their_number():
    row = system(*({"east_m": 0.5 * k} for k in range(6)))
    assert row.survey(F).directivity_dbi == pytest.approx(10 * np.log10(6), abs=0.01)
    assert not row.warnings(F)


def test_a_gain_that_coupling_would_forbid_is_flagged():
    assert mentions(system({}, {"up_m": 0.01}).warnings(F), "directivity")


def test_a_cut_with_phase_cancels_its_twin():
    turned = {
        **sector_antenna(None),
        "horizontal": {"angle_deg": [0, 90, 180, 270], "relative_db": [0] * 4, "phase_deg": [0, 90, 180, -90]},
    }
    beam = Beam(system({"antenna": turned}, {"antenna": sector_antenna(None)}))
    assert beam.relative_db([0, 90, 315], 0) == pytest.approx(
        20 * np.log10(np.cos(np.radians([0, 45, 22.5]))), abs=1e-6
    )
    assert beam.relative_db(180, 0) < -100


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: system({"power": 0}), "total power is zero"),
        (lambda: system({"power": -1}), "power"),
        (lambda: system(), "at least one"),
        (lambda: system(*[{}] * 1025), "limit is 1024"),
        (lambda: Beam(system({}, {"phase_deg": 180})).peak, "cancel"),
        (lambda: Beam(system({}, {"up_m": 1})), "frequency"),
        (lambda: Beam(system({}, {"east_m": 5000}), 600).peak, "too many wavelengths"),
        (lambda: system({"antenna": sector_antenna(reference="north")}), "north-referenced"),
    ],
)
def test_impossible_systems_are_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


place, angle = st.floats(-2, 2), st.floats(-180, 180)
elements = st.fixed_dictionaries(
    {"east_m": place, "north_m": place, "up_m": place, "phase_deg": angle, "power": st.floats(0.1, 1)}
)


@given(st.lists(elements, min_size=1, max_size=5))
def test_any_array_is_the_plain_sum_and_nothing_exceeds_its_peak(parts):
    parts = [{"east_m": 0, "north_m": 0, "up_m": 0, "phase_deg": 0, "power": 6}, *parts]
    azimuth, elevation = np.random.default_rng(0).uniform([-np.pi, -np.pi / 2], [np.pi, np.pi / 2], (3000, 2)).T
    total = sum(part["power"] for part in parts)
    field = 0
    for p in parts:  # BS.1195-1, equations 34 and 38.
        path = (p["east_m"] * np.sin(azimuth) + p["north_m"] * np.cos(azimuth)) * np.cos(elevation) + p[
            "up_m"
        ] * np.sin(elevation)
        field = field + np.sqrt(p["power"] / total) * np.exp(1j * (2 * np.pi * path + np.radians(p["phase_deg"])))
    gain = Beam(system(*parts), F).gain_dbi(np.degrees(azimuth), np.degrees(elevation))
    assert 10 ** (gain / 20) == pytest.approx(np.abs(field), abs=2e-3)


@given(angle, st.floats(-80, 80), angle, st.floats(-89, 89))
def test_aiming_an_element_is_the_same_as_aiming_the_station(azimuth, tilt, at_azimuth, at_elevation):
    panel = antenna(sector_antenna(height_deg=60))
    aimed = system({"azimuth_deg": azimuth, "downtilt_deg": tilt}, element=sector_antenna(height_deg=60))
    expected = Beam(panel, None, azimuth, tilt).gain_dbi(at_azimuth, at_elevation)
    assert Beam(aimed).gain_dbi(at_azimuth, at_elevation) == pytest.approx(expected, abs=0.01)
