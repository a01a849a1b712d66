"""The planning criteria, to read, and to save as an edited copy."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QLabel,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...engine.errors import InputError
from ...engine.formats.criteria_file import criteria_rows, figure_from
from ...engine.formats.text.files import parse_json
from ...engine.rules.criteria_table import Figure
from ..language import tr


class CriteriaDialog(QDialog):
    """Once it is accepted, `figures` holds what the table shows."""

    def __init__(self, figures: Mapping[str, Figure], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Planning criteria"))
        self.resize(820, 560)
        self.figures = figures
        self.table = QTableWidget(len(figures), 3)
        self.table.setHorizontalHeaderLabels([tr("Value"), tr("Source"), tr("Verified")])
        self.table.setVerticalHeaderLabels(list(figures))
        for row, cells in enumerate(criteria_rows(figures)):
            for column, text in enumerate((cells["value"], cells["source"], "")):
                self.table.setItem(row, column, QTableWidgetItem(text))
            self.table.item(row, 2).setCheckState(
                Qt.CheckState.Checked if cells["verified"] else Qt.CheckState.Unchecked
            )
        self.table.setColumnWidth(0, 180)
        self.table.horizontalHeader().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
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
        edited = {}
        for row, key in enumerate(self.figures):
            value, source, verified = (self.table.item(row, column) for column in range(3))
            entry = {"source": source.text(), "verified": verified.checkState() == Qt.CheckState.Checked}
            try:
                edited[key] = figure_from(key, {**entry, "value": parse_json(value.text())})
            except InputError as error:
                self.table.setCurrentCell(row, 0)
                self.note.setText(tr("Not saved. {0}: {1}.").format(key, error.cause))
                return
        self.figures = edited
        super().accept()
