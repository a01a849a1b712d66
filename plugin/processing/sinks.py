"""A study's layers as Processing outputs, with their style and metadata."""

from __future__ import annotations

from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingLayerPostProcessorInterface,
)
from qgis.PyQt.QtXml import QDomDocument

from ...engine.formats.text.files import write_text
from ...engine.gis.data import WGS84, to_wkb
from ...engine.gis.reproject import crs_named, project_table
from ...engine.outputs.layers import Layer
from ...engine.outputs.qml import layer_qml, qmd
from ...engine.outputs.results import Results
from ..common import crs_text, empty_layer


class Styler(QgsProcessingLayerPostProcessorInterface):
    """Styles a layer as it is loaded. The layer's details own it, but Python must hold it too until it has run."""

    waiting: ClassVar[list[Styler]] = []

    def __init__(self, qml: str, metadata: str) -> None:
        super().__init__()
        self._qml = qml
        self._metadata = metadata
        Styler.waiting.append(self)

    def postProcessLayer(self, layer: Any, _context: Any, _feedback: Any) -> None:
        document = QDomDocument()
        document.setContent(self._qml)
        layer.importNamedStyle(document)
        document.setContent(self._metadata)
        layer.importNamedMetadata(document, "")
        Styler.waiting.remove(self)


def style_raster(path: str, context: Any) -> None:
    """Processing loads a raster without the style and the metadata that lie beside it."""
    beside = [Path(path).with_suffix(suffix) for suffix in (".qml", ".qmd")]
    if context.willLoadLayerOnCompletion(path) and all(file.exists() for file in beside):
        context.layerToLoadOnCompletionDetails(path).setPostProcessor(
            Styler(*(file.read_text("utf-8") for file in beside))
        )


def write_sink(
    algorithm: Any, name: str, parameters: Any, context: Any, results: Results, layer: Layer, crs: Any
) -> Any:
    """Fill the output `name`, and return its id; None if the user left it out."""
    table = project_table(layer.table, crs_named(crs_text(crs) or WGS84))
    template = empty_layer(table.geometry, table.columns)
    sink, output = algorithm.parameterAsSink(parameters, name, context, template.fields(), template.wkbType(), crs)
    if sink is None:
        return None
    for row, shape in zip(table.rows, table.shapes):
        feature = QgsFeature(template.fields())
        feature.setAttributes([row[column] for column in table.columns])
        if shape:
            geometry = QgsGeometry()
            geometry.fromWkb(to_wkb(str(table.geometry), shape))
            feature.setGeometry(geometry)
        if not sink.addFeature(feature):
            raise QgsProcessingException(f"{output}: a feature cannot be written ({sink.lastError()}).")
    sink.flushBuffer()
    qml = layer_qml(layer)
    metadata = qmd(results, layer.table)
    if Path(output).is_file():
        write_text(Path(output).with_suffix(".qml"), qml)
        write_text(Path(output).with_suffix(".qmd"), metadata)
    if context.willLoadLayerOnCompletion(output):
        details = context.layerToLoadOnCompletionDetails(output)
        details.setPostProcessor(Styler(qml, metadata))
        if hasattr(details, "layerSortKey"):  # From QGIS 3.32. A layer with a higher key is loaded above.
            details.layerSortKey = 0 if table.geometry == "MultiPolygon" else 1
    return output
