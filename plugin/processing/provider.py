"""The provider `mastline`."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..common import NAME, icon
from .algorithms import ALGORITHMS
from .antennas import ConvertAlgorithm, PatternAlgorithm
from .design import DESIGN_ALGORITHMS
from .lists_and_terrain import StationsAlgorithm, TerrainAlgorithm


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "mastline"

    def name(self) -> str:
        return NAME

    def icon(self) -> QIcon:
        return icon("mastline")

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif"]

    def loadAlgorithms(self) -> None:
        for algorithm in (
            *ALGORITHMS,
            *DESIGN_ALGORITHMS,
            StationsAlgorithm,
            TerrainAlgorithm,
            PatternAlgorithm,
            ConvertAlgorithm,
        ):
            self.addAlgorithm(algorithm())
