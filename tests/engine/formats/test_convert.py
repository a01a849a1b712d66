"""Other programs' files: small ones written by hand, and round trips."""

import json
from pathlib import Path

import numpy as np
import pytest
from helpers import antenna, mentions, parabola, run, run_json, sector_antenna
from hypothesis import given, settings
from hypothesis import strategies as st
from mastline import Beam, InputError, convert, read_antenna
from mastline.engine.formats.convert import FORMATS

# Asymmetric both ways, so that a mirrored or upturned cut shows.
SKEWED = sector_antenna(50, 12, 3, 20, vertical_back=parabola(30, 90, 5), frequency_mhz=98)
AZIMUTH, ELEVATION = np.arange(0.0, 360, 7), np.arange(-60.0, 10.1, 2)[:, None]


@pytest.fixture
def read(tmp_path):
    def read(text, name="antenna.txt"):
        (tmp_path / name).write_text(text)
        return Beam(read_antenna(tmp_path / name))

    return read


@pytest.mark.parametrize("to", ["msi", "nsma", "edx", "table", "json"])
def test_a_full_format_carries_gain_and_both_halves(tmp_path, to):
    beam = Beam(antenna(SKEWED))
    (path,), warnings = convert(beam, tmp_path / "no-ending", to)
    between = (AZIMUTH + 0.3, ELEVATION + 0.13)
    assert Beam(read_antenna(path)).gain_dbi(*between) == pytest.approx(beam.gain_dbi(*between), abs=0.05)
    assert mentions(warnings, "carry") == (to == "table")  # A grid cannot hold the step where the halves meet.


@pytest.mark.parametrize(
    ("name", "azimuth", "lost"), [("a.ant", AZIMUTH, "finer than 1°"), ("a.az", AZIMUTH[:12], "back half")]
)
def test_a_lesser_format_holds_where_it_can_and_names_the_rest(tmp_path, name, azimuth, lost):
    beam = Beam(antenna({**SKEWED, "vertical": parabola(3, 90, -2, step_deg=0.25)}))
    files, warnings = convert(beam, tmp_path / name)
    for path in files:
        assert Beam(read_antenna(path)).relative_db(azimuth, ELEVATION) == pytest.approx(
            beam.relative_db(azimuth, ELEVATION), abs=0.05
        )
    assert mentions(warnings, "does not carry the gain, 10.00 dBi") and mentions(warnings, "cannot carry", lost)


def test_attenuations_are_from_true_north_and_follow_the_tilted_beam(tmp_path):
    (path,), warnings = convert(Beam(antenna(sector_antenna(60, 6, 3)), None, 90), tmp_path / "a.att")
    assert path.read_text().splitlines()[1].split(",")[6:13:3] == ["3.00", "0.00", "3.00"]
    assert read_antenna(path).north_referenced
    assert mentions(warnings, "vertical pattern")


@pytest.mark.parametrize("to", ["msi", "nsma", "edx"])
def test_a_computed_beam_narrower_than_the_usual_step_keeps_its_principal_cuts(tmp_path, to):
    beam = Beam(read_antenna("library:uhf-tower"))
    (path,), warnings = convert(beam, tmp_path / "a", to)
    kept, (_, azimuth, elevation) = Beam(read_antenna(path)), beam.peak
    for cut in ((np.arange(0, 360, 0.37), elevation), (azimuth, np.arange(-30, 30, 0.037))):
        strong = beam.relative_db(*cut) > -35
        assert kept.gain_dbi(*cut)[strong] == pytest.approx(beam.gain_dbi(*cut)[strong], abs=0.05)
    assert mentions(warnings, "away from the principal cuts") and mentions(warnings, "polarisation")


def test_written_angles_have_each_formats_own_sense(tmp_path):
    (tmp_path / "in.json").write_text(json.dumps(SKEWED))

    def lines(name):
        return (
            Path(run_json("convert", tmp_path / "in.json", tmp_path / name, "--whole-degrees")["files"][-1])
            .read_text()
            .splitlines()
        )

    msi = lines("a.msi")
    assert "GAIN 7.850 dBd" in msi
    assert (msi[msi.index("HORIZONTAL 360") + 21], msi[msi.index("VERTICAL 360") + 4]) == ("20 0.000", "3 0.000")
    assert "-3,0.000" in lines("a.adf")
    assert "-3, 1.0000000" in lines("a.pat")
    assert "3\t1.0000000" in lines("a.az")
    assert lines("a.ant")[450 + 3] == "0.000"
    assert (
        run("convert", tmp_path / "in.json", tmp_path / "in.json")[0]
        == run("convert", tmp_path / "in.json", tmp_path / "a.x")[0]
        == 2
    )


@settings(max_examples=20)
@given(
    st.floats(20, 200),
    st.floats(4, 60),
    st.integers(-8, 8),
    st.integers(0, 359),
    st.sampled_from(["msi", "nsma", "edx"]),
)
def test_any_two_cuts_come_back(tmp_path_factory, width, height, tilt, peak, to):
    beam = Beam(antenna(sector_antenna(width, height, tilt, peak)), 98)
    (path,), _ = convert(beam, tmp_path_factory.getbasetemp() / "any", to)
    assert Beam(read_antenna(path)).gain_dbi(AZIMUTH, ELEVATION) == pytest.approx(
        beam.gain_dbi(AZIMUTH, ELEVATION), abs=0.05
    )


