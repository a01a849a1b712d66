"""Workbooks, layers, mapped columns and notices each give what the clean list gives."""

import mastline
import numpy as np
import pytest
from helpers import antenna, away, mentions, run_json, sector_antenna, station, write_dem
from mastline import InputError, read_stations, write_stations
from mastline.engine.gis import gdal
from mastline.engine.gis.data import Table
from workbooks import write_workbook

HEAD = ["Name", "Lat", "Lon", "Frequency (MHz)", "Height (m)", "ERP (kW)"]
ROWS = [["Zürich", 47.35, 8.49, 98.1, 120, 1.25], [1234, "47 21 N", 8.49, "12B", 120, "1250 W"]]


def numbers(found):
    return [(s.name, round(s.lat, 4), round(s.lon, 4), s.frequency_mhz, round(s.erp_dbw, 2)) for s in found.stations]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "list.csv").write_bytes(text.encode(encoding))
        return read_stations(
            tmp_path / "list.csv", **options, **({"encoding": encoding} if encoding != "utf-8" else {})
        )

    return read


@pytest.mark.parametrize("name", ["list.xlsx", "list.ods"])
@pytest.mark.parametrize("above", [[], [["Our sites"], []]])
def test_workbooks(tmp_path, name, above):
    found = read_stations(
        write_workbook(tmp_path / name, [*above, HEAD, ROWS[0], [], ROWS[1], ["Bad", 95, 8, 98, 1, 1]])
    )
    assert numbers(found) == [("Zürich", 47.35, 8.49, 98.1, 30.97), ("1234", 47.35, 8.49, 225.648, 30.97)]
    assert [(row.row, row.name) for row in found.skipped] == [(len(above) + 5, "Bad")]


@pytest.mark.parametrize("name", ["cut.xlsx", "cut.ods"])
def test_an_antenna_in_a_workbook(tmp_path, name):
    rows = [["angle_deg", "relative_db"], *([angle, -abs(angle - 180) / 10] for angle in range(0, 360, 10))]
    beam = mastline.Beam(mastline.read_antenna(write_workbook(tmp_path / name, rows)))
    assert beam.relative_db([180, 90], 0) == pytest.approx([0, -9])


def test_any_crs(read, tmp_path):
    """The Ordnance Survey's worked example, Caister water tower, within what a plain datum shift allows."""
    cells = {"name": "Caister", "frequency_mhz": 98.0, "height_agl_m": 9.0, "erp_kw": 1.0}
    table = Table(
        "sites",
        {k: type(v) for k, v in cells.items()},
        [cells],
        "Point",
        [[np.array([[651409.9, 313177.3]])]],
        "EPSG:27700",
    )
    gdal().write_table(str(tmp_path / "layer.gpkg"), table, {})
    text = "name,Easting,Northing,frequency_mhz,height_agl_m,erp_kw\nCaister,651409.9,313177.3,98,9,1"
    for found in (read_stations(tmp_path / "layer.gpkg"), read(text, crs="EPSG:27700")):
        assert numbers(found)[0][1:3] == pytest.approx((52.6580, 1.7161), abs=2e-4)
    with pytest.raises(InputError, match="CRS is not known"):
        read(text)


def test_a_code_page_and_headings_of_ones_own(read):
    text, own = (
        "Имя;lat;lon;Частота;height_agl_m;Мощность\nОстанкино;55,82;37,61;98;400;5",
        {"Имя": "name", "Частота": "frequency_mhz"},
    )
    found = read(text, "cp1251", columns={**own, "Мощность": "erp_kw"})
    assert numbers(found) == [("Останкино", 55.82, 37.61, 98, 36.99)]
    with pytest.raises(InputError, match="not a known column"):
        read(text, "cp1251", columns={"Имя": "nme"})


@pytest.mark.parametrize(
    ("channel", "frequency_mhz", "service"),
    [
        ("12B", 225.648, "dab"),
        ("5a", 174.928, "dab"),
        ("13F", 239.2, "dab"),
        ("E21", 474, "dvbt"),
        ("E 7", 191.5, "dvbt"),
    ],
)
def test_channel_names(read, channel, frequency_mhz, service):
    (found,) = read(f"name,lat,lon,channel,height_agl_m,erp_kw\nA,50,10,{channel},9,1").stations
    assert (found.frequency_mhz, found.service) == (frequency_mhz, service)


@pytest.mark.parametrize(
    ("headings", "cells", "cause"),
    [
        ("frequency,erp_kw", "198,1", "could be in MHz or in kHz"),
        ("channel,erp_kw", "21,1", "does not say which frequency"),
        ("frequency_mhz,ERP", "98,10", "unit of '10' is not known"),
        ("frequency_mhz,Power", "98,10", "Head the column erp_kw or power_kw"),
    ],
)
def test_what_could_mean_two_things_is_refused(read, headings, cells, cause):
    assert cause in str(read(f"name,lat,lon,height_agl_m,{headings}\nA,50,10,9,{cells}").skipped[0].error)


@pytest.mark.parametrize("name", ["a.csv", "a.geojson", "a.gpkg", "a.txt"])
def test_a_list_is_written_with_its_antennas_and_its_flags(tmp_path, name):
    aimed = station(
        "Aimed",
        50.5,
        -0.25,
        antenna=antenna(sector_antenna(120)),
        antenna_name="p.msi",
        azimuth_deg=70,
        polarisation="M",
    )
    write_stations(tmp_path / name, [aimed, station("Flagged", *away(aimed, 0, 60), directional=True)])
    found = read_stations(tmp_path / name)
    bearings = np.arange(0, 360, 10)
    assert found.named("Aimed").erp_toward(bearings, 0) == pytest.approx(aimed.erp_toward(bearings, 0), abs=0.11)
    assert mentions(mastline.protect(found.named("Aimed"), found).warnings, "Flagged", "omnidirectional")


def test_a_notice_is_read_as_the_layout_is_recalled(read):
    cuts = "".join(f"t_attn@azm{b:03d} = {b / 20}\n" for b in range(0, 360, 10))
    found = read(
        "<HEAD>\n</HEAD>\n<NOTICE>\nt_notice_type=GT1\nt_site_name=Col\nt_freq_assgn=191.5\nt_long=-0013000\nt_lat=+451500\n"
        f"t_polar=V\nt_erp_v_dbw=33\nt_hgt_agl=40\n<ANT_DIAGR_V>\n{cuts}</ANT_DIAGR_V>\n</NOTICE>\n"
        "<NOTICE>\nt_notice_type=T03\n</NOTICE>\n"
    )
    assert numbers(found) == [("Col", 45.25, -1.5, 191.5, 33)] and found.stations[0].service == "dvbt"
    assert found.stations[0].erp_toward(200, 0) == pytest.approx(23)
    assert "only notices" in str(found.skipped[0].error) and mentions(found.warnings, "not been tried")


def test_a_notice_has_effective_heights_from_the_terrain(tmp_path):
    (tmp_path / "l.csv").write_text("name,lat,lon,frequency_mhz,height_amsl_m,erp_kw\nA,50,10,98,460,1")
    run_json(
        "stations",
        tmp_path / "l.csv",
        "--dem",
        write_dem(tmp_path / "d.tif", np.full((500, 500), 400)),
        "--out",
        tmp_path / "n.txt",
    )
    expected = {
        "t_notice_type=T01",
        "t_site_alt=400",
        "t_hgt_agl=60",
        "t_eff_hgt@azm350=60",
        "t_long=+0100000",
        "t_num_notices=1",
    }
    assert expected <= set((tmp_path / "n.txt").read_text().split())
