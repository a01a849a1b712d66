"""Choosing what to export, in which format and CRS."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.gui import QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QWidget

from ...engine.formats.export import FORMATS
from ..common import crs_text
from ..studies import TITLES


class ExportDialog(QDialog):
    def __init__(self, kinds: Sequence[str], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export results")
        self.setMinimumWidth(400)
        self.kind, self.format, self.crs = QComboBox(), QComboBox(), QgsProjectionSelectionWidget()
        for kind in kinds:
            self.kind.addItem(TITLES[kind], kind)
        self.crs.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.crs.setNotSetText("WGS 84; a GeoTIFF as it was computed")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        for label, widget in (("Result", self.kind), ("Format", self.format), ("CRS", self.crs)):
            form.addRow(label, widget)
        form.addRow(buttons)
        self.kind.currentIndexChanged.connect(self._list_formats)
        self.format.currentIndexChanged.connect(lambda _: self.crs.setEnabled(self.format.currentData() != ".kmz"))
        self._list_formats()

    def _list_formats(self, *_: Any) -> None:
        self.format.clear()
        for suffix, name in FORMATS.items():
            if suffix != ".tif" or self.kind.currentData() == "coverage":
                self.format.addItem(name, suffix)

    def chosen_crs(self) -> str | None:
        return crs_text(self.crs.crs()) if self.crs.isEnabled() else None
