"""The sea is known without being given. Shores are meridians, so lengths and areas have closed forms."""

import csv
import math
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import GEOD, antenna, away, lacking, mentions, station, write_dem, write_features
from mastline import StationList, coverage, open_settings, point, tilt
from mastline.engine.batch.composite import composite
from mastline.engine.errors import InputError
from mastline.engine.fields.sited_station import SitedStation
from mastline.engine.gis import gdal
from mastline.engine.studies.protection.places import on_contour
from mastline.engine.terrain.coastline import VARIABLE, find_coastline
from mastline.engine.terrain.cover import Cover
from mastline.engine.terrain.dem import Site, Terrain
from mastline.engine.terrain.profiles import COASTAL_LAND, INLAND, SEA
from mastline.engine.terrain.surface import LAND, NO_TERRAIN, WATER, surface_at
from pytest import approx

OURS = station()
SHORE = 10.1
SHORE_KM = GEOD.inv(10.0, 50.0, SHORE, 50.0)[2] / 1000
CELL_LON = 9.5 + 0.002 * (np.arange(750) + 0.5)


def box(path, west, east, south=40, north=60):
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return write_features(path, [("Polygon", [ring], {})])


@pytest.fixture(autouse=True)
def coastline(tmp_path, monkeypatch):
    """There is none, until a test puts the land west of a meridian."""
    monkeypatch.setenv(VARIABLE, "")
    return lambda lon: monkeypatch.setenv(VARIABLE, str(box(tmp_path / f"land{lon}.geojson", 0, lon)))


@pytest.fixture
def dem(tmp_path):
    """From 9.5° to 11° east: land at 20 m, and another height from the shore to a far shore."""

    def write(beyond, far_shore=99.0):
        row = np.where((CELL_LON > SHORE) & (far_shore > CELL_LON), beyond, 20.0)
        return write_dem(tmp_path / f"{beyond}_{far_shore}.tif", np.tile(row, (500, 1)))

    return write


def surface(source, lons, lat=50.0, cover=None):
    return surface_at(Terrain(source), cover or Cover(), np.full(len(lons), lat), np.array(lons)).tolist()


def eastward(source, km=60.0):
    (profile,) = Site(Terrain(source), 50.0, 10.0).profiles(np.array([90.0]), np.array([km]))
    return profile


def field(km=60.0, **options):
    return point(OURS, [away(OURS, 90, km)], open_settings(time_percent=1, **options))


def segment_km2(radius_km):
    """The part of a circle round the station that lies beyond the shore."""
    return radius_km**2 * math.acos(SHORE_KM / radius_km) - SHORE_KM * math.sqrt(radius_km**2 - SHORE_KM**2)


def test_level_ground_is_sea_right_up_to_its_shore(dem):
    assert surface(dem(0), [SHORE - 0.001, SHORE + 0.002, 10.9, 11.1]) == [LAND, WATER, WATER, NO_TERRAIN]
    profile = eastward(dem(0))
    assert profile.distance_km[np.argmax(profile.zone == SEA)] == approx(SHORE_KM, abs=0.2)


def test_the_sea_is_found_in_a_projected_terrain(tmp_path):
    (x,), (y,) = gdal().transform("EPSG:4326", "EPSG:32632", np.array([SHORE]), np.array([50.0]))
    heights = np.tile(np.repeat([20, 0], 200), (400, 1))
    path = write_dem(tmp_path / "utm.tif", heights, x - 20_000, y + 20_000, 100, 100, "EPSG:32632")
    assert surface(path, [SHORE - 0.002, SHORE + 0.002, 10.3]) == [LAND, WATER, WATER]


def test_the_sea_is_found_across_the_antimeridian(tmp_path):
    path = write_dem(tmp_path / "dem.tif", np.tile(np.repeat([20, 0], [50, 150]), (200, 1)), 179.8, -16.6)
    assert surface(path, [179.85, 179.999, -179.999, -179.85], -16.8) == [LAND, WATER, WATER, WATER]
    (profile,) = Site(Terrain(path), -16.8, 179.85).profiles(np.array([90.0]), np.array([30.0]))
    assert (profile.zone[profile.distance_km > 6] == SEA).all()


