"""The datasheet of the chosen station's antenna."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.PyQt.QtWidgets import QTextBrowser

from ...engine.antenna.beam import Beam
from ...engine.antenna.readout import figures_of
from ...engine.formats.text.tables import figure_tables, heading, shown, single_figures
from ..language import tr
from ..plan.workspace import Workspace
from ..tasks import Tasks


def _cell(text: str, align: str) -> str:
    return f'<td align="{align}" style="white-space: nowrap; padding-left: 5px">{escape(text)}</td>'


def _table(rows: list[list[str]], first_align: str) -> str:
    """Every column but the first is aligned to the right."""
    lines = []
    for first, *others in rows:
        cells = _cell(first, first_align) + "".join(_cell(text, "right") for text in others)
        lines.append(f"<tr>{cells}</tr>")
    return f'<table width="100%">{"".join(lines)}</table>'


def _html(figures: dict[str, Any]) -> str:
    single = [[heading(name), shown(name, value)] for name, value in single_figures(figures).items()]
    parts = [_table(single, "left")]
    for name, rows in reversed(figure_tables(figures).items()):
        headings = [heading(column) for column in rows[0]]
        cells = [[shown(column, value) for column, value in row.items()] for row in rows]
        parts += [f"<h4>{heading(name)}</h4>", _table([headings, *cells], "right")]
    return "".join(parts)


class FiguresPanel(QTextBrowser):
    """The figures are worked out in the background, and only while they are in view."""

    def __init__(self, workspace: Workspace, tasks: Tasks) -> None:
        super().__init__()
        self._workspace = workspace
        self._tasks = tasks
        self._beam: Beam | None = None
        self._envelopes: dict[str, Beam] = {}
        workspace.changed.connect(self._fill)

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._fill()

    def check_against(self, station_name: str, envelope: Beam) -> None:
        self._envelopes[station_name] = envelope
        self._beam = None
        self._fill()

    def _fill(self) -> None:
        station = self._workspace.on_air
        beam = station.beam if station and station.antenna else None
        if not self.isVisible() or (beam == self._beam and "°" in self.toPlainText()):
            return
        self._beam = beam
        self._tasks.cancel(tr("Antenna figures"))
        self.setPlainText(tr("Working…") if beam else tr("This station has no antenna."))
        if station is not None and beam is not None:
            envelope = self._envelopes.get(station.name)
            self._tasks.start(tr("Antenna figures"), lambda _: _html(figures_of(beam, envelope)), self.setHtml)
