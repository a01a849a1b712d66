"""Protection by area in the dock: what follows a new aim, and what puts a result out of date."""

import shutil
import threading
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import GEOD, SAMPLES, station, write_features
from mastline.engine.outputs.styles import LOST_STYLE, rgb
from mastline.engine.stations.station_list import StationList
from mastline.engine.studies.protection.area.losses import LostCells
from mastline.engine.studies.protection.area.own_service import OwnService
from mastline.plugin.layers.fingerprint import fingerprint
from mastline.plugin.tools.lost_ground import LiveLostGround
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsPointXY, QgsRectangle, QgsVectorLayer
from qgis.gui import QgsLayerTreeMapCanvasBridge
from qgis.PyQt.QtCore import QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtWidgets import QApplication

STALE = "Out of date – "


def groups(project):
    return [group.name() for group in project.layerTreeRoot().findGroups()]


@pytest.mark.parametrize(
    ("crs", "site", "side", "rotation_deg"),
    [
        ("EPSG:25833", (60, 5), 90_000, 0),
        ("EPSG:4326", (60, 5), 1.5, 0),
        ("EPSG:3857", (60, 5), 180_000, 30),
        ("EPSG:3460", (-17, 179.9), 90_000, 0),
    ],
)
def test_the_live_lost_ground_lies_on_its_geodesic_in_any_crs(iface, project, crs, site, side, rotation_deg):
    """Grid north is 8.7° off in the first case, and the ground lies across the antimeridian in the last."""
    canvas, crs = iface.canvas, QgsCoordinateReferenceSystem(crs)
    to_map = QgsCoordinateTransform(QgsCoordinateReferenceSystem("EPSG:4326"), crs, project)
    lost = [
        LostCells("Fails", np.array([10 + 25j]), np.array([4.0])),
        LostCells("Passes", np.array([10 + 25j, -20 + 0j]), np.array([8.0, 2.0])),
    ]
    checks = [SimpleNamespace(victim="Fails", verdict="fail"), SimpleNamespace(victim="Passes", verdict="pass")]
    live = LiveLostGround(canvas)
    live.show(SimpleNamespace(station=station(lat=site[0], lon=site[1]), lost_cells=lost, checks=checks))
    canvas.setDestinationCrs(crs)
    canvas.setExtent(QgsRectangle.fromCenterAndSize(to_map.transform(QgsPointXY(*site[::-1])), side, side))
    canvas.setRotation(rotation_deg)
    image = live.item.pixmap().toImage()
    live.close()

    def shown(north_km, east_km):
        bearing_deg, distance_m = np.degrees(np.arctan2(east_km, north_km)), 1000 * np.hypot(east_km, north_km)
        place = to_map.transform(QgsPointXY(*GEOD.fwd(site[1], site[0], bearing_deg, distance_m)[:2]))
        pixel = canvas.getCoordinateTransform().transform(place)
        colour = image.pixelColor(int(pixel.x()), int(pixel.y()))
        greens = {name: rgb(mark.colour)[1] for name, mark in LOST_STYLE.items()}
        return min(greens, key=lambda name: abs(greens[name] - colour.green())) if colour.alpha() else None

    for north, east in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        assert [shown(10 + north * km, 25 + east * km) for km in (1.5, 2.5, 3.5, 4.5)] == ["fail", "pass", "pass", None]
    assert (shown(-20, 0), shown(0, 0)) == ("pass", None)


def test_a_new_aim_counts_at_once_and_its_slow_parts_follow(main_window, study, project, iface, settle, monkeypatch):
    bridge = QgsLayerTreeMapCanvasBridge(project.layerTreeRoot(), iface.canvas)
    iface.canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:32616"))
    before = study("protection")
    nodes = {node.name(): node for node in project.layerTreeRoot().findLayers()}
    assert list(nodes).index("Lost ground") > list(nodes).index("Protection bearings")
    nodes["Test points"].setItemVisibilityChecked(False)
    threads, received = [], OwnService.received
    monkeypatch.setattr(OwnService, "received", lambda *a: threads.append(threading.current_thread()) or received(*a))

    def on_canvas():
        return {layer.name() for layer in iface.canvas.layers()} & {"Lost ground", "Protection bearings", "Test points"}

    main_window.workspace.preview(replace(before.station, azimuth_deg=200.0))
    bridge.setCanvasLayers()
    assert not on_canvas() and nodes["Lost ground"].isVisible()
    for azimuth_deg in (230.0, 90.0):
        main_window.workspace.edit("Aim", {"azimuth_deg": azimuth_deg})
    panel = main_window.results.protection
    assert panel.conclusion.text().startswith("Every neighbour") and panel.interferers.rowCount() == 0
    assert groups(project) == [f"{STALE}Protection: Cross Mountain"]
    assert main_window.lost_ground.item.isVisible() and not on_canvas()

    settle(lambda: main_window.tasks.is_idle)
    assert groups(project) == ["Protection: Cross Mountain"]
    assert not main_window.lost_ground.item.isVisible() and on_canvas() == {"Lost ground", "Protection bearings"}
    assert {row["verdict"] for row in project.mapLayersByName("Protection bearings")[0].getFeatures()} == {"pass"}
    assert panel.received.text().startswith("Cross Mountain serves")
    assert threads and threading.main_thread() not in threads
    assert len(list(main_window.workspace.plan.path.parent.glob("*_results/*.gpkg"))) == 1