def test_a_small_flat_is_land(dem):
    assert surface(dem(0, SHORE + 0.014), [SHORE + 0.007]) == [LAND]
    assert eastward(dem(0, SHORE + 0.014)).zone is None


def test_a_flat_earth_is_land_unless_a_coastline_says_otherwise(tmp_path, coastline):
    path = write_dem(tmp_path / "flat.tif", np.zeros((500, 500)))
    assert surface(path, [9.9, 10.3]) == [LAND, LAND]
    coastline(SHORE)
    assert surface(path, [9.9, 10.3]) == [LAND, WATER]


def test_low_land_within_50_km_of_the_sea_is_coastal(tmp_path):
    """ITU-R P.1812, table 3. The shore is at 10.9°, which is 64.5 km east; a hill stands from 28.7 to 35.8 km."""
    row = np.select([CELL_LON > 10.9, (CELL_LON > 10.4) & (CELL_LON < 10.5)], [0, 150], 20)
    profile = eastward(write_dem(tmp_path / "dem.tif", np.tile(row, (500, 1))), 70.0)
    zones = profile.zone[np.searchsorted(profile.distance_km, [8, 20, 32, 60, 68])]
    assert zones.tolist() == [INLAND, COASTAL_LAND, INLAND, COASTAL_LAND, SEA]


@pytest.mark.parametrize("level_m", [0.2, -0.3])
def test_water_a_little_off_zero_is_sea_where_the_coastline_says_so(dem, coastline, level_m):
    coastline(SHORE)
    assert surface(dem(level_m), [SHORE - 0.02, SHORE + 0.02, SHORE + 0.3]) == [LAND, WATER, WATER]
    coastline(12)
    assert surface(dem(level_m), [SHORE + 0.3]) == [LAND]


def test_a_path_over_the_sea_is_as_with_polygons(dem, tmp_path):
    given = field(dem=dem(0), sea=box(tmp_path / "sea.geojson", SHORE, 12))
    assert field(dem=dem(0)).points[0].field_dbuvm == approx(given.points[0].field_dbuvm, abs=0.05)


@pytest.mark.parametrize("beyond", [-5, -60, np.nan])
def test_a_sea_floor_or_no_data_that_the_coastline_puts_at_sea_is_level_sea(dem, coastline, beyond):
    coastline(SHORE)
    profile = eastward(dem(beyond))
    at_sea = profile.distance_km > SHORE_KM + 0.3
    assert profile.is_complete
    assert (profile.zone[at_sea] == SEA).all() and not profile.height_m[at_sea].any()


def test_no_data_at_sea_is_not_bridged_from_shore_to_shore(dem, tmp_path, monkeypatch):
    shores = [[[w, 40], [e, 40], [e, 60], [w, 60], [w, 40]] for w, e in ((0, SHORE), (10.3, 20))]
    land = write_features(tmp_path / "land.geojson", [("Polygon", [ring], {}) for ring in shores])
    monkeypatch.setenv(VARIABLE, str(land))
    assert surface(dem(np.nan, 10.3), [10.05, 10.2, 10.35]) == [LAND, WATER, LAND]


def test_an_absent_tile_is_sea_only_well_offshore(dem, coastline):
    coastline(11.5)
    assert surface(dem(20), [11.2, 11.52, 11.6]) == [NO_TERRAIN, NO_TERRAIN, WATER]
    coastline(SHORE)
    assert eastward(dem(0), 200.0).is_complete


def test_a_polder_is_land_though_the_coastline_errs_by_a_kilometre(tmp_path, coastline):
    coastline(10.485)
    row = np.select([CELL_LON > 10.51, CELL_LON > 10.5], [0, 6], -4)
    path = write_dem(tmp_path / "dem.tif", np.tile(row, (500, 1)))
    assert surface(path, [10.2, 10.495, 10.52]) == [LAND, LAND, WATER]
    assert eastward(path, 20.0).height_m == approx(-4)


