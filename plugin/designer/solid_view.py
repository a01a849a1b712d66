"""The whole pattern as a solid, which the mouse turns."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QPointF
from qgis.PyQt.QtGui import QColor, QPainter, QPolygonF

from ...engine.antenna.frames import direction, rotation
from ...engine.outputs.styles import RAMP
from ...engine.units import Array
from ..language import tr
from ..panels.plots import Canvas

RANGE_DB = 30.0


class SolidView(Canvas):
    def __init__(self) -> None:
        super().__init__(150)
        self.setToolTip(tr("Drag to look from another side"))
        self.title = tr("The sphere, over {0:g} dB").format(RANGE_DB)
        self._view_deg = [-25.0, 30.0]
        self._pressed = QPointF()
        self._size = np.zeros((0, 0))
        self._corners = np.zeros((0, 0, 3))

    def show_sphere(self, azimuth_deg: Array, elevation_deg: Array, relative_db: Array) -> None:
        self._size = np.maximum(1.0 + relative_db / RANGE_DB, 0.0)
        self._corners = np.stack([part * self._size for part in direction(azimuth_deg, elevation_deg[:, None])], -1)
        self.update()

    def _projected(self, points: Array) -> tuple[Array, Array, Array]:
        """Pixels, and the distance from the eye."""
        right, away, up = np.moveaxis(points @ rotation(*self._view_deg), -1, 0)
        scale = min(self.width() * 0.42, self.height() * 0.55)
        return self.width() / 2.0 + scale * right, self.height() / 2.0 + 9.0 - scale * up, away

    def draw(self, painter: QPainter) -> None:
        if not self._size.size:
            return

        def quads(values: Array) -> Array:
            return np.stack([values[:-1, :-1], values[:-1, 1:], values[1:, 1:], values[1:, :-1]], -1).reshape(-1, 4)

        x, y, away, size = map(quads, (*self._projected(self._corners), self._size))
        shades = np.minimum(size.mean(axis=1) ** 1.5 * len(RAMP), len(RAMP) - 1).astype(int)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(QColor(0, 0, 0, 35))
        for k in np.argsort(-away.mean(axis=1)).tolist():
            if not size[k].any():
                continue
            painter.setBrush(QColor(RAMP[shades[k]]))
            painter.drawPolygon(QPolygonF([QPointF(*point) for point in zip(x[k].tolist(), y[k].tolist())]))
        tips = self._projected(np.array([[0.0, 1.1, 0.0], [1.1, 0.0, 0.0], [0.0, -1.1, 0.0], [-1.1, 0.0, 0.0]]))
        for letter, tip_x, tip_y in zip("NESW", *tips[:2]):
            self.text(painter, QPointF(tip_x, tip_y), letter, self.foreground())

    def mousePressEvent(self, event: Any) -> None:
        self._pressed = QPointF(event.pos())

    def mouseMoveEvent(self, event: Any) -> None:
        moved = QPointF(event.pos()) - self._pressed
        self._pressed = QPointF(event.pos())
        self._view_deg = [self._view_deg[0] + moved.x(), min(max(self._view_deg[1] + moved.y(), -90.0), 90.0)]
        self.update()
