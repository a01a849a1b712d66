"""Protection by area. In free space the losses are summed again here, on a flat plane, without the engine."""

import json
from dataclasses import replace

import numpy as np
import pytest
from helpers import (
    FREE_SPACE_DBUVM,
    GEOD,
    antenna,
    away,
    mentions,
    run,
    run_json,
    sector_antenna,
    station,
    write_dem,
    write_features,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from mastline import (
    InputError,
    Settings,
    StationList,
    Terrain,
    channels,
    coverage,
    export,
    network,
    open_settings,
    point,
    protect,
    read_stations,
    write_stations,
)
from mastline.engine import demo as the_demo
from pytest import approx
from scipy.optimize import brentq
from scipy.stats import norm
from shapely.geometry import Point, shape

BLOCK_MHZ, NEXT_BLOCK_MHZ = 225.648, 227.36
THRESHOLD, RATIO, ADJACENT_RATIO = 58, 15, -30
LOCATION_DB = norm.ppf(0.99) * 5.5 * 2**0.5
OURS = station(frequency_mhz=BLOCK_MHZ, erp_dbw=-10.0)
FREE_SPACE = Settings(model="free-space")


def dab(name="Theirs", bearing=90, km=150, frequency_mhz=BLOCK_MHZ, **columns):
    return station(name, *away(OURS, bearing, km), frequency_mhz, **{"erp_dbw": 0.0, **columns})


def study(*others, ours=OURS, **options):
    return protect(ours, StationList((ours, *others)), replace(FREE_SPACE, **options))


def row(found, name="Theirs"):
    return next(check for check in found.checks if check.victim == name)


class Plane:
    """Points 100 m apart round a victim, with everyone's antenna 90 m above them."""

    def __init__(self, victim):
        along = np.arange(-22, 22, 0.1) + 0.05
        self.victim, self.points = victim, (along[:, None] + 1j * along).ravel()

    def field(self, source):
        bearing, _, metres = GEOD.inv(self.victim.lon, self.victim.lat, source.lon, source.lat)
        km = np.abs(self.points - metres / 1000 * np.exp(1j * np.radians(bearing)))
        return FREE_SPACE_DBUVM - 30 + source.erp_dbw - 20 * np.log10(np.hypot(km, 0.09))

    def share(self, *nuisances):
        usable = 10 * np.log10(10 ** (THRESHOLD / 10) + sum(10 ** (each / 10) for each in nuisances))
        return norm.cdf((self.field(self.victim) - usable) / 2)

    def served_km2(self, *nuisances):
        return self.share(*nuisances).sum() * 0.01

    def margin_db(self, ours, *others, allowance=0.01):
        before = self.served_km2(*others)
        return brentq(lambda rise: 1 - self.served_km2(ours + rise, *others) / before - allowance, -80, 60, xtol=0.005)


def test_the_loss_and_the_margin_in_free_space():
    plane = Plane(theirs := dab())
    ours = plane.field(OURS) + RATIO + LOCATION_DB
    check = row(study(theirs))
    assert check.served_km2 == approx(plane.served_km2(), rel=0.005)
    assert check.lost_km2 == approx(plane.served_km2() - plane.served_km2(ours), rel=0.01)
    assert check.lost_percent == approx(100 * check.lost_km2 / check.served_km2)
    assert (check.margin_db, check.verdict) == (approx(plane.margin_db(ours), abs=0.1), "fail")
    assert check.permitted_erp_dbw == approx(OURS.erp_dbw + check.margin_db)
    assert check.station_distance_km == approx(150) and 139 < check.distance_km < 161
    assert row(study(theirs, allowance_percent=10)).margin_db == approx(plane.margin_db(ours, allowance=0.1), abs=0.1)


def test_existing_interference_counts_and_so_does_the_rest_of_our_network():
    plane = Plane(theirs := dab())
    ours, sister = replace(OURS, network="A"), dab("Sister", 0, 200, network="A")
    existing = plane.field(sister) + RATIO + LOCATION_DB
    found = study(theirs, sister, ours=ours)
    assert [check.victim for check in found.checks] == ["Theirs"]
    assert row(found).served_km2 == approx(plane.served_km2(existing), rel=0.01)
    assert row(found).margin_db == approx(plane.margin_db(plane.field(ours) + RATIO + LOCATION_DB, existing), abs=0.1)


@pytest.mark.parametrize(("km", "location_db"), [(0.3, 0), (6, LOCATION_DB)])
def test_an_adjacent_block_counts_and_signals_from_one_site_fade_together(km, location_db):
    plane = Plane(theirs := dab(km=km, frequency_mhz=NEXT_BLOCK_MHZ))
    expected = plane.margin_db(plane.field(OURS) + ADJACENT_RATIO + location_db)
    assert row(study(theirs)).margin_db == approx(expected, abs=0.25)


def test_an_adjacent_channel_counts_at_half_of_the_time():
    """Beyond the horizon the field for 1 % of time is far stronger, so the two ratios differ by more than 45 dB."""
    far = {"km": 140, "erp_dbw": 10.0}
    ours = replace(OURS, erp_dbw=40.0)
    same, adjacent = (
        row(study(dab(frequency_mhz=f, **far), ours=ours, model=None)) for f in (BLOCK_MHZ, NEXT_BLOCK_MHZ)
    )
    (median,) = point(ours, [(adjacent.lat, adjacent.lon)]).points
    assert adjacent.interfering_dbuvm == approx(median.field_dbuvm, abs=0.1)
    assert adjacent.margin_db - same.margin_db > RATIO - ADJACENT_RATIO + 10


def test_multiplication_against_the_rule_worked_point_by_point():
    plane = Plane(theirs := dab())
    plane.points = plane.points[::23]
    others = [dab("A", 0, 100, erp_dbw=12.0), dab("B", 180, 120, erp_dbw=13.0)]
    wanted, spread = plane.field(theirs), 5.5 * 2**0.5

    def served(*nuisances):
        low, high = np.zeros(len(wanted)), np.full(len(wanted), 150.0)
        for _ in range(22):
            is_enough = np.prod([norm.cdf(((low + high) / 2 - each) / spread) for each in nuisances], axis=0) > 0.5
            low, high = np.where(is_enough, low, (low + high) / 2), np.where(is_enough, (low + high) / 2, high)
        return norm.cdf((wanted - np.maximum(low, THRESHOLD)) / 2).sum()

    existing, ours = [plane.field(each) + RATIO for each in others], plane.field(OURS) + RATIO
    check = row(study(theirs, *others, rule="multiplication"))
    assert 1 - served(*existing, ours + check.margin_db) / served(*existing) == approx(0.01, rel=0.1)


def test_each_member_of_a_network_has_its_row_and_the_whole_network_is_wanted():
    large, town = dab("Large", 90, 150, network="N", erp_dbw=10.0), dab("Town", 90, 110, network="N", erp_dbw=-10.0)
    found = study(large, town, ours=replace(OURS, erp_dbw=-30.0))
    plane = Plane(town)
    own, other = plane.field(town), plane.field(large)
    shares = norm.cdf((10 * np.log10(10 ** (own / 10) + 10 ** (other / 10)) - THRESHOLD) / 2)
    assert row(found, "Town").served_km2 == approx(0.01 * shares[own > other].sum(), rel=0.02)
    assert row(found, "Large").served_km2 > 50 * row(found, "Town").served_km2


def test_our_own_loss_is_what_the_neighbour_would_be_told():
    theirs, weak = dab(km=120), dab("Weak", 0, 900, erp_dbw=-20.0)
    ours = replace(OURS, erp_dbw=0.0)
    received, plane = study(theirs, weak, ours=ours).received, Plane(ours)
    kept = plane.served_km2(*(plane.field(each) + RATIO + LOCATION_DB for each in (theirs, weak)))
    assert (received.served_km2, received.lost_km2) == approx((kept, plane.served_km2() - kept), rel=0.01)
    assert received.lost_percent == approx(100 * (1 - kept / plane.served_km2()), rel=0.01)
    assert [(each.name, each.lost_km2) for each in received.interferers] == [("Theirs", approx(received.lost_km2))]


def test_a_replacement_is_judged_on_the_difference():
    plane = Plane(theirs := dab())
    licensed, proposal = replace(OURS, name="Licensed"), replace(OURS, replaces="Licensed")
    found = study(theirs, licensed, ours=proposal)
    before = plane.field(licensed) + RATIO + LOCATION_DB
    assert [(check.victim, check.verdict, check.lost_km2) for check in found.checks] == [("Theirs", "pass", 0)]
    assert row(found).served_km2 == approx(plane.served_km2(before), rel=0.01)
    assert not any(each.name == "Licensed" for each in found.received.interferers)
    moved = replace(proposal, lon=proposal.lon + 0.3)
    lost = plane.served_km2(before) - plane.served_km2(plane.field(moved) + RATIO + LOCATION_DB)
    assert row(study(theirs, licensed, ours=moved)).lost_km2 == approx(lost, rel=0.03)


def test_another_proposal_is_off_the_air_and_a_misspelt_one_is_refused():
    theirs = dab()
    found = study(theirs, replace(theirs, name="Their proposal", replaces="Theirs"))
    assert found.checks == study(theirs).checks and mentions(found.warnings, "Their proposal")
    with pytest.raises(InputError, match=r"replaces.*no station named 'Thiers'"):
        study(theirs, ours=replace(OURS, replaces="Thiers"))


def test_people_decide_where_they_are_given(tmp_path):
    theirs = dab()
    towns = [("Point", away(theirs, 0, km)[::-1], {"population": count}) for km, count in ((1, 5000), (8, 20))]
    check = row(study(theirs, population=str(write_features(tmp_path / "p.geojson", towns))))
    plane = Plane(theirs)
    plane.points = np.array([1.0, 8.0])
    before, after = plane.share(), plane.share(plane.field(OURS) + RATIO + LOCATION_DB)
    assert check.served_people == approx(before @ [5000, 20], abs=1)
    assert check.lost_people == approx((before - after) @ [5000, 20], abs=1)
    assert min(GEOD.inv(check.lon, check.lat, *place)[2] for _, place, _ in towns) < 400
    assert check.verdict == "pass" and check.lost_km2 > 0.3 * check.served_km2


@pytest.mark.parametrize("kind", [0.004, 0.01, 0.04, 0.25, "polygon"])
def test_an_even_population_gives_the_verdict_of_the_area_however_coarse_it_is(tmp_path, kind):
    """There are 100 people to the square kilometre. The polygon has a hole, far from the service."""
    theirs, km2_per_square_degree = dab(erp_dbw=-10.0), 111.23 * 71.74
    if kind == "polygon":
        rings = [
            [[x, y], [x + d, y], [x + d, y + d], [x, y + d], [x, y]] for x, y, d in ((11, 49, 2), (11.1, 49.7, 0.6))
        ]
        people = 100 * (4 - 0.36) * km2_per_square_degree
        source = write_features(tmp_path / "p.geojson", [("Polygon", rings, {"population": people})])
    else:
        counts = np.full((round(1 / kind),) * 2, 100 * kind**2 * km2_per_square_degree)
        source = write_dem(tmp_path / "p.tif", counts, 11.5, 50.5, kind, kind)
    by_area, by_people = row(study(theirs)), row(study(theirs, population=str(source)))
    assert by_people.served_people == approx(100 * by_area.served_km2, rel=0.01)
    assert (by_people.lost_percent, by_people.margin_db) == approx((by_area.lost_percent, by_area.margin_db), abs=0.1)
    covered = coverage(theirs, 5, 50, replace(FREE_SPACE, population=str(source)))
    assert covered.population(THRESHOLD) == approx(100 * covered.area_km2(THRESHOLD), rel=0.01)


@pytest.mark.parametrize("rim", [0, 100])
def test_a_population_that_misses_the_service_cannot_win_a_pass(tmp_path, rim):
    """The raster ends near the site, or goes on as no-data."""
    theirs, counts = dab(), np.pad(np.full((4, 4), 100.0), rim, constant_values=np.nan)
    half_deg = 0.001 * len(counts)
    found = study(
        theirs, population=str(write_dem(tmp_path / "p.tif", counts, theirs.lon - half_deg, theirs.lat + half_deg))
    )
    assert row(found).verdict == "fail" and mentions(found.warnings, "no value over part of its service", "Theirs")


def test_area_cannot_pass_what_the_known_people_fail(tmp_path):
    theirs = dab()
    lat, lon = away(theirs, 0, 8.8)
    fringe = write_dem(tmp_path / "p.tif", np.full((8, 8), 100), lon - 0.008, lat + 0.008)
    ours = replace(OURS, erp_dbw=OURS.erp_dbw + row(study(theirs)).margin_db - 0.5)
    check = row(study(theirs, ours=ours, population=str(fringe)))
    assert check.margin_db > 0 and check.lost_people > 0.01 * check.served_people and check.verdict == "unknown"


def test_a_proposal_cannot_replace_a_proposal_and_rows_that_replace_each_other_stay_protected():
    old, middle = replace(OURS, name="Old", frequency_mhz=178.352), replace(OURS, name="Middle", replaces="Old")
    with pytest.raises(InputError, match="itself a proposal"):
        study(dab(), old, middle, ours=replace(OURS, replaces="Middle"))
    found = study(dab(replaces="Other"), dab("Other", 0, 300, replaces="Theirs"))
    assert {check.victim for check in found.checks} == {"Theirs", "Other"}


def test_our_own_network_is_named_with_its_echoes_and_a_dash_is_no_network():
    ours = replace(OURS, network="N", erp_dbw=0.0)
    found = study(dab("Late", 90, 40, network="N", delay_us=2000), ours=ours)
    assert not found.checks and mentions(found.warnings, "own network", "Late")
    assert found.received.echo_lost_km2 > 10 * found.received.served_km2
    assert row(study(dab(network="-"), ours=replace(OURS, network="-"))).verdict == "fail"


def test_a_station_on_the_centre_of_a_television_channel_is_protected_as_television():
    ours = replace(OURS, frequency_mhz=229.072, erp_dbw=20.0)
    assert row(study(dab(frequency_mhz=226.5, erp_dbw=-10.0), ours=ours)).protection_ratio_db == 26


def test_a_figure_of_the_user_that_a_default_overrules_is_named(tmp_path):
    (tmp_path / "own.json").write_text(json.dumps({"format": 2, "figures": {"dab.threshold_dbuvm": 40}}))
    options = open_settings(model="free-space", criteria_file=tmp_path / "own.json")
    assert mentions(protect(OURS, StationList((dab(),)), options).warnings, "dab.threshold_dbuvm is not used")


@pytest.mark.parametrize("channel", ["98.0", "98.2"])
def test_the_channel_search_keeps_the_two_shares_of_time_apart(channel):
    ours, theirs = station(frequency_mhz=float(channel)), station("Theirs", *away(OURS, 90, 130), erp_dbw=10.0)
    rows = {each.channel: each for each in channels(ours, StationList((theirs,))).channels}
    assert rows[channel].margin_db == approx(protect(ours, StationList((theirs,))).checks[0].margin_db, abs=0.05)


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


def test_a_station_listed_twice_is_unknown_and_not_a_pass():
    found = study(dab(), dab("Theirs again"))
    assert {check.verdict for check in found.checks} == {"unknown"} and "Theirs again" in row(found).note


def test_a_chosen_cell_that_is_too_coarse_for_a_service_is_cut_finer():
    theirs = dab(erp_dbw=-12.0, km=1.5, frequency_mhz=NEXT_BLOCK_MHZ)
    plane = Plane(theirs)
    plane.points = plane.points / 5
    expected = plane.margin_db(plane.field(OURS) + ADJACENT_RATIO + LOCATION_DB)
    assert row(study(theirs, cell_m=2000)).margin_db == approx(expected, abs=0.7)


def test_the_margin_is_capped():
    assert row(study(dab(km=250, frequency_mhz=NEXT_BLOCK_MHZ), ours=replace(OURS, erp_dbw=-55.0))).margin_db == 60


def test_a_fitted_offset_never_lowers_our_interference():
    plain, lower, higher = (study(dab(), ours=replace(OURS, field_offset_db=db)) for db in (0, -6, 6))
    assert [row(each).margin_db - row(plain).margin_db for each in (lower, higher)] == approx([0, -6], abs=0.02)
    assert lower.received.served_km2 < 0.3 * plain.received.served_km2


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


@pytest.fixture(scope="module")
def in_the_hills(demo):
    """The demo's station, list, settings and study."""
    stations, options = read_stations(demo.plan), Settings(Terrain(demo.dem))
    ours = stations.named(the_demo.STATION)
    return ours, stations, options, protect(ours, stations, options)


def test_turning_cures_the_demo_and_judging_again_equals_a_new_study(in_the_hills):
    ours, stations, options, before = in_the_hills
    turned = replace(ours, azimuth_deg=the_demo.CURING_AZIMUTH_DEG)
    after = protect(turned, stations, options)
    assert [check.verdict for check in (*before.checks, *after.checks)] == ["fail", "pass", "pass", "pass"]
    assert "Stony Fork would lose" in the_demo.story(before)
    assert "to the east" not in the_demo.story(before.judged_for(replace(ours, erp_dbw=5.0)))
    again = before.judged_for(turned)
    assert (again.checks, again.received, again.mask) == (after.checks, after.received, after.mask)
    with pytest.raises(InputError, match="has changed"):
        before.judged_for(replace(ours, height_agl_m=99.0))


def test_protection_and_the_network_map_agree(in_the_hills):
    ours, stations, options, found = in_the_hills

    def serves_km2(name, listed):
        return network(stations.named(name), StationList(tuple(listed)), 16, 100, options).sources[0].serves_km2

    before = serves_km2("Stony Fork", (each for each in stations.stations if each is not ours))
    after = serves_km2("Stony Fork", stations.stations)
    check = row(found, "Stony Fork")
    assert (check.served_km2, check.lost_km2) == approx((before, before - after), rel=0.1)
    assert found.received.served_km2 == approx(serves_km2(ours.name, stations.stations), rel=0.1)


@pytest.fixture(scope="module")
def pair(in_the_hills):
    """Our station and one neighbour, with that neighbour's own map."""
    ours, stations, options, _ = in_the_hills
    theirs = replace(stations.named("Stony Fork"), erp_dbw=10.0)
    wanted = coverage(theirs, 9, 60, options).raster
    row, column = np.nonzero(wanted.values >= THRESHOLD)
    east, north = (column - len(wanted.values) // 2) * 60.0, (len(wanted.values) // 2 - row) * 60.0
    lon, lat, _ = GEOD.fwd(
        *np.broadcast_arrays(theirs.lon, theirs.lat, np.degrees(np.arctan2(east, north)), np.hypot(east, north))
    )
    on_land = np.isfinite(options.terrain.height_m(lat, lon))
    found = protect(ours, StationList((theirs,)), options)
    return (
        ours,
        replace(options, time_percent=1),
        found,
        wanted.values[row, column][on_land],
        lat[on_land],
        lon[on_land],
    )


@settings(max_examples=12)
@given(st.floats(0, 360), st.floats(-2, 8))
def test_at_a_margin_of_0_db_two_separate_maps_count_about_the_allowance(pair, azimuth_deg, downtilt_deg):
    ours, rarely, found, wanted, lat, lon = pair
    aimed = replace(ours, azimuth_deg=azimuth_deg, downtilt_deg=downtilt_deg)
    limited = replace(aimed, erp_dbw=aimed.erp_dbw + found.judged_for(aimed).checks[0].margin_db)
    field = coverage(limited, 19, 60, rarely).raster.values
    bearing, _, metres = GEOD.inv(*np.broadcast_arrays(ours.lon, ours.lat, lon, lat))
    cell = np.round(metres / 60 * np.exp(1j * np.radians(bearing)))
    nuisance = (
        field[len(field) // 2 - cell.real.astype(int), len(field) // 2 + cell.imag.astype(int)] + RATIO + LOCATION_DB
    )
    lost = wanted < 10 * np.log10(10 ** (THRESHOLD / 10) + 10 ** (nuisance / 10))
    assert 0.5 < 100 * lost.mean() < 1.5
    assert found.judged_for(limited).checks[0].lost_percent == approx(1, abs=0.01)


@settings(max_examples=25)
@given(st.lists(st.floats(0, 20), min_size=12, max_size=12), st.floats(0, 1))
def test_any_antenna_within_the_mask_passes(in_the_hills, dips_db, depth):
    ours, *_, found = in_the_hills
    limits = np.array([20 if each.permitted_erp_dbw is None else each.permitted_erp_dbw for each in found.mask])
    erp = limits - depth * np.interp(np.arange(360), np.arange(12) * 30, dips_db, period=360)
    cuts = {
        "horizontal": {"angle_deg": list(range(360)), "relative_db": (erp - erp.max()).tolist()},
        "vertical": {"angle_deg": [-90, 90], "relative_db": [0, 0]},
    }
    shaped = antenna({"type": "tabulated", "gain_dbi": 10, **cuts})
    judged = found.judged_for(replace(ours, antenna=shaped, azimuth_deg=0, downtilt_deg=0, erp_dbw=erp.max()))
    least_db = min(check.margin_db for check in judged.checks)
    assert 0 <= least_db <= (1 if depth == 0 else 25)


def test_the_mask_has_a_limit_wherever_ground_is_served(in_the_hills):
    ours, *_, found = in_the_hills
    everything = found.judged_for(replace(ours, antenna=None, erp_dbw=80.0, downtilt_deg=0)).lost_cells
    bearings = np.angle(np.concatenate([cells.plane for cells in everything]), deg=True)
    assert len(bearings) > 3000
    assert all(found.mask[round(bearing) % 360].permitted_erp_dbw is not None for bearing in bearings)
