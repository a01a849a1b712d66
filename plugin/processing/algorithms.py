"""The studies' algorithms. Their ids and the names of their parameters are public, and never change."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterVectorLayer,
)

from ...engine.declarations import all_stations
from ...engine.declarations.field_studies import COVERAGE, POINT, TILT
from ...engine.declarations.interference_studies import CHANNELS, NETWORK, PROTECT, REPORT
from ...engine.errors import InputError
from ...engine.progress import Cancelled
from ..common import crs_text, on_own_thread
from ..language import tr
from ..plan.features import point_of
from .base import progress_of, reported
from .sinks import style_raster
from .study import ListAlgorithm, StudyAlgorithm


class CoverageAlgorithm(StudyAlgorithm):
    STUDY = COVERAGE


class TiltAlgorithm(StudyAlgorithm):
    STUDY = TILT


class NetworkAlgorithm(StudyAlgorithm):
    STUDY = NETWORK


class ChannelsAlgorithm(StudyAlgorithm):
    STUDY = CHANNELS


class ProtectionAlgorithm(StudyAlgorithm):
    STUDY = PROTECT

    def add_own_parameters(self) -> None:
        self.addOutput(QgsProcessingOutputNumber("FAILED", tr("Neighbours that fail")))
        self.addOutput(QgsProcessingOutputNumber("UNKNOWN", tr("Neighbours that could not be checked")))
        self.addOutput(QgsProcessingOutputString("RECEIVED", tr("What our own service loses, as JSON")))

    def own_outputs(self, result: Any, parameters: Any, context: Any) -> dict[str, Any]:
        study = self.mapped_part(result)
        verdicts = [check.verdict for check in study.checks]
        received = json.dumps(PROTECT.figures(study)["received"])
        return {"FAILED": verdicts.count("fail"), "UNKNOWN": verdicts.count("unknown"), "RECEIVED": received}


class ReportAlgorithm(ProtectionAlgorithm):
    STUDY = REPORT

    def add_own_parameters(self) -> None:
        super().add_own_parameters()
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", tr("Report"), tr("HTML files (*.html)")))

    def own_values(self, parameters: Any, context: Any) -> dict[str, Any]:
        return {"path": self.parameterAsFileOutput(parameters, "OUTPUT", context)}

    def mapped_part(self, result: Any) -> Any:
        return result.protection

    def own_outputs(self, result: Any, parameters: Any, context: Any) -> dict[str, Any]:
        return {**super().own_outputs(result, parameters, context), "OUTPUT": str(result.files[0])}


class PointAlgorithm(StudyAlgorithm):
    STUDY = POINT

    def add_own_parameters(self) -> None:
        points = [QgsProcessing.SourceType.TypeVectorPoint]
        self.addParameter(QgsProcessingParameterVectorLayer("POINTS", tr("Receivers"), points))

    def own_values(self, parameters: Any, context: Any) -> dict[str, Any]:
        layer = self.parameterAsVectorLayer(parameters, "POINTS", context)
        if layer is None:
            raise InputError("the layer cannot be read", field="POINTS")
        places = []
        for feature in layer.getFeatures():
            place = point_of(feature, layer)
            if place is None:
                raise InputError("the feature is not one point", file=layer.name(), row=feature.id())
            places.append(place)
        return {"places": places}


class CompositeAlgorithm(ListAlgorithm):
    ID = "composite"
    TITLE = tr("Coverage of all stations")
    HELP = tr(
        "Maps the strongest field of all stations. The best server and a table are written beside it, and each "
        "station's own map into a folder if you give one. After a cancel, the same run goes on where it stopped."
    )

    def initAlgorithm(self, _configuration: Any = None) -> None:
        self.add_list()
        self.add_options(all_stations.OPTIONS)
        add = self.addParameter
        add(QgsProcessingParameterCrs("CRS", tr("CRS of the map"), optional=True))
        add(QgsProcessingParameterRasterDestination("OUTPUT", tr("Strongest field")))
        title = tr("Each station's map")
        add(QgsProcessingParameterFolderDestination("EACH", title, optional=True, createByDefault=False))
        self.add_warnings()

    def prepareAlgorithm(self, parameters: Any, context: Any, _feedback: Any) -> bool:
        with reported():
            self.read_inputs(all_stations.OPTIONS, parameters, context)
        return True

    @on_own_thread
    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        each = self.parameterAsFileOutput(parameters, "EACH", context) if parameters.get("EACH") else None
        path = self.parameterAsOutputLayer(parameters, "OUTPUT", context)
        values = {**self.values, "each": each, "crs": crs_text(self.parameterAsCrs(parameters, "CRS", context))}
        with reported():
            try:
                found = all_stations.map_all(self.stations, path, self.settings(NETWORK), values, progress_of(feedback))
            except Cancelled:
                return {}
        style_raster(path, context)
        return {"OUTPUT": path, "EACH": each, **self.warn(found.warnings, feedback)}


ALGORITHMS = (
    CoverageAlgorithm,
    ProtectionAlgorithm,
    TiltAlgorithm,
    PointAlgorithm,
    NetworkAlgorithm,
    CompositeAlgorithm,
    ChannelsAlgorithm,
    ReportAlgorithm,
)
