"""The plan's layer in the project."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProject,
    QgsSingleSymbolRenderer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ...engine.errors import InputError
from ...engine.formats.plan import STATIONS, stored_antennas
from ..common import file_of
from ..plan.plan import is_plan_layer


def _style(layer: QgsVectorLayer) -> None:
    marker = {"name": "equilateral_triangle", "color": "black", "outline_color": "white", "size": "4.5"}
    layer.setRenderer(QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(marker)))
    text = QgsTextFormat()
    text.setSize(9)
    halo = text.buffer()
    halo.setEnabled(True)
    halo.setColor(QColor("white"))
    text.setBuffer(halo)
    labels = QgsPalLayerSettings()
    labels.fieldName = "name"
    labels.dist = 2.0
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def layers_of(project: QgsProject, *paths: Path) -> list[QgsVectorLayer]:
    """The project's layers that read any of these files."""
    wanted = {path.resolve() for path in paths}
    return [
        layer for layer in project.mapLayers().values() if (path := file_of(layer)) and Path(path).resolve() in wanted
    ]


def plan_layer(project: QgsProject, path: Path) -> QgsVectorLayer:
    """The layer of a plan, put on top of the project unless it is there already."""
    stored_antennas(path)
    for layer in filter(is_plan_layer, layers_of(project, path)):
        return layer
    layer = QgsVectorLayer(f"{path}|layername={STATIONS}", path.stem, "ogr")
    if not layer.isValid():
        raise InputError("the plan has no layer of stations", file=path)
    if not layer.loadDefaultStyle()[1]:
        _style(layer)
    project.addMapLayer(layer, False)
    project.layerTreeRoot().insertLayer(0, layer)
    return layer
