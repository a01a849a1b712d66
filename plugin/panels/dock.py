"""The main dock: the chosen station, its plots, the settings, and a button for each study."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QSize, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QAction,
    QCheckBox,
    QFrame,
    QLabel,
    QMenu,
    QPushButton,
    QScrollArea,
    QStackedWidget,
    QTabWidget,
    QToolBar,
    QVBoxLayout,
    QWidget,
)

from ..common import NAME
from ..plan.workspace import Workspace
from ..studies import TITLES
from ..tasks import Tasks
from .figures_panel import FiguresPanel
from .options_panel import OptionsPanel
from .pattern_panel import PatternPanel
from .station_form import StationForm
from .widgets import Busy, menu_button, narrow_combo, side_by_side

_STUDY_TIPS = {
    "coverage": "Map the field strength, with the service's contours",
    "protection": "Find the margin toward each neighbour",
    "tilt": "See where the beam and its nulls meet the ground",
}


def _scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidget(widget)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    return area


def _welcome(actions: Sequence[QAction]) -> QWidget:
    page = QWidget()
    text = QLabel("A plan is one file that holds stations and their antennas. Start one, or try the demo.")
    text.setWordWrap(True)
    layout = QVBoxLayout(page)
    layout.addWidget(text)
    for action in actions:
        button = QPushButton(action.text())
        button.clicked.connect(action.trigger)
        layout.addWidget(button)
    layout.addStretch()
    return page


class Dock(QgsDockWidget):
    study_wanted = pyqtSignal(str)

    def __init__(
        self,
        workspace: Workspace,
        tasks: Tasks,
        options: OptionsPanel,
        menus: Mapping[str, QMenu],
        tools: Sequence[QAction],
    ) -> None:
        super().__init__(NAME)
        self.setObjectName("MastlineDock")
        self._workspace, self.options = workspace, options
        self.form, self.pattern = StationForm(workspace, menus["antenna"]), PatternPanel(workspace)
        self.figures, plan_menu = FiguresPanel(workspace, tasks), menus["plan"]
        self.tabs = QTabWidget()
        for panel, title in (
            (self.form, "Station"),
            (self.pattern, "Pattern"),
            (self.figures, "Figures"),
            (options, "Settings"),
        ):
            self.tabs.addTab(_scrolling(panel), title)
        self.stations = narrow_combo()
        self.stations.setPlaceholderText("Place a site on the map")
        self.stations.activated.connect(lambda _: workspace.choose(self.stations.currentData()))
        self.night = QCheckBox("Night")
        self.night.setToolTip("Plot and study the night's pattern and power. An imported antenna is then the night's")
        self.night.toggled.connect(lambda is_night: workspace.choose_period(is_night=is_night))
        options.sky_wave_chosen.connect(lambda: self.night.setChecked(True))
        self.buttons = {kind: QPushButton(TITLES[kind]) for kind in _STUDY_TIPS}
        for kind, button in self.buttons.items():
            button.setToolTip(_STUDY_TIPS[kind])
            button.clicked.connect(lambda _=False, kind=kind: self.study_wanted.emit(kind))
        self.busy = Busy(tasks)
        self.toolbar = self._toolbar(plan_menu, tools)

        page = QWidget()
        layout = QVBoxLayout(page)
        layout.setContentsMargins(4, 0, 4, 4)
        layout.setSpacing(4)
        layout.addWidget(self.toolbar)
        chosen = side_by_side(self.stations)
        chosen.addWidget(self.night)
        layout.addLayout(chosen)
        layout.addWidget(self.tabs)
        self.more = menu_button("More", menus["more"])
        layout.addLayout(side_by_side(*self.buttons.values(), self.more))
        layout.addWidget(self.busy)
        self._pages = QStackedWidget()
        self._pages.addWidget(_welcome(plan_menu.actions()))
        self._pages.addWidget(page)
        self._pages.setMinimumWidth(350)
        self.setWidget(self._pages)
        workspace.changed.connect(self._list_stations)
        self._list_stations()

    def _toolbar(self, plan_menu: QMenu, tools: Sequence[QAction]) -> QToolBar:
        bar = QToolBar()
        bar.setIconSize(QSize(20, 20))
        bar.addWidget(menu_button("Plan", plan_menu))
        bar.addActions(list(tools))
        return bar

    def _list_stations(self) -> None:
        plan = self._workspace.plan
        self._pages.setCurrentIndex(int(plan is not None))
        self.setWindowTitle(f"{NAME}: {plan.path.stem}" if plan else NAME)
        self.stations.clear()
        for name, row in sorted(
            (str(cells.get("name") or "?"), row) for row, cells in (plan.rows if plan else {}).items()
        ):
            self.stations.addItem(name, row)
        self.stations.setCurrentIndex(self.stations.findData(self._workspace.row))
        for button in self.buttons.values():
            button.setEnabled(self._workspace.row is not None)
        is_lf_mf = self._workspace.station is not None and self._workspace.station.is_lf_mf
        self.night.setVisible(is_lf_mf)
        self.buttons["tilt"].setVisible(not is_lf_mf)