def test_the_dead_sea_is_land_even_where_the_land_cover_has_water(tmp_path):
    path = write_dem(tmp_path / "dem.tif", np.full((200, 100), -415), 35.4, 31.7)
    water = Cover(write_dem(tmp_path / "cover.tif", np.full((200, 100), 80), 35.4, 31.7))
    assert surface(path, [35.5], 31.5) == surface(path, [35.5], 31.5, water) == [LAND]


def test_the_caspian_keeps_its_level(tmp_path, coastline):
    coastline(50.1)
    path = write_dem(tmp_path / "dem.tif", np.tile(np.repeat([-20, -200], [100, 300]), (200, 1)), 49.9, 40.6)
    (profile,) = Site(Terrain(path), 40.4, 50.0).profiles(np.array([90.0]), np.array([40.0]))
    assert (profile.height_m[0], profile.height_m[-1], profile.zone[-1]) == (-20, -28, SEA)


def test_shallow_ground_below_zero_cannot_be_told_without_a_coastline(dem, tmp_path):
    assert surface(dem(-5), [10.0, 10.5]) == [LAND, NO_TERRAIN]
    found = field(dem=dem(-5))
    assert found.points[0].terrain_missing and mentions(found.warnings, "below 0 m", "--sea")
    assert not field(dem=dem(-5), sea=box(tmp_path / "sea.geojson", SHORE, 12)).points[0].terrain_missing


def test_wide_ground_too_deep_for_land_is_a_sea_floor(dem):
    floor, level = (field(38.0, dem=dem(beyond, 10.5)).points[0] for beyond in (-60, 0))
    assert floor.field_dbuvm == approx(level.field_dbuvm, abs=0.2) and not floor.terrain_missing
    assert surface(dem(-60, SHORE + 0.04), [SHORE + 0.02]) != [WATER]


def test_polygons_alone_say_what_is_sea_and_land_cover_counts(dem, tmp_path):
    assert surface(dem(0), [9.7, 10.5], cover=Cover(sea=box(tmp_path / "sea.geojson", 9, 9.8))) == [WATER, LAND]
    grass = Cover(write_dem(tmp_path / "cover.tif", np.full((500, 500), 30)))
    assert surface(dem(0), [10.4, 10.6], cover=grass) == [LAND, WATER]


def test_without_terrain_no_sea_is_known(coastline):
    coastline(SHORE)
    assert surface(None, [10.5]) == [LAND]
    assert mentions(field().warnings, "no sea is known")


def test_p1546_without_its_tables_runs_and_marks_paths_over_the_sea(dem):
    over_sea, over_land = (field(km, dem=dem(0), model="p1546") for km in (60.0, 5.0))
    assert over_sea.points[0].terrain_missing and mentions(over_sea.warnings, "--p1546-tables")
    assert not over_land.points[0].terrain_missing


@pytest.mark.parametrize("lon", [10.5, 11.5])
def test_a_mast_at_sea_stands_on_the_water(dem, coastline, lon):
    coastline(SHORE)
    found = point(station(lon=lon), [(50.0, 10.0)], open_settings(dem=dem(-60)))
    assert found.inputs["ground_m"] == 0 and mentions(found.warnings, "stands at sea")


def test_the_answer_does_not_depend_on_the_order_of_the_questions(dem, coastline):
    coastline(SHORE)
    path = dem(-5, 10.6)
    lat, lon = np.random.default_rng(1).uniform((49.3, 9.3), (50.7, 11.3), (4000, 2)).T
    shared = Terrain(path)
    with ThreadPoolExecutor(4) as pool:
        parts = pool.map(lambda k: surface_at(shared, Cover(), lat[k::40], lon[k::40]), range(39, -1, -1))
    whole = surface_at(Terrain(path), Cover(), lat, lon)
    assert [part.tolist() for part in parts] == [whole[k::40].tolist() for k in range(39, -1, -1)]


def test_a_map_counts_land_only_and_keeps_its_field_over_water(dem, tmp_path):
    people = [("Point", [lon, 50.0], {"population": count}) for lon, count in ((10.05, 7), (10.2, 100))]
    settings = open_settings(dem=dem(0), threshold_dbuvm=10, population=write_features(tmp_path / "p.geojson", people))
    study = coverage(OURS, 20, 100, settings)
    assert study.contours[0].area_km2 == approx(math.pi * 400 - segment_km2(20), rel=0.005)
    assert study.population(10) == 7
    assert np.count_nonzero(study.raster.values >= 10) / 100 == approx(math.pi * 400, rel=0.005)
    (said,) = (text for text in study.warnings if "of sea" in text)
    assert float(said.split(" km²")[0].split()[-1]) == approx(segment_km2(20), rel=0.01)


