"""Measurements over the calculated pattern, with their deviations; or a drive test's residuals and offset."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from ...engine.formats.text.tables import heading, shown
from ...engine.outputs.styles import MEASURED_COLOUR, PATTERN_COLOUR
from ...engine.studies.measurement.comparison import Comparison
from ...engine.studies.measurement.cuts import CutPoint
from ...engine.units import floats
from ..language import tr
from .plots import Curve, LinePlot
from .widgets import Table


def _plot_cut(plot: LinePlot, title: str, cut: Sequence[CutPoint], along: str) -> None:
    plot.setVisible(len(cut) > 1)
    if len(cut) > 1:
        rows = sorted((getattr(point, along), point.erp_dbw, point.calculated_erp_dbw) for point in cut)
        x, measured, calculated = floats(rows).T
        curves = [Curve(x, calculated, PATTERN_COLOUR), Curve(x, measured, MEASURED_COLOUR, dotted=True)]
        top = float(max(measured.max(), calculated.max())) + 2.0
        plot.plot(title, curves, (max(top - 40.0, float(measured.min()) - 5.0), top))


class MeasurementsPanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.around = LinePlot(100, "°")
        self.upward = LinePlot(100, "°")
        self.residuals = LinePlot(100, "")
        self.figures = Table("item", "value")
        self.use = QPushButton(tr("Use as the station's antenna"))
        self.apply_offset = QPushButton()
        self.advice = QLabel()
        self.advice.setWordWrap(True)
        self.advice.setTextFormat(Qt.TextFormat.PlainText)
        self.figures.horizontalHeader().hide()
        row = QHBoxLayout(self)
        side = QVBoxLayout()
        row.setContentsMargins(0, 0, 0, 0)
        for plot in (self.around, self.upward, self.residuals):
            row.addWidget(plot, 3)
        side.addWidget(self.figures)
        side.addWidget(self.use)
        side.addWidget(self.apply_offset)
        row.addLayout(side, 2)
        row.addWidget(self.advice, 1)

    def show_study(self, study: Comparison) -> None:
        _plot_cut(self.around, tr("E.r.p. in dBW by bearing; dots are measured"), study.horizontal, "bearing_deg")
        _plot_cut(self.upward, tr("E.r.p. in dBW by elevation"), study.vertical, "elevation_deg")
        is_drive = study.inputs["method"] == "drive"
        kept = [row for row in study.readings if not row.discarded]
        x, y = floats([(row.distance_km or 0.0 if is_drive else row.bearing_deg, row.deviation_db) for row in kept]).T
        thinned = slice(None, None, len(x) // 3000 + 1)
        span_db = min(float(np.abs(y).max()) + 1.0, 30.0)
        curves = [
            Curve(floats([0.0, x.max() + 1e-3]), np.zeros(2), "#888888"),
            Curve(x[thinned], y[thinned], MEASURED_COLOUR, dotted=True),
        ]
        self.residuals.plot(
            tr("Measured less calculated, dB, by {0}").format("km" if is_drive else "bearing"),
            curves,
            (-span_db, span_db),
        )
        figures = study.figures()
        self.advice.setText(figures.pop("offset_advice", ""))
        self.advice.setVisible(is_drive)
        self.figures.fill([{"item": heading(name), "value": shown(name, value)} for name, value in figures.items()])
        self.use.setVisible(not is_drive)
        offset_db = figures.get("fitted_offset_db")
        self.apply_offset.setVisible(offset_db is not None)
        if offset_db is not None:
            self.apply_offset.setText(tr("Apply the offset of {0} dB").format(f"{offset_db:+.1f}"))
