"""The manual's five jobs in the real QGIS. `jobs.py` acts; these tests judge what it saw."""

import csv
import os
import subprocess

import mastline
import numpy as np
import pytest
from helpers import read_raster

FM_LIST = """Site;Latitude;Longitude;Frequency (MHz);Height (m);ERP (W);Polarisation
Lanark;55,674;-3,78;98;15;10;V
Sanquhar;55,368;-3,925;98;15;10;V
"""
AM_LIST = """name,lat,lon,frequency_khz,power_kw,class
Plains,40,-100,990,1,B
North-east,44.43,-90.55,990,5,B
South,31.5,-101.8,990,5,B
West,41.7,-112.9,990,10,B
"""


@pytest.fixture(scope="module")
def seen(drive, data, tmp_path_factory):
    maker = tmp_path_factory.mktemp("maker") / "maker.msi"
    mastline.convert(mastline.Beam(mastline.read_antenna("library:fm-yagi")), maker, whole_degrees=True)
    return drive("jobs", {"fm.csv": FM_LIST, "am.csv": AM_LIST, "maker.msi": maker.read_text()})


def verdicts(table):
    return {verdict for _, _, verdict in table}


def test_an_fm_station_is_cured_and_reported(seen):
    assert "No terrain yet" in seen["hint"]
    assert "fail" in verdicts(seen["failing"]) and verdicts(seen["cured"]) == {"pass"}
    assert sorted(seen["losing"]) == ["Lanark", "Sanquhar"]
    assert "Selkirk FM" in (seen["folder"] / "report.html").read_text(encoding="utf-8")


def test_ofcoms_12b_network_is_mapped(seen):
    assert seen["network"]["members"] == 16  # As the notes on the list count them on this terrain.
    assert sum(seen["network"]["areas"].values()) == pytest.approx(np.pi * 40**2, rel=0.01)
    assert "Self-interference, dB" in seen["network"]["layers"]


def test_a_uhf_tower_keeps_its_tilt_and_fill_and_faces_the_polygon(seen):
    assert seen["tower"]["faces"] and all(face == [pytest.approx(1, abs=0.3), 15] for face in seen["tower"]["faces"])
    assert seen["tower"]["levels"][0] > seen["tower"]["levels"][1] + 8


def test_a_night_array_protects_three_stations_and_its_table_says_so(seen):
    assert (verdicts(seen["night_before"]), verdicts(seen["night_after"])) == ({"fail"}, {"pass"})
    with open(seen["folder"] / "conical.csv", encoding="utf-8") as file:
        rows = [row for row in csv.reader(file) if row[0][0].isdigit()]
    table = np.array(rows, float)
    for check in seen["night_checks"]:
        nearest = table[round(check["bearing_deg"] / 5) % 72, 1 + round(check["elevation_deg"] / 5)]
        assert nearest == pytest.approx(check["cmf_v"], abs=30) and check["cmf_v"] <= check["permitted_cmf_v"]


def test_a_model_maps_every_station_in_the_desktop_and_in_qgis_process(seen, tmp_path):
    assert seen["model"]["renderer"] == "singlebandpseudocolor"
    if seen["qgis"] < "3.3":
        pytest.skip("Debian 12's qgis_process launcher fails on every command")
    folder = seen["folder"]
    environment = {**os.environ, "QGIS_CUSTOM_CONFIG_PATH": str(folder / "profile"), "HOME": str(folder)}
    words = [folder / "every_station.model3", "--", f"plan={folder / 'borders.gpkg'}|layername=stations"]
    for command in (["plugins", "enable", "mastline"], ["run", *words, f"all_stations={tmp_path / 'all.tif'}"]):
        done = subprocess.run(["qgis_process", *command], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert np.nanmax(read_raster(tmp_path / "all.tif").values) == pytest.approx(seen["model"]["top"])
