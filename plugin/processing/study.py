"""What the studies' algorithms share: their station, terrain and model, and how they report."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFile,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
)

from ...engine.errors import InputError
from ...engine.formats.plan import is_plan
from ...engine.formats.results import Study, results_of
from ...engine.progress import Cancelled, Progress
from ...engine.propagation.catalogue import MODELS
from ...engine.studies.settings import Settings
from ...engine.terrain.dem import Terrain
from ..common import wgs84
from ..layers.terrain import terrain_opener
from ..plan.features import read_layer
from .base import Algorithm, reported
from .sinks import write_sink

# Saved models hold the index of their choice, so a new entry goes at the end.
_MODEL_NAMES = (None, "p1812", "free-space")


class StudyAlgorithm(Algorithm):
    """Layers are read in `prepareAlgorithm`, on the main thread. The study runs after it, on a worker."""

    SINKS: ClassVar[Mapping[str, str]]
    """The output and title for each of the study's layers, in their order."""

    def add_own_parameters(self) -> None:
        raise NotImplementedError

    def read_own_parameters(self, parameters: Any, context: Any) -> None:
        """Read whatever must be read on the main thread."""

    def study(self, parameters: Any, context: Any, settings: Settings, progress: Progress) -> Study:
        raise NotImplementedError

    def own_outputs(self, study: Any, parameters: Any, context: Any) -> dict[str, Any]:
        return {}

    def initAlgorithm(self, _configuration: Any = None) -> None:
        add, tables = self.addParameter, [QgsProcessing.SourceType.TypeVector]
        add(QgsProcessingParameterVectorLayer("STATIONS", "Plan, or list of stations", tables))
        add(QgsProcessingParameterString("STATION", "Name of the station"))
        add(QgsProcessingParameterRasterLayer("DEM", "Terrain", optional=True))
        folder = QgsProcessingParameterFile.Behavior.Folder
        add(QgsProcessingParameterFile("DEM_FOLDER", "Or a folder of terrain tiles", folder, optional=True))
        titles = [MODELS[name].title if name else "By frequency" for name in _MODEL_NAMES]
        add(QgsProcessingParameterEnum("MODEL", "Model", titles, defaultValue=0))
        self.add_number("RX_HEIGHT_M", "Receiver's height above ground, m", 10.0)
        self.add_own_parameters()
        add(QgsProcessingParameterCrs("CRS", "CRS of the outputs", optional=True))
        for name, title in self.SINKS.items():
            add(QgsProcessingParameterFeatureSink(name, title, optional=name != "OUTPUT", createByDefault=True))
        self.add_warnings()

    def prepareAlgorithm(self, parameters: Any, context: Any, _feedback: Any) -> bool:
        layer = self.parameterAsVectorLayer(parameters, "STATIONS", context)
        dem = self.parameterAsRasterLayer(parameters, "DEM", context)
        folder = self.parameterAsFile(parameters, "DEM_FOLDER", context)
        with reported():
            if layer is None:
                raise InputError("the layer cannot be read", field="STATIONS")
            if dem is None and parameters.get("DEM"):
                raise InputError("the raster cannot be read", field="DEM")
            if dem is not None and folder:
                raise InputError("both DEM and DEM_FOLDER are given", remedy="Keep one of them")
            for name in self.SINKS:
                path = self.parameterAsOutputLayer(parameters, name, context)
                if is_plan(path):
                    raise InputError("this is a plan, and results are never written over one", file=path)
            self.stations = read_layer(layer)
            self.station = self.stations.named(self.parameterAsString(parameters, "STATION", context))
            self._open_terrain = partial(Terrain, folder) if folder else terrain_opener(dem)
            self.read_own_parameters(parameters, context)
        return True

    def _settings(self, parameters: Any, context: Any) -> Settings:
        settings = Settings(self._open_terrain(), _MODEL_NAMES[self.parameterAsEnum(parameters, "MODEL", context)])
        names = ("time_percent", "rx_height_m", "threshold_dbuvm", "protection_ratio_db")
        given: dict[str, Any] = {name: self.number(parameters, name.upper(), context) for name in names}
        return replace(settings, **{name: value for name, value in given.items() if value is not None})

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        def progress(fraction: float) -> None:
            if feedback.isCanceled():
                raise Cancelled
            feedback.setProgress(100.0 * fraction)

        with reported():
            try:
                study = self.study(parameters, context, self._settings(parameters, context), progress)
            except Cancelled:
                return {}
            warnings = self.warn([*study.warnings, *self.stations.warnings], feedback)
            outputs, results = self.own_outputs(study, parameters, context), results_of(study)
            crs = self.parameterAsCrs(parameters, "CRS", context)
            for name, layer in zip(self.SINKS, results.layers):
                outputs[name] = write_sink(
                    self, name, parameters, context, results, layer, crs if crs.isValid() else wgs84()
                )
        return {**outputs, **warnings}
