"""Studies at LF and MF, by day and by night."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import (
    CARDIOID,
    am_station,
    antenna,
    away,
    cmf,
    mentions,
    run,
    run_json,
    value_at,
    write_dem,
    write_features,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from mastline import (
    Conductivity,
    InputError,
    Settings,
    StationList,
    coverage,
    point,
    protect,
    read_stations,
    write_plan,
)
from mastline.engine.outputs.results import results_of
from mastline.engine.terrain.geodesy import course
from pytest import approx

OURS, NIGHT = am_station(), Settings(period="night")
DIRECTIONAL = am_station(cmf_v=None, power_kw=10, night_power_kw=2.5, night_antenna=antenna(CARDIOID))


def field(station, place, **options):
    return point(station, [place], Settings(**options)).points[0].field_dbuvm


def checks(ours, *others, **options):
    return {check.victim: check for check in protect(ours, StationList(others), Settings(**options)).checks}


@pytest.fixture(params=["raster", "polygons"])
def coast(request, tmp_path):
    """Land of 1 mS/m to 50 km north of the site, and sea beyond."""
    shore = away(OURS, 0, 50)[0]
    if request.param == "raster":
        return Conductivity(write_dem(tmp_path / "g.tif", [[5000], [1]], -110, shore + 5, 20, 5))

    def box(south, north, ms_per_m):
        ring = [[-110, south], [-90, south], [-90, north], [-110, north], [-110, south]]
        return "Polygon", [ring], {"ms_per_m": ms_per_m}

    return Conductivity(write_features(tmp_path / "g.geojson", [box(shore - 5, shore, 1), box(shore, shore + 5, 5000)]))


def test_the_field_recovers_over_the_sea_by_millingtons_method_alone(coast):
    """The values are Millington's sums over the fields of NTIA's LFMF."""
    assert [field(OURS, away(OURS, 0, km), ground=coast) for km in (49.9, 70)] == approx([42.73, 49.87], abs=0.06)
    assert field(OURS, away(OURS, 0, 70), ground=coast, mixed_path="equivalent-distance") < 42.73
    assert mentions(point(OURS, [away(OURS, 0, 900)], Settings(ground=coast)).warnings, "conductivity is missing")


@pytest.mark.parametrize("options", [{}, {"model": "skywave"}, {"model": "skywave", "time_percent": 10}])
def test_a_map_holds_the_fields_of_single_paths(coast, options):
    options = {"ground": coast, "period": "night", **options}
    study = coverage(DIRECTIONAL, 300, 5000, Settings(**options))
    for east, north in ((0, 20), (30, 30), (-40, -15), (3, -4), (55, 0)):
        place = away(OURS, math.degrees(math.atan2(east, north)), 5 * math.hypot(east, north))
        assert value_at(study.raster, *place) == approx(field(DIRECTIONAL, place, **options), abs=0.1)


def test_the_waves_are_equal_in_the_middle_of_the_fading_zone():
    study = coverage(DIRECTIONAL, 400, 2000, NIGHT)
    for ratio_db, lines in study.fading_edges.items():
        place = max((at for line in lines for at in line), key=lambda at: at[1])[::-1]
        ground, sky = field(DIRECTIONAL, place, period="night"), field(DIRECTIONAL, place, model="skywave")
        assert ground - sky == approx(ratio_db, abs=0.1)
    _, fading, towers = results_of(study).layers
    assert len(fading.table.rows) == 3 and study.fading_km2 > 0 and coverage(OURS, 50, 2000).fading_km2 is None
    second = towers.table.rows[1]
    assert course(OURS.lat, OURS.lon, second["lat"], second["lon"])[1] == approx(0.299792 / 4, abs=1e-5)


def test_p1147_without_its_extra_terms_is_the_fccs_median():
    place = away(OURS, 40, 1200)
    assert field(OURS, place, model="p1147") - field(OURS, place, model="skywave") == approx(-0.04, abs=0.005)
    assert mentions(point(OURS, [place], Settings(model="p1147")).warnings, "unvalidated")


@settings(max_examples=15)
@given(st.floats(0, 360), st.floats(150, 2500), st.sampled_from(["fcc", "itu"]))
def test_at_night_the_largest_radiation_in_the_window_counts(bearing, km, criteria):
    other = am_station("Other", *away(OURS, bearing, km))
    check = checks(DIRECTIONAL, other, period="night", criteria=criteria)["Other"]
    window = np.linspace(check.window_low_deg, check.window_high_deg, 500)
    assert check.cmf_v == approx(cmf(DIRECTIONAL.at_night.beam, bearing, window).max(), rel=1e-3, abs=1e-3)
    assert check.margin_db == approx(20 * math.log10(check.permitted_cmf_v / check.cmf_v))


def test_present_interference_sets_what_is_permitted():
    victim = am_station("Victim", *away(OURS, 90, 700))
    strong = am_station("Strong", *away(victim, 90, 600), cmf_v=1500)
    weak = am_station("Weak", *away(victim, 0, 600), cmf_v=100)
    limit = 20 * 10 ** (field(strong, (victim.lat, victim.lon), model="skywave", time_percent=10) / 20 - 3)
    check = checks(OURS, victim, strong, weak, period="night")["Victim"]
    assert check.rss_before_mv_per_m == check.rss_after_mv_per_m == approx(limit)
    assert check.margin_db == approx(20 * math.log10(0.25 * limit / check.night_limit_mv_per_m))
    louder = replace(OURS, erp_dbw=OURS.erp_dbw + check.margin_db + 0.01)
    check = checks(louder, victim, strong, weak, period="night")["Victim"]
    assert (check.verdict, check.rss_after_mv_per_m) == ("fail", approx(limit * math.hypot(1, 0.25), rel=1e-3))


def test_the_itus_criteria_allow_the_usable_field_half_a_decibel():
    victim = am_station("Victim", *away(OURS, 90, 700))
    margin_db = checks(OURS, victim, period="night", criteria="itu")["Victim"].margin_db
    check = checks(replace(OURS, erp_dbw=OURS.erp_dbw + margin_db), victim, period="night", criteria="itu")["Victim"]
    assert 20 * math.log10(check.rss_after_mv_per_m / check.rss_before_mv_per_m) == approx(0.5)


def test_classes_and_channels_decide_who_is_protected():
    place = away(OURS, 90, 1500)
    others = [
        am_station("A", *place, cmf_v=2500, station_class="A"),
        am_station("D", *place, station_class="D"),
        am_station("Daytimer", *place, night_power_kw=0),
        am_station("Next", *place, 1.01),
        am_station("Second", *place, 1.02),
        am_station("Fourth", *place, 1.04),
    ]
    day, night = checks(OURS, *others), checks(OURS, *others, period="night")
    ratios = {name: round(check.protection_ratio_db) for name, check in day.items()}
    assert ratios == {"A": 26, "D": 26, "Daytimer": 26, "Next": 6, "Second": 0} and night.keys() == {"A", "Next"}
    assert (day["A"].wanted_dbuvm, day["D"].wanted_dbuvm) == approx((40, 53.98), abs=0.01)
    assert field(others[0], (night["A"].lat, night["A"].lon), model="skywave") == approx(53.98, abs=0.01)


def test_a_new_aim_is_judged_at_night_without_a_new_study():
    others, turned = StationList((am_station("Other", *away(OURS, 20, 700)),)), replace(DIRECTIONAL, azimuth_deg=200)
    study = protect(DIRECTIONAL, others, NIGHT)
    assert study.judged_for(turned).checks == protect(turned, others, NIGHT).checks != study.checks
    assert not study.holds_for(replace(DIRECTIONAL, night_power_kw=0))


def test_a_list_and_a_plan_hold_both_patterns(tmp_path):
    (tmp_path / "n.json").write_text(json.dumps({"format": 1, **CARDIOID}))
    (tmp_path / "am.csv").write_text(
        "name,lat,lon,frequency_khz,emrp_kw,night_power_kw,night_antenna,class\n"
        "Ours,40,-100,1000,4,0.5,n.json,b\nDaytimer,44,-100,1000,1,0,,\n"
    )
    stations = read_stations(tmp_path / "am.csv").stations
    write_plan(tmp_path / "am.gpkg", stations)
    assert read_stations(tmp_path / "am.gpkg").stations == stations
    day, night = (
        run_json("point", tmp_path / "am.gpkg", "--station", "Ours", "--at=41,-100", "--period", period)["points"][0]
        for period in ("day", "night")
    )
    assert (day["cmf_v"], night["cmf_v"]) == approx((600, cmf(stations[0].at_night.beam, 0, 0)), rel=1e-5)
    code, _, error = run("protect", tmp_path / "am.csv", "--station", "Daytimer", "--model", "skywave")
    assert code == 2 and "off the air" in error


def test_a_ground_map_in_the_wrong_unit_is_refused(tmp_path):
    with pytest.raises(InputError, match="S/m"):
        Conductivity(write_dem(tmp_path / "g.tif", [[5, 0.003], [0.001, 0.01]]))
