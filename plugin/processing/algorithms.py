"""The algorithms. Their ids and the names of their parameters are public, and never change."""

from __future__ import annotations

from typing import Any, ClassVar

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
)

from ...engine.batch.composite import composite
from ...engine.errors import InputError
from ...engine.outputs.export import export
from ...engine.outputs.report.content import report
from ...engine.outputs.results import Study
from ...engine.progress import Cancelled, Progress
from ...engine.studies.channels import channels
from ...engine.studies.coverage import coverage
from ...engine.studies.network import network
from ...engine.studies.point import Points, point
from ...engine.studies.protection.checks import Protection
from ...engine.studies.protection.study import protect
from ...engine.studies.settings import Settings
from ...engine.studies.tilt import Tilt, tilt
from ..common import crs_text, on_own_thread
from ..language import tr
from ..plan.features import point_of
from .base import progress_of, reported
from .sinks import style_raster
from .study import LF_MF_OPTIONS, VHF_OPTIONS, StudyAlgorithm

_TIME = ("TIME_PERCENT", tr("Percentage of time"), 50.0)
_THRESHOLD = ("THRESHOLD_DBUVM", tr("Service threshold, dB(µV/m), in place of the service's own"))
_RATIO = ("PROTECTION_RATIO_DB", tr("Protection ratio, dB, in place of the service's own"))


def _sizes(algorithm: StudyAlgorithm, parameters: Any, context: Any) -> tuple[float, float]:
    radius_km, cell_m = (algorithm.parameterAsDouble(parameters, name, context) for name in ("RADIUS_KM", "CELL_M"))
    return radius_km, cell_m


class CoverageAlgorithm(StudyAlgorithm):
    ID, TITLE = "coverage", tr("Coverage")
    HELP = tr("Maps a station's field strength in dB(µV/m), and draws contours at its service's thresholds.")
    SINKS: ClassVar = {"CONTOURS": "Contours", "FADING_ZONE": "Fading zone", "TOWERS": "Towers"}
    OPTIONS: ClassVar[tuple[str, ...]] = ("population", *VHF_OPTIONS, *LF_MF_OPTIONS)

    def add_own_parameters(self) -> None:
        self.add_number("RADIUS_KM", tr("Radius, km"), 50.0)
        self.add_number("CELL_M", tr("Cell, m"), 100.0)
        self.add_number(*_TIME)
        self.add_number(*_THRESHOLD)
        self.addParameter(QgsProcessingParameterRasterDestination("OUTPUT", tr("Field strength")))

    def study(self, parameters: Any, context: Any, settings: Settings, progress: Progress) -> Study:
        return coverage(self.station, *_sizes(self, parameters, context), settings, progress=progress)

    def own_outputs(self, study: Study, parameters: Any, context: Any) -> dict[str, Any]:
        path = self.parameterAsOutputLayer(parameters, "OUTPUT", context)
        export(study, path, crs_text(self.parameterAsCrs(parameters, "CRS", context)))
        style_raster(path, context)
        return {"OUTPUT": path}


class ProtectionAlgorithm(StudyAlgorithm):
    ID, TITLE = "protection", tr("Protection")
    HELP = tr(
        "Puts test points on the service contour of each neighbour, and compares the station's e.r.p. "
        "toward them with the e.r.p. that is permitted for 1 % of time. At LF and MF, the night is judged on "
        "the sky wave."
    )
    SINKS: ClassVar = {"OUTPUT": "Protection bearings", "TEST_POINTS": "Test points", "MASK": "E.r.p. mask"}
    OPTIONS: ClassVar[tuple[str, ...]] = ("rule", "test_points", "borders", *VHF_OPTIONS, *LF_MF_OPTIONS)

    def add_own_parameters(self) -> None:
        self.add_number(*_THRESHOLD)
        self.add_number(*_RATIO)
        self.addOutput(QgsProcessingOutputNumber("FAILED", tr("Neighbours that fail")))
        self.addOutput(QgsProcessingOutputNumber("UNKNOWN", tr("Neighbours that could not be checked")))

    def study(self, parameters: Any, context: Any, settings: Settings, progress: Progress) -> Protection:
        return protect(self.station, self.stations, settings, progress=progress)

    def own_outputs(self, study: Protection, parameters: Any, context: Any) -> dict[str, Any]:
        verdicts = [check.verdict for check in study.checks]
        return {"FAILED": verdicts.count("fail"), "UNKNOWN": verdicts.count("unknown")}


