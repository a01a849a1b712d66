"""Studies as tasks, their layers, and their exports in a new project."""

import shutil

import numpy as np
import pytest
from helpers import SAMPLES, mentions, write_dem
from mastline import Settings, Terrain, protect, read_stations
from mastline.plugin.layers.terrain import terrain_opener
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsRasterDataProvider,
    QgsRasterLayer,
    QgsRasterRange,
    QgsSettings,
    QgsVectorLayer,
)


def groups(project):
    return [group.name() for group in project.layerTreeRoot().findGroups()]


@pytest.mark.parametrize(
    ("kind", "layers"), [("coverage", 2), ("protection", 4), ("tilt", 4), ("network", 9), ("channels", 1)]
)
def test_a_second_run_replaces_the_first(main_window, study, project, iface, kind, layers):
    """A second task is also what crashes QGIS if pyproj's transformations are used."""
    for _ in range(2):
        assert study(kind) is not None
        assert (len(groups(project)), len(project.mapLayers())) == (1, 2 + layers)
    assert all(layer.isValid() for layer in project.mapLayers().values())
    assert len(list(main_window.workspace.plan.path.parent.glob("*_results/*.gpkg"))) == 1
    assert mentions(iface.said, "free of clutter")


def test_the_dock_shows_what_the_engine_finds_with_unsaved_edits(main_window, study, project, demo, settle):
    study("protection")
    main_window.workspace.edit("Aim", {"azimuth_deg": 100.0})
    settle(lambda: main_window.tasks.is_idle)
    expected = protect(main_window.workspace.station, read_stations(demo.plan), Settings(Terrain(demo.dem))).checks
    (layer,) = project.mapLayersByName("Protection bearings")
    assert [feature["margin_db"] for feature in layer.getFeatures()] == pytest.approx([c.margin_db for c in expected])
    assert main_window.results.protection.neighbours.item(0, 2).text() == f"{expected[0].margin_db:+.1f}"
    assert layer.labelsEnabled() and "smooth" not in layer.metadata().abstract()
    assert "free of clutter" in layer.metadata().abstract()


def test_a_change_to_a_neighbour_makes_protection_stale_until_it_is_undone(main_window, study, project, settle):
    study("protection")
    plan = main_window.workspace.plan
    plan.change(next(row for row, cells in plan.rows.items() if cells["name"] == "Elk Gap"), "Raise", {"erp_kw": 0.1})
    settle()
    assert groups(project)[0].startswith("Out of date") and main_window.studies.outcome("protection") is None
    plan.layer.undoStack().undo()
    settle()
    assert groups(project) == ["Protection: Cross Mountain"] and main_window.studies.outcome("protection")


def test_cancel_leaves_nothing_and_removing_the_plan_mid_run_is_safe(main_window, project, settle):
    folder = main_window.workspace.plan.path.parent
    main_window.dock.options.boxes["radius_km"].setValue(60)
    for stop in (main_window.dock.busy.cancel.click, project.removeAllMapLayers):
        main_window.run("coverage")
        stop()
        settle(lambda: main_window.tasks.is_idle)
        assert not groups(project) and not list(folder.glob("*_results/*"))


def test_terrain_elsewhere_is_a_message(main_window, study, iface, tmp_path):
    elsewhere = main_window.loader.add_terrain([str(write_dem(tmp_path / "elsewhere.tif", np.zeros((9, 9))))])
    main_window.dock.options.choose("terrain", elsewhere.id())
    assert study("coverage") is None
    assert mentions(iface.said, "does not cover the site")


def test_a_saved_project_keeps_its_files_and_settings_and_can_be_moved(main_window, study, project, tmp_path, settle):
    study("coverage")
    assert project.write(str(tmp_path / "demo/project.qgz"))
    study("coverage")
    project.clear()
    shutil.move(tmp_path / "demo", tmp_path / "moved")
    assert project.read(str(tmp_path / "moved/project.qgz"))
    settle()
    assert all(layer.isValid() for layer in project.mapLayers().values())
    assert groups(project) == ["Coverage: Cross Mountain"]
    assert study("coverage").inputs["radius_km"] == 5
    assert len(project.mapLayers()) == 4


