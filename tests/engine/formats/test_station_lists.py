import sqlite3
import unicodedata
from contextlib import closing

import pytest
from helpers import antenna, mentions, sector_antenna, station
from hypothesis import example, given
from hypothesis import strategies as st
from mastline import InputError, read_stations, write_plan, write_stations
from mastline.engine.antenna.tabulated import from_attenuations
from mastline.engine.formats.plan import store_antenna, stored_antennas
from mastline.engine.formats.text.numbers import parse_coordinate

HEAD = "name,lat,lon,frequency_mhz,height_agl_m,erp_kw"
CLEAN = f"{HEAD}\nZürich,47.35,8.49,98.1,120,1.25\n"


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "list.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_stations(tmp_path / "list.csv")

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t"),
        CLEAN.replace("ü", "u\u0308"),
        CLEAN.replace(",", ", "),
        f"Our sites, 2026\n\n{CLEAN}\n,,,,,\n",
        "Name,Latitude,Longitude,Frequency (MHz),Antenna height,ERP [kW]\n"
        "Zürich,47°21'N,8 29 24 E,98.1 MHz,120 m,1250 W",
        "Site;Lat (WGS84);Long;Freq;Height (ft);ERP\nZürich;47d21m00sN;008E2924;98,1;393,700787;60,9691 dBm",
        "STATION|x|y|Frequency|Aerial height|Max ERP (dBk)\nZürich|8.49|47.35|98100 kHz|120 metres|0.9691",
        "name,geometry,frequency_mhz,height_agl_m,erp_kw\nZürich,POINT (8.49 47.35),98.1,120,1250 W",
        "name,lat,lon,frequency,height,erp\n,deg,deg,MHz,ft,W\nZürich,４７.35,8.49,98.1,393.700787,1250",
        "name,lat,lon,frequency_khz,height_agl_m,erp_w\nZürich,47.35,8.49,98100,120,1250",
    ],
)
def test_a_list_reads_the_same_however_it_was_saved(read, content):
    (found,) = read(content).stations
    assert (found.name, found.service) == ("Zürich", "fm")
    numbers = (found.lat, found.lon, found.frequency_mhz, found.height_agl_m, found.erp_dbw)
    assert numbers == pytest.approx((47.35, 8.49, 98.1, 120, 30.9691))


@pytest.mark.parametrize(
    "text",
    [
        "-0.07",
        "-0 04 12",
        "0 04 12 W",
        "W0°04′12″",
        "0W04 12",
        "−0,07",
        "0:04.2w",
        "-7.0E-02",
        "0000412W",
        "0-04-12W",
        "0 deg 4 min 12 sec West",
    ],
)
def test_west_of_greenwich_by_less_than_a_degree(text):
    assert parse_coordinate(text, "EW") == pytest.approx(-0.07)


