"""The datasheet of the chosen station's antenna."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.PyQt.QtWidgets import QTextBrowser

from ...engine.antenna.beam import Beam
from ...engine.antenna.readout import figures_of
from ...engine.formats.tables import shown
from ..plan.workspace import Workspace
from ..tasks import Tasks

_LABELS = {
    "frequency_mhz": "Frequency, MHz",
    "gain_dbi": "Gain, dBi",
    "gain_dbd": "Gain, dBd",
    "directivity_dbi": "Directivity, dBi",
    "peak_azimuth_deg": "Peak's bearing, °",
    "peak_elevation_deg": "Peak's elevation, °",
    "beamwidth_h_deg": "Horizontal beamwidth, °",
    "beamwidth_v_deg": "Vertical beamwidth, °",
    "front_to_back_db": "Front to back, dB",
    "ripple_db": "Ripple, dB",
    "sidelobe_h_db": "Highest horizontal side lobe, dB",
    "sidelobe_v_db": "Highest vertical side lobe, dB",
    "far_field_m": "Far field from, m",
    "distribution_loss_db": "Distribution loss, dB",
    "compensation_loss_db": "Compensation loss, dB",
    "sidelobes": "Vertical side lobes",
    "elevation_deg": "Elevation, °",
    "relative_db": "Level, dB",
    "fill_percent": "Fill, %",
    "power_percent": "Power, %",
    "phase_deg": "Phase, °",
    "resistance_ohm": "R, Ω",
    "reactance_ohm": "X, Ω",
    "gain_hi_db": "Gain Ghi, dB",
    "gain_v_db": "Gain Gv, dB",
    "cmf_v": "Largest c.m.f., V",
    "ground_wave_cmf_v": "C.m.f. along the ground, V",
    "k_mv_per_m": "K, mV/m",
    "q_mv_per_m": "Q, mV/m",
    "rms_mv_per_m": "Theoretical RMS, mV/m",
    "rss_mv_per_m": "RSS, mV/m",
    "standard_rms_mv_per_m": "Standard RMS, mV/m",
    "augmented_rms_mv_per_m": "Augmented RMS, mV/m",
    "efficiency_percent": "Efficiency, %",
    "field_ratio": "Ratio",
    "spacing_deg": "Spacing, °",
    "bearing_deg": "Bearing, °",
    "base_current_a": "Base, A",
    "current_a": "Current, A",
    "power_kw": "Power, kW",
    "along_m": "Along, m",
}


def _label(name: str) -> str:
    return _LABELS.get(name, name.replace("_", " ").capitalize())


def _table(rows: list[list[str]], first: str) -> str:
    cells = (
        "".join(
            f'<td align="{"right" if k else first}" style="white-space: nowrap; padding-left: 5px">{escape(cell)}</td>'
            for k, cell in enumerate(row)
        )
        for row in rows
    )
    return f'<table width="100%">{"".join(f"<tr>{row}</tr>" for row in cells)}</table>'


def _html(figures: dict[str, Any]) -> str:
    single = {name: value for name, value in figures.items() if value is not None and not isinstance(value, list)}
    parts = [_table([[_label(name), shown(name, value)] for name, value in single.items()], "left")]
    for name, rows in reversed(figures.items()):
        if isinstance(rows, list) and rows:
            cells = [list(map(_label, rows[0])), *([shown(*item) for item in row.items()] for row in rows)]
            parts += [f"<h4>{_label(name)}</h4>", _table(cells, "right")]
    return "".join(parts)


class FiguresPanel(QTextBrowser):
    """The figures are worked out in the background, and only while they are in view."""

    def __init__(self, workspace: Workspace, tasks: Tasks) -> None:
        super().__init__()
        self._workspace, self._tasks = workspace, tasks
        self._beam: Beam | None = None
        self._envelopes: dict[str, Beam] = {}
        workspace.changed.connect(self._fill)

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._fill()

    def check_against(self, station_name: str, envelope: Beam) -> None:
        self._envelopes[station_name], self._beam = envelope, None
        self._fill()

    def _fill(self) -> None:
        station = self._workspace.on_air
        beam = station.beam if station and station.antenna else None
        if not self.isVisible() or (beam == self._beam and "°" in self.toPlainText()):
            return
        self._beam = beam
        self._tasks.cancel("Antenna figures")
        self.setPlainText("Working…" if beam else "This station has no antenna.")
        if station is not None and beam is not None:
            envelope = self._envelopes.get(station.name)
            self._tasks.start("Antenna figures", lambda _: _html(figures_of(beam, envelope)), self.setHtml)
