"""ITU-R F.1336-5. Expected values are its Table 2, or its equations worked at one point each."""

from math import asin, atan, cos, degrees, hypot, log10, radians, sin, sqrt, tan

import numpy as np
import pytest
from helpers import antenna, mentions
from hypothesis import given
from hypothesis import strategies as st
from mastline import Beam


def sector(frequency_mhz=2000, **keys):
    usual = {"type": "f1336_sector", "gain_dbi": 18, "beamwidth_h_deg": 65, "beamwidth_v_deg": 7.5}
    return Beam(antenna({**usual, **keys}), frequency_mhz)


def omni(frequency_mhz=2000, **keys):
    return Beam(antenna({"type": "f1336_omni", **keys}), frequency_mhz)


@pytest.mark.parametrize(
    ("beamwidth", "directivity"),
    [(90.0, 1.7437), (65.5302, 2.6677), (54.0272, 3.3419), (42.1747, 4.2814), (19.0367, 7.5671), (15.6598, 8.4011)],
)
def test_table_2(beamwidth, directivity):
    assert omni(beamwidth_v_deg=beamwidth).peak.gain_dbi == pytest.approx(directivity, abs=1e-4)


def test_gain_and_beamwidth_follow_from_each_other():
    assert omni(gain_dbi=10).relative_db(0, 10.76 / 2) == pytest.approx(-3)
    assert sector(beamwidth_v_deg=None).relative_db(0, 31000 / 10**1.8 / 65 / 2) == pytest.approx(-3)
    assert sector(gain_dbi=None).peak.gain_dbi == pytest.approx(10 * log10(31000 / 65 / 7.5))
    assert sector(gain_dbi=None, beamwidth_h_deg=180).peak.gain_dbi == pytest.approx(14.586, abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "frequency_mhz", "x", "expected"),
    [
        ({}, 2000, 0.95, -12 + 10 * log10(1.7)),
        ({}, 2000, 4, -12 + 10 * log10(0.125 + 0.7)),
        ({}, 5000, 4, -12 + 10 * log10(0.125)),
        ({"quality": "improved"}, 2000, 0.95, -12 * 0.95**2),
        ({"sidelobes": "average"}, 2000, 1.02, -15 + 10 * log10(1.7)),
        ({"sidelobes": "average"}, 2000, 4, -15 + 10 * log10(0.825)),
        ({"sidelobes": "statistical"}, 2000, 4, -12 + 10 * log10(0.825) - 10),
        ({"sidelobes": "statistical"}, 2000, 2, -12 + 10 * log10(2**-1.5 + 0.7)),
    ],
)
def test_omnidirectional_side_lobes(keys, frequency_mhz, x, expected):
    assert omni(frequency_mhz, gain_dbi=10, **keys).relative_db(123, [-10.76 * x, 10.76 * x]) == pytest.approx(expected)


@pytest.mark.parametrize(("sidelobes", "lobes"), [("peak", -12), ("average", -15)])
@pytest.mark.parametrize(("quality", "k_h", "k_v"), [("typical", 0.8, 0.7), ("improved", 0.7, 0.3)])
def test_a_sector_below_6_ghz(sidelobes, lobes, quality, k_h, k_v):
    beam, g_180 = sector(sidelobes=sidelobes, quality=quality), lobes + 10 * log10(6.6) - 15 * log10(24)
    g_h, g_v = -12 - 3 * (1 - 0.5**-k_h), lobes + 10 * log10(2**-1.5 + k_v)
    assert beam.relative_db([32.5, 0, 65, 0], [0, 3.75, 0, -15]) == pytest.approx([-3, -3, g_h, g_v])
    assert beam.relative_db(-65, 15) == pytest.approx(g_h + (g_h - g_180) / -g_180 * g_v)
    # The elevation pattern meets the floor at the zenith.
    assert beam.relative_db([180, 0], [20, 89.999]) == pytest.approx(g_180, abs=0.001)


def test_a_sector_above_6_ghz():
    beam = sector(26_000)
    assert beam.relative_db([32.5, 0, 0, 180], [0, 3.75, 30, 0]) == pytest.approx(
        [-3, -3, -12 - 15 * log10(4), -12 - 15 * log10(24)]
    )
    alpha, psi = atan(tan(radians(10)) / sin(radians(30))), np.degrees(np.arccos(cos(radians(30)) * cos(radians(10))))
    x = psi * hypot(cos(alpha) / 65, sin(alpha) / 7.5)
    assert beam.relative_db(30, 10) == pytest.approx(-12 - 15 * log10(x))
    assert sector(26_000, sidelobes="average").relative_db(30, 10) == pytest.approx(-15 - 15 * log10(x))
    assert np.abs(np.diff(beam.relative_db(np.arange(0, 180, 0.01), 0))).max() < 0.05


@given(st.floats(-170, 170), st.floats(-80, 80), st.floats(0, 15))
def test_both_tilts_follow_the_recommendation(azimuth, elevation, tilt):
    plain, (phi, theta, beta) = sector(), map(radians, (azimuth, elevation, tilt))
    own = asin(sin(theta) * cos(beta) + cos(theta) * cos(phi) * sin(beta))  # (3b), (3c)
    round_ = np.arccos(np.clip((cos(theta) * cos(phi) * cos(beta) - sin(theta) * sin(beta)) / cos(own), -1, 1))
    leaning = Beam(plain.antenna, 2000, 0, tilt).gain_dbi(azimuth, elevation)
    assert leaning == pytest.approx(plain.gain_dbi(degrees(round_), degrees(own)), abs=0.001)
    theta_e = 90 * (elevation + tilt) / (90 + tilt if elevation + tilt >= 0 else 90 - tilt)  # (1e)
    phased = sector(electrical_downtilt_deg=tilt).gain_dbi(azimuth, elevation)
    assert phased == pytest.approx(plain.gain_dbi(azimuth, theta_e), abs=0.001)


def test_the_low_gain_pattern():
    beam, width = Beam(antenna({"type": "f1336_low_gain", "gain_dbi": 15}), 2000), sqrt(27000 / 10**1.5)
    off_axis = [width / 2, 1.5 * width, 2.5 * width, 170]
    assert beam.gain_dbi(off_axis, 0) == pytest.approx([12, 1, 1 - 32 * log10(2.5 / 1.9), -8])
    assert beam.gain_dbi(0, -width / 2) == pytest.approx(12)


def test_use_outside_the_recommendation_is_flagged_and_stays_finite():
    assert mentions(sector(98).warnings, "400 to 70000 MHz")
    wide = sector(beamwidth_v_deg=22.5)
    assert mentions(wide.warnings, "below 20°")
    assert np.isfinite(wide.gain_dbi(0, np.linspace(-90, 90, 181))).all()