def test_the_settings_of_project_format_1_are_restored(plugin, project, tmp_path, settle):
    for name in ("project_format_1.qgs", "plan_format_1.gpkg"):
        shutil.copy(SAMPLES / name, tmp_path)
    assert project.read(str(tmp_path / "project_format_1.qgs"))
    settle()
    options = plugin.main_window.dock.options.options()
    settings, (radius_km, cell_m) = options.opened(is_night=False), options[2:4]
    assert (settings.model, settings.time_percent, settings.rx_height_m) == ("free-space", 10, 1.5)
    assert (settings.threshold_dbuvm, settings.protection_ratio_db, radius_km, cell_m) == (60, None, 25, 250)
    assert (settings.judge, settings.allowance_percent, settings.cell_m) == (None, 1, None)
    assert not plugin.main_window.workspace.fault
    assert plugin.main_window.workspace.station.name == "Höhe"


def test_the_layers_own_crs_and_no_data_are_honoured(project, tmp_path):
    heights = np.full((20, 20), 300.0)
    heights[10, 10] = 0
    layer = QgsRasterLayer(str(write_dem(tmp_path / "a.tif", heights, 9.979, 50.021, crs="EPSG:3857")))
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(0, 0)])
    assert terrain_opener(layer)().height_m(50, 10) == pytest.approx(300)


def test_a_raster_that_is_no_file_can_be_the_terrain(project, tmp_path):
    base = QgsRasterLayer(str(write_dem(tmp_path / "a.tif", np.full((20, 20), 300.0), 9.98, 50.02)))
    layer, recipe = QgsRasterDataProvider.VirtualRasterInputLayers(), QgsRasterDataProvider.VirtualRasterParameters()
    layer.name, layer.uri, layer.provider = "a", base.source(), "gdal"
    recipe.crs, recipe.extent, recipe.width, recipe.height = base.crs(), base.extent(), 20, 20
    recipe.formula, recipe.rInputLayers = '"a@1" + 25', [layer]
    virtual = QgsRasterLayer(QgsRasterDataProvider.encodeVirtualRasterProviderUri(recipe), "sum", "virtualraster")
    assert terrain_opener(virtual)().height_m(50, 10) == pytest.approx(325)


def test_tiles_of_any_crs_and_unit_are_one_terrain_that_moves_with_the_folder(main_window, project, tmp_path, settle):
    (tiles := tmp_path / "demo/tiles").mkdir()
    write_dem(tiles / "a.tif", np.full((9, 9), 1000), unit="ft")
    write_dem(tiles / "a2.tif", np.full((9, 9), 20), west=9.6)
    write_dem(tiles / "b.tif", np.full((9, 9), 70), 500_000, 5_500_000, 50, 50, "EPSG:25832")
    main_window.dock.options.choose("terrain", main_window.loader.add_terrain([str(tiles)]).id())
    assert project.write(str(tmp_path / "demo/project.qgz"))
    project.clear()
    shutil.move(tmp_path / "demo", tmp_path / "moved")
    assert project.read(str(tmp_path / "moved/project.qgz"))
    settle()
    terrain = main_window.dock.options.options().opened(is_night=False).terrain
    assert terrain.height_m([50.49, 50.49, 49.6505], [9.51, 9.61, 9.003]) == pytest.approx([304.8, 20, 70])
    assert project.mapLayersByName("Terrain: tiles")[0].dataProvider().bandStatistics(1).minimumValue == 20


@pytest.mark.parametrize("name", ["field.tif", "field.gpkg"])
def test_an_exported_raster_reopens_with_its_crs_no_data_and_style(main_window, study, settle, tmp_path, name):
    study("coverage")
    main_window.studies.export("coverage", str(tmp_path / name), "EPSG:32616")
    settle(lambda: main_window.tasks.is_idle)
    layer = QgsRasterLayer(str(tmp_path / name))
    assert (layer.crs().authid(), layer.dataProvider().sourceNoDataValue(1)) == ("EPSG:32616", -9999)
    shade = layer.renderer().shader().shade
    assert shade(57.9) != shade(58) == shade(65.9) and shade(47)[-1] == 0
    layer.loadDefaultMetadata()  # As the desktop does when a layer is added.
    assert "dB(µV/m)" in layer.metadata().abstract()


