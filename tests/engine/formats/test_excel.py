"""Excel's formats read the same on GDAL's own bindings and under pip."""

import csv
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from mastline import InputError, read_stations
from mastline.engine.formats.p1546_tables import read_tables
from workbooks import write_workbook, write_xlsx

HEAD = ["Name", "Lat", "Lon", "Frequency (MHz)", "Height (m)", "ERP (kW)"]
ROWS = [["Zürich", 47.35, 8.49, 98.1, 120, 1], [], [1234, "47 21 N", 8.49, "12B", 120, "1000 W"]]


@pytest.mark.parametrize("above", [[], [["Our sites"], []]])
def test_a_list_in_the_binary_format(tmp_path, above):
    found = read_stations(write_workbook(tmp_path / "list.xls", [*above, HEAD, *ROWS, ["Bad", 95, 8, 98, 1, 1]]))
    assert [(each.name, each.frequency_mhz) for each in found.stations] == [("Zürich", 98.1), ("1234", 225.648)]
    for each in found.stations:
        assert (each.lat, each.lon, each.erp_dbw) == pytest.approx((47.35, 8.49, 30))
    assert [(row.row, row.name) for row in found.skipped] == [(len(above) + 5, "Bad")]


@pytest.mark.parametrize("length", [8, 600, 1300])
def test_a_cut_list_is_refused(tmp_path, length):
    path = write_workbook(tmp_path / "list.xls", [HEAD, *ROWS])
    path.write_bytes(path.read_bytes()[:length])
    with pytest.raises(InputError, match="not a layer that can be read"):
        read_stations(path)


@pytest.mark.skipif(find_spec("osgeo") is not None, reason="GDAL's own driver reads it here.")
def test_a_missing_xlrd_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "xlrd", None)
    with pytest.raises(InputError, match="pip install xlrd"):
        read_stations(write_workbook(tmp_path / "list.xls", [HEAD, *ROWS]))


@pytest.mark.parametrize("above", [[[]] * 6, [["Figure", "title", *"abcdefgh"], [], [None, "km", 10, 20], [], [], []]])
def test_the_tables_of_p1546_in_a_zipped_workbook_of_any_name(data, tmp_path, above):
    _, *lines = csv.reader((data / "p1546_tables/p1546_curves.csv").read_text().splitlines())
    expected = np.array([line[4:13] for line in lines], float).reshape(24, 78, 9)
    sheets = {f"Figure {n}": [*above, *([None, *row] for row in rows)] for n, rows in enumerate(expected.tolist(), 1)}
    assert np.array_equal(read_tables(write_xlsx(tmp_path / "tables", sheets)).figures, expected[..., 1:])
