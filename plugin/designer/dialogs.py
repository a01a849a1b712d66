"""The small dialogs of design: the quick answers, and the measurements to compare with."""

from __future__ import annotations

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QLabel, QWidget

from ...engine.studies.design.advice import Advice, as_printed
from ...engine.studies.measurement.comparison import METHODS
from ..language import tr
from ..panels.widgets import FormDialog, Table, number_box

_ANSWERS = {
    "none": tr("As it is"),
    "rotation": tr("Best rotation"),
    "tilt": tr("Best tilt"),
    "power": tr("Highest power"),
}
_COLUMNS = {
    "airborne": tr("lat, lon, height_amsl_m or height_agl_m, field_dbuvm or field_mv_per_m"),
    "ground": tr("lat and lon, or bearing_deg and distance_km; field_dbuvm or field_mv_per_m; perhaps height_agl_m"),
    "sounding": tr("lat, lon, height_agl_m, field_dbuvm: at least five heights at each place"),
    "reference": tr("lat, lon, field_dbuvm, reference_dbuvm, reference_erp_dbw"),
    "swept": tr("azimuth_deg, frequency_mhz; level_db and phase_deg, or real and imaginary"),
    "drive": tr("lat, lon, field_dbuvm or field_mv_per_m; perhaps height_agl_m"),
}


class AdviceDialog(FormDialog):
    chosen = pyqtSignal(object)

    def __init__(self, advice: Advice, parent: QWidget) -> None:
        super().__init__(tr("Quick answers for {0}").format(advice.stations[0].name), parent)
        self.table = Table(*(column for column in vars(advice.answers[0]) if column != "note"))
        self.table.fill([{**as_printed(answer), "change": _ANSWERS[answer.change]} for answer in advice.answers])
        self.table.setMinimumSize(620, 150)
        self.table.selectRow(0)
        notes = [f"{_ANSWERS[answer.change]}: {answer.note}" for answer in advice.answers if answer.note]
        note = QLabel("\n".join([tr("Each changes one thing. Choose the row to apply."), *notes]))
        note.setTextFormat(Qt.TextFormat.PlainText)
        note.setWordWrap(True)
        note.setToolTip("\n".join(advice.warnings).replace("<", "‹"))
        self.lay_out(("", self.table), ("", note))
        self.accepted.connect(lambda: self.chosen.emit(advice.stations[self.table.currentRow()]))


class CompareDialog(FormDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(tr("Compare with measurements"), parent)
        self.file = QgsFileWidget()
        self.method = QComboBox()
        self._columns = QLabel()
        self.gate = number_box(" ns", 0.0, 1e5, None, tr("The width of the gate round the direct ray"))
        self.gate.setSpecialValueText(tr("By the sweep's width"))
        self._columns.setWordWrap(True)
        self._columns.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._columns.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        for name, title in METHODS.items():
            self.method.addItem(title, name)
        self.method.currentIndexChanged.connect(self._follow_method)
        self.lay_out(
            (tr("Readings"), self.file),
            (tr("Method"), self.method),
            (tr("Columns"), self._columns),
            (tr("Gate"), self.gate),
        )
        self._follow_method(0)

    def _follow_method(self, _index: int) -> None:
        self._columns.setText(_COLUMNS[self.method.currentData()])
        self.gate.setEnabled(self.method.currentData() == "swept")