def test_a_file_without_gain_gets_it_by_integration(read):
    # A short vertical dipole has a directivity of 1.5.
    beam = read("elevation,relative field\n" + "".join(f"{a},{np.cos(np.radians(a)):.5f}\n" for a in range(-90, 91)))
    assert beam.peak.gain_dbi == pytest.approx(1.76, abs=0.01)
    assert mentions(beam.warnings, "integration")


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("", (0, -6.02, -20, -12)),
        ("", (1, 0.5, 0.1, 0.2512)),
        ("", (0, 6.02, 20, 12)),
        ("Azimuth;Attenuation (dB)", (3, 9.02, 23, 15)),
        ("angle,gain_dbi", (8, 1.98, -12, -4)),
    ],
)
def test_plain_tables(read, heading, values):
    beam = read("\n".join([heading, *(f"{90 * k}\t{value}" for k, value in enumerate(values))]))
    assert beam.relative_db([0, 90, 180, 270], 0) == pytest.approx([0, -6.02, -20, -12], abs=0.01)
    assert "dbi" not in heading or beam.peak.gain_dbi == 8


def nsma(*cuts, units="DBD/DBR", tilt=0):
    return f"REVNUM:,NSMA\nGUNITS:,{units}\nMDGAIN:,5 ! dBd\nELTILT:,{tilt}\n" + "\n".join(cuts) + "\nENDFIL:,EOF\n"


ROUND = "PATCUT:,AZ\nPOLARI:,V/V\nNUPOIN:,3\n-180,-20,\n0,0,\n180,-20,"
UPWARD = "PATCUT:,EL\nPOLARI:,V/V\nNUPOIN:,3\n\u221290,-30\n4,0\n90,-30"


def test_nsma_leaves_out_cross_polar_cuts_and_picks_the_nearest_frequency(read):
    crossed = ROUND.replace("V/V", "V/H").replace("0,0", "0,-35")
    beam = read(nsma("PATFRE:,100", crossed, ROUND, UPWARD, "PATFRE:,200", ROUND.replace("-20", "-10"), UPWARD))
    assert beam.peak == (7.15, 0, 4)
    assert [Beam(beam.antenna, mhz).relative_db(180, 4) for mhz in (120, 190)] == pytest.approx([-20, -10])


def test_nsma_written_upside_down_is_righted_by_its_tilt(read):
    beam = read(nsma(ROUND, UPWARD, tilt=4))
    assert beam.peak.elevation_deg == -4 and mentions(beam.warnings, "down positive")


def test_edx_slices_each_hold_on_their_own_azimuth(read):
    slices = "".join(f"{azimuth}\n10, -20\n{-azimuth / 90}, 0\n-10, -20\n" for azimuth in (0, 90, 180, 270))
    beam = read(f"'Four', 9, 2\n0, 0\n90, -1\n180, -2\n270, -3\n999\n4, 3\n{slices}")
    assert beam.gain_dbi([0, 90, 180, 270], [0, -1, -2, -3]) == pytest.approx([9, 8, 7, 6], abs=0.01)


def test_splat_rotation_and_mechanical_tilt_tie_the_pattern_to_north(read, tmp_path):
    (tmp_path / "site.EL").write_text("2 120\n-10 0.1\n0 1\n10 0.1\n90 0.1\n")
    beam = read("120\n0 1\n90 0.5\n180 0.25\n270 0.5\n", "site.az")
    assert Beam(beam.antenna, None, 120).peak[1:] == pytest.approx((120, -2), abs=0.01)
    assert beam.relative_db(300, 2) == pytest.approx(-12.04, abs=0.01)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (nsma(ROUND.replace("NUPOIN:,3", "NUPOIN:,9")), "row 7.*announces 9"),
        (nsma(ROUND, units="W/W"), "GUNITS"),
        (nsma(UPWARD), "no co-polar horizontal"),
        ("'A', 3, 1\n0, 1\n180, x\n", "row 3"),
        ("'A', 3, 1\n0, 1\n999\n2, 181\n0\n", "2 slices of 181"),
        ("-1\n" * 400, "400 values"),
        ("0 0\n-10 1\n0 1\n90 0\n", "vertical half of a pair"),
        ("angle,dB\n0,n/a\n90,-1\n180,-2\n225,-1\n270,-1\n", "row 2"),
        ("0 3\n90 7\n180 2\n270 5\n", "unit of the values"),
        ("az,el,dBi\n0,0,1\n0,10,1\n90,0,1\n90,10,1\n180,0,1\n", "no gain for azimuth 180°, elevation 10°"),
        ("NUMERICAL ELECTROMAGNETICS CODE\n", "RP card"),
    ],
    ids=lambda value: value[:14],
)
def test_a_bad_file_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(InputError, match=rf"antenna\.txt.*{cause}"):
        read(text)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder, beam = tmp_path_factory.mktemp("written"), Beam(antenna(SKEWED))
    return [
        convert(beam, folder / name, name, whole_degrees=True).files[0]
        for name in FORMATS
        if FORMATS[name].suffixes[0] not in (".csv", ".png")
    ]


@given(st.data())
def test_a_damaged_file_gives_an_antenna_or_a_clear_error(written, data):
    path = data.draw(st.sampled_from(written))
    lines = path.read_text().splitlines()
    start = data.draw(st.integers(0, len(lines)))
    junk = data.draw(
        st.lists(
            st.sampled_from(["", "0", "999", "1e999", "-1, 0", "0 0", "nan", "VERTICAL 0", "PATCUT:,V"]), max_size=2
        )
    )
    lines[start : start + data.draw(st.sampled_from([0, 1, 5, 9999]))] = junk
    path.with_name("damaged").write_text("\n".join(lines))
    try:
        assert np.isfinite(Beam(read_antenna(path.with_name("damaged")), 98).gain_dbi(AZIMUTH, ELEVATION)).all()
    except InputError as error:
        assert "damaged" in str(error)
