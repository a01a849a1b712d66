"""P.1546 against the cases of ITU-R Study Group 3, and synthetic ones computed with the reference implementation."""

import csv
import json
import zipfile

import numpy as np
import pytest
from helpers import mentions, run, run_json
from mastline import InputError
from mastline.engine.formats.p1546_tables import p1546_tables
from mastline.engine.propagation.model import Link
from mastline.engine.propagation.p1546.field import PathInputs as Paths
from mastline.engine.propagation.p1546.model import describe_profile
from mastline.engine.terrain.profiles import Profile
from pytest import approx

WORKBOOK, FLAT = "p1546_tables/tabulated_field_strength_values.xls", "p1546_tables/p1546_curves.csv"


@pytest.mark.parametrize(("name", "tables"), [("p1546_cases.json", WORKBOOK), ("p1546_extra_cases.json", FLAT)])
def test_the_cases(data, name, tables):
    path = data / "propagation" / name
    found = run_json("path", path, "--model", "p1546", "--p1546-tables", data / tables)
    cases = json.loads(path.read_text())["cases"]
    assert len(found["results"]) == len(cases) >= 35 and not found["warnings"]
    for case, result in zip(cases, found["results"]):
        assert [result["field_dbuvm"], result["basic_loss_db"]] == approx(list(case["expected"].values()), abs=0.001), (
            case
        )
    assert run_json("path", path, "--model", "p1546") == found  # The tables are remembered.


def test_heights_and_angles_follow_from_the_profiles(data):
    document = json.loads((data / "propagation/p1546_cases.json").read_text())
    for case in document["cases"]:
        inputs, ground = case["inputs"], document["profiles"][case["profile"]]
        link = Link(inputs["frequency_mhz"], inputs["tx_height_agl_m"], inputs["rx_height_agl_m"])
        zone = np.where(np.array(ground["zone"]) == 4, 4, 1)  # These cases count coastal land as sea.
        profile = Profile(0, 0, np.array(ground["distance_km"]), np.array(ground["height_m"]), zone=zone)
        found = Paths(*describe_profile(link, profile)[:-1, 0])
        sea_km = sum(segment["length_km"] for segment in inputs["segments"] if segment["type"] != "land")
        assert (found.d_sea, found.theta_sum) == approx(
            (sea_km, inputs["theta_eff1_deg"] + inputs["tca_deg"]), abs=1e-6
        )
        assert found.h_1 == approx(case["intermediate"]["h1_m"], rel=1e-5)


def test_without_tables_land_is_approximate_and_sea_asks_for_them(data, tmp_path):
    path = data / "propagation/p1546_cases.json"
    code, _, error = run("path", path, "--model", "p1546")
    assert code == 2 and "--p1546-tables" in error
    cases = [
        c for c in json.loads(path.read_text())["cases"] if {s["type"] for s in c["inputs"]["segments"]} == {"land"}
    ]
    (tmp_path / "land.json").write_text(json.dumps({"cases": cases}))
    found = run_json("path", tmp_path / "land.json", "--model", "p1546")
    expected = [case["expected"]["field_strength_dbuvm"] for case in cases]
    assert [result["field_dbuvm"] for result in found["results"]] == approx(expected, abs=0.6)
    assert mentions(found["warnings"], "approximate")


def test_the_three_forms_of_the_tables_agree(data, tmp_path):
    rows = list(csv.reader((data / FLAT).read_text().splitlines()))[1:]
    with zipfile.ZipFile(tmp_path / "tables.xlsx", "w") as book:
        book.writestr("xl/workbook.xml", "".join(f'<sheet name="Figure {n}" r:id="r{n}"/>' for n in range(1, 25)))
        links = (f'<Relationship Id="r{n}" Target="worksheets/s{n}.xml"/>' for n in range(1, 25))
        book.writestr("xl/_rels/workbook.xml.rels", "".join(links))
        for n in range(1, 25):
            own = enumerate((row[4:13] for row in rows if row[0] == str(n)), 7)
            cells = (f'<c r="{c}{r}" s="1"><v>{v}</v></c>' for r, row in own for c, v in zip("BCDEFGHIJ", row))
            book.writestr(f"xl/worksheets/s{n}.xml", "".join(cells))
    flat, *others = (p1546_tables(path).figures for path in (data / FLAT, data / WORKBOOK, tmp_path / "tables.xlsx"))
    assert flat[8, 19, 3] == 53.066168 and all(np.abs(figures - flat).max() < 1e-6 for figures in others)


@pytest.mark.parametrize(("name", "cause"), [(WORKBOOK, "damaged"), (FLAT, "row 1")])
def test_a_cut_file_is_refused(data, tmp_path, name, cause):
    (tmp_path / "cut").write_bytes((data / name).read_bytes()[:150_000])
    with pytest.raises(InputError, match=f"{cause}|lacks"):
        p1546_tables(tmp_path / "cut")
