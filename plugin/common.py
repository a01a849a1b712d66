"""Small things that every part of the plugin needs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import wraps
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsMapLayer,
    QgsMessageLog,
    QgsPointXY,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QIcon

from ..engine.errors import InputError
from .language import tr

if TYPE_CHECKING:
    from ..engine.stations.station_list import StationList

Outcome = TypeVar("Outcome")
NAME = "Mastline"
_MOST_SKIPPED_ROWS = 200
_FIELD_TYPES = {str: "string(0)", float: "double", int: "integer", bool: "boolean"}


def icon(name: str) -> QIcon:
    """One of ours, or else of QGIS's theme."""
    path = Path(__file__).with_name("icons") / f"{name}.svg"
    if path.exists():
        return QIcon(str(path))
    return QgsApplication.getThemeIcon(path.name) if name else QIcon()


def page_url(page: str) -> QUrl:
    """A page of `docs`, perhaps with #heading."""
    name, _, heading = page.partition("#")
    url = QUrl.fromLocalFile(str(Path(__file__).resolve().parent.parent / "docs" / f"{name}.md"))
    url.setFragment(heading or None)
    return url


def wgs84() -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem("EPSG:4326")


def _reproject(point: QgsPointXY, source: Any, target: Any) -> QgsPointXY:
    if not source.isValid() or not target.isValid():
        raise InputError("the project has no CRS", remedy="Choose one in the project's properties")
    try:
        return QgsCoordinateTransform(source, target, QgsProject.instance()).transform(point)
    except QgsCsException as error:
        raise InputError("that place lies outside the project's CRS") from error


def to_lat_lon(point: QgsPointXY, crs: QgsCoordinateReferenceSystem) -> tuple[float, float]:
    place = _reproject(point, crs, wgs84())
    if not abs(place.y()) <= 90.0:
        raise InputError("that place is not on the earth")
    return place.y(), (place.x() + 180.0) % 360.0 - 180.0


def from_lat_lon(lat: float, lon: float, crs: QgsCoordinateReferenceSystem) -> QgsPointXY:
    return _reproject(QgsPointXY(lon, lat), wgs84(), crs)


def file_of(layer: QgsMapLayer) -> str | None:
    """The file behind a layer, if it has one."""
    return QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path") or None


def empty_layer(geometry: str | None, columns: Mapping[str, type]) -> QgsVectorLayer:
    """A memory layer builds the fields, whose constructor differs between versions of QGIS."""
    fields = "&".join(f"field={column}:{_FIELD_TYPES[kind]}" for column, kind in columns.items())
    return QgsVectorLayer(f"{geometry}?{fields}", "", "memory")


def on_own_thread(work: Callable[..., Outcome]) -> Callable[..., Outcome]:
    """Make a function run on a new thread of Python's, and wait for it.

    QGIS reuses its workers, but gives each task a new state of Python. Extension modules such as contourpy's and
    matplotlib's remember the state in which they were first imported, and crash QGIS in a later task.
    """

    @wraps(work)
    def apart(*arguments: Any) -> Outcome:
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(work, *arguments).result()

    return apart


def missing_package(error: ImportError) -> str:
    name = (error.name or "a Python package").split(".")[0]
    return f"Mastline needs {name}, which this QGIS lacks. Add it with QGIS's installer, or as python3-{name} on Linux."


def list_warnings(found: StationList) -> list[str]:
    """A list's own warnings, which already name the first row that was skipped, and then the other such rows."""
    others = found.skipped[1:_MOST_SKIPPED_ROWS]
    return [*found.warnings, *(tr("Skipped {0}").format(row.error) for row in others)]


class Messages:
    """The message bar. Text is shown as text, whatever markup a station's name holds."""

    def __init__(self, bar: Any) -> None:
        self._bar = bar

    def error(self, text: str) -> None:
        QgsMessageLog.logMessage(text, NAME, Qgis.MessageLevel.Critical, False)
        self._bar.pushMessage(NAME, escape(text), Qgis.MessageLevel.Critical, 20)

    def hint(self, text: str) -> None:
        self._bar.pushMessage(NAME, escape(text), Qgis.MessageLevel.Info, 8)

    def done(self, text: str, warnings: Sequence[str] = ()) -> None:
        """Report a finished job, with its warnings."""
        for warning in warnings:
            QgsMessageLog.logMessage(warning, NAME, Qgis.MessageLevel.Warning, False)
        if not warnings:
            self._bar.pushMessage(NAME, escape(text), Qgis.MessageLevel.Success, 5)
            return
        more = tr(" ({0} more warnings)").format(len(warnings) - 1) if len(warnings) > 1 else ""
        everything = "\n\n".join(warnings)
        self._bar.pushMessage(NAME, escape(f"{text} {warnings[0]}{more}"), everything, Qgis.MessageLevel.Warning, 10)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Show bad input in the bar, in place of a traceback."""
        try:
            yield
        except InputError as error:
            self.error(str(error))
        except ImportError as error:
            self.error(missing_package(error))


def crs_text(crs: QgsCoordinateReferenceSystem) -> str | None:
    """A CRS as the engine takes it. GDAL does not know the codes of a user's own."""
    if not crs.isValid():
        return None
    return crs.authid() if crs.authid().startswith(("EPSG:", "ESRI:")) else crs.toWkt()
