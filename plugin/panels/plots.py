"""Plots drawn with QPainter, which is quick enough to follow the mouse."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from ...engine.units import Array, floats


class Curve(NamedTuple):
    """A line; with `fill`, the area that it closes is tinted that much, 0 to 255."""

    x: Array
    y: Array
    colour: str
    fill: int = 0
    dashed: bool = False
    dotted: bool = False


class Limit(NamedTuple):
    """A neighbour at an angle. Once protection is known: a bar at the permitted level and a dot at the actual."""

    angle_deg: float
    label: str
    colour: str
    permitted: float | None = None
    actual: float | None = None


def _ticks(low: float, high: float, count: float) -> list[float]:
    rough = (high - low) / max(count, 1.0)
    step = next(s for factor in (1, 2, 5, 10) if (s := factor * 10.0 ** math.floor(math.log10(rough))) >= rough)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _polygon(x: Array, y: Array) -> QPolygonF:
    return QPolygonF([QPointF(*point) for point in zip(x.tolist(), y.tolist())])


class Canvas(QWidget):
    """A titled picture in the theme's colours."""

    def __init__(self, least_height: int) -> None:
        super().__init__()
        self.setMinimumHeight(least_height)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.title = ""

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def foreground(self, alpha: int = 255) -> QColor:
        """QGIS's dark themes change the background of a palette, but not its text."""
        grey = 225 if self._is_dark else 0
        return QColor(grey, grey, grey, alpha)

    @property
    def _is_dark(self) -> bool:
        return bool(self.palette().base().color().lightness() < 128)

    def legible(self, name: str) -> QColor:
        """A colour, made light enough to be seen."""
        return QColor(name).lighter(140 if self._is_dark and QColor(name).lightness() < 130 else 100)

    def text(self, painter: QPainter, at: QPointF, text: str, colour: QColor, side: int = 0) -> QRectF:
        """Centred on a point, or to its left (-1) or right (1), and kept inside the widget."""
        width, height = painter.fontMetrics().horizontalAdvance(text) + 2.0, painter.fontMetrics().height()
        left = min(max(at.x() + (side - 1) * width / 2.0, 0.0), self.width() - width)
        box = QRectF(left, at.y() - height / 2.0, width, height)
        painter.setPen(colour)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
        return box

    def paintEvent(self, _event: Any) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(self.rect(), self.palette().base())
        font = painter.font()
        font.setPixelSize(max(10, round(0.8 * self.fontInfo().pixelSize())))
        painter.setFont(font)
        self.text(painter, QPointF(self.width() / 2.0, 9.0), self.title, self.foreground())
        self.draw(painter)
        painter.end()


