"""The columns `replaces` and `field_offset_db` survive every list, or their loss is warned of."""

import shutil
from dataclasses import replace

import pytest
from helpers import SAMPLES, mentions, station
from mastline import read_stations, write_plan, write_stations

STATIONS = [station("=Höhe"), station("New", replaces="=Höhe", field_offset_db=-4.5)]


def columns_of(path):
    return [(each.replaces, each.field_offset_db) for each in read_stations(path).stations]


@pytest.mark.parametrize("name", ["list.csv", "list.geojson", "plan.gpkg"])
def test_both_columns_are_read_back(tmp_path, name):
    assert not write_stations(tmp_path / name, STATIONS).warnings
    assert columns_of(tmp_path / name) == [("", 0), ("=Höhe", -4.5)]
    assert not read_stations(tmp_path / name).warnings


def test_notices_warn_of_each_value_that_they_cannot_hold(tmp_path):
    warnings = write_stations(tmp_path / "notices.txt", STATIONS).warnings
    assert mentions(warnings, "New: replaces is not written", "=Höhe")
    assert mentions(warnings, "New: field_offset_db is not written")
    assert sum("is not written" in text for text in warnings) == 2


def test_a_plan_without_the_columns_is_written_again_with_values_in_them(tmp_path):
    path = shutil.copy(SAMPLES / "plan_format_1.gpkg", tmp_path)
    assert columns_of(path) == [("", 0)] * 3
    first, second, third = read_stations(path).stations
    write_plan(path, [first, replace(second, replaces=first.name, field_offset_db=2.5), third])
    assert columns_of(path) == [("", 0), ("Höhe", 2.5), ("", 0)]


def test_other_spellings_are_read_and_bad_values_skip_their_rows(tmp_path):
    rows = ["A;50;10;98;1;50;;-3,5 dB", "B;50;10;98;1;50;B;", "C;50;10;98;1;50;A;31"]
    heading = "name;lat;lon;frequency_mhz;erp_kw;height_agl_m;Replaces;Field offset (dB)"
    (tmp_path / "list.csv").write_text("\n".join([heading, *rows]))
    found = read_stations(tmp_path / "list.csv")
    assert [each.field_offset_db for each in found.stations] == [-3.5]
    assert [(bad.row, bad.error.field) for bad in found.skipped] == [(3, "replaces"), (4, "field_offset_db")]


def test_the_columns_may_be_added_to_a_regulators_table(tmp_path):
    heading = "Area Served,Callsign,Frequency(MHz),Purpose,Antenna Height,Antenna Pattern,Maximum ERP (W)"
    rows = [
        f"{heading},Latitude,Longitude,replaces,field_offset_db",
        "Town,2AB,98.1,Community,30,OD,100,33 30 00S,151 00 00E,,",
        "Town,2CD,98.1,Community,30,OD,100,33 31 00S,151 00 00E,2AB Town,-2",
    ]
    (tmp_path / "acma.csv").write_text("\n".join(rows))
    assert columns_of(tmp_path / "acma.csv") == [("", 0), ("2AB Town", -2)]
