"""What is made of protection by area: its layer, its command and the channel search."""

import json
from dataclasses import replace

import pytest
from area_cases import (
    FREE_SPACE,
    NEXT_BLOCK_MHZ,
    OURS,
    dab,
    row,
    study,
)
from helpers import (
    GEOD,
    away,
    mentions,
    run,
    run_json,
    station,
)
from mastline import (
    StationList,
    channels,
    export,
    protect,
    write_stations,
)
from pytest import approx
from shapely.geometry import Point, shape


@pytest.mark.parametrize("channel", ["98.0", "98.2"])
def test_the_channel_search_keeps_the_two_shares_of_time_apart(channel):
    ours, theirs = station(frequency_mhz=float(channel)), station("Theirs", *away(OURS, 90, 130), erp_dbw=10.0)
    rows = {each.channel: each for each in channels(ours, StationList((theirs,))).channels}
    assert rows[channel].margin_db == approx(protect(ours, StationList((theirs,))).checks[0].margin_db, abs=0.05)


@pytest.mark.parametrize("lon", [10.0, 179.95])
def test_the_layer_of_lost_ground_is_valid_and_has_its_stated_area(tmp_path, lon):
    ours = replace(OURS, lon=lon, erp_dbw=0.0)
    theirs = station("Theirs", *away(ours, 90, 4), NEXT_BLOCK_MHZ, erp_dbw=0.0)
    found = study(theirs, ours=replace(ours, erp_dbw=8.0))
    export(found, tmp_path / "p.geojson")
    (feature,) = json.loads((tmp_path / "p_lost_ground.geojson").read_text())["features"]
    ground = shape(feature["geometry"])
    assert ground.is_valid and all(part.bounds[2] - part.bounds[0] < 1 for part in ground.geoms)
    assert GEOD.geometry_area_perimeter(ground)[0] / 1e6 == approx(feature["properties"]["area_km2"], rel=0.001)
    assert feature["properties"]["area_km2"] == approx(row(found).lost_km2, rel=0.2)
    assert ground.contains(Point(row(found).lon, row(found).lat))


def test_the_command_has_the_names_of_the_interface(tmp_path):
    write_stations(tmp_path / "list.csv", [OURS, dab()])
    words = ("protect", tmp_path / "list.csv", "--station", "Ours", "--model", "free-space")
    found = run_json(*words, "--judge", "area", "--allowance-percent", 2, "--cell-m", 400)
    assert found["checks"][0].keys() >= {"served_km2", "lost_km2", "lost_percent", "served_people", "lost_people"}
    assert found["received"].keys() >= {"served_km2", "lost_km2", "lost_percent"}
    assert found["received"]["interferers"][0].keys() >= {"name", "lost_km2"}
    assert [found["inputs"][name] for name in ("judge", "allowance_percent", "cell_m")] == ["area", 2, 400]
    assert run_json(*words, "--judge", "points")["received"] is None
    assert run(*words, "--allowance-percent", 0)[0] == run(*words, "--cell-m", 0)[0] == 2


def test_the_channel_search_judges_as_protection_does(monkeypatch):
    others = (dab(), dab("Near", 0, 5, 218.64))
    rows = {each.channel: each for each in channels(OURS, StationList(others), FREE_SPACE).channels}
    for name in ("12B", "12C", "11A", "11B"):
        worst = study(*others, ours=replace(OURS, frequency_mhz=rows[name].frequency_mhz)).checks[0]
        assert (rows[name].victim, rows[name].verdict) == (worst.victim, worst.verdict)
        assert rows[name].margin_db == approx(worst.margin_db, abs=0.15)
    monkeypatch.setattr("mastline.engine.studies.channels.search.MOST_STATIONS_FOR_ALL", 1)
    shortened = channels(OURS, StationList(others), FREE_SPACE)
    assert [each.verdict for each in shortened.channels].count("pass") == 5 and mentions(shortened.warnings, "best 5")
