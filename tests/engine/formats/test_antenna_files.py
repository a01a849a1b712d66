import json

import pytest
from helpers import mentions, run_json, sector_antenna
from hypothesis import given
from hypothesis import strategies as st
from mastline import Beam, InputError, read_antenna
from mastline.engine.formats.patterns.antenna_json import antenna_json, parse_antenna_json


def msi(gain="10 dBi", peak_azimuth=40, downtilt=6):
    def cut(peak, width):
        return "\n".join(f"{a} {min(12 * (((a - peak + 180) % 360 - 180) / width) ** 2, 30):.3f}" for a in range(360))

    head = f"NAME Test\nFREQUENCY 98\nGAIN {gain}"
    return f"{head}\nHORIZONTAL 360\n{cut(peak_azimuth, 60)}\nVERTICAL 360\n{cut(downtilt, 10)}\n"


@pytest.fixture
def read(tmp_path):
    def read(content, name="antenna.txt"):
        (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content))
        return read_antenna(tmp_path / name)

    return read


@pytest.mark.parametrize(
    ("gain", "warns"), [("10 dBi", False), ("7.85 dBd", False), ("7,85dBd", False), ("7.85", True)]
)
def test_a_kilowatt_into_10_dbi_or_7_85_dbd_is_6_10_kw(tmp_path, gain, warns):
    (tmp_path / "a.msi").write_text(msi(gain))
    found = run_json("pattern", tmp_path / "a.msi", "--at", "40,-6")
    assert 10 ** (found["samples"][0]["erp_dbw"] / 10) == pytest.approx(6100, abs=5)
    assert found["samples"][0]["cmf_v"] == pytest.approx((30 * 10_000) ** 0.5)
    assert bool(found["warnings"]) == warns


def test_msi_angles_run_clockwise_and_downward(read):
    beam = Beam(read(msi()))
    assert beam.peak == (10, 40, -6)
    assert beam.relative_db([70, 40], [-6, -1]) == pytest.approx(-3)
    assert mentions(Beam(beam.antenna, 600).warnings, "98 MHz", "600 MHz")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (msi()[:-200], "announces 360"),
        (msi().split("VERTICAL")[0], "VERTICAL cut is missing"),
        (msi().replace("\n7 ", "\n7 x", 1), "row 12"),
        (msi() + msi(), "second HORIZONTAL"),
        (msi("10 W"), "row 3, GAIN"),
        ("hello", "not an antenna file"),
        ('{"format": 1,\n"type": }', "row 2.*not valid JSON"),
        ('{"format": 1, "type": "omni", "gain_dbi": NaN}', "gain_dbi.*finite"),
        ('{"format": 1, "type": "omni", "gain_dbi": 1, "gain_dbi": 2}', "twice"),
        ({"format": 2, "type": "omni", "gain_dbi": 0}, "Update Mastline"),
        ({"type": "omni", "gain_dbi": 0}, "format: the key is missing"),
        ({"format": 1, "type": "omni"}, "gain_dbi: the key is missing"),
        ({"format": 1, "type": "dish"}, "'dish' is not one of"),
        (sector_antenna(vertical={"angle_deg": [0, 120], "relative_db": [0, -3]}), "-90 to 90"),
        (sector_antenna(horizontal={"angle_deg": [0, 90], "relative_db": [0]}), "horizontal.relative_db: 1 values"),
        (sector_antenna(horizontal={"angle_deg": [0, 360], "relative_db": [0, -9]}), "two different levels"),
        ({"format": 1, "type": "system", "elements": [{"antenna": "antenna.txt"}]}, "includes itself"),
        ({"format": 1, "type": "system", "elements": [{"antenna": "gone.msi"}]}, r"elements\.1\.antenna: .*gone"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_name_and_cause(read, content, cause):
    with pytest.raises(InputError, match=rf"antenna\.txt.*{cause}"):
        read(content)


def test_a_misspelt_key_is_reported(read):
    found = read({"format": 1, "type": "system", "elements": [{"antenna": {"type": "dipole"}, "phase": 90}]})
    assert mentions(found.warnings(98), "not used", "phase")


def test_included_files_and_their_warnings_are_kept_when_an_antenna_is_stored(read):
    read(msi("7.85"), "panel.msi")
    system = read({"format": 1, "type": "system", "elements": [{"antenna": "panel.msi", "up_m": k} for k in (0, 3)]})
    stored = parse_antenna_json(antenna_json(system), "")
    assert stored == system
    assert mentions(stored.warnings(98), "panel.msi", "dBd is assumed")


values = st.recursive(
    st.none()
    | st.booleans()
    | st.floats()
    | st.integers()
    | st.sampled_from(["omni", "system", "dipole", "tabulated"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["type", "antenna", "angle_deg", "relative_db", "gain_dbi", "up_m"]), inner)
    ),
    max_leaves=8,
)


@given(
    st.sampled_from(["type", "gain_dbi", "horizontal", "vertical", "reference", "elements", "name", "format"]), values
)
def test_any_value_under_any_key_gives_an_antenna_or_a_clear_error(key, value):
    base = {"format": 1, "type": "system"} if key == "elements" else sector_antenna()
    try:
        peak = Beam(parse_antenna_json(json.dumps({**base, key: value}), "x"), 98).peak
    except InputError as error:
        assert error.cause
    else:
        assert -100 <= peak.gain_dbi <= 100
