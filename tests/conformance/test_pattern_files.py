"""Makers' files against the readings in `expected.csv`."""

import csv

import pytest
from helpers import run, run_json


def test_every_msi_file_reads_right_or_is_refused_with_its_cause(data):
    rows = [row for row in csv.DictReader((data / "patterns/expected.csv").open()) if row["format"] == "msi"]
    assert len(rows) >= 18
    for row in rows:
        path = data / "patterns" / row["file"]
        code, _, error = run("pattern", path)
        if code:
            assert row["status"] != "ok" and "relative field" in error, error
            continue
        found = run_json("pattern", path)
        assert bool(found["warnings"]) == (row["status"] != "ok"), row["file"]
        assert found["gain_dbi"] == pytest.approx(float(row["gain_dbi"]), abs=0.01), row["file"]
        assert float(row["elevation_from"]) <= found["peak_elevation_deg"] <= float(row["elevation_to"]), row["file"]
        azimuth, elevation = found["peak_azimuth_deg"], found["peak_elevation_deg"]
        if row["peak_azimuth_deg"]:
            assert azimuth == pytest.approx(float(row["peak_azimuth_deg"]), abs=0.01), row["file"]
        behind = run_json(
            "pattern", path, *(f"--at={azimuth + 180},{tenths / 10}" for tenths in (-899, *range(-895, 900, 5), 899))
        )
        best = max(sample["relative_db"] for sample in behind["samples"])
        assert -best == pytest.approx(float(row["front_to_back_db"]), abs=0.15), (row["file"], elevation)
