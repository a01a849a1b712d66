"""What a planner does, by mouse and keyboard, from the ZIP to the exports. This runs inside QGIS."""

import qgis.utils
from desk import (
    DATA,
    accept_dialog,
    choose,
    groups,
    idle,
    install,
    load_list,
    menu_item,
    more,
    project,
    run,
    table,
    tool,
    toward,
)
from mouse import (
    OUT,
    answer_file_dialog,
    click,
    drag,
    enter,
    keys,
    on_map,
    pause,
    pick,
    press,
    screenshot,
    seen,
    tab,
    until,
)
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsPointXY
from qgis.PyQt.QtWidgets import QApplication, QToolButton
from qgis.utils import iface

SELKIRK = (55.54, -2.84)


def library(desk):
    """Give the station an antenna from the library, read its figures, and write it for another program."""
    yield from tab(desk.dock.tabs, 0)
    form = desk.dock.form
    yield from choose(form.choices["antenna"], form.choices["antenna"].findData("library:dab-tower"))
    yield from press(form.antenna_button)
    yield from pick(form.antenna_button.menu(), desk.actions["convert"])
    yield from accept_dialog()
    yield from answer_file_dialog(OUT / "tower.msi")
    yield from tab(desk.dock.tabs, 2)
    yield from idle(desk)
    seen["library"] = {"figures": desk.dock.figures.toPlainText(), "msi": (OUT / "tower.msi").read_text()[:80]}
    iface.messageBar().clearWidgets()
    yield from screenshot("figures")


def demo(desk):
    yield from menu_item(desk, "demo")
    yield from until(lambda: len(groups()) == 2, "the demo's layers")
    yield from idle(desk)
    iface.messageBar().clearWidgets()
    site = desk.workspace.station.lat, desk.workspace.station.lon
    seen["demo"] = {
        "table": table(desk),
        "groups": groups(),
        "size": [iface.mainWindow().width(), iface.mainWindow().height()],
    }
    yield from screenshot("demo")

    def midway():
        seen["dragging"] = {"table": table(desk), "stored_azimuth": desk.workspace.station.azimuth_deg}
        seen["dragging"]["lines"] = {name: band.size() for name, band in desk.bearings.bands.items()}

    yield from drag(on_map(*site), toward(site, 100, 10), midway)
    yield from idle(desk)
    seen["turned"] = {"table": table(desk), "groups": groups(), "azimuth": desk.workspace.station.azimuth_deg}
    yield from run(desk, "coverage")
    seen["rerun"] = {"groups": groups(), "layers": len(project.mapLayers())}
    yield from screenshot("turned")
    yield from keys(iface.mainWindow(), "key", "ctrl+z")
    seen["undone"] = {"table": table(desk), "azimuth": desk.workspace.station.azimuth_deg}

    for _ in range(2):
        yield from run(desk, "protection")
        yield from run(desk, "tilt")
    iface.messageBar().clearWidgets()
    seen["tilt_rows"] = desk.results.tilt.rowCount()
    yield from screenshot("tilt")
    yield from tool(desk, "probe")
    for bearing in (120, 200):
        yield from click(toward(site, bearing, 9))
        yield from idle(desk)
    seen["probe"] = vars(desk.studies.outcome("probe").points[0])
    yield from tab(desk.dock.tabs, 3)
    yield from screenshot("probe")

    yield from library(desk)
    yield from tool(desk, "move")
    yield from drag(on_map(*site), on_map(36.62, -84.22))
    seen["moved"] = [desk.workspace.station.lat, desk.workspace.station.lon]
    yield from tool(desk, "delete")
    seen["after_delete"] = len(desk.workspace.plan.rows)
    yield from keys(iface.mainWindow(), "key", "ctrl+z")
    seen["after_undelete"] = len(desk.workspace.plan.rows)
    yield from tool(desk, "save")


def export(desk, kind, suffix, crs):
    yield from tool(desk, "export")
    yield from until(QApplication.activeModalWidget, "the export dialog", 20)
    dialog = QApplication.activeModalWidget()
    dialog.kind.setCurrentIndex(dialog.kind.findData(kind))
    dialog.format.setCurrentIndex(dialog.format.findData(suffix))
    dialog.crs.setCrs(QgsCoordinateReferenceSystem(crs))
    yield from screenshot("export")
    yield from accept_dialog()
    yield from answer_file_dialog(OUT / f"{kind}{suffix}")
    yield from idle(desk)


def am(desk):
    """Study a station by day, give it a directional antenna for the night, and turn its null to a neighbour."""
    dock, found, site = desk.dock, seen.setdefault("am", {}), (40, -100)

    def margin_db():
        return next(
            check.margin_db for check in desk.studies.outcome("protection").checks if check.victim == "North-east"
        )

    yield from load_list(desk, OUT / "am.csv", OUT / "am.gpkg")
    dock.options.boxes["radius_km"].setValue(400)
    dock.options.boxes["cell_m"].setValue(2000)
    dock.options.choose("ground", "wet")
    yield from run(desk, "protection")
    found["day"] = sorted(row[0] for row in table(desk))
    yield from tab(dock.tabs, 0)
    yield from press(dock.night)
    antennas = dock.form.choices["night_antenna"]
    dock.tabs.widget(0).ensureWidgetVisible(antennas)
    yield from choose(antennas, antennas.findData("library:am-cardioid"))
    yield from run(desk, "protection")
    found["night"], found["aimed_db"] = sorted(row[0] for row in table(desk)), margin_db()
    iface.messageBar().clearWidgets()
    yield from screenshot("am_form")
    yield from tool(desk, "aim")
    yield from drag(on_map(*site), toward(site, 235, 300))
    yield from run(desk, "coverage")
    rows = desk.results.protection
    yield from click(rows.viewport().mapToGlobal(rows.visualItemRect(rows.item(0, 0)).center()))
    found |= {"turned_db": margin_db(), "groups": groups(), "towers": desk.overlay.towers.numberOfVertices()}
    found["windows"] = sum(bool(curve.fill) for curve in dock.pattern.cut.curves)
    iface.messageBar().clearWidgets()
    yield from screenshot("am_night")
    yield from tool(desk, "probe")
    yield from click(toward(site, 200, 250))
    yield from tab(dock.tabs, 2)
    yield from idle(desk)
    yield from screenshot("am_probe")
    yield from tool(desk, "save")


