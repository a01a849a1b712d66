"""What the studies' algorithms share: their station, terrain and model, and how they report."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFile,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
)

from ...engine.errors import InputError, distinct
from ...engine.formats.plan import is_plan
from ...engine.options.opening import open_settings
from ...engine.outputs.results import Results, Study, results_of
from ...engine.progress import Cancelled, Progress
from ...engine.studies.settings import Settings
from ...engine.terrain.dem import Terrain
from ..choices import CHOICES
from ..common import on_own_thread, wgs84
from ..language import tr
from ..layers.inputs import INPUTS, file_source
from ..layers.terrain import terrain_opener
from ..plan.features import read_layer
from .base import Algorithm, progress_of, reported
from .sinks import write_sink

_NUMBERS = ("time_percent", "rx_height_m", "threshold_dbuvm", "protection_ratio_db")
_TEXTS = {
    "ground": tr("AM: kind of ground, or mS/m"),
    "refractivity": tr("Refractivity: ΔN,N0, or the folder of the ITU's maps"),
}
_FILES = {"p1546_tables": tr("The ITU's tables for P.1546; remembered"), "criteria_file": tr("Your own criteria")}
_LAYER_PARAMETERS = {**{name: name.upper() for name in INPUTS}, "ground": "GROUND_MAP", "test_points": "OWN_POINTS"}
VHF_OPTIONS = ("reception", "land_cover", "sea", "warm_sea", "refractivity", "p1546_tables", "criteria_file")
LF_MF_OPTIONS = ("ground", "period", "criteria", "mixed_path")
_SELDOM = ("FADING_ZONE", "TOWERS", "MASK")


class StudyAlgorithm(Algorithm):
    """Layers are read in `prepareAlgorithm`, on the main thread. The study runs after it, on a worker."""

    SINKS: ClassVar[Mapping[str, str]]
    """The output for each of the study's layers, and the layer's title."""
    OPTIONS: ClassVar[tuple[str, ...]] = (*VHF_OPTIONS, *LF_MF_OPTIONS)

    HAS_STATION: ClassVar = True
    own_warnings: tuple[str, ...] = ()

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
        add(QgsProcessingParameterVectorLayer("STATIONS", tr("Plan, or list of stations"), tables))
        if self.HAS_STATION:
            add(QgsProcessingParameterString("STATION", tr("Name of the station")))
        add(QgsProcessingParameterRasterLayer("DEM", tr("Terrain"), optional=True))
        folder = QgsProcessingParameterFile.Behavior.Folder
        add(QgsProcessingParameterFile("DEM_FOLDER", tr("Or a folder of terrain tiles"), folder, optional=True))
        self._add_option("dem_unit")
        self._add_option("model")
        self.add_number("RX_HEIGHT_M", tr("Receiver's height above ground, m"), 10.0)
        self.add_own_parameters()
        for name in self.OPTIONS:
            self._add_option(name)
        if self.SINKS:
            add(QgsProcessingParameterCrs("CRS", tr("CRS of the outputs"), optional=True))
        for name, title in self.SINKS.items():
            add(
                QgsProcessingParameterFeatureSink(
                    name, title, optional=name != "OUTPUT", createByDefault=name not in _SELDOM
                )
            )
        self.add_warnings()

    def _add_option(self, name: str) -> None:
        key, found = name.upper(), []
        if name in CHOICES:
            found.append(
                QgsProcessingParameterEnum(key, CHOICES[name][0], list(CHOICES[name][1].values()), defaultValue=0)
            )
        if name in _TEXTS:
            found.append(QgsProcessingParameterString(key, _TEXTS[name], optional=True))
        if name in _FILES:
            found.append(QgsProcessingParameterFile(key, _FILES[name], optional=True))
        if name in INPUTS:
            found.append(QgsProcessingParameterMapLayer(_LAYER_PARAMETERS[name], INPUTS[name].label, optional=True))
            found[-1].setHelp(INPUTS[name].tip)
        for parameter in found:
            if name in (*VHF_OPTIONS, *LF_MF_OPTIONS):
                parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
            self.addParameter(parameter)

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
            if self.HAS_STATION:
                self.station = self.stations.named(self.parameterAsString(parameters, "STATION", context))
            self._open_terrain = partial(Terrain, folder) if folder else terrain_opener(dem)
            self._options = {
                name: self._option(name, parameters, context) for name in ("model", "dem_unit", *self.OPTIONS)
            }
            self._options |= {name: self.number(parameters, name.upper(), context) for name in _NUMBERS}
            self.read_own_parameters(parameters, context)
        return True

    def _option(self, name: str, parameters: Any, context: Any) -> Any:
        if name in CHOICES:
            return list(CHOICES[name][1])[self.parameterAsEnum(parameters, name.upper(), context)]
        text = self.parameterAsString(parameters, name.upper(), context) if name in (*_TEXTS, *_FILES) else ""
        if name not in INPUTS or not parameters.get(key := _LAYER_PARAMETERS[name]):
            return text or None
        if (layer := self.parameterAsLayer(parameters, key, context)) is None:
            raise InputError("the layer cannot be read", field=key)
        if text:
            raise InputError(f"both {name.upper()} and {key} are given", remedy="Keep one of them")
        return file_source(layer)

    def settings(self) -> Settings:
        return open_settings(dem=self._open_terrain(unit=self._options["dem_unit"]), **self._options)

    @on_own_thread
    def _run(self, parameters: Any, context: Any, feedback: Any) -> tuple[dict[str, Any], Results]:
        study = self.study(parameters, context, self.settings(), progress_of(feedback))
        warnings = self.warn(distinct(self.own_warnings, study.warnings, self.stations.warnings), feedback)
        return {**self.own_outputs(study, parameters, context), **warnings}, results_of(study)

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        with reported():
            try:
                outputs, results = self._run(parameters, context, feedback)
            except Cancelled:
                return {}
            crs = self.parameterAsCrs(parameters, "CRS", context)
            names = {title: name for name, title in self.SINKS.items()}
            for name, layer in ((names[layer.title], layer) for layer in results.layers if layer.title in names):
                outputs[name] = write_sink(
                    self, name, parameters, context, results, layer, crs if crs.isValid() else wgs84()
                )
        return outputs
