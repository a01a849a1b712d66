"""The protection bearings while a station is dragged round, and until the layers of its new aim are written."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtGui import QColor

from ...engine.outputs.protection_layers import margin_class
from ...engine.outputs.styles import MARGIN_STYLE
from ...engine.studies.protection.result import Protection
from ...engine.terrain.geodesy import course, destination, split_at_antimeridian
from ..common import wgs84

_VERTICES = 24


def _lines_by_class(study: Protection) -> dict[str, list[list[QgsPointXY]]]:
    """The geodesics are solved all at once, since there may be fifty for each move of the mouse."""
    lines: dict[str, list[list[QgsPointXY]]] = {}
    site = study.station.lat, study.station.lon
    placed = [check for check in study.checks if check.lat is not None and check.lon is not None]
    if not placed:
        return lines
    bearing_deg, distance_km = course(*site, *np.array([(check.lat, check.lon) for check in placed]).T)
    lat, lon = destination(*site, bearing_deg[:, None], distance_km[:, None] * np.linspace(0.0, 1.0, _VERTICES))
    for check, line in zip(placed, np.stack([lon, lat], axis=-1)):
        for part in split_at_antimeridian(line):
            lines.setdefault(margin_class(check), []).append([QgsPointXY(*point) for point in part.tolist()])
    return lines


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
        lines = _lines_by_class(study) if study else {}
        for name, band in self.bands.items():
            band.reset(QgsWkbTypes.GeometryType.LineGeometry)
            if name in lines:
                band.setToGeometry(QgsGeometry.fromMultiPolylineXY(lines[name]), wgs84())
