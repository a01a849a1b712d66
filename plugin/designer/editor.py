"""The form and the tables of any antenna. An antenna inside another is edited by stepping into it."""

from __future__ import annotations

import copy
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import QAbstractTableModel, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QGridLayout,
    QLabel,
    QLineEdit,
    QMenu,
    QPushButton,
    QTableView,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ...engine.errors import InputError
from ...engine.formats.text.tables import heading
from ..language import tr
from ..panels.widgets import menu_button, narrow_combo, side_by_side
from .draft import Draft, Path, apply_preset, put, value_at
from .schema import Sheet, Slot, layout_of
from .templates import TITLES, template

_PRESETS = {
    "electrical_downtilt_deg": (tr("Tilt"), "°", (0.0, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0)),
    "null_fill_percent": (tr("Null fill"), " %", (0.0, 5.0, 10.0, 15.0, 20.0, 30.0)),
}


class _Cells(QAbstractTableModel):
    def __init__(self, editor: Editor, sheet: Sheet) -> None:
        super().__init__(editor)
        self._editor, self.sheet, self._rows = editor, sheet, sheet.row_count(editor.draft.state.document)

    def refresh(self) -> None:
        if (rows := self.sheet.row_count(self._editor.draft.state.document)) != self._rows:
            self.beginResetModel()
            self._rows = rows
            self.endResetModel()
        self.dataChanged.emit(self.index(0, 0), self.index(self._rows - 1, self.columnCount() - 1))

    def rowCount(self, _parent: Any = None) -> int:
        return self._rows

    def columnCount(self, _parent: Any = None) -> int:
        return len(self.sheet.columns)

    def headerData(self, section: int, orientation: Any, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return section + 1
        return heading(self.sheet.columns[section].name).replace(" ", "\n", 1)

    def flags(self, index: Any) -> Any:
        flags = super().flags(index)
        return flags if self.sheet.columns[index.column()].kind == "Pattern" else flags | Qt.ItemFlag.ItemIsEditable

    def data(self, index: Any, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        slot = self.sheet.columns[index.column()]
        if role == Qt.ItemDataRole.ToolTipRole:
            return (
                tr("Double-click to edit this antenna") if slot.kind == "Pattern" else ", ".join(slot.choices) or None
            )
        if role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole):
            return slot.text(value_at(self._editor.draft.state.document, self.sheet.cell(index.row(), index.column())))
        return None

    def setData(self, index: Any, text: Any, _role: int = Qt.ItemDataRole.EditRole) -> bool:
        if text != self.data(index):
            self._editor.enter(self.sheet.cell(index.row(), index.column()), self.sheet.columns[index.column()], text)
        return True


class Editor(QWidget):
    refused = pyqtSignal(str)

    def __init__(self, draft: Draft, frequency_mhz: float) -> None:
        super().__init__()
        self.draft, self._frequency_mhz = draft, frequency_mhz
        self._trail: list[Path] = [()]
        self._layout: Any = None
        self.entries: dict[Path, Any] = {}
        self.kind, self.back = narrow_combo(), QToolButton()
        for kind, title in TITLES.items():
            self.kind.addItem(title, kind)
        self.kind.setToolTip(tr("Another type starts afresh"))
        self.kind.activated.connect(
            lambda _: self._put(self._trail[-1], template(self.kind.currentData(), frequency_mhz))
        )
        self.back.setText(tr("Back"))
        self.back.clicked.connect(self._step_out)
        self.presets = {key: menu_button(title, self._preset_menu(key)) for key, (title, *_) in _PRESETS.items()}
        self._form, self.tables = QGridLayout(), QTabWidget()
        self.add, self.remove = QPushButton(tr("Add a row")), QPushButton(tr("Remove the row"))
        self.add.clicked.connect(partial(self._change_rows, Sheet.add_row))
        self.remove.clicked.connect(partial(self._change_rows, Sheet.remove_row))
        layout = QVBoxLayout(self)
        layout.addLayout(side_by_side(self.back, QLabel(tr("Type")), self.kind, *self.presets.values()))
        layout.addLayout(self._form)
        layout.addWidget(self.tables, 100)
        layout.addLayout(side_by_side(self.add, self.remove))
        layout.addStretch(1)
        draft.changed.connect(self._fill)
        self._fill()

    def _preset_menu(self, key: str) -> QMenu:
        menu, (_, unit, values) = QMenu(self), _PRESETS[key]
        for value in values:
            menu.addAction(f"{value:g}{unit}").triggered.connect(partial(self._preset, key, value))
        return menu

    def _preset(self, key: str, value: float, _checked: bool = False) -> None:
        with self.draft.editing() as document:
            count = apply_preset(document, key, value, self._frequency_mhz)
        if not count:
            self.refused.emit(tr("Tilt and null fill need a stack or a panel tower, with two or more bays."))

    def _put(self, path: Path, value: Any) -> None:
        with self.draft.editing() as document:
            put(document, path, copy.deepcopy(value))

    def enter(self, path: Path, slot: Slot, text: str) -> None:
        try:
            self._put(path, slot.parse(text))
        except InputError as error:
            self._fill()
            self.refused.emit(tr("Not changed. {0}").format(error))

    def _entered(self, path: Path, slot: Slot) -> None:
        if path in self.entries and self.entries[path].isModified():
            self.entries[path].setModified(False)
            self.enter(path, slot, self.entries[path].text())

    def _step_into(self, path: Path, *_: Any) -> None:
        document = self.draft.state.document
        if value_at(document, path) is None:  # A face gets a panel of its own, like the tower's.
            self._put(path, value_at(document, (*self._trail[-1], "panel")) or template("dipole", self._frequency_mhz))
        self._trail.append(path)
        self._fill()

    def _step_out(self) -> None:
        self._trail.pop()
        self._fill()

    def _opened(self, sheet: Sheet, index: Any) -> None:
        if sheet.columns[index.column()].kind == "Pattern":
            self._step_into(sheet.cell(index.row(), index.column()))

    def _change_rows(self, change: Any, _checked: bool = False) -> None:
        view = self.tables.currentWidget()
        row = view.currentIndex().row()
        with self.draft.editing() as document:
            change(view.model().sheet, document, row if row >= 0 else max(view.model().rowCount() - 1, 0))

    def _widget(self, path: Path, slot: Slot) -> QWidget:
        if slot.kind == "Pattern":
            widget = QPushButton()
            widget.clicked.connect(partial(self._step_into, path))
        elif slot.choices:
            widget = narrow_combo()
            widget.addItems(["", *slot.choices])
            widget.activated.connect(lambda _: self._put(path, slot.choices.get(widget.currentText())))
        else:
            widget = QLineEdit()
            widget.editingFinished.connect(partial(self._entered, path, slot))
        return widget

    def _lay_out(self, entries: list[tuple[Path, Slot]], sheets: list[Sheet]) -> None:
        self.entries = {}
        old = [self._form.itemAt(k).widget() for k in range(self._form.count())]
        for widget in (*old, *map(self.tables.widget, range(self.tables.count()))):
            self._form.removeWidget(widget)
            widget.hide()
            widget.deleteLater()
        self.tables.clear()
        for index, (path, slot) in enumerate(entries):
            self.entries[path] = self._widget(path, slot)
            self._form.addWidget(QLabel(heading(slot.name)), index // 2, 2 * (index % 2))
            self._form.addWidget(self.entries[path], index // 2, 2 * (index % 2) + 1)
        for sheet in sheets:
            view = QTableView()
            view.setModel(_Cells(self, sheet))
            view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
            view.horizontalHeader().setResizeContentsPrecision(50)
            view.doubleClicked.connect(partial(self._opened, sheet))
            self.tables.addTab(view, heading(sheet.title))
        for widget in (self.tables, self.add, self.remove):
            widget.setVisible(bool(sheets))

    def _fill(self) -> None:
        document = self.draft.state.document
        while not isinstance(here := value_at(document, self._trail[-1]), dict) or "type" not in here:
            self._trail.pop()  # An undo has taken it away.
        entries, sheets = layout = layout_of(document, self._trail[-1])
        if layout != self._layout:
            self._layout = layout
            self._lay_out(entries, sheets)
        self.kind.setCurrentIndex(self.kind.findData(here["type"]))
        self.back.setVisible(len(self._trail) > 1)
        for button in self.presets.values():
            button.setVisible(self.draft.antenna is None or not self.draft.antenna.on_ground)
        for path, slot in entries:
            widget, value = self.entries[path], value_at(document, path)
            if slot.kind == "Pattern":
                widget.setText(f"{TITLES.get((value or {}).get('type', ''), '')}…")
            elif slot.choices:
                shown = slot.default if value is None else value
                widget.setCurrentText(next((name for name, each in slot.choices.items() if each == shown), ""))
            else:
                widget.setText(slot.text(value))
        for index in range(self.tables.count()):
            self.tables.widget(index).model().refresh()
            self.tables.widget(index).resizeColumnsToContents()
