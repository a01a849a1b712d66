import numpy as np
import pytest
from helpers import antenna
from mastline import Beam, InputError
from nec import run_nec, worst_error_db

YAGI = {"type": "yagi", "lengths_m": [1.64, 1.46, 1.36, 1.33], "positions_m": [0, 0.55, 1.1, 1.8], "diameter_m": 0.012}


def rod(tag, length, north, radius, vertical=False):
    x, z = (0, length / 2) if vertical else (length / 2, 0)
    return f"GW {tag} 21 {-x:.5f} {north:.5f} {-z:.5f} {x:.5f} {north:.5f} {z:.5f} {radius}"


@pytest.mark.parametrize(("frequency_mhz", "orientation"), [(90, "horizontal"), (98, "vertical")])
def test_a_yagi_agrees_with_nec2c(tmp_path, frequency_mhz, orientation):
    rods = zip(range(1, 5), YAGI["lengths_m"], YAGI["positions_m"])
    cards = [*(rod(*each, 0.006, orientation == "vertical") for each in rods), "GE 0", "EK", "EX 0 2 11 0 1 0"]
    rows, impedance = run_nec(tmp_path, cards, frequency_mhz)
    yagi = antenna({**YAGI, "orientation": orientation})
    assert worst_error_db(Beam(yagi, frequency_mhz), rows) < 0.3
    assert yagi.solution(frequency_mhz).feed_ohm[0] == pytest.approx(impedance, abs=4)


@pytest.mark.parametrize("frequency_mhz", [470, 690])
def test_a_log_periodic_agrees_with_nec2c(tmp_path, frequency_mhz):
    lengths = 0.34 * 0.9 ** np.arange(9)
    places = np.concatenate([[0], np.cumsum(2 * 0.15 * lengths[:-1])])
    stub = -1 / 100 / np.tan(2 * np.pi * frequency_mhz / 299.792 * 0.34 / 4)
    lines = [f"TL {k} 11 {k + 1} 11 -100 0 0 {stub * (k == 1):.6f} 0 0" for k in range(1, 9)]
    cards = [*(rod(k + 1, lengths[k], places[k], 0.002) for k in range(9)), "GE 0", "EK", *lines, "EX 0 9 11 0 1 0"]
    ours = antenna(
        {"type": "log_periodic", "longest_m": 0.34, "rods": 9, "tau": 0.9, "sigma": 0.15, "diameter_m": 0.004}
    )
    assert worst_error_db(Beam(ours, frequency_mhz), run_nec(tmp_path, cards, frequency_mhz)[0]) < 0.3


def test_the_power_radiated_is_the_power_fed():
    peak, directivity_dbi = antenna(YAGI).survey(98)
    assert peak.gain_dbi == pytest.approx(directivity_dbi, abs=0.01)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [({"positions_m": [0, 0.55, 0.56, 1.8]}, "rod 3"), ({"diameter_m": 0.2}, "rod 1"), ({"driven": 5}, "driven")],
)
def test_impossible_rods_are_named(keys, cause):
    with pytest.raises(InputError, match=cause):
        antenna({**YAGI, **keys})
