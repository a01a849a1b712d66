"""P.1812 against the validation cases of ITU-R Study Group 3, and against further cases from the reference code."""

import json

import pytest
from helpers import run_json


@pytest.mark.parametrize("name", ["p1812_cases.json", "p1812_extra_cases.json"])
def test_every_case_agrees_to_a_millionth_of_a_decibel(data, name):
    path = data / "propagation" / name
    cases, results = json.loads(path.read_text())["cases"], run_json("path", path, "--model", "p1812")["results"]
    assert [result["id"] for result in results] == [case["id"] for case in cases]
    for case, result in zip(cases, results):
        assert result["basic_loss_db"] == pytest.approx(case["expected"]["basic_loss_db"], abs=1e-6), case["id"]
        assert result["field_dbuvm"] == pytest.approx(case["expected"]["field_strength_dbuvm"], abs=1e-6), case["id"]
