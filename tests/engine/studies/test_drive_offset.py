"""Drive tests are made here from the free-space field and known errors, and the offset must be found again."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import FREE_SPACE_DBUVM, run, run_json, station
from hypothesis import given
from hypothesis import strategies as st
from mastline import Settings, compare
from mastline.engine.studies.measurement.readings import Readings

OURS = station(height_agl_m=10.0)
ROAD_KM = np.arange(2.0, 22.0)


def driven(errors_db, ours=OURS, km=ROAD_KM, bearing_deg=90.0, method="drive", **settings):
    columns = {
        "bearing_deg": np.broadcast_to(bearing_deg, km.shape),
        "distance_km": km,
        "field_dbuvm": FREE_SPACE_DBUVM - 20 * np.log10(km) + errors_db,
    }
    readings = Readings(np.arange(len(km)) + 2, columns)
    return compare(ours, readings, method, Settings(model="free-space", **settings))


@pytest.mark.parametrize("bearing_deg", [0.0, 90.0, 225.0])
def test_each_stretch_of_road_is_judged_by_the_mean_of_the_others(bearing_deg):
    """Five equal stretches err by -8 + (-2, -1, 0, 1, 2) dB. Leaving one out makes each residual 5/4 as large."""
    figures = driven(np.repeat([-10.0, -9.0, -8.0, -7.0, -6.0], 4), bearing_deg=bearing_deg).figures()
    assert figures["fitted_offset_db"] == -8
    assert figures["held_out_rms_db"] == pytest.approx(1.25 * np.sqrt(2), abs=0.01)
    assert figures["rms_without_offset_db"] == pytest.approx(np.sqrt(64 + 2), abs=0.01)


def test_an_error_in_one_stretch_alone_gives_no_offset():
    """The mean of 4 dB would cut the error from √80 to 8 dB. Held out, it is √((20² + 4 × 5²) / 5) = 10 dB."""
    offset = driven(np.repeat([20.0, 0.0, 0.0, 0.0, 0.0], 4)).offset
    assert (offset.fitted_offset_db, offset.held_out_rms_db) == (None, pytest.approx(10, abs=0.01))
    assert "does not help" in offset.offset_advice


@pytest.mark.parametrize(
    ("drive", "reason"),
    [
        ({"errors_db": -8.0, "km": ROAD_KM[1:]}, "too few readings"),
        ({"errors_db": -8.0, "km": np.linspace(5.0, 5.2, 400)}, "too few readings"),
        ({"errors_db": -8.0, "km": ROAD_KM[:1]}, "too few readings"),
        ({"errors_db": -8.0, "time_percent": 1.0}, "50 % of time"),
        ({"errors_db": -40.0}, "-40.0 dB is beyond"),
        ({"errors_db": 0.3}, "does not help"),
    ],
)
def test_the_reason_is_given_when_no_offset_is_offered(drive, reason):
    offset = driven(**drive).offset
    assert offset.fitted_offset_db is None
    assert reason in offset.offset_advice


def test_an_offset_that_the_readings_contradict_is_taken_back():
    assert driven(0.0, replace(OURS, field_offset_db=6.0)).offset.fitted_offset_db == 0


def test_only_a_drive_test_has_an_offset():
    assert "fitted_offset_db" not in driven(-8.0, method="ground").figures()


@given(st.floats(-25, 25), st.floats(-30, 30), st.integers(0, 2**16))
def test_the_offset_is_the_mean_error_whatever_the_station_had_and_is_never_applied_twice(bias_db, before_db, seed):
    random = np.random.default_rng(seed)
    places = {"km": random.uniform(2, 30, 60), "bearing_deg": random.uniform(0, 360, 60)}
    errors_db = bias_db + random.normal(0, 2, 60)
    first = driven(errors_db, replace(OURS, field_offset_db=before_db), **places).offset
    assert first.rms_without_offset_db == pytest.approx(np.sqrt(np.mean(errors_db**2)), abs=0.01)
    assert first.held_out_rms_db >= errors_db.std() - 0.01  # No held-out fit beats least squares on all readings.
    if first.fitted_offset_db is None:
        assert abs(errors_db.mean() - before_db) < 4
        return
    assert first.fitted_offset_db == pytest.approx(errors_db.mean(), abs=0.06)
    again = driven(errors_db, replace(OURS, field_offset_db=first.fitted_offset_db), **places)
    assert again.mean_db == pytest.approx(0, abs=0.051)
    assert again.offset.fitted_offset_db is None


def test_the_command_line_says_what_to_put_in_the_column(tmp_path):
    rows = [f"90,{km},{FREE_SPACE_DBUVM - 20 * np.log10(km) - 6}" for km in ROAD_KM]
    (tmp_path / "drive.csv").write_text("\n".join(["bearing_deg,distance_km,field_dbuvm", *rows]))
    stations = tmp_path / "list.csv"
    columns = "name,lat,lon,frequency_mhz,erp_kw,height_agl_m,field_offset_db\nOurs,50,10,98,1,10,"
    words = ["compare", stations, "--station=Ours", "--method=drive", "--model=free-space"]
    words += ["--readings", tmp_path / "drive.csv"]
    stations.write_text(columns)
    assert "Put -6.0 in the column field_offset_db of Ours." in run(*words)[1]
    assert run_json(*words)["fitted_offset_db"] == -6
    stations.write_text(f"{columns}-6.0")
    again = run_json(*words)
    assert (again["mean_db"], again["fitted_offset_db"]) == (pytest.approx(0, abs=0.01), None)
    assert "already has" in again["offset_advice"]
