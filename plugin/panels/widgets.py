"""Small widgets that many panels use."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from qgis.PyQt.QtCore import QEvent, QObject, Qt
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QMenu,
    QProgressBar,
    QSizePolicy,
    QTableWidget,
    QTableWidgetItem,
    QToolButton,
    QWidget,
)

from ...engine.formats.text.tables import heading, shown
from ..language import tr
from ..tasks import Tasks

_WIDEST_HEADING = 16
_ROUND_HEADING_PX = 12


def side_by_side(*widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget, 0 if isinstance(widget, (QLabel, QToolButton)) else 1)
    return row


class _WheelGuard(QObject):
    """Passes the wheel on to the form, so that scrolling past a field never changes it."""

    def eventFilter(self, widget: QWidget, event: QEvent) -> bool:
        if event.type() != QEvent.Type.Wheel or widget.hasFocus():
            return False
        event.ignore()
        return True


def _guard_against_wheel(widget: QWidget) -> None:
    widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    widget.installEventFilter(_WheelGuard(widget))


def narrow_combo() -> QComboBox:
    """A list whose longest entry does not widen the dock."""
    combo = QComboBox()
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMinimumContentsLength(8)
    _guard_against_wheel(combo)
    return combo


def menu_button(text: str, menu: QMenu) -> QToolButton:
    button = QToolButton()
    button.setText(f"{text} ")
    button.setMenu(menu)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return button


def number_box(unit: str, least: float, most: float, default: float | None, tip: str) -> QDoubleSpinBox:
    box = QDoubleSpinBox()
    box.setRange(least, most)
    box.setDecimals(1)
    box.setValue(least if default is None else default)
    box.setSuffix(unit)
    box.setToolTip(tip)
    _guard_against_wheel(box)
    box.setSpecialValueText(tr("The service's own") if default is None else "")
    return box


class Sentence(QLabel):
    """Plain text that wraps, and is cut short so as not to crowd out a table. Its tooltip has all of it."""

    def __init__(self, most_lines: int) -> None:
        super().__init__()
        self._most_lines = most_lines
        self._whole = ""
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setMargin(2)
        policy = self.sizePolicy()
        policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
        self.setSizePolicy(policy)

    def say(self, text: str) -> None:
        self._whole = text
        self.setToolTip(f"<p>{escape(text)}</p>")
        # Wrapping leaves the end of each line empty.
        room = round(0.9 * self._most_lines * self.width())
        self.setText(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room))

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self.say(self._whole)


def _on_two_lines(title: str) -> str:
    """A heading breaks before its unit; or, if it is long, at the space nearest its middle."""
    spaces = [place for place, letter in enumerate(title) if letter == " "]
    if len(title.partition(", ")[0]) <= _WIDEST_HEADING or not spaces:
        return title.replace(", ", "\n")
    middle = min(spaces, key=lambda place: abs(2 * place + 1 - len(title)))
    return f"{title[:middle]}\n{title[middle + 1 :]}"


class Table(QTableWidget):
    def __init__(self, *columns: str) -> None:
        super().__init__()
        self.set_columns(*columns)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.setWordWrap(False)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)

    def set_columns(self, *columns: str, headings: Mapping[str, str] | None = None) -> None:
        """A column that is not among `headings` is headed by its name."""
        self.columns = columns
        self.setColumnCount(len(columns))
        titles = ((headings or {}).get(column) or heading(column) for column in columns)
        self.setHorizontalHeaderLabels([_on_two_lines(title) for title in titles])

    def fill(self, rows: Sequence[Mapping[str, Any]]) -> None:
        self.setRowCount(len(rows))
        for index, row in enumerate(rows):
            for place, column in enumerate(self.columns):
                item = QTableWidgetItem(shown(column, row[column]))
                if not isinstance(row[column], str):
                    item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                self.setItem(index, place, item)
        self._fit_columns()

    def _fit_columns(self) -> None:
        """Qt's own fit leaves room for bold headings, which a narrow dock cannot spare."""
        metrics = self.horizontalHeader().fontMetrics()
        for place in range(self.columnCount()):
            title_px = max(map(metrics.horizontalAdvance, self.horizontalHeaderItem(place).text().split("\n")))
            self.setColumnWidth(place, max(title_px + _ROUND_HEADING_PX, self.sizeHintForColumn(place) + 2))


class FormDialog(QDialog):
    def __init__(self, title: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(400)

    def lay_out(self, *rows: tuple[str, QWidget]) -> None:
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        for label, widget in rows:
            if not label and isinstance(widget, (Table, QLabel)):
                form.addRow(widget)  # It spans both columns.
            else:
                form.addRow(label, widget)
        form.addRow(buttons)


class Busy(QProgressBar):
    """Follows the tasks of one title, or all. Its owner gives `cancel` a place.

    It keeps its room while it is hidden, so that no button moves from under the pointer when a task ends.
    """

    def __init__(self, tasks: Tasks, title: str | None = None) -> None:
        super().__init__()
        self._tasks = tasks
        self._title = title
        self.cancel = QToolButton(self)
        self.setTextVisible(False)
        self.setFixedHeight(6)
        policy = self.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.setSizePolicy(policy)
        self.cancel.setText(tr("Cancel"))
        self.cancel.clicked.connect(lambda: tasks.cancel(title))
        tasks.busy.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        percent = self._tasks.percent(self._title)
        self.setValue(percent or 0)
        for widget in (self, self.cancel):
            widget.setVisible(percent is not None)
