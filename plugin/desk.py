"""The planner's desk: menus, tools and docks, wired to the workspace and the studies."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QMenu

from ..engine import demo
from ..engine.antenna.beam import Beam
from ..engine.errors import InputError
from ..engine.formats.antennas import read_antenna
from ..engine.formats.convert import FORMATS as ANTENNA_FORMATS
from ..engine.formats.copernicus import Fetched, fetch_terrain, tiles_for
from ..engine.formats.criteria_file import read_criteria, write_criteria
from ..engine.formats.files import safe_name
from ..engine.formats.sheets import Sheet
from ..engine.formats.stations import station_sheet
from ..engine.studies.checks import Check, Protection
from . import choosers
from .common import NAME, Messages, icon
from .design.bench import Bench
from .design.designer import Designer
from .design.dialogs import CompareDialog
from .files import Files, own_folder
from .network import download, server
from .panels.criteria_dialog import CriteriaDialog
from .panels.dock import Dock
from .panels.export_dialog import AntennaExportDialog, ExportDialog, ListExportDialog
from .panels.list_dialog import ListDialog
from .panels.options_panel import OptionsPanel
from .panels.results_dock import ResultsDock
from .plan.features import sheet_of
from .plan.plan import is_plan_layer
from .plan.workspace import Workspace
from .studies import TITLES, Studies
from .tasks import Tasks
from .tools.bearings import LiveBearings
from .tools.overlay import PatternOverlay
from .tools.probe import ProbeTool
from .tools.site_tools import AimTool, MoveTool, PlaceTool

_TOOLS = {
    "place": (PlaceTool, "Place a site: press on the map, and drag to aim it"),
    "aim": (AimTool, "Aim: click a site to choose it, and drag to turn its antenna"),
    "move": (MoveTool, "Move a site by dragging it"),
    "probe": (ProbeTool, "Probe: click a place to see its profile and link budget"),
}


class Desk(QObject):
    def __init__(self, iface: Any) -> None:
        super().__init__()
        project, canvas = QgsProject.instance(), iface.mapCanvas()
        self._iface, self._window = iface, iface.mainWindow()
        self._protection: Protection | None = None
        self.messages = Messages(iface.messageBar())
        self.workspace, self.tasks = Workspace(project, self.messages), Tasks(self.messages)
        self.files = Files(project, canvas, self.workspace, self.messages)
        self.studies = Studies(project, self.workspace, self.tasks, self.messages)
        self.bench = Bench(
            self._window, self.workspace, self.studies, self.tasks, self.messages, lambda: self.dock.options.options()
        )
        self.overlay = PatternOverlay(canvas, self.workspace)
        self.bearings = LiveBearings(canvas)
        self.tools: dict[str, Any] = {
            name: tool(canvas, self.workspace, self.messages) for name, (tool, _) in _TOOLS.items()
        }
        self.actions: dict[str, QAction] = {}
        self._menus = {name: QMenu() for name in ("plan", "terrain", "antenna", "more")}
        toolbar = self._make_actions()
        self.dock = Dock(
            self.workspace, self.tasks, OptionsPanel(project, self._menus["terrain"]), self._menus, toolbar
        )
        self.results = ResultsDock()
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.results)
        self.results.hide()
        iface.addToolBarIcon(self.actions["show"])
        for action in self._menu_actions():
            iface.addPluginToMenu(NAME, action)
        self._connect()
        self._show_outcomes()

    def _action(self, name: str, text: str, job: Callable[[], object], picture: QIcon | None = None) -> QAction:
        action = self.actions[name] = QAction(picture or QIcon(), text, self)
        action.triggered.connect(lambda *_: self._reporting(job))
        return action

    def _make_actions(self) -> list[QAction]:
        """Fill the menus, and return the actions of the dock's toolbar."""
        self._action("show", "Show the Mastline panel", lambda: self.dock.setUserVisible(True), icon("mastline"))
        self._menus["plan"].addAction(self._action("new", "New plan…", self._new_plan))
        self._menus["plan"].addAction(self._action("open", "Open a plan…", self._open_plan))
        self._menus["plan"].addAction(self._action("list", "Load a station list…", self._load_list))
        self._menus["plan"].addAction(self._action("layer", "Load stations from the active layer…", self._load_layer))
        self._menus["plan"].addAction(self._action("demo", "Open the demo", self.open_demo))
        self._menus["terrain"].addAction(self._action("rasters", "Terrain from files…", self._terrain_files))
        self._menus["terrain"].addAction(self._action("tiles", "Terrain from a folder of tiles…", self._terrain_folder))
        self._menus["terrain"].addAction(
            self._action("fetch", "Fetch Copernicus terrain for this station", self._fetch_terrain)
        )
        self._menus["antenna"].addAction(
            self._action("design", "Edit or design the antenna…", self._design, icon("design"))
        )
        self._menus["antenna"].addAction(self._action("import", "Import an antenna file…", self._import_antenna))
        self._menus["antenna"].addAction(self._action("convert", "Export this antenna…", self._export_antenna))
        self._menus["antenna"].addAction(self._action("envelope", "Check against a licensed envelope…", self._envelope))
        self._menus["more"].addAction(
            self._action("network", "Map the network, with interference", partial(self.run, "network"))
        )
        self._menus["more"].addAction(
            self._action("channels", "Rank the channels for this site", partial(self.run, "channels"))
        )
        self._menus["more"].addAction(self._action("all", "Map all stations…", self._map_all))
        self._menus["more"].addAction(self._action("advise", "Best rotation, tilt and power…", self.bench.advise))
        self._menus["more"].addAction(self._action("compare", "Compare with measurements…", self._compare))
        self._menus["more"].addAction(self._action("report", "Write the coordination report…", self._report))
        self._menus["more"].addAction(self._action("write_list", "Export the stations…", self._export_list))
        for name, (_, text) in _TOOLS.items():
            action = self._action(name, text, partial(self._take_tool, name), icon(name))
            action.setCheckable(True)
            self.tools[name].setAction(action)
        theme = QgsApplication.getThemeIcon
        return [
            self._action(
                "save", "Save the plan", lambda: self.workspace.require_plan().save(), theme("mActionFileSave.svg")
            ),
            *(self.actions[name] for name in _TOOLS),
            self.actions["design"],
            self._action(
                "delete", "Delete the chosen station", self.workspace.delete, theme("mActionDeleteSelected.svg")
            ),
            self._action("export", "Export results…", self._export, theme("mActionSharingExport.svg")),
        ]

    def _menu_actions(self) -> list[QAction]:
        return [
            self.actions["show"],
            *self._menus["plan"].actions(),
            *self._menus["terrain"].actions(),
            self.actions["export"],
        ]

    def _connect(self) -> None:
        self.workspace.changed.connect(self._show_outcomes)
        self.workspace.shown.connect(self._show_margins)
        # QGIS's undo acts on the active layer.
        self.workspace.editing.connect(self._iface.setActiveLayer)
        self.studies.finished.connect(self._show_study)
        self.dock.night.toggled.connect(lambda is_night: self.studies.layers.show_period(is_night=is_night))
        self.dock.study_wanted.connect(self.run)
        self.dock.openedStateChanged.connect(self.overlay.set_on)
        self.dock.pattern.elevation.changed.connect(self.overlay.set_elevation)
        self.dock.options.edit_criteria.clicked.connect(lambda: self._reporting(self._edit_criteria))
        self.results.check_picked.connect(self._look_toward)
        self.results.cure.clicked.connect(lambda: self._reporting(self.bench.cure))
        self.results.measurements.use.clicked.connect(lambda: self._reporting(self.bench.use_measured))
        self.tools["place"].placed.connect(self._after_placing)
        self.tools["probe"].probed.connect(self._probe)

    def close(self) -> None:
        self.bench.close()
        self.tasks.close()
        self.studies.layers.close()
        for tool in self.tools.values():
            self._iface.mapCanvas().unsetMapTool(tool)
            tool.deleteLater()
        self.dock.openedStateChanged.disconnect(self.overlay.set_on)
        self.overlay.close()
        self.bearings.close()
        self.dock.options.close_down()
        self.workspace.close()
        self._iface.removeToolBarIcon(self.actions["show"])
        for action in self._menu_actions():
            self._iface.removePluginMenu(NAME, action)
        for dock in (self.dock, self.results):
            self._iface.removeDockWidget(dock)
            dock.deleteLater()

    def _reporting(self, job: Callable[[], object]) -> None:
        with self.messages.reporting():
            job()

    def _take_tool(self, name: str) -> None:
        self._iface.mapCanvas().setMapTool(self.tools[name])
        self.actions[name].setChecked(True)

    def _after_placing(self) -> None:
        self._take_tool("aim")
        self.dock.tabs.setCurrentIndex(0)

    def run(self, kind: str) -> None:
        """Start a study of the chosen station."""
        with self.messages.reporting():
            options = self.dock.options.options()
            self.studies.map_coverage(options) if kind == "coverage" else self.studies.run(kind, options)

    def _probe(self, lat: float, lon: float) -> None:
        with self.messages.reporting():
            self.studies.probe(lat, lon, self.dock.options.options())

    def _look_toward(self, check: Check) -> None:
        self.dock.pattern.look_toward(check)
        self.dock.tabs.setCurrentIndex(1)

    def _show_study(self, kind: str) -> None:
        self._show_outcomes()
        if kind:
            self.results.bring_up(kind)

    def _show_outcomes(self) -> None:
        outcomes = {kind: self.studies.outcome(kind) for kind in TITLES}
        self._protection = outcomes["protection"]
        if self.workspace.plan is None:
            self.results.hide()
        self.results.show_tilt(outcomes["tilt"])
        self.results.show_network(outcomes["network"])
        self.results.show_channels(outcomes["channels"])
        self.results.show_comparison(outcomes["comparison"])
        self.results.show_probe(outcomes["probe"])
        self.results.show_warnings({kind: study.warnings for kind, study in outcomes.items() if study})
        self._show_margins()

    def _show_margins(self) -> None:
        """The table and the plots follow a drag, as long as the paths stay the same."""
        study, station = self._protection, self.workspace.visible
        if study is not None and station != study.station:
            study = study.judged_for(station) if station and study.holds_for(station) else None
        self.results.show_protection(study)
        self.dock.pattern.show_protection(study)
        self.bearings.show(study if self.workspace.draft else None)

    def open_demo(self, folder: str | None = None) -> None:
        options = self.dock.options
        options.choose("terrain", self.files.open_demo(folder).id())
        options.boxes["radius_km"].setValue(demo.RADIUS_KM)
        options.boxes["cell_m"].setValue(demo.CELL_M)
        self.dock.setUserVisible(True)
        self.dock.tabs.setCurrentIndex(1)
        self.results.bring_up("protection")
        self._take_tool("aim")
        self.run("coverage")
        self.run("protection")

    def _new_plan(self) -> None:
        for path in choosers.new_file(self._window, "New plan", "Plan", "plan.gpkg"):
            self.files.new_plan(path)
            self.dock.setUserVisible(True)
            self._take_tool("place")

    def _open_plan(self) -> None:
        for path in choosers.existing_files(self._window, "Open a plan", "Plan (*.gpkg)"):
            self.files.open_plan(path)
            self.dock.setUserVisible(True)

    def _load_list(self) -> None:
        kinds = "Lists (*.csv *.tsv *.txt *.xlsx *.ods *.xls *.gpkg *.shp *.geojson *.kml *.qth)"
        for path in choosers.existing_files(self._window, "Load a station list", kinds):
            self._load_sheet(partial(station_sheet, path), Path(path).stem)

    def _load_layer(self) -> None:
        layer = self._iface.activeLayer()
        if layer is None or not isinstance(layer, QgsVectorLayer) or is_plan_layer(layer):
            raise InputError("the active layer is not a list of stations", remedy="Choose one in the Layers panel")
        self._load_sheet(lambda _: sheet_of(layer), safe_name(layer.name()))

    def _load_sheet(self, read: Callable[[str | None], Sheet], name: str) -> None:
        dialog = ListDialog(read, self._window)
        if dialog.exec():
            if self.workspace.plan is not None:
                self.files.load_list(dialog.stations())
            else:
                for plan in choosers.new_file(
                    self._window, "Keep the stations in a new plan", "Plan", f"{name}_plan.gpkg"
                ):
                    self.files.load_list(dialog.stations(), plan)
            self.dock.setUserVisible(True)
        dialog.deleteLater()

    def _export_list(self) -> None:
        name, dialog = self.workspace.require_plan().path.stem, ListExportDialog(self._window)
        if dialog.exec():
            for path in choosers.new_file(
                self._window,
                "Export the stations as",
                dialog.format.currentText(),
                f"{name}_list{dialog.format.currentData()}",
            ):
                self.studies.export_list(path, self.dock.options.options())
        dialog.deleteLater()

    def _fetch_terrain(self) -> None:
        station, radius_km = self.workspace.require_station(), self.dock.options.boxes["radius_km"].value()
        corners = tiles_for(station, self.workspace.require_plan().stations, radius_km)

        def use(fetched: Fetched) -> None:
            self.dock.options.choose(
                "terrain", self.files.add_terrain(list(map(str, fetched.files)), "Copernicus").id()
            )
            self.messages.done(f"The terrain has {len(corners)} tiles.", fetched.warnings)

        self.tasks.start(
            "Fetching terrain", partial(fetch_terrain, corners, own_folder() / "copernicus", download, server()), use
        )

    def _import_antenna(self) -> None:
        for path in choosers.existing_files(self._window, "Import an antenna"):
            self.files.import_antenna(path)

    def _export_antenna(self) -> None:
        station = self.workspace.require_station()
        station = station.at_night if self.workspace.is_night else station
        dialog = AntennaExportDialog(self._window)
        if dialog.exec():
            to = dialog.format.currentData()
            name = safe_name(Path(station.antenna_name).stem or station.name) + ANTENNA_FORMATS[to].suffixes[0]
            for path in choosers.new_file(self._window, "Export the antenna as", dialog.format.currentText(), name):
                beam = (
                    station.beam
                    if dialog.aimed.isChecked()
                    else replace(station.beam, azimuth_deg=0.0, downtilt_deg=0.0)
                )
                self.studies.export_antenna(beam, path, to, whole_degrees=dialog.whole_degrees.isChecked())
        dialog.deleteLater()

    def _design(self) -> None:
        self.bench.close()
        self.bench.designer = Designer(self.bench, self._iface)
        self.bench.designer.show()

    def _compare(self) -> None:
        self.workspace.require_station()
        dialog = CompareDialog(self._window)
        if dialog.exec():
            method = {"method": dialog.method.currentData(), "gate_ns": dialog.gate.value() or None}
            self.studies.run("comparison", self.dock.options.options(), readings=dialog.file.filePath(), **method)
        dialog.deleteLater()

    def _envelope(self) -> None:
        station = self.workspace.require_station()
        for path in choosers.existing_files(self._window, "The licensed pattern, from true north"):
            self.dock.figures.check_against(station.name, Beam(read_antenna(path), station.frequency_mhz))
            self.dock.tabs.setCurrentIndex(2)

    def _edit_criteria(self) -> None:
        chosen = self.dock.options.criteria_file
        dialog = CriteriaDialog(read_criteria(chosen.filePath() or None).figures, self._window)
        if dialog.exec():
            for path in choosers.new_file(self._window, "Save the criteria as", "Criteria", "criteria.json"):
                write_criteria(path, dialog.figures)
                chosen.setFilePath(path)
        dialog.deleteLater()

    def _map_all(self) -> None:
        name, options = f"{self.workspace.require_plan().path.stem}_all.tif", self.dock.options.options()
        for path in choosers.new_file(self._window, "Map all stations into", "GeoTIFF", name):
            self.studies.map_all(path, options)

    def _report(self) -> None:
        name, options = f"{safe_name(self.workspace.require_station().name)}_report.html", self.dock.options.options()
        for path in choosers.new_file(self._window, "Write the report as", "Report", name):
            self.studies.report(path, options)

    def _terrain_files(self) -> None:
        self._add_terrain(choosers.existing_files(self._window, "Terrain from files", several=True))

    def _terrain_folder(self) -> None:
        self._add_terrain(choosers.existing_folder(self._window, "Terrain from a folder of tiles"))

    def _add_terrain(self, sources: list[str]) -> None:
        if sources:
            self.dock.options.choose("terrain", self.files.add_terrain(sources).id())

    def _export(self) -> None:
        station, kinds = self.workspace.require_station(), [kind for kind in TITLES if self.studies.outcome(kind)]
        if not kinds:
            raise InputError(f"{station.name} has no current result", remedy="Run a study first")
        dialog = ExportDialog(kinds, self._window)
        if dialog.exec():
            kind, suffix = dialog.kind.currentData(), dialog.format.currentData()
            name = f"{safe_name(station.name)}_{kind}{suffix}"
            for path in choosers.new_file(self._window, "Export as", dialog.format.currentText(), name):
                self.studies.export(kind, path, dialog.chosen_crs())
        dialog.deleteLater()
