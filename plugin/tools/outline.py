"""Drawing a closed outline on the map, by clicks or by dragging. A right click ends it, and Escape abandons it."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGeometry, QgsPointXY, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ...engine.units import floats
from ..common import Messages, to_lat_lon, wgs84


class OutlineTool(QgsMapTool):
    """`drawn` gives a closed ring of longitude and latitude, or None. The outline stays until it is erased."""

    drawn = pyqtSignal(object)

    def __init__(self, canvas: QgsMapCanvas, messages: Messages) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._messages = messages
        self._corners: list[tuple[float, float]] = []
        self._is_done = False
        self._band = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.PolygonGeometry)
        self._band.setStrokeColor(QColor("#0072b2"))
        self._band.setFillColor(QColor(0, 114, 178, 40))
        self._band.setWidth(2)

    def erase(self) -> None:
        self._corners = []
        self._band.reset(QgsWkbTypes.GeometryType.PolygonGeometry)

    def close(self) -> None:
        self.canvas().unsetMapTool(self)
        self.canvas().scene().removeItem(self._band)

    def _follow(self, event: QgsMapMouseEvent, *, is_corner: bool) -> None:
        with self._messages.reporting():
            lat, lon = to_lat_lon(event.mapPoint(), self.canvas().mapSettings().destinationCrs())
            if is_corner:
                self._corners.append((lon, lat))
            ring = [QgsPointXY(*corner) for corner in (*self._corners, (lon, lat))]
            self._band.setToGeometry(QgsGeometry.fromPolygonXY([ring]), wgs84())

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._follow(event, is_corner=True)

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if self._corners:
            self._follow(event, is_corner=bool(event.buttons() & Qt.MouseButton.LeftButton))

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            self._is_done = len(self._corners) > 2
            self.canvas().unsetMapTool(self)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.canvas().unsetMapTool(self)

    def activate(self) -> None:
        super().activate()
        self._is_done = False
        self.erase()

    def deactivate(self) -> None:
        super().deactivate()
        if self._is_done:
            self._band.setToGeometry(QgsGeometry.fromPolygonXY([[QgsPointXY(*c) for c in self._corners]]), wgs84())
        else:
            self.erase()
        self.drawn.emit(floats([*self._corners, self._corners[0]]) if self._is_done else None)
