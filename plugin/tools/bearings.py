"""The protection bearings while a station is dragged round, and until the layers of its new aim are written."""

from __future__ import annotations

from qgis.core import QgsGeometry, QgsPointXY, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtGui import QColor

from ...engine.outputs.protection_layers import margin_class
from ...engine.outputs.styles import MARGIN_STYLE
from ...engine.studies.protection.result import Protection
from ...engine.terrain.geodesy import geodesic_line
from ..common import wgs84


class LiveBearings:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self.bands = {name: QgsRubberBand(canvas, QgsWkbTypes.GeometryType.LineGeometry) for name in MARGIN_STYLE}
        for name, band in self.bands.items():
            band.setStrokeColor(QColor(MARGIN_STYLE[name].colour))
            band.setWidth(3)

    def close(self) -> None:
        for band in self.bands.values():
            self._canvas.scene().removeItem(band)

    def show(self, study: Protection | None) -> None:
        lines: dict[str, list[list[QgsPointXY]]] = {name: [] for name in self.bands}
        if study is not None:
            for check in study.checks:
                if check.lat is None or check.lon is None:
                    continue
                for part in geodesic_line(study.station.lat, study.station.lon, check.lat, check.lon):
                    thinned = [*part[:-1:10].tolist(), part[-1].tolist()]
                    lines[margin_class(check)].append([QgsPointXY(*point) for point in thinned])
        for name, band in self.bands.items():
            band.reset(QgsWkbTypes.GeometryType.LineGeometry)
            if lines[name]:
                band.setToGeometry(QgsGeometry.fromMultiPolylineXY(lines[name]), wgs84())
