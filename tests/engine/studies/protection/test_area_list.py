"""Who counts in protection by area, and as what: proposals, networks, services and criteria."""

import json
from dataclasses import replace

import pytest
from area_cases import (
    LOCATION_DB,
    OURS,
    RATIO,
    Plane,
    dab,
    row,
    study,
)
from helpers import (
    mentions,
)
from mastline import (
    InputError,
    StationList,
    open_settings,
    protect,
)
from pytest import approx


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


def test_a_station_listed_twice_is_unknown_and_not_a_pass():
    found = study(dab(), dab("Theirs again"))
    assert {check.verdict for check in found.checks} == {"unknown"} and "Theirs again" in row(found).note
