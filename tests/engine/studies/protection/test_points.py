"""Protection at test points."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import FREE_SPACE_DBUVM, GEOD, antenna, away, mentions, sector_antenna, station, write_dem, write_features
from mastline import InputError, Settings, StationList, Terrain, point, protect, read_stations
from mastline.engine import demo as the_demo

OURS = station()


def neighbour(name="Theirs", bearing=70, distance_km=150, **columns):
    return station(name, *away(OURS, bearing, distance_km), **columns)


def study(*others, ours=OURS, settings=None):
    return protect(ours, StationList((ours, *others)), replace(settings or Settings(), judge="points"))


def test_the_margin_in_free_space_has_a_closed_form():
    (check,) = study(neighbour(erp_dbw=0.0), settings=Settings(model="free-space")).checks
    contour_km = 10 ** ((FREE_SPACE_DBUVM - 30 - 54) / 20)
    permitted = 54 - 37 - FREE_SPACE_DBUVM + 30 + 20 * np.log10(150 - contour_km)
    assert (check.distance_km, check.bearing_deg) == pytest.approx((150 - contour_km, 70), abs=0.01)
    assert (check.permitted_erp_dbw, check.margin_db) == pytest.approx((permitted, permitted - 30), abs=0.01)
    assert check.verdict == "fail"


def test_at_the_permitted_erp_our_field_for_one_percent_lies_the_ratio_below_theirs(demo):
    stations, settings = read_stations(demo.plan), Settings(Terrain(demo.dem), judge="points")
    ours = stations.named(the_demo.STATION)
    for check in protect(ours, stations, settings).checks:
        place, limited = [(check.lat, check.lon)], replace(ours, erp_dbw=ours.erp_dbw + check.margin_db)
        (wanted,) = point(stations.named(check.victim), place, settings).points
        (unwanted,) = point(limited, place, replace(settings, time_percent=1)).points
        assert wanted.field_dbuvm == pytest.approx(58, abs=0.5)
        assert wanted.field_dbuvm - unwanted.field_dbuvm == pytest.approx(15, abs=0.01)
        assert (unwanted.elevation_deg, unwanted.erp_dbw) == pytest.approx(
            (check.elevation_deg, check.permitted_erp_dbw)
        )


def test_tilt_counts_toward_a_neighbour():
    level = station(antenna=antenna(sector_antenna(None, 4)), azimuth_deg=70)
    before, after = (study(neighbour(), ours=ours).checks[0] for ours in (level, replace(level, downtilt_deg=3.0)))
    gain = 12 * (((3 + before.elevation_deg) / 4) ** 2 - (before.elevation_deg / 4) ** 2)
    assert after.margin_db - before.margin_db == pytest.approx(gain, abs=0.05)


def test_only_co_channel_stations_of_other_networks_are_victims():
    ours = station(network="A")
    others = [
        neighbour("same network", network="A"),
        neighbour("adjacent", frequency_mhz=98.1),
        neighbour("elsewhere", frequency_mhz=104.0),
        neighbour("too far", distance_km=1100),
        neighbour("far", distance_km=700),
        neighbour("offset", frequency_mhz=98.05, network="B"),
    ]
    found = study(*others, ours=ours)
    assert [(c.victim, c.verdict, c.protection_ratio_db) for c in found.checks] == [
        ("offset", "fail", pytest.approx(43)),
        ("far", "pass", 37),
    ]
    assert mentions(found.warnings, "adjacent") and mentions(found.warnings, "Test points leave out")


def test_a_weak_station_inside_the_service_area_fails_though_the_contour_is_safe():
    (check,) = study(neighbour(distance_km=20, erp_dbw=45.0), ours=station(erp_dbw=-10.0, height_agl_m=20.0)).checks
    assert (check.verdict, check.distance_km) == ("fail", pytest.approx(1, abs=0.01))


def test_what_cannot_be_checked_is_unknown_with_its_reason(tmp_path):
    settings = Settings(Terrain(write_dem(tmp_path / "dem.tif", np.full((500, 500), 200))))
    others = [
        neighbour("off the terrain", distance_km=400),
        neighbour("buried", distance_km=20, height_agl_m=None, height_amsl_m=50),
        neighbour("no criteria", distance_km=20, service="other"),
        neighbour("silent", distance_km=20, erp_dbw=-60.0),
        neighbour("at the edge", 0, 55.5, erp_dbw=-5.0),
    ]
    checks = {check.victim: check for check in study(*others, ours=station(erp_dbw=-50.0), settings=settings).checks}
    reasons = {
        "off the terrain": "does not cover",
        "buried": "below the ground",
        "no criteria": "no criteria",
        "silent": "nowhere",
    }
    for name, reason in reasons.items():
        assert (checks[name].verdict, checks[name].margin_db) == ("unknown", None)
        assert reason in checks[name].note
    assert "errain" in checks["at the edge"].note


def test_a_bad_row_that_may_be_a_neighbour_is_unknown(tmp_path):
    (tmp_path / "list.csv").write_text(
        "name,lat,lon,frequency_mhz,height_agl_m,erp_kw,antenna\n"
        "Ours,50,10,98,100,1,\nLost,51,10,98,100,1,gone.msi\nOther channel,51,10,104,100,1,gone.msi\n"
    )
    stations = read_stations(tmp_path / "list.csv")
    (check,) = protect(stations.named("Ours"), stations).checks
    assert (check.victim, check.verdict) == ("Lost", "unknown")
    assert "gone.msi" in check.note
    assert check.distance_km == pytest.approx(GEOD.inv(10, 50, 10, 51)[2] / 1000)


def test_the_users_own_criteria_replace_the_defaults():
    usual, own = (study(neighbour(), settings=s) for s in (None, Settings(threshold_dbuvm=54, protection_ratio_db=45)))
    assert usual.checks[0].margin_db - own.checks[0].margin_db == pytest.approx(8)


def test_a_namesake_is_not_mistaken_for_our_own_row():
    with pytest.raises(InputError, match="2 stations are named"):
        study(neighbour("Ours"))


def test_under_a_rule_a_point_passes_while_its_wanted_field_exceeds_the_usable_one(tmp_path):
    """Our nuisance field lies above the threshold there, so the usable field rises by far more than 0.5 dB."""
    theirs = neighbour(erp_dbw=30.0, distance_km=400, frequency_mhz=225.648)
    ours = station(erp_dbw=10.0, frequency_mhz=225.648)
    points = write_features(tmp_path / "p.geojson", [("Point", away(theirs, 250, 10)[::-1], {})])
    settings = Settings(model="free-space", rule="power-sum", test_points=str(points))
    (check,) = protect(ours, StationList((theirs,)), settings).checks
    wanted = FREE_SPACE_DBUVM - 20
    nuisance = FREE_SPACE_DBUVM - 20 - 20 * np.log10(390) + 15 + 18.095
    assert check.usable_after_dbuvm > check.usable_before_dbuvm + 10 and check.verdict == "pass"
    assert check.margin_db == pytest.approx(10 * np.log10(10 ** (wanted / 10) - 10**5.8) - nuisance, abs=0.02)


@pytest.mark.parametrize("rule", [None, "power-sum"])
def test_a_replacement_may_lay_on_a_point_what_the_licensed_station_did(rule):
    licensed, settings = station("Licensed"), Settings(rule=rule)
    proposals = (station(replaces="Licensed", erp_dbw=erp_dbw) for erp_dbw in (30.0, 33.0))
    same, stronger = (study(neighbour(), licensed, ours=ours, settings=settings).checks for ours in proposals)
    assert [(check.victim, check.verdict) for check in same] == [("Theirs", "pass")]
    assert stronger[0].margin_db == pytest.approx(-3, abs=0.001)