@pytest.mark.parametrize("text", ["0 04 12 N", "-0 04 12 W", "0 64 12", "0.5 04", "", "nan", "1 2 3 4"])
def test_a_doubtful_longitude_is_refused(text):
    with pytest.raises(InputError, match="not a longitude"):
        parse_coordinate(text, "EW")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("B,95,8,98,120,1", "lat"),
        ("B,47,8,,120,1", "frequency_mhz: the value is missing"),
        ("B,47,8,98,,1", "no antenna height"),
        ("B,47,8,98,120,", "no power"),
        ("B,47,8,98,120,0", "erp_kw: 0 is not above zero"),
        ("B,47,8,98,120,nan", "erp_kw: 'nan' is not a number"),
        ("B,47,8,98,120,3 hp", "the unit of '3 hp' is not known"),
        ('B,47,8,98,120,"1,250"', "could be 1250 or 1.250"),
        ("B,47,8,98,120,1,25", "7 cells under 6 headings"),
        (",47,8,98,120,1", "needs a name"),
    ],
)
def test_a_bad_row_is_named_and_the_good_ones_are_kept(read, row, cause):
    found = read(f"{CLEAN}\n{row}\n")
    assert len(found.stations) == 1
    assert "list.csv, row 4" in str(found.skipped[0].error)
    assert cause in str(found.skipped[0].error)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("just words\n", "no heading row"),
        ("name,lat,lon\nA,1,2", "frequency_mhz is missing"),
        (f"{HEAD},LAT\n", "2 columns for lat"),
        (f'{HEAD}\n"A,47,8,98,120,1\nB,47,8,98,120,1\n', "row 2.*not closed"),
        (b"PK\x03\x04\x00\x00rest of a workbook, and more of it", "damaged"),
    ],
)
def test_a_bad_list_is_refused(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_misspelt_column_is_reported(read):
    assert mentions(read(f"{HEAD},azimut\nA,47,8,98,120,1,90").warnings, "azimut")


def test_a_missing_antenna_is_an_error_never_an_omni(read):
    with pytest.raises(InputError, match=r"row 2, antenna: .*gone\.msi: the file does not exist"):
        read(f"{HEAD},antenna\nA,47,8,98,120,1,gone.msi").named("A")


def test_attenuations_must_be_whole_and_positive(read):
    head = HEAD + "".join(f",att_{bearing:03d}" for bearing in range(0, 360, 10))
    found = read(f"{head}\nA,47,8,98,120,1{',3' * 35},\nB,47,8,98,120,1{',-3' * 36}\nC,47,8,98,120,1{',' * 36}")
    assert [row.error.field for row in found.skipped] == ["att_350", "att_000"]
    assert found.named("C").antenna is None


def test_power_takes_the_gain_and_the_feeder_loss(read, tmp_path):
    (tmp_path / "ten.json").write_text('{"format": 1, "type": "omni", "gain_dbi": 10}')
    found = read(
        "name,lat,lon,frequency_mhz,height_agl_m,power_kw,feeder_loss_db,antenna\nA,47,8,98,120,1,1.5,ten.json"
    )
    assert found.named("A").max_erp_dbw == pytest.approx(30 + 7.85 - 1.5)


names = st.text(st.characters(min_codepoint=32, max_codepoint=0x2FFF), min_size=1, max_size=12)
names = names.map(lambda name: unicodedata.normalize("NFC", name))
stations = st.builds(
    station,
    st.one_of(
        names.filter(lambda name: name == name.strip() and name[0] != "'" and "\xa0" not in name), st.just("=1+1")
    ),
    st.floats(-90, 90).map(lambda lat: round(lat, 7)),
    st.floats(-180, 180).map(lambda lon: round(lon, 7)),
    st.floats(30, 900),
    azimuth_deg=st.floats(0, 359),
    antenna=st.sampled_from([None, from_attenuations([0.5 * k for k in range(36)])]),
)


@given(written=st.lists(stations, min_size=1, max_size=3))
def test_any_stations_come_back_from_a_list_and_from_a_plan(tmp_path, written):
    for write, name in ((write_stations, "list.csv"), (write_plan, "plan.gpkg")):
        write(tmp_path / name, written)
        assert list(read_stations(tmp_path / name).stations) == written


@given(st.text(alphabet=',;"\n\t 1.-eN°#' + "\0é", max_size=60))
@example("°")
def test_no_text_causes_anything_but_a_clear_error(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "noise.csv"
    path.write_bytes(f"{HEAD}\nA,{text}".encode())
    try:
        found = read_stations(path)
    except InputError as error:
        assert "noise.csv" in str(error)
    else:
        assert found.stations or found.skipped


def test_a_doubtful_row_of_units_is_named(tmp_path):
    (tmp_path / "a.csv").write_text(f"{HEAD}\nA,°\nB,47,8,98,120,1\n", encoding="utf-8")
    found = read_stations(tmp_path / "a.csv")
    assert len(found.stations) == 1 and mentions(found.warnings, "row 2", "'A'")


def test_a_plan_travels_with_its_antennas_and_keeps_namesakes_apart(tmp_path):
    wide, narrow = antenna(sector_antenna(90)), antenna(sector_antenna(30))
    written = [
        station("A", antenna=wide, antenna_name="x/p.json"),
        station("B", antenna=narrow, antenna_name="y/p.json"),
    ]
    write_plan(tmp_path / "plan.gpkg", written)
    assert [each.antenna for each in read_stations(tmp_path / "plan.gpkg").stations] == [wide, narrow]
    assert store_antenna(tmp_path / "plan.gpkg", narrow, "p.json") == "p.json (2)"
    assert store_antenna(tmp_path / "plan.gpkg", antenna(sector_antenna(45)), "p.json") == "p.json (3)"
    assert len(stored_antennas(tmp_path / "plan.gpkg")) == 3


def test_a_plan_of_a_newer_format_is_refused_untouched(tmp_path):
    path = tmp_path / "plan.gpkg"
    write_plan(path, [station()])
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE mastline SET value = '99'")
    before = path.read_bytes()
    for use in (read_stations, lambda path: store_antenna(path, antenna(sector_antenna()), "new")):
        with pytest.raises(InputError, match=r"format 99.*Update"):
            use(path)
    assert path.read_bytes() == before
