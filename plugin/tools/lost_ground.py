"""The neighbours' lost ground as a picture over the map, which is quick enough to follow the mouse."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsMapSettings, QgsProject
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QImage, QPixmap, qPremultiply, qRgba
from qgis.PyQt.QtWidgets import QGraphicsPixmapItem

from ...engine.outputs.styles import FILL_ALPHA, LOST_STYLE, rgb
from ...engine.stations.station import Station
from ...engine.studies.protection.area.losses import LostCells
from ...engine.studies.protection.result import Protection
from ...engine.studies.reception.cells import on_plane
from ...engine.units import Array
from ..common import wgs84

_KNOT_PX = 16
_FARTHEST_KM = 4000.0
_MOST_SQUARES_ACROSS = 1200
# Cells are summed with these weights, so where several neighbours lose the same ground, the worst verdict shows.
_WEIGHTS = {verdict: 2.0 ** (17 * rank) for rank, verdict in enumerate(("pass", "unknown", "fail"))}
_COLOURS = np.array(
    [0, *(qPremultiply(qRgba(*rgb(LOST_STYLE[name].colour), FILL_ALPHA)) for name in _WEIGHTS)], np.uint32
)
# The map itself is at -10, and rubber bands are at 0.
_HEIGHT_IN_SCENE = -5.0


def _pixels_on_plane(settings: QgsMapSettings, site: Station) -> Array:
    """The middle of each pixel, as north + j east in km from the site; NaN if it is off the earth or far away.

    It is exact at knots, and straight between them.
    """
    height, width = settings.outputSize().height(), settings.outputSize().width()
    to_wgs84 = QgsCoordinateTransform(settings.destinationCrs(), wgs84(), QgsProject.instance())
    to_map = settings.mapToPixel()
    lat, lon = np.full((2, height // _KNOT_PX + 2, width // _KNOT_PX + 2), np.nan)
    for row, column in np.ndindex(lat.shape):
        with suppress(QgsCsException):
            place = to_wgs84.transform(to_map.toMapCoordinates(column * _KNOT_PX, row * _KNOT_PX))
            lat[row, column], lon[row, column] = place.y(), place.x()
    plane = np.full(lat.shape, np.nan, np.complex64)
    is_on_earth = np.abs(lat) <= 90.0
    plane[is_on_earth] = on_plane(site, lat[is_on_earth], lon[is_on_earth])
    plane[np.abs(plane) > _FARTHEST_KM] = np.nan
    for size in (height, width):
        knot, past = np.divmod(np.arange(size), _KNOT_PX)
        share = ((past + 0.5) / _KNOT_PX).astype(np.float32)
        plane = (plane[knot] + (plane[knot + 1] - plane[knot]) * share[:, None]).T
    return plane


class _View:
    """A grid of squares on the site's plane that covers the canvas, and the square under each pixel.

    Cells are upright on that plane, so they are painted there. One look-up then takes them into any CRS.
    """

    def __init__(self, settings: QgsMapSettings, site: Station) -> None:
        plane = _pixels_on_plane(settings, site)
        is_seen = np.isfinite(plane)
        seen = plane[is_seen] if is_seen.any() else np.zeros(1, complex)
        self._corner = complex(seen.real.min(), seen.imag.min())
        span = complex(seen.real.max(), seen.imag.max()) - self._corner
        self._square_km = max(span.real, span.imag, 1e-6) / min(max(*plane.shape, 1), _MOST_SQUARES_ACROSS)
        # The last row and column stay empty.
        self._shape = int(span.real / self._square_km) + 2, int(span.imag / self._square_km) + 2
        at = (seen - self._corner) / self._square_km
        self._square_of_pixel = np.full(plane.shape, self._shape[0] * self._shape[1] - 1)
        self._square_of_pixel[is_seen] = at.real.astype(np.intp) * self._shape[1] + at.imag.astype(np.intp)

    def _edges(self, middle_km: Array, side_km: Array, count: int) -> tuple[Array, Array]:
        """Along one axis, each cell's first square and the one after its last. The smallest cell has one square."""
        first = np.rint((middle_km - 0.5 * side_km) / self._square_km)
        after = np.maximum(np.rint((middle_km + 0.5 * side_km) / self._square_km), first + 1.0)
        return np.clip(first, 0, count - 1).astype(np.intp), np.clip(after, 0, count - 1).astype(np.intp)

    def picture(self, lost: Sequence[LostCells], verdicts: Mapping[str, str]) -> Array:
        """Each pixel's colour, as premultiplied ARGB."""
        rows, columns = self._shape
        plane = np.concatenate([cells.plane for cells in lost]) - self._corner
        side_km = np.concatenate([cells.side_km for cells in lost])
        weight = np.repeat([_WEIGHTS[verdicts[cells.victim]] for cells in lost], [len(cells.plane) for cells in lost])
        south, north = self._edges(plane.real, side_km, rows)
        west, east = self._edges(plane.imag, side_km, columns)
        # Each cell marks its four corners, and the running sums along both axes fill it in.
        corners = np.concatenate(
            [row * columns + column for row, column in ((south, west), (north, east), (south, east), (north, west))]
        )
        marks = np.bincount(corners, np.concatenate([weight, weight, -weight, -weight]), rows * columns)
        summed = marks.reshape(self._shape).cumsum(axis=0).cumsum(axis=1).take(self._square_of_pixel)
        worst = sum((summed >= least).astype(np.uint8) for least in _WEIGHTS.values())
        return np.asarray(_COLOURS.take(worst))


class LiveLostGround:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self._study: Protection | None = None
        self._view: _View | None = None
        self.item = QGraphicsPixmapItem()
        self.item.setZValue(_HEIGHT_IN_SCENE)
        self.item.setShapeMode(QGraphicsPixmapItem.ShapeMode.BoundingRectShape)
        self.item.hide()
        canvas.scene().addItem(self.item)
        for signal in self._signals():
            signal.connect(self._follow_map)

    def _signals(self) -> tuple[Any, ...]:
        return self._canvas.extentsChanged, self._canvas.destinationCrsChanged, self._canvas.rotationChanged

    def close(self) -> None:
        for signal in self._signals():
            signal.disconnect(self._follow_map)
        self._canvas.scene().removeItem(self.item)

    def _follow_map(self, *_: Any) -> None:
        self._view = None
        self._draw()

    def show(self, study: Protection | None) -> None:
        if study is self._study:
            return
        if study is None or self._study is None or not self._study.holds_for(study.station):
            self._view = None
        self._study = study
        self._draw()

    def _draw(self) -> None:
        study = self._study
        settings = self._canvas.mapSettings()
        if study is None or not study.lost_cells or not settings.destinationCrs().isValid():
            self.item.hide()
            return
        if self._view is None:
            self._view = _View(settings, study.station)
        pixels = self._view.picture(study.lost_cells, {check.victim: check.verdict for check in study.checks})
        height, width = pixels.shape
        data = pixels.tobytes()
        image = QImage(data, width, height, 4 * width, QImage.Format.Format_ARGB32_Premultiplied).copy()
        # Qt would convert a format on the threads that our tasks hold, and wait for them with Python locked, for ever.
        self.item.setPixmap(QPixmap.fromImage(image, Qt.ImageConversionFlag.NoFormatConversion))
        self.item.show()
