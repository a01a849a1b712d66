import csv
import json
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
from helpers import antenna, away, mentions, read_raster, sector_antenna, station, value_at
from mastline import InputError, Settings, StationList, coverage, export, protect, write_plan
from mastline.engine.gis import gdal
from mastline.engine.outputs import export as export_module

AWKWARD = '=A<b>&"é"/'
OURS = station(antenna=antenna(sector_antenna()), azimuth_deg=45)
KML = "{http://www.opengis.net/kml/2.2}"


@pytest.fixture(scope="module")
def covered():
    return coverage(OURS, 20, 250)


@pytest.fixture(scope="module")
def protected():
    return protect(OURS, StationList((station(AWKWARD, *away(OURS, 70, 150)),)), Settings(judge="points"))


@pytest.mark.parametrize(
    ("name", "crs"), [("a.tif", None), ("a.tif", "EPSG:4326"), ("a.TIFF", "EPSG:25832"), ("a.gpkg", None)]
)
def test_a_raster_keeps_its_place_and_its_no_data(tmp_path, covered, name, crs):
    raster = read_raster(export(covered, tmp_path / name, crs)[0])
    assert crs is None or gdal().crs(raster.crs).code == crs
    for place in (away(OURS, bearing, 15) for bearing in (45, 170, 260)):
        assert value_at(raster, *place) == pytest.approx(value_at(covered.raster, *place), abs=0.6)
    assert np.isnan(raster.values[0, 0])
    assert np.nanmin(raster.values) > -50


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_a_raster_across_the_antimeridian_is_whole_and_no_wider_than_it_is(tmp_path, crs):
    raster = read_raster(export(coverage(station(lat=-16.8, lon=179.95), 50, 1000), tmp_path / "a.tif", crs)[0])
    assert raster.transform[1] * raster.values.shape[1] < (1.0 if crs == "EPSG:4326" else 110_000)
    assert np.isfinite(raster.values).mean() == pytest.approx(np.pi / 4, abs=0.03)


def test_a_geopackage_holds_every_layer_in_the_chosen_crs(tmp_path, protected):
    (path,) = export(protected, tmp_path / "a.gpkg", "EPSG:3857")
    assert set(gdal().layer_names(str(path))) == {"protection", "test_points", "mask", "layer_styles"}
    points = gdal().read_table(str(path), "test_points")
    assert len(points.rows) == 37 and points.rows[0]["victim"] == AWKWARD
    assert points.points[0][0] == pytest.approx(6378137 * np.radians(points.rows[0]["lon"]))


def test_geojson_carries_a_geodesic_its_units_inputs_and_warnings(tmp_path, protected):
    document = json.loads(export(protected, tmp_path / "a.geojson")[0].read_text(encoding="utf-8"))
    (feature,), (check,) = document["features"], protected.checks
    (line,) = feature["geometry"]["coordinates"]
    assert feature["properties"]["margin_db"] == check.margin_db
    halfway = away(OURS, check.bearing_deg, check.distance_km * 20 / (len(line) - 1))
    assert [*line[0], *line[20], *line[-1]] == pytest.approx([10, 50, *halfway[::-1], check.lon, check.lat], abs=1e-6)
    about = document["metadata"]
    assert about["units"]["permitted_erp_dbw"].startswith("dBW")
    assert about["inputs"]["station"]["azimuth_deg"] == 45
    assert mentions(about["warnings"], "smooth earth")


def test_csv_keeps_a_name_from_running_as_a_formula(tmp_path, protected):
    (row,) = csv.DictReader(export(protected, tmp_path / "a.csv")[0].read_text(encoding="utf-8").splitlines())
    assert row["victim"] == f"'{AWKWARD}"
    assert float(row["margin_db"]) == protected.checks[0].margin_db
    assert json.loads((tmp_path / "a.metadata.json").read_text())["warnings"] == list(protected.warnings)


def test_the_csv_of_a_map_lists_its_cells(tmp_path, covered):
    rows = list(csv.DictReader(export(covered, tmp_path / "a.csv")[0].read_text().splitlines()))
    assert len(rows) == np.isfinite(covered.raster.values).sum()
    for row in rows[::1500]:
        expected = value_at(covered.raster, float(row["lat"]), float(row["lon"]))
        assert float(row["field_dbuvm"]) == pytest.approx(expected, abs=0.006)


def test_kmz_is_well_formed_and_its_overlay_lies_round_the_site(tmp_path, covered, protected):
    with zipfile.ZipFile(export(covered, tmp_path / "a.kmz")[0]) as archive:
        box = ElementTree.fromstring(archive.read("doc.kml")).find(f".//{KML}LatLonBox")
        assert archive.read("field_dbuvm.png").startswith(b"\x89PNG")
    edges = [float(box.find(KML + side).text) for side in ("north", "south")]
    assert edges == pytest.approx([away(OURS, 0, 20)[0], away(OURS, 180, 20)[0]], abs=0.004)
    with zipfile.ZipFile(export(protected, tmp_path / "b.kmz")[0]) as archive:
        assert (
            ElementTree.fromstring(archive.read("doc.kml"))
            .find(f".//{KML}Placemark/{KML}name")
            .text.startswith(AWKWARD)
        )


def test_what_cannot_be_exported_is_refused_and_nothing_is_lost(tmp_path, protected):
    write_plan(tmp_path / "plan.gpkg", [OURS])
    before = (tmp_path / "plan.gpkg").read_bytes()
    for name, crs, cause in (
        ("plan.gpkg", None, "never written over"),
        ("a.tif", None, "ending in .gpkg"),
        ("a.kmz", "EPSG:3857", "always in WGS 84"),
        ("a.csv", "EPSG:0", "not a known CRS"),
        ("plan.gpkg/a.csv", None, "cannot be written"),
    ):
        with pytest.raises(InputError, match=cause):
            export(protected, tmp_path / name, crs)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_a_write_that_fails_midway_leaves_the_earlier_files_whole(tmp_path, covered, monkeypatch):
    before = {path: path.read_bytes() for path in export(covered, tmp_path / "a.tif")}

    def full_disk(_results):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(export_module, "raster_qml", full_disk)
    with pytest.raises(InputError, match="No space left"):
        export(covered, tmp_path / "a.tif", "EPSG:4326")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