class TiltAlgorithm(StudyAlgorithm):
    ID, TITLE = "tilt", tr("Beam tilt")
    HELP = tr(
        "Finds where the main beam, its −3 dB edges and its nulls meet the terrain, the radio horizon, and what the "
        "tilt takes off the e.r.p. toward each co-channel neighbour."
    )
    SINKS: ClassVar = {
        "OUTPUT": "Bearings",
        "FOOTPRINT": "Beam footprint",
        "NULLS": "Nulls in the service area",
        "NEIGHBOURS": "Tilt toward neighbours",
    }
    OPTIONS = VHF_OPTIONS

    def add_own_parameters(self) -> None:
        self.add_number("STEP_DEG", tr("Step between bearings, degrees"), 10.0)
        self.add_number(*_TIME)
        self.add_number(*_THRESHOLD)

    def study(self, parameters: Any, context: Any, settings: Settings, progress: Progress) -> Tilt:
        step_deg = self.parameterAsDouble(parameters, "STEP_DEG", context)
        return tilt(self.station, self.stations, settings, step_deg=step_deg, progress=progress)


class PointAlgorithm(StudyAlgorithm):
    ID, TITLE = "point", tr("Field at points")
    HELP = tr("Gives the link budget and the field strength at each point of a layer, in the layer's order.")
    SINKS: ClassVar = {"OUTPUT": "Field at points"}

    def add_own_parameters(self) -> None:
        points = [QgsProcessing.SourceType.TypeVectorPoint]
        self.addParameter(QgsProcessingParameterVectorLayer("POINTS", tr("Receivers"), points))
        self.add_number(*_TIME)

    def read_own_parameters(self, parameters: Any, context: Any) -> None:
        layer = self.parameterAsVectorLayer(parameters, "POINTS", context)
        if layer is None:
            raise InputError("the layer cannot be read", field="POINTS")
        self._places = []
        for feature in layer.getFeatures():
            place = point_of(feature, layer)
            if place is None:
                raise InputError("the feature is not one point", file=layer.name(), row=feature.id())
            self._places.append(place)

    def study(self, parameters: Any, context: Any, settings: Settings, progress: Progress) -> Points:
        return point(self.station, self._places, settings)


class NetworkAlgorithm(CoverageAlgorithm):
    ID, TITLE = "network", tr("Network")
    HELP = tr(
        "Maps the margin of a station's single-frequency network over all interference. The maps of coverage, best "
        "server, dominant interferer and self-interference are written beside it."
    )
    SINKS: ClassVar = {"AREAS": "Service area", "SOURCES": "Servers and interferers"}
    OPTIONS = ("rule", "population", *VHF_OPTIONS)

    def add_own_parameters(self) -> None:
        for number in (("RADIUS_KM", tr("Radius, km"), 50.0), ("CELL_M", tr("Cell, m"), 250.0), _THRESHOLD, _RATIO):
            self.add_number(*number)
        self.addParameter(QgsProcessingParameterRasterDestination("OUTPUT", tr("Margin")))

    def study(self, parameters: Any, context: Any, settings: Settings, progress: Progress) -> Study:
        return network(self.station, self.stations, *_sizes(self, parameters, context), settings, progress=progress)


