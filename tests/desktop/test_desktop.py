"""The real QGIS under Xvfb, driven by real clicks. `planner.py` acts; these tests judge what it saw."""

import json

import pytest
from helpers import sector_antenna

AM_LIST = """name,lat,lon,frequency_khz,power_kw,night_power_kw,class
Plains,40,-100,990,10,2.5,B
North-east,44.43,-93.55,990,5,,B
South,33.5,-101.8,990,5,1,B
West,40.7,-111.9,1000,10,,B
Daytimer,41.3,-96,990,1,0,D
"""
EDINBURGH = ["Athelstaneford 12D", "Black Hill 12D", "Braid Hills 12D", "Edinburgh Castle 12D", "Penicuik 12D"]


@pytest.fixture(scope="module")
def seen(drive):
    """In the dark theme; the other desktop tests have the light one."""
    return drive("planner", {"panel.json": json.dumps(sector_antenna()), "am.csv": AM_LIST}, "Night Mapping")


def verdicts(step):
    return {victim: verdict for victim, _, verdict in step["table"]}


def margins(step):
    return {victim: float(margin) for victim, margin, _ in step["table"]}


def test_the_demo_opens_from_the_menu_with_one_failure_on_top(seen):
    assert [row[2] for row in seen["demo"]["table"]] == ["fail", "pass"]
    assert seen["demo"]["groups"] == ["Protection: Cross Mountain", "Coverage: Cross Mountain"]
    assert seen["demo"]["size"] == [1366, 768]


def test_the_demo_says_what_fails_and_what_to_try_until_it_is_cured(seen):
    assert seen["demo"]["conclusion"].startswith("Stony Fork would lose") and "turn" in seen["demo"]["conclusion"]
    assert seen["demo_shows_conclusion"]
    assert set(seen["demo_messages"]) <= {"Task complete"}  # That is QGIS's own, on a slow machine.
    assert seen["turned"]["conclusion"].startswith("Every neighbour is protected")


def test_the_protection_tab_fits_a_small_screen(seen):
    whole = [seen["demo"]["conclusion"], seen["demo"]["received"]]
    assert seen["small_screen"] == {
        "width": 1280,
        "scrolls": [False, False],
        "sentences": whole,
        "shows_interferers": True,
    }
    assert all(sentence.endswith(".") for sentence in whole)


def test_the_lost_ground_follows_the_drag_in_place_of_its_layer(seen):
    before, during = seen["demo"], seen["worse"]
    assert during["lost_km2"] > 1.5 * before["lost_km2"]
    # A whole pixel, of about 100 m, is painted for any lost cell in it. So thin ground looks larger than it is.
    assert 0.9 < during["painted_km2"] / during["lost_km2"] < 2
    assert set(before["on_canvas"]) - set(during["on_canvas"]) == {"Lost ground", "Protection bearings", "Test points"}
    assert during["ticked"] == before["ticked"]
    assert seen["abandoned"].items() <= before.items()
    assert (seen["turned"]["painted_km2"], seen["turned"]["on_canvas"]) == (None, before["on_canvas"])


def test_our_own_service_is_never_shown_for_another_aim(seen):
    before, during, after = seen["demo"], seen["worse"], seen["turned"]
    assert before["received"].startswith("Cross Mountain serves") and before["interferers"][0][0] == "Stony Fork"
    assert "not yet worked out" in during["received"] and not during["interferers"]
    assert after["received"].startswith("Cross Mountain serves") and after["interferers"] != before["interferers"]


def test_margins_follow_the_drag_before_the_plan_changes(seen):
    assert set(verdicts(seen["dragging"]).values()) == {"pass"}
    assert seen["dragging"]["stored_azimuth"] == 165


def test_turning_cures_the_failure_and_the_map_follows(seen):
    assert seen["turned"]["azimuth"] == pytest.approx(90, abs=0.7)  # The map's grid north is 1.6° off.
    assert set(verdicts(seen["turned"]).values()) == {"pass"}
    assert seen["turned"]["groups"] == ["Protection: Cross Mountain", "Coverage: Cross Mountain"]


def test_a_second_run_replaces_the_layers(seen):
    assert seen["rerun"] == {"groups": seen["demo"]["groups"], "layers": 8}


def test_ctrl_z_undoes_aiming_and_deleting(seen):
    assert seen["undone"] == {"table": seen["demo"]["table"], "azimuth": 165}
    assert (seen["after_delete"], seen["after_undelete"]) == (3, 4)


def test_tilt_probe_and_move(seen):
    assert seen["tilt_rows"] == 36
    assert seen["probe"]["distance_km"] == pytest.approx(9, abs=0.15)
    assert seen["probe"]["bearing_deg"] == pytest.approx(200, abs=0.8)
    assert seen["moved"] == pytest.approx([36.62, -84.22], abs=0.0015)


def test_an_antenna_from_the_library_shows_its_figures_and_is_exported(seen):
    assert "Vertical beamwidth" in seen["library"]["figures"]
    assert seen["library"]["msi"].startswith("NAME dab-tower\nFREQUENCY 229.072\nGAIN")


def test_the_bearings_change_colour_during_the_drag(seen):
    lines = seen["dragging"]["lines"]
    assert (lines["fail"], lines["pass"] + lines["marginal"]) == (0, 2)


def test_own_criteria_the_network_the_channels_and_the_report(seen):
    assert seen["coordination"] == {"ratios": [12], "rows": [32, 4], "files": [True] * 3}


def test_an_am_station_is_protected_by_day_and_by_night(seen):
    am = seen["am"]
    assert (am["day"], am["night"]) == (["Daytimer", "North-east", "South", "West"], ["North-east", "South", "West"])
    assert am["turned_db"] > am["aimed_db"] + 10 and (am["towers"], am["windows"]) == (2, 1)
    assert {"Coverage at night: Plains", "Protection at night: Plains", "Protection: Plains"} == set(am["groups"])


def test_a_new_station_near_selkirk_protects_edinburgh_better_when_turned_away(seen, data):
    assert seen["scotland_stations"] == 30
    assert seen["selkirk"]["azimuth"] == pytest.approx(340, abs=1.5)
    assert seen["selkirk_away"]["azimuth"] == pytest.approx(160, abs=1.5)
    before, after = margins(seen["selkirk"]), margins(seen["selkirk_away"])
    assert sorted(before) == EDINBURGH
    assert all(after[victim] > before[victim] + 10 for victim in EDINBURGH)


def test_exports_and_the_project_reopen(seen, data):
    reopened = seen["reopened"]
    assert reopened["crs"] == ["EPSG:27700", "EPSG:27700"]
    assert reopened["renderers"] == ["singlebandpseudocolor", "categorizedSymbol", "categorizedSymbol"]
    assert 50 < reopened["field"] < 105  # Free space gives 104.7 at this 1.3 km.
    assert reopened["victims"] == EDINBURGH
    groups = ["Protection: Selkirk new", "Coverage: Selkirk new"]
    assert seen["project"] == {"stations": 31, "terrain": "Terrain: scotland", "groups": groups}
    assert seen["unloaded"]
