"""A sample of each stored format, as it was released, must open whole. The samples are never rewritten."""

import json
import re

import mastline
import pytest
from helpers import SAMPLES
from mastline import Beam, read_antenna, read_stations
from mastline.engine.formats.patterns.antenna_json import KINDS, antenna_json, parse_antenna_json, plain


def test_antenna_format_1():
    beam = Beam(read_antenna(SAMPLES / "antenna_format_1.json"))
    panel, dipole, omni = (element.antenna for element in beam.antenna.elements)
    assert (beam.antenna.source.name, beam.antenna.source.frequency_mhz) == ("Every kind", 98)
    assert (panel.horizontal.phase_deg, panel.vertical_back.relative_db) == ((0, 10, 20, 10), (-9, 0, -9))
    assert (dipole.length_wavelengths, dipole.orientation, omni.gain_dbi) == (0.5, "horizontal", -3)
    first = beam.antenna.elements[0]
    assert (first.east_m, first.north_m, first.up_m, first.power, first.phase_deg) == (0.5, 1, 2, 2, -20)
    assert (first.azimuth_deg, first.downtilt_deg, first.roll_deg) == (30, 2, 5)
    assert not any("not used" in text for text in beam.warnings)


@pytest.mark.parametrize("name", ["plan_format_1.gpkg", "stations.csv"])
def test_plan_format_1_and_its_list(name):
    found = read_stations(SAMPLES / name)
    first, second, third = found.stations
    assert not found.skipped and not found.warnings
    assert (first.name, first.lat, first.lon, first.frequency_mhz) == ("Höhe", 50.25, -3.5, 98)
    assert (first.network, first.polarisation, first.height_agl_m, first.erp_dbw) == ("North", "M", 80, 40)
    assert (first.azimuth_deg, first.downtilt_deg) == (120, 1.5)
    assert first.antenna == read_antenna(SAMPLES / "antenna_format_1.json")
    assert (second.service, second.height_amsl_m, second.power_kw, second.feeder_loss_db) == ("dvbt2", 450, 2, 1)
    assert third.erp_toward([0, 90, 350], 0) == pytest.approx([30, 25.5, 12.5])


def test_every_kind_of_antenna_format_1_keeps_every_key():
    texts = [(SAMPLES / "antenna_kinds_format_1.json").read_text()]
    texts += (SAMPLES / "lf_mf_antennas_format_1.jsonl").read_text().splitlines()
    for text in texts:
        assert holds(json.loads(antenna_json(parse_antenna_json(text, "sample"))), json.loads(text))
    assert set(re.findall(r'"type": "(\w+)"', "".join(texts))) >= KINDS.keys() - {"omni", "dipole"}


def test_an_am_plan_format_1():
    (station,) = read_stations(SAMPLES / "am_plan_format_1.gpkg").stations
    assert (station.station_class, station.night_power_kw, station.erp_dbw) == ("B", 0.5, pytest.approx(42.6212))
    assert (len(station.antenna.masts), len(station.night_antenna.towers)) == (3, 2)


def holds(whole, part):
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    return len(whole) == len(part) and all(map(holds, whole, part)) if isinstance(part, list) else whole == part


def test_target_format_1():
    given = json.loads((SAMPLES / "target_format_1.json").read_text())
    kept = plain(target := mastline.read_target(SAMPLES / "target_format_1.json"))
    assert all(kept[key] == given[key] for key in given.keys() - {"format", "start", "limits"})
    assert [(limit.most_db, limit.name) for limit in target.limits] == [(-25, "South"), (-10, "")]
    assert mastline.design(target).feasible
