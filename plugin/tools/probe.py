"""Clicking a place to see the path to it."""

from __future__ import annotations

from qgis.core import QgsGeometry, QgsPointXY, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ...engine.terrain.geodesy import geodesic_line
from ..common import Messages, to_lat_lon, wgs84
from ..plan.workspace import Workspace


class ProbeTool(QgsMapTool):
    """Draws the geodesic to the click, and reports its latitude and longitude."""

    probed = pyqtSignal(float, float)

    def __init__(self, canvas: QgsMapCanvas, workspace: Workspace, messages: Messages) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._workspace = workspace
        self._messages = messages
        self._line: QgsRubberBand | None = None

    def _erase(self) -> None:
        if self._line is not None:
            self.canvas().scene().removeItem(self._line)
            self._line = None

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        self._erase()
        if event.button() != Qt.MouseButton.LeftButton:
            return
        with self._messages.reporting():
            station = self._workspace.require_station()
            lat, lon = to_lat_lon(event.mapPoint(), self.canvas().mapSettings().destinationCrs())
            parts = [
                [QgsPointXY(*xy) for xy in part.tolist()] for part in geodesic_line(station.lat, station.lon, lat, lon)
            ]
            self._line = QgsRubberBand(self.canvas(), QgsWkbTypes.GeometryType.LineGeometry)
            self._line.setColor(QColor("black"))
            self._line.setWidth(2)
            self._line.setToGeometry(QgsGeometry.fromMultiPolylineXY(parts), wgs84())
            self.probed.emit(lat, lon)

    def deactivate(self) -> None:
        self._erase()
        super().deactivate()