class CompositeAlgorithm(StudyAlgorithm):
    ID, TITLE, HAS_STATION = "composite", tr("Coverage of all stations"), False
    HELP = tr(
        "Maps the strongest field of all stations. The best server and a table are written beside it, and each "
        "station's own map into a folder if you give one. After a cancel, the same run goes on where it stopped."
    )
    SINKS: ClassVar = {}

    def add_own_parameters(self) -> None:
        for number in (
            ("RADIUS_KM", tr("Radius round each station, km"), 50.0),
            ("CELL_M", tr("Cell, m"), 250.0),
            _TIME,
            _THRESHOLD,
        ):
            self.add_number(*number)
        add = self.addParameter
        add(QgsProcessingParameterString("NETWORK", tr("Only this network"), optional=True))
        add(QgsProcessingParameterString("SCHEDULER", tr("Address of a Dask scheduler"), optional=True))
        add(QgsProcessingParameterCrs("CRS", tr("CRS of the map"), optional=True))
        add(QgsProcessingParameterRasterDestination("OUTPUT", tr("Strongest field")))
        add(
            QgsProcessingParameterFolderDestination(
                "EACH", tr("Each station's map"), optional=True, createByDefault=False
            )
        )

    @on_own_thread
    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        name, scheduler = (self.parameterAsString(parameters, key, context) or None for key in ("NETWORK", "SCHEDULER"))
        each = self.parameterAsFileOutput(parameters, "EACH", context) if parameters.get("EACH") else None
        path, crs = (
            self.parameterAsOutputLayer(parameters, "OUTPUT", context),
            self.parameterAsCrs(parameters, "CRS", context),
        )
        with reported():
            job = self.stations.of_network(name), path, *_sizes(self, parameters, context), self.settings()
            try:
                found = composite(
                    *job, crs=crs_text(crs), each=each, scheduler=scheduler, progress=progress_of(feedback)
                )
            except Cancelled:
                return {}
        style_raster(path, context)
        return {"OUTPUT": path, "EACH": each, **self.warn(found.warnings, feedback)}


class ChannelsAlgorithm(StudyAlgorithm):
    ID, TITLE = "channels", tr("Channel search")
    HELP = tr("Ranks the channels of a station's band by the interference that it would cause and suffer on each.")
    SINKS: ClassVar = {"OUTPUT": "Channels"}
    OPTIONS = ("rule", *VHF_OPTIONS)

    def add_own_parameters(self) -> None:
        self.add_number(*_THRESHOLD)
        self.add_number(*_RATIO)

    def study(self, parameters: Any, context: Any, settings: Settings, progress: Progress) -> Study:
        return channels(self.station, self.stations, settings, progress=progress)


class ReportAlgorithm(ProtectionAlgorithm):
    ID, TITLE = "report", tr("Coordination report")
    HELP = tr(
        "Runs coverage, protection and the tilt check, and writes them as HTML, with a PDF and CSV tables beside it."
    )
    SINKS: ClassVar = {}
    OPTIONS = ("population", *ProtectionAlgorithm.OPTIONS)

    def add_own_parameters(self) -> None:
        super().add_own_parameters()
        for number in (("RADIUS_KM", tr("Radius, km"), 50.0), ("CELL_M", tr("Cell, m"), 200.0), _TIME):
            self.add_number(*number)
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", tr("Report"), tr("HTML files (*.html)")))

    def study(self, parameters: Any, context: Any, settings: Settings, progress: Progress) -> Protection:
        (radius_km, cell_m), path = (
            _sizes(self, parameters, context),
            self.parameterAsFileOutput(parameters, "OUTPUT", context),
        )
        self._report = report(
            self.station, self.stations, path, settings, radius_km=radius_km, cell_m=cell_m, progress=progress
        )
        return self._report.protection

    def own_outputs(self, study: Protection, parameters: Any, context: Any) -> dict[str, Any]:
        return {**super().own_outputs(study, parameters, context), "OUTPUT": str(self._report.files[0])}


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
