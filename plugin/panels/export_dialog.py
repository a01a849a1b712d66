"""Choosing what to export, in which format and CRS."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.gui import QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QWidget

from ...engine.formats.convert import FORMATS as ANTENNA_FORMATS
from ...engine.formats.list_writer import FORMATS as LIST_FORMATS
from ...engine.formats.patterns.filing_tables import REPORTS
from ...engine.outputs.export import FORMATS
from ..common import crs_text
from ..language import tr
from ..study_kinds import TITLES, WITH_MAPS
from .widgets import FormDialog


class AntennaExportDialog(FormDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(tr("Export the antenna"), parent)
        self.format = QComboBox()
        self.whole_degrees = QCheckBox(tr("Exactly one point per degree"))
        self.aimed = QCheckBox(tr("As this station aims and tilts it, from true north"))
        for name, form in ANTENNA_FORMATS.items():
            self.format.addItem(form.title, name)
        self.format.currentIndexChanged.connect(self._follow_format)
        self.lay_out((tr("Format"), self.format), ("", self.aimed), ("", self.whole_degrees))

    def _follow_format(self, _index: int) -> None:
        self.aimed.setEnabled(self.format.currentData() != "json")
        self.aimed.setChecked(self.format.currentData() in ("attenuations", *REPORTS))


class ListExportDialog(FormDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(tr("Export the stations"), parent)
        self.format = QComboBox()
        for suffix, title in LIST_FORMATS.items():
            caveat = tr(" (not tried against real ones)") if suffix == ".txt" else ""
            self.format.addItem(title + caveat, suffix)
        self.lay_out((tr("Format"), self.format))


class ExportDialog(FormDialog):
    def __init__(self, kinds: Sequence[str], parent: QWidget) -> None:
        super().__init__(tr("Export results"), parent)
        self.kind = QComboBox()
        self.format = QComboBox()
        self.crs = QgsProjectionSelectionWidget()
        for kind in kinds:
            self.kind.addItem(TITLES[kind], kind)
        self.crs.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.crs.setNotSetText(tr("WGS 84; a GeoTIFF as it was computed"))
        self.lay_out((tr("Result"), self.kind), (tr("Format"), self.format), ("CRS", self.crs))
        self.kind.currentIndexChanged.connect(self._list_formats)
        self.format.currentIndexChanged.connect(lambda _: self.crs.setEnabled(self.format.currentData() != ".kmz"))
        self._list_formats()

    def _list_formats(self, *_: Any) -> None:
        self.format.clear()
        for suffix, name in FORMATS.items():
            if suffix != ".tif" or self.kind.currentData() in WITH_MAPS:
                self.format.addItem(name, suffix)

    def chosen_crs(self) -> str | None:
        return crs_text(self.crs.crs()) if self.crs.isEnabled() else None
