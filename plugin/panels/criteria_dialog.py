"""The planning criteria, to read, and to save as an edited copy."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.PyQt.QtCore import QModelIndex, Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QLabel,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...engine.errors import InputError
from ...engine.formats.criteria_file import criteria_rows, figure_from
from ...engine.formats.text.files import parse_json
from ...engine.rules.criteria_table import PRIMARY, SECOND_HAND, UNVERIFIED, Figure
from ..language import tr

_VALUE, _SOURCE, _STATE = range(3)


def _state_titles() -> dict[str, str]:
    return {
        PRIMARY: tr("Seen in the primary text"),
        SECOND_HAND: tr("Seen at second hand"),
        UNVERIFIED: tr("Unverified"),
    }


class _StateDelegate(QStyledItemDelegate):
    """Offers the three states when a cell is edited."""

    def createEditor(self, parent: QWidget, _option: QStyleOptionViewItem, _index: QModelIndex) -> QComboBox:
        choice = QComboBox(parent)
        choice.addItems(list(_state_titles().values()))
        choice.currentIndexChanged.connect(lambda: self.commitData.emit(choice))
        return choice


class CriteriaDialog(QDialog):
    """Once it is accepted, `figures` holds what the table shows."""

    def __init__(self, figures: Mapping[str, Figure], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Planning criteria"))
        self.resize(1060, 560)
        self.figures = figures
        self.table = QTableWidget(len(figures), 3)
        self.table.setHorizontalHeaderLabels([tr("Value"), tr("Source"), tr("State")])
        self.table.setVerticalHeaderLabels(list(figures))
        titles = _state_titles()
        for row, cells in enumerate(criteria_rows(figures)):
            self.table.setItem(row, _VALUE, QTableWidgetItem(cells["value"]))
            self.table.setItem(row, _SOURCE, QTableWidgetItem(cells["source"]))
            self.table.item(row, _SOURCE).setToolTip(cells["source"])
            self.table.setItem(row, _STATE, QTableWidgetItem(titles[cells["state"]]))
        self.table.setItemDelegateForColumn(_STATE, _StateDelegate(self.table))
        self.table.setColumnWidth(_VALUE, 180)
        self.table.resizeColumnToContents(_STATE)
        self.table.horizontalHeader().setSectionResizeMode(_SOURCE, QHeaderView.ResizeMode.Stretch)
        self.note = QLabel(
            tr("Double-click to edit. A ratio may be a list of [offset in kHz, dB]. The copy is then used.")
        )
        self.note.setTextFormat(Qt.TextFormat.PlainText)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.button(QDialogButtonBox.StandardButton.Ok).setText(tr("Save a copy…"))
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (self.table, self.note, buttons):
            layout.addWidget(widget)

    def accept(self) -> None:
        states = {title: state for state, title in _state_titles().items()}
        edited = {}
        for row, key in enumerate(self.figures):
            value, source, title = (self.table.item(row, column).text() for column in (_VALUE, _SOURCE, _STATE))
            try:
                edited[key] = figure_from(key, {"value": parse_json(value), "source": source, "state": states[title]})
            except InputError as error:
                self.table.setCurrentCell(row, _VALUE)
                self.note.setText(tr("Not saved. {0}: {1}.").format(key, error.cause))
                return
        self.figures = edited
        super().accept()