def scotland(desk):
    yield from load_list(desk, DATA / "stations/scotland_dab.csv", OUT / "scotland.gpkg")
    seen["scotland_stations"] = len(desk.workspace.plan.stations.stations)
    yield from tab(desk.dock.tabs, 3)
    add = desk.dock.options.findChild(QToolButton)
    yield from press(add)
    yield from pick(add.menu(), desk.actions["tiles"])
    yield from answer_file_dialog(DATA / "terrain/scotland")
    iface.messageBar().clearWidgets()

    yield from tool(desk, "place")
    yield from drag(on_map(*SELKIRK), toward(SELKIRK, 340, 30))
    form = desk.dock.form
    for name, text in (("name", "Selkirk new"), ("frequency_mhz", "229.072"), ("lat", "55 32 24 N"), ("lon", "-2.84")):
        yield from enter(form.entries[name], text)
    yield from press(form.antenna_button)
    yield from pick(form.antenna_button.menu(), desk.actions["import"])
    yield from answer_file_dialog(OUT / "panel.json")
    yield from run(desk, "coverage")
    yield from run(desk, "protection")
    seen["selkirk"] = {"table": table(desk), "azimuth": desk.workspace.station.azimuth_deg}
    yield from screenshot("selkirk")
    yield from drag(on_map(*SELKIRK), toward(SELKIRK, 160, 25))
    yield from run(desk, "coverage")
    seen["selkirk_away"] = {"table": table(desk), "azimuth": desk.workspace.station.azimuth_deg}
    yield from tab(desk.dock.tabs, 1)
    yield from export(desk, "coverage", ".tif", "EPSG:27700")
    yield from export(desk, "protection", ".gpkg", "EPSG:27700")
    yield from tool(desk, "save")
    project.write(str(OUT / "scotland.qgz"))


def coordinate(desk):
    """Edit a criterion, judge by the usable field, map the network, rank the channels and write the report."""
    options, found = desk.dock.options, seen.setdefault("coordination", {})
    yield from tab(desk.dock.tabs, 3)
    desk.dock.tabs.widget(3).ensureWidgetVisible(options.edit_criteria)
    yield from choose(options.choices["rule"], 1)
    yield from press(options.edit_criteria)
    yield from until(QApplication.activeModalWidget, "the criteria", 20)
    dialog = QApplication.activeModalWidget()
    dialog.table.item(list(dialog.figures).index("dab.ratio_db"), 0).setText("12")
    yield from screenshot("criteria")
    yield from accept_dialog()
    yield from answer_file_dialog(OUT / "criteria.json")
    yield from run(desk, "protection")
    found["ratios"] = sorted({check.protection_ratio_db for check in desk.studies.outcome("protection").checks})
    yield from screenshot("settings")
    yield from tab(desk.dock.tabs, 1)
    for name in ("channels", "network"):
        yield from more(desk, name)
        yield from idle(desk)
        iface.messageBar().clearWidgets()
        yield from screenshot(name)
    found["rows"] = [desk.results.channels.rowCount(), desk.results.areas.rowCount()]
    yield from more(desk, "report")
    yield from answer_file_dialog(OUT / "report.html")
    yield from idle(desk)
    found["files"] = [(OUT / name).exists() for name in ("report.html", "report.pdf", "report_protection.csv")]


def reopen(desk):
    iface.newProject()
    raster = iface.addRasterLayer(str(OUT / "coverage.tif"), "coverage")
    lines = iface.addVectorLayer(f"{OUT / 'protection.gpkg'}|layername=protection", "", "ogr")
    grid = QgsCoordinateTransform(QgsCoordinateReferenceSystem("EPSG:4326"), raster.crs(), project)
    seen["reopened"] = {
        "crs": [raster.crs().authid(), lines.crs().authid()],
        "renderers": [raster.renderer().type(), lines.renderer().type()],
        "field": raster.dataProvider().sample(grid.transform(QgsPointXY(-2.83, 55.53)), 1)[0],
        "victims": sorted(feature["victim"] for feature in lines.getFeatures()),
    }
    yield from screenshot("reopened")
    iface.addProject(str(OUT / "scotland.qgz"))
    yield from pause(1)
    options = desk.dock.options
    seen["project"] = {
        "stations": len(desk.workspace.plan.rows),
        "terrain": options.terrain.currentText(),
        "groups": groups(),
    }
    yield from press(desk.dock.buttons["coverage"])
    seen["unloaded"] = qgis.utils.unloadPlugin("mastline")
    yield from pause(1)


def steps():
    yield from install()
    desk = qgis.utils.plugins["mastline"].desk
    yield from demo(desk)
    yield from coordinate(desk)
    yield from am(desk)
    if (DATA / "terrain/scotland").is_dir():
        yield from scotland(desk)
        yield from reopen(desk)