def test_the_map_of_all_stations_counts_land_only(dem, tmp_path):
    found = composite(
        StationList((OURS,)), tmp_path / "all.tif", 20, 200, open_settings(dem=dem(0), threshold_dbuvm=10)
    )
    with open(found.files[-1], encoding="utf-8-sig") as table:
        (row,) = csv.DictReader(table)
    assert float(row["serves_km2"]) == approx(math.pi * 400 - segment_km2(20), rel=0.005)
    assert mentions(found.warnings, "km² of sea")


def test_no_test_point_lies_on_open_water(dem):
    victim = SitedStation(OURS, open_settings(dem=dem(0)).for_paths)
    places, _ = on_contour(station("Near", lon=SHORE - 0.003), victim, 60.0)
    assert places.lon[0] == approx(SHORE, abs=0.002)
    assert places.lon.max() < SHORE + 0.001
    assert 37 < len(places.lon) < 37 + 36
    assert (places.wanted_dbuvm > 59.9).all()


def test_a_neighbour_that_serves_only_water_has_no_test_points(dem):
    victim = SitedStation(station(lon=10.6), open_settings(dem=dem(0)).for_paths)
    with pytest.raises(InputError, match="only open water"):
        on_contour(station("Near", lon=10.61), victim, 90.0)


def test_the_tilt_check_lists_no_nulls_on_water(dem):
    cuts = {
        "horizontal": {"angle_deg": [0], "relative_db": [0]},
        "vertical": {"angle_deg": [-90, -8, -5, -2, 0, 90], "relative_db": [-10, -5, -30, -5, 0, -20]},
    }
    ours = station(lon=SHORE - 0.003, antenna=antenna({"type": "tabulated", "gain_dbi": 5.0, **cuts}))
    study = tilt(ours, settings=open_settings(dem=dem(0)), step_deg=90)
    assert [null.bearing_deg for null in study.nulls] == [0, 180, 270]


@pytest.mark.parametrize(
    "program, data",
    [
        ("usr/bin/python3", "usr/share/qgis"),
        ("OSGeo4W/apps/Python312/python.exe", "OSGeo4W/apps/qgis-ltr"),
        ("QGIS.app/Contents/MacOS/bin/python3", "QGIS.app/Contents/Resources"),
    ],
)
def test_the_coastline_of_qgis_is_found(tmp_path, monkeypatch, program, data):
    path = tmp_path / data / "resources/data/world_map.gpkg"
    path.parent.mkdir(parents=True)
    path.touch()
    monkeypatch.delenv(VARIABLE)
    monkeypatch.delenv("QGIS_PREFIX_PATH", raising=False)
    monkeypatch.setattr(sys, "executable", str(tmp_path / program))
    assert find_coastline() == str(path)


def test_the_coastline_of_qgis_knows_the_north_sea_from_a_polder(tmp_path, monkeypatch):
    monkeypatch.delenv(VARIABLE)
    if find_coastline() is None:
        lacking("the coastline of QGIS")
    path = write_dem(tmp_path / "dem.tif", np.full((100, 300), -4), 3.0, 53.0, 0.01, 0.01)
    assert surface(path, [2.5, 3.5, 5.6, 7.0], 52.5) == [WATER, WATER, LAND, NO_TERRAIN]
    # Chukotka and the Pacific, on the antimeridian.
    assert surface(path, [179.97], 67.0) + surface(path, [179.97], 30.0) == [NO_TERRAIN, WATER]


def test_a_coastline_without_polygons_is_refused(dem, tmp_path, monkeypatch):
    monkeypatch.setenv(VARIABLE, str(write_features(tmp_path / "line.geojson", [("LineString", [[0, 0], [1, 1]], {})])))
    with pytest.raises(InputError, match="no polygons"):
        surface(dem(-5), [10.5])
