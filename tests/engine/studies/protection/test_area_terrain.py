"""Protection by area on the sea, and where terrain is missing."""

from dataclasses import replace

import numpy as np
from area_cases import BLOCK_MHZ, Plane, dab, row, study
from helpers import (
    antenna,
    sector_antenna,
    station,
    write_dem,
    write_features,
)
from mastline import (
    StationList,
    Terrain,
    open_settings,
    protect,
)
from pytest import approx


def test_nothing_is_served_or_lost_on_the_sea(tmp_path):
    """The sea lies between us and the neighbour's site, so it takes the half of its service that faces us."""
    heights = np.where(np.arange(500) * 0.002 + 9.5 < 10.1, 0, 5) * np.ones((500, 1))
    heights[:, :100] = 5
    ours, theirs = (
        station("Ours", 50, 9.6, BLOCK_MHZ, erp_dbw=-20.0),
        station("Theirs", 50, 10.1, BLOCK_MHZ, erp_dbw=0.0),
    )
    theirs = replace(theirs, lon=10.102)
    found = study(theirs, ours=ours, terrain=Terrain(write_dem(tmp_path / "dem.tif", heights)))
    assert row(found).served_km2 == approx(0.51 * Plane(theirs).served_km2(), rel=0.02)
    assert row(found).lon > 10.1 and found.lost_cells[0].plane.imag.min() > 35.5


def test_a_path_over_the_sea_fails_as_it_does_with_the_sea_given(tmp_path):
    """Two low shores, 270 km apart."""
    lon = 9.5 + 0.005 * (np.arange(1000) + 0.5)
    dem = write_dem(
        tmp_path / "dem.tif", np.where((lon > 10) & (lon < 13.8), 0, 8) * np.ones((200, 1)), across=0.005, down=0.005
    )
    ours, theirs = station("Ours", 50, 9.98, 562, erp_dbw=0.0), station("Theirs", 50, 13.85, 562, erp_dbw=5.0)

    def check(west, east):
        ring = [[west, 49], [east, 49], [east, 51], [west, 51], [west, 49]]
        sea = west and write_features(tmp_path / "sea.geojson", [("Polygon", [ring], {})])
        return protect(ours, StationList((theirs,)), open_settings(dem=dem, sea=sea)).checks[0]

    found, given, dry = check(None, None), check(10, 13.8), check(20, 21)
    assert (found.verdict, found.margin_db) == ("fail", approx(given.margin_db, abs=1))
    assert dry.verdict == "pass"


def test_missing_terrain_makes_a_pass_unknown_however_the_antenna_turns(tmp_path):
    heights = np.full((500, 500), 50.0)
    heights[:, 150:320] = np.nan
    terrain = Terrain(write_dem(tmp_path / "dem.tif", heights))
    ours = station("Ours", 50, 9.6, BLOCK_MHZ, erp_dbw=-50.0, antenna=antenna(sector_antenna()))
    theirs = station("Theirs", 50, 10.35, BLOCK_MHZ, erp_dbw=-10.0)
    found = study(theirs, dab("Off the terrain", km=300), ours=ours, terrain=terrain)
    for azimuth_deg in (90, 270):
        check = row(found.judged_for(replace(ours, azimuth_deg=azimuth_deg)))
        assert (check.verdict, check.margin_db > 0) == ("unknown", True) and "Terrain is missing" in check.note
    assert row(found, "Off the terrain").verdict == "unknown"


def test_a_failure_on_known_ground_decides_though_terrain_is_missing(tmp_path):
    terrain = Terrain(write_dem(tmp_path / "dem.tif", np.full((20, 500), 50), north=50.02))
    ours, theirs = station("Ours", 50, 9.6, BLOCK_MHZ, erp_dbw=0.0), station("Theirs", 50, 10.3, BLOCK_MHZ, erp_dbw=0.0)
    found = study(theirs, ours=ours, terrain=terrain)
    assert (row(found).verdict, row(found.judged_for(replace(ours, erp_dbw=-50.0))).verdict) == ("fail", "unknown")
