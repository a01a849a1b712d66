"""The datasheet of the chosen station's antenna."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.PyQt.QtWidgets import QTextBrowser

from ...engine.antenna.beam import Beam
from ...engine.antenna.readout import figures_of
from ...engine.formats.text.tables import heading, shown
from ..language import tr
from ..plan.workspace import Workspace
from ..tasks import Tasks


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
    parts = [_table([[heading(name), shown(name, value)] for name, value in single.items()], "left")]
    for name, rows in reversed(figures.items()):
        if isinstance(rows, list) and rows:
            cells = [list(map(heading, rows[0])), *([shown(*item) for item in row.items()] for row in rows)]
            parts += [f"<h4>{heading(name)}</h4>", _table(cells, "right")]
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
        self._tasks.cancel(tr("Antenna figures"))
        self.setPlainText(tr("Working…") if beam else tr("This station has no antenna."))
        if station is not None and beam is not None:
            envelope = self._envelopes.get(station.name)
            self._tasks.start(tr("Antenna figures"), lambda _: _html(figures_of(beam, envelope)), self.setHtml)
