"""Networks, in free space where each cell has a closed form; and the cover of the ground."""

import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import FREE_SPACE_DBUVM, GEOD, away, mentions, station, value_at, write_dem, write_features
from mastline import InputError, StationList, coverage, export, network, open_settings, point, read_stations
from mastline.engine.fields.sited_station import SitedStation
from mastline.engine.rules.sfn import Receiver
from pytest import approx

OURS = station(frequency_mhz=225.648, network="N", erp_dbw=10.0)
PLACE = away(OURS, 90, 10)


def dab(name, bearing, km, **columns):
    return station(name, *away(OURS, bearing, km), 225.648, **{"erp_dbw": 10.0, **columns})


def power(source, place=PLACE):
    km = GEOD.inv(source.lon, source.lat, place[1], place[0])[2] / 1000
    return 10 ** ((FREE_SPACE_DBUVM - 30 + source.erp_dbw) / 10) / km**2


def db(ratio):
    return 10 * math.log10(ratio)


def mapped(*others, **options):
    return network(OURS, StationList((OURS, *others)), 40, 1000, open_settings(model="free-space", **options))


def test_signals_within_the_guard_interval_add_and_others_interfere(tmp_path):
    member, foreign = dab("Member", 90, 30, network="N"), dab("Foreign", 0, 400)
    study = mapped(member, foreign)
    usable = db(10**5.8 + power(foreign) * 10 ** ((15 + 18.095) / 10))
    at = {name: value_at(raster, *PLACE) for name, raster in study.maps.items()}
    assert (at["field_dbuvm"], at["usable_dbuvm"]) == approx((db(power(OURS) + power(member)), usable), abs=0.02)
    assert (at["best_server"], at["dominant_interferer"], at["self_interference_db"]) == approx((1, 3, 0), abs=1e-4)
    assert value_at(study.maps["best_server"], *away(OURS, 90, 29)) == 2
    assert sum(area.area_km2 for area in study.areas) == approx(math.pi * 1600, rel=0.005)
    assert {"n.tif", "n_best_server.tif"} <= {path.name for path in export(study, tmp_path / "n.tif")}


def test_a_delay_causes_self_interference():
    late = dab("Late", 90, 30, network="N", delay_us=246 + 500 - 10 / 0.2997925)  # Half a symbol past the guard.
    at = {name: value_at(raster, *PLACE) for name, raster in mapped(late).maps.items()}
    assert at["field_dbuvm"] == approx(db(power(OURS) + 0.25 * power(late)), abs=0.02)
    assert at["usable_dbuvm"] == approx(db(10**5.8 + 0.75 * power(late) * 10**3.3095), abs=0.02)
    assert (at["outcome"], at["dominant_interferer"]) == (3, 2)


def test_the_window_takes_in_a_weak_early_signal_and_an_equaliser_has_its_limit():
    fields, arrivals = np.array([[50.0], [80], [40]]), np.array([[0.0], [200], [300]])
    receiver = Receiver(224, 896, 261.3)
    assert receiver.share(arrivals - receiver.window_us(fields, arrivals)).ravel() == approx([1, 1, 0])


@pytest.mark.parametrize("kind", ["raster", "points", "polygon"])
def test_people_are_counted_where_they_are_covered(tmp_path, kind):
    """The threshold lies 5 km out."""
    if kind == "raster":
        source, expected = write_dem(tmp_path / "p.tif", np.ones((500, 500))), math.pi * 25 / (0.22246 * 0.14339)
    elif kind == "points":
        rows = [("Point", away(OURS, 0, km)[::-1], {"population": count}) for km, count in ((2, 700), (7, 50), (70, 9))]
        source, expected = write_features(tmp_path / "p.geojson", rows), 700
    else:
        ring = [away(OURS, bearing, 10 * 2**0.5)[::-1] for bearing in (45, 135, 225, 315, 45)]
        source = write_features(tmp_path / "p.geojson", [("Polygon", [ring], {"population": 4000})])
        expected = 10 * math.pi * 25
    level = db(power(OURS, away(OURS, 0, 5)))
    settings = open_settings(model="free-space", population=source, threshold_dbuvm=level)
    assert coverage(OURS, 8, 100, settings).population(level) == approx(expected, rel=0.02)
    assert network(OURS, StationList(()), 8, 100, settings).areas[0].population == approx(expected, rel=0.02)


@pytest.mark.parametrize("model", ["p1812", "p1546"])
def test_a_distant_stations_map_holds_the_fields_of_single_paths(demo, model):
    stations, settings = read_stations(demo.plan), open_settings(dem=demo.dem, model=model)
    centre, member = (replace(each, network="N") for each in stations.stations[:2])
    study = network(replace(centre, erp_dbw=-60.0), StationList((member,)), 6, 200, settings)
    places = [away(centre, bearing, km) for bearing in (0, 90, 180, 270) for km in (1, 2, 3, 4, 5)]
    single = [budget.field_dbuvm for budget in point(member, places, settings).points]
    assert np.median(np.abs(np.subtract([value_at(study.maps["field_dbuvm"], *at) for at in places], single))) < 0.5


