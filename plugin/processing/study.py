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
    QgsProcessingParameterMapLayer,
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
from ...engine.terrain.conductivity import Conductivity
from ...engine.terrain.dem import Terrain
from ..common import wgs84
from ..layers.ground import ground_source
from ..layers.terrain import terrain_opener
from ..plan.features import read_layer
from .base import Algorithm, reported
from .sinks import write_sink

# Saved models hold the index of their choice, so a new entry goes at the end.
_MODEL_NAMES = (None, "p1812", "free-space", "groundwave", "skywave", "p1147")
_LF_MF_CHOICES: dict[str, tuple[str, dict[str | None, str]]] = {
    "PERIOD": ("LF and MF: period", {None: "By the model", "day": "Day", "night": "Night"}),
    "CRITERIA": ("LF and MF: criteria", {None: "By region", "fcc": "FCC", "itu": "ITU"}),
    "MIXED_PATH": (
        "LF and MF: mixed paths",
        {None: "By the criteria", "millington": "Millington", "equivalent-distance": "Equivalent distance"},
    ),
}
_SELDOM = ("FADING_ZONE", "TOWERS")


class StudyAlgorithm(Algorithm):
    """Layers are read in `prepareAlgorithm`, on the main thread. The study runs after it, on a worker."""

    SINKS: ClassVar[Mapping[str, str]]
    """The output for each of the study's layers, and the layer's title."""
    HAS_LF_MF: ClassVar = True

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
        if self.HAS_LF_MF:
            add(QgsProcessingParameterString("GROUND", "LF and MF: kind of ground, or mS/m", optional=True))
            add(QgsProcessingParameterMapLayer("GROUND_MAP", "Or a map of conductivity", optional=True))
            for name, (title, choices) in _LF_MF_CHOICES.items():
                add(QgsProcessingParameterEnum(name, title, list(choices.values()), defaultValue=0))
        add(QgsProcessingParameterCrs("CRS", "CRS of the outputs", optional=True))
        for name, title in self.SINKS.items():
            add(
                QgsProcessingParameterFeatureSink(
                    name, title, optional=name != "OUTPUT", createByDefault=name not in _SELDOM
                )
            )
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
            self._ground = self._ground_source(parameters, context) if self.HAS_LF_MF else None
            self.read_own_parameters(parameters, context)
        return True

    def _ground_source(self, parameters: Any, context: Any) -> str | None:
        text = self.parameterAsString(parameters, "GROUND", context)
        layer = self.parameterAsLayer(parameters, "GROUND_MAP", context)
        if layer is None and parameters.get("GROUND_MAP"):
            raise InputError("the layer cannot be read", field="GROUND_MAP")
        if layer is not None and text:
            raise InputError("both GROUND and GROUND_MAP are given", remedy="Keep one of them")
        return ground_source(layer) if layer is not None else text or None

    def _settings(self, parameters: Any, context: Any) -> Settings:
        settings = Settings(self._open_terrain(), _MODEL_NAMES[self.parameterAsEnum(parameters, "MODEL", context)])
        names = ("time_percent", "rx_height_m", "threshold_dbuvm", "protection_ratio_db")
        given: dict[str, Any] = {name: self.number(parameters, name.upper(), context) for name in names}
        for name, (_, choices) in _LF_MF_CHOICES.items() if self.HAS_LF_MF else ():
            given[name.lower()] = list(choices)[self.parameterAsEnum(parameters, name, context)]
        given["ground"] = Conductivity(self._ground)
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
            names = {title: name for name, title in self.SINKS.items()}
            for name, layer in ((names[layer.title], layer) for layer in results.layers):
                outputs[name] = write_sink(
                    self, name, parameters, context, results, layer, crs if crs.isValid() else wgs84()
                )
        return {**outputs, **warnings}
