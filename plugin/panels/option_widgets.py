"""The widget through which a declared option is set."""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtWidgets import QLineEdit

from ...engine.options.kinds import Choice, File, Number, Option, Text
from ..language import tr
from .widgets import narrow_combo, number_box


def widget_for(option: Option) -> Any:
    """The widget of a layer is an empty list, which its owner fills from the project."""
    if isinstance(option, Number):
        suffix = option.unit if option.unit == "°" else f" {option.unit}"
        widget = number_box(suffix, option.least, option.most, option.default, tr(option.help))
        if option.when_empty:
            widget.setSpecialValueText(tr(option.when_empty))
    elif isinstance(option, File):
        widget = QgsFileWidget()
        widget.setFilter(tr(option.file_filter))
        widget.lineEdit().setPlaceholderText(tr(option.when_empty))
    elif isinstance(option, Text):
        widget = QLineEdit()
        widget.setPlaceholderText(tr(option.when_empty))
    else:
        widget = narrow_combo()
    if isinstance(option, Choice):
        for value, title in option.titles.items():
            widget.addItem(tr(title), value)
    widget.setToolTip(tr(option.help))
    return widget