@pytest.mark.parametrize("name", ["a.gpkg", "a.geojson", "a.csv", "a.kmz"])
def test_exported_bearings_reopen_in_place(main_window, study, settle, tmp_path, name):
    checks, is_kmz = study("protection").checks, name == "a.kmz"
    main_window.studies.export("protection", str(tmp_path / name), None if is_kmz else "EPSG:3857")
    settle(lambda: main_window.tasks.is_idle)
    layer = QgsVectorLayer(str(tmp_path / name) + "|layername=protection" * (name == "a.gpkg"))
    features = list(layer.getFeatures())
    assert [float(feature["margin_db"]) for feature in features] == pytest.approx([c.margin_db for c in checks])
    x = checks[0].lon if is_kmz else 6378137 * np.radians(checks[0].lon)
    assert list(features[0].geometry().vertices())[-1].x() == pytest.approx(x, rel=1e-7)
    assert layer.crs().authid() == ("EPSG:4326" if is_kmz else "EPSG:3857")
    if not is_kmz:
        assert layer.renderer().categories()[0].symbol().color().name() == "#d55e00"
        layer.loadDefaultMetadata()
        assert "free of clutter" in layer.metadata().abstract()


def test_a_plan_gains_a_column_that_it_lacked(plugin, project, tmp_path, settle):
    shutil.copy(SAMPLES / "plan_format_1.gpkg", tmp_path)
    plugin.main_window.loader.open_plan(tmp_path / "plan_format_1.gpkg")
    plugin.main_window.workspace.edit("Delay", {"delay_us": 40.0})
    plugin.main_window.workspace.plan.save()
    assert read_stations(tmp_path / "plan_format_1.gpkg").stations[0].delay_us == 40


def test_the_map_follows_a_new_power_and_is_stale_after_a_move(main_window, study, project, settle):
    before = study("coverage").raster.values
    main_window.workspace.edit("Power", {"erp_kw": 10 * main_window.workspace.cells["erp_kw"]})
    settle(lambda: main_window.tasks.is_idle)
    assert np.nanmean(main_window.studies.outcome("coverage").raster.values - before) == pytest.approx(10, abs=1e-4)
    assert groups(project) == ["Coverage: Cross Mountain"] and len(project.mapLayers()) == 4
    main_window.workspace.edit("Height", {"height_agl_m": 60.0})
    assert main_window.tasks.is_idle and groups(project) == ["Out of date – Coverage: Cross Mountain"]


def test_all_stations_are_mapped(main_window, project, settle, tmp_path):
    main_window.studies.map_all(str(tmp_path / "all.tif"), main_window.dock.options.options())
    settle(lambda: main_window.tasks.is_idle)
    assert project.mapLayersByName("all_best_server")[0].dataProvider().bandStatistics(1).maximumValue == 4


def test_a_new_project_remembers_the_map_size_but_not_the_time(main_window, project):
    boxes = main_window.dock.options.boxes
    for name, value in (("radius_km", 12), ("time_percent", 10)):
        boxes[name].setValue(value)
        boxes[name].editingFinished.emit()
    boxes["radius_km"].setValue(5)
    project.clear()
    QgsSettings().remove("mastline/radius_km")
    assert (boxes["radius_km"].value(), boxes["time_percent"].value()) == (12, 50)


def test_a_setting_makes_stale_only_what_rests_on_it(main_window, study, project):
    study("coverage"), study("protection")
    boxes = main_window.dock.options.boxes
    boxes["radius_km"].setValue(3)
    boxes["protection_ratio_db"].setValue(30)
    assert groups(project) == ["Out of date – Protection: Cross Mountain", "Coverage: Cross Mountain"]
    assert (
        main_window.studies.outcome("protection") is None and main_window.results.protection.neighbours.rowCount() == 0
    )
    boxes["protection_ratio_db"].setValue(0)
    boxes["time_percent"].setValue(10)
    assert groups(project) == ["Protection: Cross Mountain", "Out of date – Coverage: Cross Mountain"]
    assert main_window.results.protection.neighbours.rowCount() == 2
