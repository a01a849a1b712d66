"""Cures on the Scottish tiles, for two proposals that take most of a neighbour's service."""

import mastline
import pytest
from helpers import mentions, run_json

HEADINGS = "name,lat,lon,frequency_mhz,service,network,polarisation,height_agl_m,erp_dbw,antenna,azimuth_deg"
CASES = {
    "dipoles": (
        "Hawick,55.4086,-2.8114,225.648,dab,Borders,V,32,28,,",
        "55.8323,-2.0859",
        52,
        33,
        "dab-dipoles-4",
        224,
    ),
    "tower": ("Peebles,55.6618,-3.2277,225.648,dab,Borders,V,52,24.8,,", "55.5558,-2.7932", 167, 37, "dab-tower", 294),
}


def write_list(path, case, **changed):
    neighbour, site, height_m, erp_dbw, name, azimuth_deg = CASES[case]
    ours = {"erp_dbw": erp_dbw, "antenna": f"library:{name}", "azimuth_deg": azimuth_deg} | changed
    path.write_text(
        f"{HEADINGS}\n{neighbour}\nOurs,{site},225.648,dab,,V,{height_m},{','.join(map(str, ours.values()))}\n"
    )
    return path


@pytest.mark.parametrize(("case", "with_feeds"), [("dipoles", False), ("tower", False), ("tower", True)])
def test_every_change_is_listed_and_the_result_holds(data, tmp_path, case, with_feeds):
    options = ("--station", "Ours", "--dem", data / "terrain/scotland")
    out = ("--out", tmp_path / "fed.json") if with_feeds else ()
    listed = write_list(tmp_path / "before.csv", case)
    found = run_json("cure", listed, *options, *out)
    changes = {change["what"]: change["after"] for change in found["changes"]}
    assert found["cured"] and mentions(found["warnings"], "Almost no service is left")

    typed = {name: round(found[name], 1) for name in ("erp_dbw", "azimuth_deg")}
    if with_feeds:
        faces = mastline.read_antenna(tmp_path / "fed.json").faces
        assert min(face.power or 6 for face in faces) >= 0.1 * max(face.power or 6 for face in faces)
        for number, face in enumerate(faces, 1):
            assert (face.power or 6, face.phase_deg) == (
                changes.get(f"power.{number}", 6),
                changes.get(f"phase.{number}", 0),
            )
            assert (face.phase_deg % 5, face.electrical_downtilt_deg, face.skew_deg) == (0, 1, 0)
        typed["antenna"] = "fed.json"
    else:
        assert {"erp_dbw", "power_kw"} <= set(changes) <= {"azimuth_deg", "erp_dbw", "power_kw"}

    trials = run_json(
        "tolerance", write_list(tmp_path / "after.csv", case, **typed), *options, "--seed", 11, "--trials", 200
    )
    assert trials["chances"][0]["margin_db"] >= 1 and trials["all_hold_percent"] >= 80