def test_the_settings_of_area_are_kept_and_put_only_protection_out_of_date(main_window, study, project, tmp_path):
    options = main_window.dock.options
    options.boxes["allowance_percent"].setValue(2.5)
    options.boxes["protection_cell_m"].setValue(300)
    judge = options.choices["judge"]
    study("coverage")
    inputs = study("protection").inputs
    assert (inputs["judge"], inputs["allowance_percent"], inputs["cell_m"]) == ("area", 2.5, 300)
    current = groups(project)
    for name, is_stale in (("points", True), ("area", False)):
        judge.setCurrentIndex(judge.findData(name))
        judge.activated.emit(judge.currentIndex())
        assert groups(project) == [STALE * is_stale + current[0], current[1]]
    for name in ("allowance_percent", "protection_cell_m"):
        box = options.boxes[name]
        box.stepUp()
        assert groups(project) == [STALE + current[0], current[1]]
        box.stepDown()
    assert project.write(str(tmp_path / "demo/project.qgz"))
    project.clear()
    assert options.boxes["allowance_percent"].value() == 1
    assert project.read(str(tmp_path / "demo/project.qgz"))
    settings = options.options().opened(is_night=False)
    assert (settings.judge, settings.allowance_percent, settings.cell_m) == ("area", 2.5, 300)
    assert groups(project) == current


RELEASED_MARKS = {
    "coverage": (
        "1271d8ba28995a61fea83721622dab6544d35e9f417f64ef4a566b7f6072310f",
        "b7b9b20f05c491aaacc9b84bd91f9253e1eb5030d73d478f1cfaba687ad59163",
    ),
    "protection": (
        "bdeaa73215f00af451c57416afadfe6dcbed1801d8c82d322d8c590c97a45c6f",
        "b9bbcbf62bdb6be3174aec380ef30d4f97596d904fa58ccbd3c558ec4bf24b81",
    ),
}


def test_of_the_released_versions_results_only_protection_is_out_of_date(plugin, project, tmp_path, settle):
    """The marks are those that the released version gave the first station of the sample project."""
    for name in ("project_format_1.qgs", "plan_format_1.gpkg"):
        shutil.copy(SAMPLES / name, tmp_path)
    path = str(tmp_path / "project_format_1.qgs")
    assert project.read(path)
    plan_id = plugin.main_window.workspace.plan.layer.id()
    for kind, mark in RELEASED_MARKS.items():
        for stored in ("/".join(mark), mark[0]):
            group = project.layerTreeRoot().addGroup(kind)
            for key, value in {"": kind, "/station": "Höhe", "/plan": plan_id, "/mark": stored}.items():
                group.setCustomProperty(f"mastline/result{key}", value)
    assert project.write(path) and project.read(path)
    settle()
    assert groups(project) == ["coverage", "coverage", f"{STALE}protection", f"{STALE}protection"]


LIST = (
    station("Ours", frequency_mhz=98.0, replaces="Licensed"),
    station("Licensed", frequency_mhz=105.0),
    station("Neighbour", frequency_mhz=98.4, network="Theirs"),
    station("Its member", lat=56.0, frequency_mhz=98.4, network="Theirs"),
    station("Its interferer", frequency_mhz=98.8),
    station("Other proposal", frequency_mhz=98.0, replaces="Elsewhere"),
    station("Elsewhere", frequency_mhz=90.0),
)


@pytest.mark.parametrize(
    ("name", "change", "matters"),
    [
        ("Licensed", {"height_agl_m": 77.0}, True),
        ("Its member", {"delay_us": 40.0}, True),
        ("Its interferer", {"height_agl_m": 77.0}, True),
        ("Other proposal", {"replaces": ""}, True),
        ("Elsewhere", {"name": "Renamed, so that the other proposal is on the air"}, True),
        ("Other proposal", {"height_agl_m": 77.0}, False),
        ("Elsewhere", {"height_agl_m": 77.0}, False),
    ],
)
def test_protection_rests_on_the_stations_that_are_on_the_air_with_it(application, name, change, matters):
    changed = tuple(replace(each, **change) if each.name == name else each for each in LIST)
    before, after = (fingerprint("protection", LIST[0], StationList(each), {}) for each in (LIST, changed))
    assert (before != after) == matters


def test_the_allowance_does_not_matter_at_test_points(application):
    chosen = [{"judge": "points", "allowance_percent": percent} for percent in (1.0, 2.0)]
    assert len({fingerprint("protection", LIST[0], StationList(LIST), each) for each in chosen}) == 1


def test_a_saved_edit_of_the_population_changes_what_a_result_rests_on(main_window, project, tmp_path):
    source = write_features(tmp_path / "people.geojson", [("Point", [-84.3, 36.5], {"population": 50})])
    layer, options = project.addMapLayer(QgsVectorLayer(str(source), "People")), main_window.dock.options
    options.choose("population", layer.id())
    before, changes = options.chosen(), []
    options.changed.connect(lambda: changes.append(options.chosen()))
    layer.startEditing()
    layer.changeAttributeValue(next(layer.getFeatures()).id(), 0, 5000)
    assert layer.commitChanges() and changes
    ours = station()
    marks = [fingerprint("protection", ours, StationList((ours,)), chosen) for chosen in (before, changes[-1])]
    assert marks[0] != marks[1]


def test_the_wheel_does_not_change_a_setting_that_it_scrolls_past(main_window):
    options, at = main_window.dock.options, QPointF(5, 5)
    before = options.chosen()
    for widget in (options.choices["judge"], options.boxes["allowance_percent"]):
        buttons = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
        wheel = QWheelEvent(at, at, QPoint(), QPoint(0, -120), *buttons, Qt.ScrollPhase.NoScrollPhase, False)
        QApplication.sendEvent(widget, wheel)
    assert options.chosen() == before
