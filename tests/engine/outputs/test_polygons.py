"""A layer of polygons keeps its holes in every format."""

import json
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from helpers import station
from mastline import coverage, export
from mastline.engine.gis import gdal
from mastline.engine.gis.data import Table
from mastline.engine.outputs import export as export_module
from mastline.engine.outputs.layers import Layer
from mastline.engine.outputs.qml import layer_qml
from mastline.engine.outputs.results import results_of
from mastline.engine.outputs.styles import Mark
from shapely import wkb
from shapely.geometry import mapping

KML = "{http://www.opengis.net/kml/2.2}"
LAND = [[10, 50], [12, 50], [12, 52], [10, 52], [10, 50]]
LAKE = [[10.5, 50.5], [10.5, 51], [11, 51], [10.5, 50.5]]
ISLE = [[13, 50], [14, 50], [14, 51], [13, 50]]
RINGS = [np.array(ring, float) for ring in (LAND, LAKE, ISLE)]
TABLE = Table("zones", {"class": str}, [{"class": "lost"}] * 2, "MultiPolygon", [RINGS, []])
LAYER = Layer("Zones", TABLE, {"lost": Mark("Lost", "#d55e00", 0.3)})


@pytest.fixture
def write(tmp_path, monkeypatch):
    study = coverage(station(), 2, 500)
    results = results_of(study)
    changed = replace(results, layers=[LAYER])
    monkeypatch.setattr(export_module, "results_of", lambda *_, **__: changed)
    return lambda name: export(study, tmp_path / name)[0]


@pytest.mark.parametrize(
    ("name", "holder"), [("a.gpkg", "a.gpkg"), ("a.geojson", "a.geojson"), ("a.csv", "a_zones.csv")]
)
def test_gdal_reads_the_polygons_back(write, name, holder):
    path = str(write(name).with_name(holder))
    (layer,) = (each for each in gdal().layer_names(path) if each.endswith("zones"))
    filled, empty = gdal().read_table(path, layer).shapes
    found = json.loads(json.dumps(mapping(wkb.loads(filled))))
    assert found == {"type": "MultiPolygon", "coordinates": [[LAND, LAKE], [ISLE]]} and empty is None


def test_kmz_has_the_holes_and_a_translucent_fill(write):
    with zipfile.ZipFile(write("a.kmz")) as archive:
        document = ElementTree.fromstring(archive.read("doc.kml"))

    def rings(polygon, side):
        texts = (each.text for each in polygon.iterfind(f"{KML}{side}BoundaryIs/{KML}LinearRing/{KML}coordinates"))
        return [[list(map(float, pair.split(","))) for pair in text.split()] for text in texts]

    found = [(rings(polygon, "outer"), rings(polygon, "inner")) for polygon in document.iter(f"{KML}Polygon")]
    assert found == [([LAND], [LAKE]), ([ISLE], [])]
    colour = document.find(f".//{KML}PolyStyle/{KML}color").text
    assert colour[2:] == "005ed5" and 0 < int(colour[:2], 16) < 255


def test_the_style_is_a_translucent_fill():
    document = ElementTree.fromstring(layer_qml(LAYER))
    fill = document.find(".//symbol[@type='fill']/layer[@class='SimpleFill']")
    *colour, alpha = map(int, fill.find(".//Option[@name='color']").get("value").split(","))
    assert colour == [0xD5, 0x5E, 0x00] and 0 < alpha < 255
    assert document.find("layerGeometryType").text == "2"
