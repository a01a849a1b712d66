"""The main dock: the chosen station, its plots, the settings, and a button for each study."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QSize, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QAction,
    QCheckBox,
    QComboBox,
    QCompleter,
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
from ..language import tr
from ..plan.workspace import Workspace
from ..study_kinds import TITLES
from ..tasks import Tasks
from .figures_panel import FiguresPanel
from .options_panel import OptionsPanel
from .pattern_panel import PatternPanel
from .station_form import StationForm
from .widgets import Busy, menu_button, narrow_combo, side_by_side

_STUDY_TIPS = {
    "coverage": tr("Map the field strength, with the service's contours"),
    "protection": tr("Find what each neighbour would lose and its margin, and what our own service loses"),
    "tilt": tr("See where the beam and its nulls meet the ground"),
}


def _scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidget(widget)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    return area


def _welcome(actions: Sequence[QAction]) -> QWidget:
    page = QWidget()
    text = QLabel(tr("A plan is one file that holds stations and their antennas. Start one, or try the demo."))
    text.setWordWrap(True)
    layout = QVBoxLayout(page)
    layout.addWidget(text)
    for action in actions:
        button = QPushButton(action.icon(), action.text())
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
    ) -> None:
        super().__init__(NAME)
        self.setObjectName("MastlineDock")
        self._workspace = workspace
        self.options = options
        self.form = StationForm(workspace, menus["antenna"])
        self.pattern = PatternPanel(workspace)
        self.figures = FiguresPanel(workspace, tasks)
        plan_menu = menus["plan"]
        self.tabs = QTabWidget()
        for panel, title in (
            (self.form, tr("Station")),
            (self.pattern, tr("Pattern")),
            (self.figures, tr("Figures")),
            (options, tr("Settings")),
        ):
            self.tabs.addTab(_scrolling(panel), title)
        self.stations = narrow_combo()
        self.stations.setToolTip(tr("The chosen station. Type any part of a name to find it"))
        self.stations.setEditable(True)
        self.stations.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.stations.completer().setFilterMode(Qt.MatchFlag.MatchContains)
        self.stations.completer().setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
        self.stations.lineEdit().editingFinished.connect(self._show_chosen)
        self.stations.activated.connect(lambda _: workspace.choose(self.stations.currentData()))
        self.night = QCheckBox(tr("Night"))
        self.night.setToolTip(
            tr("Plot and study the night's pattern and power. An imported antenna is then the night's")
        )
        self.night.toggled.connect(lambda is_night: workspace.choose_period(is_night=is_night))
        options.sky_wave_chosen.connect(lambda: self.night.setChecked(True))
        self.buttons = {kind: QPushButton(TITLES[kind]) for kind in _STUDY_TIPS}
        for kind, button in self.buttons.items():
            button.setToolTip(_STUDY_TIPS[kind])
            button.clicked.connect(lambda _=False, kind=kind: self.study_wanted.emit(kind))
        self.busy = Busy(tasks)
        self.toolbar = self._toolbar(plan_menu)

        page = QWidget()
        layout = QVBoxLayout(page)
        layout.setContentsMargins(4, 0, 4, 4)
        layout.setSpacing(4)
        layout.addWidget(self.toolbar)
        chosen = side_by_side(self.stations)
        chosen.addWidget(self.night)
        chosen.addWidget(self.busy.cancel)
        layout.addLayout(chosen)
        self.hint = QLabel()
        self.hint.setWordWrap(True)
        layout.addWidget(self.hint)
        layout.addWidget(self.tabs)
        self.more = menu_button(tr("More"), menus["more"])
        layout.addLayout(side_by_side(*self.buttons.values(), self.more))
        layout.addWidget(self.busy)
        self._pages = QStackedWidget()
        self._pages.addWidget(page)
        self._pages.setMinimumWidth(350)
        self.setWidget(self._pages)
        workspace.changed.connect(self._list_stations)
        # The list is empty for a moment whenever it is filled anew, and the hint must not flash up then.
        options.terrain.currentIndexChanged.connect(self._show_hint, Qt.ConnectionType.QueuedConnection)

    def add_welcome_page(self, first_steps: Sequence[QAction]) -> None:
        """What a project without a plan is shown."""
        self._pages.insertWidget(0, _welcome(first_steps))
        self._list_stations()

    def _show_hint(self, *_: object) -> None:
        station = self._workspace.station
        text = ""
        if self._workspace.row is None:
            text = tr('Next, <a href="place">place a site</a> on the map, or <a href="list">load a list</a>.')
        elif station is not None and not station.is_lf_mf and self.options.terrain.currentIndex() <= 0:
            text = tr(
                'No terrain yet. <a href="fetch">Fetch it</a>, '
                'or add <a href="rasters">files</a> or a <a href="tiles">folder</a>.'
            )
        self.hint.setText(text)
        self.hint.setVisible(bool(text))

    def _toolbar(self, plan_menu: QMenu) -> QToolBar:
        bar = QToolBar()
        bar.setIconSize(QSize(20, 20))
        bar.addWidget(menu_button(tr("Plan"), plan_menu))
        return bar

    def _show_chosen(self) -> None:
        """Text that names no station must not stay, as if it were the chosen one's."""
        self.stations.setEditText(self.stations.itemText(self.stations.currentIndex()))

    def _list_stations(self) -> None:
        plan = self._workspace.plan
        self._pages.setCurrentIndex(0 if plan is None else 1)
        self.setWindowTitle(f"{NAME}: {plan.path.stem}" if plan else NAME)
        self.stations.clear()
        names = [(str(cells.get("name") or "?"), row) for row, cells in (plan.rows if plan else {}).items()]
        for name, row in sorted(names, key=lambda each: each[0].casefold()):
            self.stations.addItem(name, row)
        self.stations.setCurrentIndex(self.stations.findData(self._workspace.row))
        for button in self.buttons.values():
            button.setEnabled(self._workspace.row is not None)
        is_lf_mf = self._workspace.station is not None and self._workspace.station.is_lf_mf
        self._show_hint()
        self.night.setVisible(is_lf_mf)
        self.buttons["tilt"].setVisible(not is_lf_mf)
