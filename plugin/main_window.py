"""What Mastline adds to QGIS's main window: menus, tools and docks, wired to the workspace and the studies."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, Qt
from qgis.PyQt.QtWidgets import QAction, QMenu

from ..engine import demo
from ..engine.outputs.protection_layers import conclusion
from ..engine.studies.protection.result import Protection
from ..engine.studies.protection.verdict import Check
from .common import NAME, Messages, icon
from .designer.design_actions import DesignActions
from .dialog_actions import DialogActions
from .help import HelpWindow
from .language import tr
from .loader import Loader
from .panels.dock import Dock
from .panels.options_panel import OptionsPanel
from .panels.results_dock import ResultsDock
from .plan.plan import Plan
from .plan.workspace import Workspace
from .studies import Studies
from .study_kinds import TITLES
from .tasks import Tasks
from .tools.bearings import LiveBearings
from .tools.hidden_layers import HiddenLayers
from .tools.lost_ground import LiveLostGround
from .tools.overlay import PatternOverlay
from .tools.probe import ProbeTool
from .tools.site_tools import AimTool, MoveTool, PlaceTool

_TOOLS = {
    "place": (PlaceTool, tr("Place a site: press on the map, and drag to aim it")),
    "aim": (AimTool, tr("Aim: click a site to choose it, and drag to turn its antenna")),
    "move": (MoveTool, tr("Move a site by dragging it")),
    "probe": (ProbeTool, tr("Probe: click a place to see its profile and link budget")),
}


@dataclass(frozen=True)
class _Command:
    """An action, under its `name` in `MainWindow.actions`."""

    name: str
    text: str
    run: Callable[[], object]
    icon: str = ""


class MainWindow(QObject):
    def __init__(self, iface: Any) -> None:
        super().__init__()
        project = QgsProject.instance()
        canvas = iface.mapCanvas()
        self._iface = iface
        self._window = iface.mainWindow()
        self._protection: Protection | None = None
        self._demo_plan: Plan | None = None
        self.messages = Messages(iface.messageBar())
        self.workspace = Workspace(project, self.messages)
        self.tasks = Tasks(self.messages)
        self.loader = Loader(project, canvas, self.workspace, self.messages)
        self._menus = {name: QMenu() for name in ("plan", "terrain", "antenna", "more")}
        options = OptionsPanel(project, self._menus["terrain"])
        self.studies = Studies(project, self.workspace, self.tasks, self.messages, options.chosen)
        self.design_actions = DesignActions(
            self._window, self.workspace, self.studies, self.tasks, self.messages, options.options
        )
        self.overlay = PatternOverlay(canvas, self.workspace)
        self.bearings = LiveBearings(canvas)
        self.lost_ground = LiveLostGround(canvas)
        self._hidden_layers = HiddenLayers(canvas, project)
        self.tools: dict[str, Any] = {
            name: tool(canvas, self.workspace, self.messages) for name, (tool, _) in _TOOLS.items()
        }
        self.actions: dict[str, QAction] = {}
        self.dock = Dock(self.workspace, self.tasks, options, self._menus)
        self.dialog_actions = DialogActions(iface, self.design_actions, self.loader, self.dock)
        self._make_actions()
        self.results = ResultsDock()
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.results)
        self.results.hide()
        iface.addToolBarIcon(self.actions["show"])
        for action in self._menu_actions():
            iface.addPluginToMenu(NAME, action)
        self._connect()
        self._show_outcomes()

    def _commands(self) -> dict[str, list[_Command]]:
        """The commands of each menu, and of the dock's toolbar."""
        dialogs = self.dialog_actions
        return {
            "plan": [
                _Command("new", tr("New plan…"), dialogs.new_plan, "mActionFileNew"),
                _Command("open", tr("Open a plan…"), dialogs.open_plan, "mActionFileOpen"),
                _Command("list", tr("Load a station list…"), dialogs.load_list, "mActionAddDelimitedTextLayer"),
                _Command("layer", tr("Load stations from the active layer…"), dialogs.load_layer, "mIconPointLayer"),
                _Command("demo", tr("Open the demo"), self.open_demo, "mastline"),
                _Command("help", tr("Manual"), lambda: HelpWindow(self._window, "jobs"), "mActionHelpContents"),
            ],
            "terrain": [
                _Command("rasters", tr("Terrain from files…"), dialogs.terrain_files, "mActionAddRasterLayer"),
                _Command("tiles", tr("Terrain from a folder of tiles…"), dialogs.terrain_folder, "mIconFolder"),
                _Command("fetch", tr("Fetch Copernicus terrain"), dialogs.fetch_terrain, "mActionAddWcsLayer"),
            ],
            "antenna": [
                _Command("design", tr("Edit or design the antenna…"), dialogs.design, "design"),
                _Command("import", tr("Import an antenna file…"), dialogs.import_antenna, "mActionFileOpen"),
                _Command("convert", tr("Export this antenna…"), dialogs.export_antenna, "mActionFileSaveAs"),
                _Command("envelope", tr("Check against a licensed envelope…"), dialogs.envelope),
            ],
            "more": [
                _Command("network", tr("Map the network, with interference"), partial(self.run, "network")),
                _Command("all", tr("Map all stations…"), dialogs.map_all),
                _Command("channels", tr("Rank the channels for this site"), partial(self.run, "channels")),
                _Command("advise", tr("Best rotation, tilt and power…"), self.design_actions.advise),
                _Command("compare", tr("Compare with measurements…"), dialogs.compare),
                _Command("report", tr("Write the coordination report…"), dialogs.report, "mActionSaveAsPDF"),
                _Command("write_list", tr("Export the stations…"), dialogs.export_list, "mActionFileSaveAs"),
            ],
            "toolbar": [
                _Command("save", tr("Save the plan"), lambda: self.workspace.require_plan().save(), "mActionFileSave"),
                *(_Command(name, text, partial(self._set_map_tool, name), name) for name, (_, text) in _TOOLS.items()),
                _Command("delete", tr("Delete the chosen station"), self.workspace.delete, "mActionDeleteSelected"),
                _Command("export", tr("Export results…"), dialogs.export, "mActionSharingExport"),
            ],
        }

    def _make_action(self, command: _Command) -> QAction:
        action = QAction(icon(command.icon), command.text, self)
        action.triggered.connect(partial(self._reporting, command.run))
        self.actions[command.name] = action
        return action

    def _make_actions(self) -> None:
        """Fill the menus and the dock's toolbar."""
        show = _Command("show", tr("Show the Mastline panel"), lambda: self.dock.setUserVisible(True), "mastline")
        self._make_action(show)
        menus = {**self._menus, "toolbar": self.dock.toolbar}
        for menu, commands in self._commands().items():
            for command in commands:
                menus[menu].addAction(self._make_action(command))
        self.dock.toolbar.insertAction(self.actions["delete"], self.actions["design"])
        for name, tool in self.tools.items():
            self.actions[name].setCheckable(True)
            tool.setAction(self.actions[name])
        self.dock.add_welcome_page(self._menus["plan"].actions())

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
        self.dock.options.changed.connect(self.studies.follow_settings)
        self.dock.night.toggled.connect(lambda is_night: self.studies.layers.show_period(is_night=is_night))
        self.dock.study_wanted.connect(self.run)
        self.dock.openedStateChanged.connect(self.overlay.set_on)
        self.dock.pattern.elevation.changed.connect(self.overlay.set_elevation)
        self.dock.options.edit_criteria.clicked.connect(lambda: self._reporting(self.dialog_actions.edit_criteria))
        self.results.protection.check_picked.connect(self._look_toward)
        self.results.cure.clicked.connect(lambda: self._reporting(self.design_actions.cure))
        measurements = self.results.measurements
        measurements.use.clicked.connect(lambda: self._reporting(self.design_actions.use_measured))
        measurements.apply_offset.clicked.connect(lambda: self._reporting(self.design_actions.apply_offset))
        self.dialog_actions.plan_started.connect(partial(self._set_map_tool, "place"))
        self.dock.hint.linkActivated.connect(lambda name: self.actions[name].trigger())
        self.tools["place"].placed.connect(self._after_placing)
        self.tools["probe"].probed.connect(self._probe)

    def close(self) -> None:
        self.design_actions.close()
        self.tasks.close()
        self.studies.layers.close()
        for tool in self.tools.values():
            self._iface.mapCanvas().unsetMapTool(tool)
            tool.deleteLater()
        self.dock.openedStateChanged.disconnect(self.overlay.set_on)
        self.overlay.close()
        self.bearings.close()
        self.lost_ground.close()
        self._hidden_layers.close()
        self.dock.options.close_down()
        self.workspace.close()
        self._iface.removeToolBarIcon(self.actions["show"])
        for action in self._menu_actions():
            self._iface.removePluginMenu(NAME, action)
        for dock in (self.dock, self.results):
            self._iface.removeDockWidget(dock)
            dock.deleteLater()

    def _reporting(self, job: Callable[[], object], _checked: bool = False) -> None:
        with self.messages.reporting():
            job()

    def _set_map_tool(self, name: str) -> None:
        self._iface.mapCanvas().setMapTool(self.tools[name])
        self.actions[name].setChecked(True)

    def _after_placing(self) -> None:
        self._set_map_tool("aim")
        self.dock.tabs.setCurrentIndex(0)

    def run(self, kind: str) -> None:
        """Start a study of the chosen station."""
        with self.messages.reporting():
            options = self.dock.options.options()
            if kind == "coverage":
                self.studies.map_coverage(options)
            else:
                self.studies.run(kind, options)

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
        complete = {kind: study for kind, study in outcomes.items() if study and self.studies.is_complete(kind, study)}
        self.results.show_warnings({kind: study.warnings for kind, study in complete.items()})
        self._show_margins()

    def _show_margins(self) -> None:
        """The table, the plots and the map follow a drag, as long as the paths stay the same."""
        study = self._protection
        station = self.workspace.visible
        if study is not None and station != study.station:
            study = study.judged_for(station) if station and study.holds_for(station) else None
        is_complete = study is not None and self.studies.is_complete("protection", study)
        self.results.show_protection(study, self._conclusion(study) if study else "", is_complete=is_complete)
        self.dock.pattern.show_protection(study)
        self._draw_in_place_of_layers(None if is_complete else study)

    def _conclusion(self, study: Protection) -> str:
        """The demo's also says what to try."""
        is_demo = self.workspace.plan is self._demo_plan and study.station.name == demo.STATION
        return demo.story(study) if is_demo else conclusion(study)

    def _draw_in_place_of_layers(self, study: Protection | None) -> None:
        """Draw a study whose layers are not written yet, and hide those of the earlier aim. None ends that."""
        plan = self.workspace.plan
        self.bearings.show(study)
        self.lost_ground.show(study)
        self._hidden_layers.hide(self.studies.layers.following_the_aim(plan, study) if plan and study else ())

    def open_demo(self, folder: str | None = None) -> None:
        options = self.dock.options
        options.choose("terrain", self.loader.open_demo(folder).id())
        self._demo_plan = self.workspace.plan
        options.boxes["radius_km"].setValue(demo.RADIUS_KM)
        options.boxes["cell_m"].setValue(demo.CELL_M)
        self.dock.setUserVisible(True)
        self.dock.tabs.setCurrentIndex(1)
        self.results.bring_up()
        self._set_map_tool("aim")
        # The demo opens with its one sentence, so its warnings go only to their tab.
        self.studies.map_coverage(options.options(), is_quiet=True)
        self.studies.run("protection", options.options(), is_quiet=True)
