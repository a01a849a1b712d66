"""Verdicts that test points on a contour got wrong, on SRTM tiles and Ofcom's list."""

from dataclasses import replace

import pytest
from helpers import away, station
from mastline import StationList, network, open_settings, protect, read_stations
from pytest import approx


@pytest.fixture(scope="module")
def scotland(data):
    return open_settings(dem=data / "terrain/scotland")


@pytest.fixture(scope="module")
def ofcom(data):
    return read_stations(data / "stations/scotland_dab.csv")


def test_an_fm_station_100_khz_and_17_km_away_loses_nearly_all(scotland):
    theirs = station("Incumbent", 55.555786, -2.793221, 98.0, polarisation="V")
    ours = station("Ours", 55.494186, -2.53763, 98.1, polarisation="V", height_agl_m=50.0, erp_dbw=40.0)
    (check,) = protect(ours, StationList((theirs,)), scotland).checks
    assert check.verdict == "fail" and check.lost_percent > 95
    assert check.served_km2 == approx(network(theirs, StationList(()), 95, 1000, scotland).areas[0].area_km2, rel=0.03)


@pytest.mark.parametrize("judge", ["area", "points"])
def test_a_licensed_station_passes_the_adjacent_block_on_its_own_mast(scotland, ofcom, judge):
    listed = StationList(tuple(each for each in ofcom.stations if each.name in ("Selkirk 12B", "Jedburgh 12B")))
    checks = protect(ofcom.named("Selkirk 12A"), listed, replace(scotland, rule="power-sum", judge=judge)).checks
    assert next(check.verdict for check in checks if check.victim == "Selkirk 12B") == "pass"


def test_a_move_of_50_m_or_half_the_cell_changes_a_margin_by_under_1_db(scotland, ofcom):
    ours, theirs = replace(ofcom.named("Jedburgh 12B"), network="", erp_dbw=0.0), ofcom.named("Peebles 12B")

    def margin_db(neighbour, cell_m):
        return protect(ours, StationList((neighbour,)), replace(scotland, cell_m=cell_m)).checks[0].margin_db

    usual = margin_db(theirs, None)
    lat, lon = away(theirs, 45, 0.05)
    assert margin_db(replace(theirs, lat=lat, lon=lon), None) == approx(usual, abs=1)
    assert margin_db(theirs, 125) == approx(usual, abs=1)
