"""Stations from any QGIS vector layer. Call these on the main thread."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import QgsFeatureRequest, QgsVectorLayer, QgsWkbTypes

from ...engine.errors import InputError
from ...engine.formats.station_rows import column_named, stations_from_rows, unused_columns_warning
from ...engine.formats.stations import antenna_finder
from ...engine.studies.station_list import StationList
from ..common import file_of, to_lat_lon


def _plain(value: Any) -> Any:
    """A null is None on Qt 6 and a QVariant on Qt 5."""
    if value is None or isinstance(value, (str, int, float)):
        return value
    return None if getattr(value, "isNull", bool)() else str(value)


def point_of(feature: Any, layer: QgsVectorLayer) -> tuple[float, float] | None:
    """The latitude and longitude of a feature that is one point."""
    vertices = list(feature.geometry().vertices()) if feature.hasGeometry() else []
    if len(vertices) != 1 or layer.geometryType() != QgsWkbTypes.GeometryType.PointGeometry:
        return None
    return to_lat_lon(feature.geometry().centroid().asPoint(), layer.crs())


def rows_of(layer: QgsVectorLayer) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each feature's id and station columns, unsaved edits included."""
    columns = [column_named(name) for name in layer.fields().names()]
    for feature in layer.getFeatures(QgsFeatureRequest()):
        cells = {column: _plain(value) for column, value in zip(columns, feature.attributes()) if column}
        try:
            if place := point_of(feature, layer):
                cells["lat"], cells["lon"] = place
        except InputError:
            cells["error"] = InputError("the point cannot be placed", remedy="Check the layer's CRS")
        yield feature.id(), cells


def column_warnings(layer: QgsVectorLayer) -> list[str]:
    keys = layer.primaryKeyAttributes()
    return unused_columns_warning(name for index, name in enumerate(layer.fields().names()) if index not in keys)


def read_layer(layer: QgsVectorLayer) -> StationList:
    path = file_of(layer)
    return stations_from_rows(
        rows_of(layer), antenna_finder(path), path or layer.name(), warnings=column_warnings(layer)
    )