@pytest.fixture
def coast(tmp_path):
    """Rolling land with woods and towns, and the sea east of 10.1° but for an island."""
    random, east = np.random.default_rng(0), np.arange(500) * 0.002 + 9.5
    is_sea = np.broadcast_to((east > 10.1) & (np.abs(east - 10.2) > 0.02), (500, 500))
    heights = np.where(is_sea, 0, 90 + 60 * np.sin(east * 90) * np.cos(np.arange(500) / 7)[:, None])
    classes = np.where(is_sea, 80, random.choice([10, 30, 40, 50], (500, 500)))
    return {"dem": write_dem(tmp_path / "dem.tif", heights), "land_cover": write_dem(tmp_path / "cover.tif", classes)}


@pytest.mark.parametrize(("model", "time_percent"), [("p1812", 50), ("p1812", 1), ("p1546", 10)])
def test_radials_equal_single_paths_over_clutter_and_sea(coast, data, model, time_percent):
    tables = data / "p1546_tables/p1546_curves.csv"
    source = SitedStation(
        OURS, open_settings(**coast, model=model, time_percent=time_percent, p1546_tables=tables).for_paths
    )
    fan = source.site.fan(np.array([60.0, 95.0, 250.0]), 25)
    assert set(np.unique(fan.zone)) == {1, 3, 4} and set(np.unique(fan.clutter_m)) == {0, 15}
    wanted = np.broadcast_to(np.arange(fan.height_m.shape[1]) % 3 == 2, fan.height_m.shape)
    row, column = np.nonzero(wanted)
    single = source.paths(fan.bearing_deg[row], fan.distance_km[column]).prediction
    assert np.array(source.model.radials(source.link, fan, wanted)) == approx(np.array(single), abs=0.02)


def test_polygons_say_where_the_sea_is_and_it_needs_no_terrain(tmp_path):
    ring = [[10.1, 49], [13, 49], [13, 51], [10.1, 51], [10.1, 49]]
    sea = write_features(tmp_path / "sea.geojson", [("Polygon", [ring], {})])
    options = {"dem": write_dem(tmp_path / "dem.tif", np.zeros((500, 500))), "time_percent": 1}
    land, wet = (point(OURS, [away(OURS, 90, 150)], open_settings(**options, sea=layer)) for layer in (None, sea))
    assert (land.points[0].terrain_missing, wet.points[0].terrain_missing) == (True, False)
    assert wet.points[0].field_dbuvm > land.points[0].field_dbuvm + 1 and mentions(land.warnings, "No ground cover")
    with pytest.raises(InputError, match="ITU's tables"):
        point(OURS, [away(OURS, 90, 150)], open_settings(sea=sea, model="p1546"))


@pytest.mark.parametrize(("classes", "clutter_m"), [([50, 40], [15, 0]), ([111, 112], [20, 10]), ([23, 18], [15, 0])])
def test_the_scheme_of_a_land_cover_is_recognised(tmp_path, classes, clutter_m):
    cover = open_settings(land_cover=write_dem(tmp_path / "c.tif", [classes], across=0.5, down=1)).cover
    found = cover.at(np.array([50.0, 50.0]), np.array([9.7, 10.3]), np.array([200.0, 200.0]), None)
    assert found.clutter_m.tolist() == clutter_m


def test_heights_are_not_taken_for_land_cover(demo):
    with pytest.raises(InputError, match="not the classes"):
        open_settings(land_cover=demo.dem)


def test_refractivity_is_read_from_numbers_or_maps(tmp_path):
    np.savetxt(tmp_path / "DN50.TXT", np.repeat(np.arange(121.0)[:, None], 241, 1))
    np.savetxt(tmp_path / "n050.txt", np.repeat(200 + np.arange(241.0)[None], 121, 0))
    assert open_settings(refractivity=tmp_path).refractivity.at(50, -3) == approx((40 / 1.5, 438))
    link = SitedStation(OURS, open_settings(refractivity="60, 350").for_paths).link
    assert (link.delta_n_per_km, link.n0_n_units) == (60, 350)


def test_p1546_reports_its_effective_heights(tmp_path):
    dem = write_dem(tmp_path / "slope.tif", np.repeat(np.arange(500.0, 0, -1)[:, None], 500, 1))  # 1 m in 222.5 m.
    heights = point(OURS, [PLACE], open_settings(dem=dem, model="p1546")).inputs["effective_heights_m"]
    assert heights == approx(100 - 9000 / 222.46 * np.cos(np.radians(np.arange(0, 360, 10))), abs=0.3)
