"""Layers as maps of ground conductivity."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsProviderRegistry, QgsRasterLayer, QgsVectorLayer, QgsWkbTypes

from ...engine.errors import InputError


def may_be_ground(layer: QgsMapLayer) -> bool:
    if isinstance(layer, QgsVectorLayer):
        return bool(layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry)
    return isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal"


def ground_source(layer: QgsMapLayer) -> str:
    """The engine reads the file, so a layer that shows something else is refused."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    is_vector = isinstance(layer, QgsVectorLayer)
    own_crs = layer.dataProvider().crs() if layer.isValid() else None
    if (
        own_crs is None
        or layer.providerType() not in ("gdal", "ogr")
        or (is_vector and (layer.isModified() or layer.subsetString()))
        or (layer.crs() != own_crs and (own_crs.isValid() or layer.crs().authid() not in ("", "EPSG:4326")))
    ):
        cause = f"the ground layer {layer.name()!r} has no file, or edits, a filter or a CRS that its file lacks"
        raise InputError(cause, remedy="Save or export it, and choose that")
    return str(parts["path"] + (f"|layername={parts['layerName']}" if is_vector and parts.get("layerName") else ""))
