"""P.1812 and P.1546 against measured path losses. The errors must be those that docs/validation.md publishes."""

import json
import re
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pytest
from helpers import ROOT, run_json, station
from mastline.engine.studies.measurement.offset import fit_offset

MODELS = ("p1812", "p1546")


class Case(NamedTuple):
    """`error_db` is the predicted less the measured field, for each model."""

    route: str
    frequency_mhz: float
    time_percent: float
    distance_km: float
    is_over_sea: bool
    error_db: dict


def predicted(data, name):
    path = data / "measurements" / name
    tables = ("--p1546-tables", data / "p1546_tables/p1546_curves.csv")
    with pytest.MonkeyPatch.context() as patch, TemporaryDirectory() as configuration:
        patch.setenv("XDG_CONFIG_HOME", configuration)  # The tables are not to be remembered for the user.
        results = {model: run_json("path", path, "--model", model, *tables)["results"] for model in MODELS}
    cases = []
    for index, case in enumerate(json.loads(path.read_text())["cases"]):
        inputs, about, measured_db = case["inputs"], case["about"], case["measured"]["basic_loss_db"]
        if not about.get("suspect"):
            cases.append(
                Case(
                    route=about.get("route"),
                    frequency_mhz=inputs["frequency_mhz"],
                    time_percent=inputs.get("time_percent", 50),
                    distance_km=about["distance_km"],
                    is_over_sea=about.get("sea_km", 0) > about["distance_km"] / 2,
                    error_db={model: measured_db - results[model][index]["basic_loss_db"] for model in MODELS},
                )
            )
    return cases


@pytest.fixture(scope="module")
def denmark(data):
    return predicted(data, "denmark_cases.json")


@pytest.fixture(scope="module")
def trans_horizon(data):
    return predicted(data, "sg3_transhorizon_cases.json")


def errors_db(cases, model):
    return np.array([case.error_db[model] for case in cases])


def published(*first_cells):
    """The numbers in the rest of the table row that starts with these cells."""
    start = f"| {' | '.join(first_cells)} |"
    lines = (ROOT / "docs/validation.md").read_text(encoding="utf-8").splitlines()
    (row,) = (line for line in lines if line.startswith(start))
    return [float(number) for number in re.findall(r"-?[\d.]+", row.removeprefix(start).replace("−", "-"))]


def statistics(cases):
    """The count, and each model's mean and standard deviation, to the published precision."""
    found = [len(cases)]
    for model in MODELS:
        found += [errors_db(cases, model).mean(), errors_db(cases, model).std(ddof=1)]
    return pytest.approx(found, abs=0.051)


def test_the_errors_on_danish_routes(denmark):
    assert published("Denmark, all", "50 %") == statistics(denmark)
    assert published("Denmark, 144 MHz", "50 %") == statistics([c for c in denmark if c.frequency_mhz == 144])


@pytest.mark.parametrize("time_percent", [50, 10, 1])
@pytest.mark.parametrize("ground", ["land", "sea"])
def test_the_errors_beyond_the_horizon(trans_horizon, ground, time_percent):
    cases = [c for c in trans_horizon if c.frequency_mhz <= 1000 and c.time_percent == time_percent]
    cases = [c for c in cases if c.is_over_sea == (ground == "sea")]
    assert published(f"Trans-horizon to 1 GHz, {ground}", f"{time_percent} %") == statistics(cases)


def test_the_errors_above_1_ghz(trans_horizon):
    cases = [c for c in trans_horizon if c.frequency_mhz > 1000]
    assert published("Trans-horizon above 1 GHz", "All") == statistics(cases)


@pytest.mark.parametrize("margin_db", [0, 3, 6, 10])
def test_how_often_an_error_uses_up_a_margin(denmark, trans_horizon, margin_db):
    rare = [c for c in trans_horizon if c.frequency_mhz <= 1000 and c.time_percent == 1]
    weaker = [100 * np.mean(errors_db(denmark, model) > margin_db) for model in MODELS]
    stronger = [100 * np.mean(errors_db(rare, model) < -margin_db) for model in MODELS]
    assert published(f"{margin_db} dB") == pytest.approx(weaker + stronger, abs=0.51)


@pytest.mark.parametrize(("model", "title"), [("p1812", "Offset for P.1812"), ("p1546", "Offset for P.1546")])
def test_what_a_fitted_offset_gains_on_danish_routes(denmark, model, title):
    """Each route at each frequency is one drive test. Its bearing is not known, and does not matter."""
    fits = []
    for drive in {(case.route, case.frequency_mhz) for case in denmark}:
        cases = [case for case in denmark if (case.route, case.frequency_mhz) == drive]
        km = np.array([case.distance_km for case in cases])
        fits.append(fit_offset(station(), 0 * km, km, -errors_db(cases, model), model=model, time_percent=50))
    offered = [fit for fit in fits if fit.fitted_offset_db is not None]
    without_db = np.median([fit.rms_without_offset_db for fit in offered])
    held_out_db = np.median([fit.held_out_rms_db for fit in offered])
    assert published(title) == pytest.approx([len(offered), len(fits), without_db, held_out_db], abs=0.051)