class _Plot(Canvas):
    """Subclasses say where a pair of values lands, and draw their own grid."""

    def __init__(self, least_height: int) -> None:
        super().__init__(least_height)
        self.curves: Sequence[Curve] = ()
        self.limits: Sequence[Limit] = ()
        self._low, self._high = 0.0, 1.0

    def _pixels(self, x: Array, y: Array) -> tuple[Array, Array]:
        raise NotImplementedError

    def _grid(self, painter: QPainter) -> None:
        raise NotImplementedError

    def _label_side(self, at: QPointF) -> int:
        return 1 if at.x() >= self.width() / 2.0 else -1

    def _at(self, x: float, y: float) -> QPointF:
        return QPointF(*map(float, self._pixels(floats(x), floats(y))))

    def _limit(self, painter: QPainter, limit: Limit) -> QPointF:
        """Draw a neighbour's marks, and return where its line ends."""
        colour = self.legible(limit.colour)
        start, end = self._at(limit.angle_deg, self._low), self._at(limit.angle_deg, self._high)
        painter.setPen(QPen(colour, 1.0, Qt.PenStyle.DashLine))
        painter.drawLine(start, end)
        if limit.permitted is not None and limit.actual is not None:
            along = (end - start) / max(math.hypot(end.x() - start.x(), end.y() - start.y()), 1.0)
            bar = self._at(limit.angle_deg, limit.permitted)
            across = QPointF(-along.y(), along.x()) * 7.0
            painter.setPen(QPen(colour, 3.0))
            painter.drawLine(bar - across, bar + across)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour)
            painter.drawEllipse(self._at(limit.angle_deg, limit.actual), 3.0, 3.0)
        return end

    def draw(self, painter: QPainter) -> None:
        if self.curves:
            self._grid(painter)
        for curve in self.curves:
            points = _polygon(*self._pixels(curve.x, curve.y))
            tint = QColor(curve.colour)
            if curve.dotted:
                painter.setPen(QPen(tint, 3.0, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
                painter.drawPoints(points)
                continue
            tint.setAlpha(curve.fill)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(tint)
            painter.drawPolygon(points)
            style = Qt.PenStyle.DashLine if curve.dashed else Qt.PenStyle.SolidLine
            painter.setPen(QPen(self.legible(curve.colour), 1.0 if curve.dashed else 1.5, style))
            painter.drawPolyline(points)
        line = painter.fontMetrics().height()
        taken: list[QPointF] = []
        for limit in self.limits:
            at = self._limit(painter, limit) + QPointF(0.0, line / 2.0)
            while any(abs(at.y() - other.y()) < line - 1 and abs(at.x() - other.x()) < 90.0 for other in taken):
                at += QPointF(0.0, line)
            taken.append(at)
            self.text(painter, at, limit.label, self.legible(limit.colour), self._label_side(at))

    def clear(self, title: str = "") -> None:
        self.title = title
        self.curves = ()
        self.limits = ()
        self.update()


class PolarPlot(_Plot):
    """Level against true bearing, north up. A click or a drag picks a bearing.

    `traced` gives the level as well, and whether the button has just gone down.
    """

    picked = pyqtSignal(float)
    traced = pyqtSignal(float, float, bool)

    def plot(self, title: str, curves: Sequence[Curve], span: tuple[float, float], limits: Sequence[Limit]) -> None:
        self.title = title
        self.curves = curves
        self.limits = limits
        self._low, self._high = span
        self.update()

    def _circle(self) -> tuple[QPointF, float]:
        centre = QPointF(self.width() / 2.0, self.height() / 2.0 + 9.0)
        radius = min(self.width(), self.height() - 18) / 2.0 - 14.0
        return centre, radius

    def _pixels(self, x: Array, y: Array) -> tuple[Array, Array]:
        centre, radius = self._circle()
        size = radius * np.clip((y - self._low) / (self._high - self._low), 0.0, 1.0)
        return centre.x() + size * np.sin(np.radians(x)), centre.y() - size * np.cos(np.radians(x))

    def _grid(self, painter: QPainter) -> None:
        centre, radius = self._circle()
        for bearing in range(0, 360, 30):
            rim = self._at(bearing, self._high)
            painter.setPen(self.foreground(40))
            painter.drawLine(centre, rim)
            if bearing % 90 == 0:
                self.text(
                    painter, centre + (rim - centre) * (1.0 + 8.0 / radius), "NESW"[bearing // 90], self.foreground(180)
                )
        for level in (*_ticks(self._low + 1.0, self._high, 5.0), self._high):
            ring = centre.y() - self._at(0.0, level).y()
            painter.setPen(self.foreground(40))
            painter.drawEllipse(centre, ring, ring)
            if level % 10.0 == 0.0 or (self._low == 0.0 and level != self._high):
                self.text(painter, self._at(0.0, level) + QPointF(1.0, 6.0), f"{level:g}", self.foreground(150), 1)

    def _point(self, event: Any, is_start: bool) -> None:
        centre, radius = self._circle()
        east, north = event.pos().x() - centre.x(), centre.y() - event.pos().y()
        bearing_deg = math.degrees(math.atan2(east, north)) % 360.0
        self.picked.emit(bearing_deg)
        self.traced.emit(bearing_deg, self._low + (self._high - self._low) * math.hypot(east, north) / radius, is_start)

    def mouseMoveEvent(self, event: Any) -> None:
        self._point(event, False)

    def mousePressEvent(self, event: Any) -> None:
        self._point(event, True)


class LinePlot(_Plot):
    """Curves on plain axes. `unit` follows each number on the horizontal one."""

    def __init__(self, least_height: int, unit: str) -> None:
        super().__init__(least_height)
        self._unit = unit
        self._left = 0.0
        self._right = 1.0

    def _label_side(self, at: QPointF) -> int:
        return -super()._label_side(at)

    def plot(
        self, title: str, curves: Sequence[Curve], span: tuple[float, float], limits: Sequence[Limit] = ()
    ) -> None:
        self.title = title
        self.curves = curves
        self.limits = limits
        self._low, self._high = span
        self._left, self._right = float(curves[0].x.min()), float(curves[0].x.max())
        self.update()

    def _pixels(self, x: Array, y: Array) -> tuple[Array, Array]:
        across = np.clip((x - self._left) / (self._right - self._left), 0.0, 1.0)
        up = np.clip((y - self._low) / (self._high - self._low), 0.0, 1.0)
        return 36.0 + across * (self.width() - 48.0), self.height() - 18.0 - up * (self.height() - 38.0)

    def _grid(self, painter: QPainter) -> None:
        for x in _ticks(self._left, self._right, self.width() / 45.0):
            painter.setPen(self.foreground(40))
            painter.drawLine(self._at(x, self._low), self._at(x, self._high))
            self.text(painter, self._at(x, self._low) + QPointF(0.0, 9.0), f"{x:g}{self._unit}", self.foreground(180))
        for y in _ticks(self._low, self._high, self.height() / 25.0):
            painter.setPen(self.foreground(40))
            painter.drawLine(self._at(self._left, y), self._at(self._right, y))
            self.text(painter, self._at(self._left, y) - QPointF(3.0, 0.0), f"{y:g}", self.foreground(180), -1)
