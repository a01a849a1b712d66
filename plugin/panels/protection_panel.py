"""The protection tab: the conclusion, a row for each neighbour, and what our own service loses."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QSplitter, QVBoxLayout, QWidget

from ...engine.outputs.protection_layers import (
    check_columns,
    check_headings,
    interferer_columns,
    margin_class,
    received_sentence,
)
from ...engine.outputs.styles import MARGIN_STYLE
from ...engine.studies.protection.result import Protection
from ...engine.studies.protection.verdict import Check
from ..language import tr
from .widgets import Sentence, Table

_BY_AREA = tr("What each neighbour serves now, and would lose to us. Click a row to see it on the plots.")
_AT_POINTS = tr("Each neighbour's worst test point. Click a row to see it on the plots.")
_HEADING_TIPS = {
    "station_distance_km": tr("From our site to the neighbour's"),
    "distance_km": tr("From our site to the ground that the neighbour loses first, where its bearing line ends"),
    "bearing_deg": tr("From our site to the ground that the neighbour loses first, clockwise from true north"),
    "served_km2": tr("What the neighbour serves before our proposal"),
    "lost_percent": tr(
        "The share of its service that it loses: of its people if they are counted, or else of its area"
    ),
    "margin_db": tr("By how much our whole e.r.p. may rise before the loss reaches the allowance"),
}


def _stacked(*widgets: QWidget) -> QVBoxLayout:
    layout = QVBoxLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(2)
    for widget in widgets:
        layout.addWidget(widget, 0 if isinstance(widget, Sentence) else 1)
    return layout


class ProtectionPanel(QWidget):
    check_picked = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self._checks: tuple[Check, ...] = ()
        self.conclusion = Sentence(most_lines=2)
        self.conclusion.setStyleSheet("font-weight: bold")
        self.neighbours = Table()
        self.neighbours.cellClicked.connect(lambda row, _: self.check_picked.emit(self._checks[row]))
        self.received = Sentence(most_lines=4)
        self.interferers = Table()
        self.interferers.setToolTip(tr("Our own lost ground, by the station that interferes most on it"))
        self._own_service = QWidget()
        self._own_service.setLayout(_stacked(self.received, self.interferers))
        splitter = QSplitter()
        splitter.addWidget(self.neighbours)
        splitter.addWidget(self._own_service)
        splitter.setSizes([6800, 3200])
        self.setLayout(_stacked(self.conclusion, splitter))

    def show_neighbours(self, study: Protection | None, conclusion: str) -> None:
        """This is quick enough for every move of a drag."""
        table = self.neighbours
        self.conclusion.say(conclusion)
        self._checks = study.checks if study else ()
        if study is not None:
            table.set_columns(*check_columns(study), "note", headings=check_headings(study))
            table.setToolTip(_BY_AREA if study.is_by_area else _AT_POINTS)
            for place, column in enumerate(table.columns):
                table.horizontalHeaderItem(place).setToolTip(_HEADING_TIPS.get(column, "") if study.is_by_area else "")
        table.fill([vars(check) for check in self._checks])
        for row, check in enumerate(self._checks):
            verdict = table.item(row, table.columns.index("verdict"))
            verdict.setBackground(QColor(MARGIN_STYLE[margin_class(check)].colour))
            verdict.setForeground(QColor("black" if margin_class(check) == "marginal" else "white"))
            table.item(row, table.columns.index("note")).setToolTip(check.note)

    def show_own_service(self, study: Protection | None, *, is_worked_out: bool) -> None:
        """It is slow to work out, so it is not asked for until a worker has done so."""
        has_own_service = study is not None and study.own_service is not None
        self._own_service.setVisible(has_own_service)
        if study is None or not is_worked_out or study.received is None:
            self.received.say(tr("Our own service is not yet worked out for this aim and power."))
            self.interferers.fill([])
            return
        self.received.say(received_sentence(study))
        headings = {"name": tr("Interferer"), "lost_km2": tr("We lose km²"), "lost_people": tr("We lose people")}
        self.interferers.set_columns(*interferer_columns(study), headings=headings)
        self.interferers.fill([vars(row) for row in study.received.interferers])
