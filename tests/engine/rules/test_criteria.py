"""The criteria from 30 MHz: their figures, what is said of their sources, and the user's own file."""

import json

import numpy as np
import pytest
from helpers import SAMPLES, away, mentions, run_json, station
from mastline import InputError, StationList, open_settings, protect
from mastline.engine.rules.criteria import criteria_for
from pytest import approx

OURS = station()
VICTIM = station("Victim", *away(OURS, 90, 200), erp_dbw=0.0)


def study(*others, **options):
    return protect(OURS, StationList(others), open_settings(model="free-space", **options))


def test_location_correction_and_discrimination():
    tv, crossed = station(frequency_mhz=650), station(frequency_mhz=650, polarisation="V")
    fixed, indoor = (open_settings(rule="power-sum", reception=name) for name in ("fixed", "indoor"))
    assert criteria_for(tv, fixed, tv).location_db == approx(12.8, abs=0.01)  # GE06's figure for 95 %.
    assert criteria_for(tv, fixed, tv).discrimination_db(np.array([15, -40, 170])) == approx([0, 8, 16])
    assert criteria_for(tv, fixed, crossed).discrimination_db(np.array([0, 170])) == approx([16, 16])
    assert (criteria_for(tv, indoor, crossed).discrimination_db(170), criteria_for(tv, indoor).threshold_dbuvm) == (
        0,
        88,
    )
    assert criteria_for(tv, fixed, station(frequency_mhz=658)).protection_ratio_db == -30
    assert criteria_for(OURS, open_settings(reception="mono"), OURS).steady_ratio_db == 36
    assert mentions(criteria_for(OURS, indoor).warnings, "no criteria for indoor")


def test_a_copy_of_the_criteria_can_be_edited(tmp_path):
    listed = run_json("criteria", "--out", tmp_path / "own.json")["figures"]
    assert all(figure["source"] for figure in listed.values()) and listed["all.accepted_rise_db"]["verified"]
    document = json.loads((tmp_path / "own.json").read_text())
    document["figures"]["fm.fixed.ratio_db"]["value"] = 30
    (tmp_path / "own.json").write_text(json.dumps(document))
    own = study(VICTIM, criteria_file=tmp_path / "own.json")
    assert own.checks[0].margin_db - study(VICTIM).checks[0].margin_db == approx(7)
    assert mentions(own.warnings, "the user's own figure")


def test_criteria_format_1():
    settings = open_settings(criteria_file=SAMPLES / "criteria_format_1.json")
    criteria = criteria_for(OURS, settings, station(frequency_mhz=98.05))
    assert (criteria.threshold_dbuvm, criteria.protection_ratio_db) == (60, approx(30))
    assert settings.criteria_table.figures["fm.fixed.threshold_dbuvm"] == (60, "National plan", True)


@pytest.mark.parametrize(
    ("figures", "version", "cause"),
    [
        ({"fm.fixed.treshold_dbuvm": 1}, 1, "no such figure"),
        ({"dab.ratio_db": "x"}, 1, "not a number"),
        ({}, 2, "format 2"),
    ],
)
def test_bad_criteria_are_refused(tmp_path, figures, version, cause):
    (tmp_path / "bad.json").write_text(json.dumps({"format": version, "figures": figures}))
    with pytest.raises(InputError, match=f"bad.json.*{cause}"):
        open_settings(criteria_file=tmp_path / "bad.json")
