"""The algorithms that design an antenna, or measure one."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
)

from ...engine.antenna.pattern import Pattern
from ...engine.formats.antenna_files import write_antenna
from ...engine.formats.readings_file import read_readings
from ...engine.formats.target_file import read_target, station_target
from ...engine.formats.text.tables import as_rows, datasheet
from ...engine.outputs.export import check_not_read
from ...engine.progress import Cancelled, Progress, part
from ...engine.studies.design.advice import advise
from ...engine.studies.design.for_station import Proposal, cure, design_for, on_air
from ...engine.studies.design.synthesis import design
from ...engine.studies.design.tolerance import tolerance
from ...engine.studies.measurement.comparison import METHODS, Comparison, compare
from ...engine.studies.protection.checks import Protection
from ...engine.studies.settings import Settings
from ..common import on_own_thread
from ..language import tr
from ..layers.inputs import polygons_of
from .algorithms import ProtectionAlgorithm
from .base import Algorithm, progress_of, reported
from .study import StudyAlgorithm


def _add_figures(algorithm: Algorithm, *, with_antenna: bool) -> None:
    algorithm.addOutput(QgsProcessingOutputString("FIGURES", tr("All figures, as JSON")))
    if with_antenna:
        kind = tr("Antenna files (*.json)")
        algorithm.addParameter(QgsProcessingParameterFileDestination("ANTENNA", tr("Antenna"), kind, optional=True))


def _write(algorithm: Algorithm, antenna: Pattern | None, parameters: Any, context: Any) -> dict[str, Any]:
    path = algorithm.parameterAsFileOutput(parameters, "ANTENNA", context) if parameters.get("ANTENNA") else ""
    if not path or antenna is None:
        return {"ANTENNA": None}
    check_not_read(path, [str(parameters.get(name) or "") for name in ("TARGET", "READINGS")])
    write_antenna(path, antenna)
    return {"ANTENNA": path}


class SynthesisAlgorithm(Algorithm):
    ID, TITLE = "design", tr("Design an antenna for a target")
    HELP = tr("Finds the antenna, like the target's start, that keeps its limits and comes nearest to its shape.")

    def initAlgorithm(self, _configuration: Any = None) -> None:
        self.addParameter(QgsProcessingParameterFile("TARGET", tr("Target file"), extension="json"))
        _add_figures(self, with_antenna=True)
        self.addOutput(QgsProcessingOutputBoolean("FEASIBLE", tr("Whether a design was found")))
        self.addOutput(QgsProcessingOutputNumber("WORST_EXCESS_DB", tr("The worst excess over a limit, dB")))
        self.add_warnings()

    @on_own_thread
    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        with reported():
            try:
                found = design(
                    read_target(self.parameterAsFile(parameters, "TARGET", context)), progress=progress_of(feedback)
                )
            except Cancelled:
                return {}
            written = _write(self, found.antenna if found.feasible else None, parameters, context)
        feedback.pushConsoleInfo("\n".join(datasheet(found.figures())))
        outcome = {"FEASIBLE": found.feasible, "WORST_EXCESS_DB": found.worst_excess_db}
        return {**written, **outcome, "FIGURES": json.dumps(found.figures()), **self.warn(found.warnings, feedback)}


class _AfterProtection(ProtectionAlgorithm):
    """Its layers, and its counts of failures, are those of the station as the algorithm leaves it."""

    SINKS: ClassVar = {"OUTPUT": "Protection bearings"}
    WRITES_ANTENNA: ClassVar = False

    def add_own_parameters(self) -> None:
        super().add_own_parameters()
        _add_figures(self, with_antenna=self.WRITES_ANTENNA)

    def go_on(
        self, protection: Protection, parameters: Any, context: Any, settings: Settings, progress: Progress
    ) -> Any:
        raise NotImplementedError

    def study(self, parameters: Any, context: Any, settings: Settings, progress: Progress) -> Protection:
        protection = super().study(parameters, context, settings, part(progress, 0.0, 0.4))
        found = self.go_on(protection, parameters, context, settings, part(progress, 0.4, 1.0))
        self.own_warnings, self._outputs = found.warnings, dict[str, Any]()
        if isinstance(found, Proposal):
            antenna = on_air(found.station, protection.is_night).antenna if found.design.feasible else None
            self._outputs = _write(self, antenna, parameters, context)
        figures = {"answers": as_rows(found.answers)} if hasattr(found, "answers") else found.figures()
        self._outputs["FIGURES"] = json.dumps(figures)
        return found.protection or protection if isinstance(found, Proposal) else protection

    def own_outputs(self, study: Protection, parameters: Any, context: Any) -> dict[str, Any]:
        return {**super().own_outputs(study, parameters, context), **self._outputs}


class StationDesignAlgorithm(_AfterProtection):
    ID, TITLE, WRITES_ANTENNA = "designstation", tr("Design a station's antenna"), True
    HELP = tr("Designs within the station's protection mask, for a target file, a service area, or the most service.")

    def add_own_parameters(self) -> None:
        polygons = [QgsProcessing.SourceType.TypeVectorPolygon]
        self.addParameter(QgsProcessingParameterFile("TARGET", tr("Target file"), extension="json", optional=True))
        self.addParameter(QgsProcessingParameterVectorLayer("AREA", tr("Service area"), polygons, optional=True))
        self.addParameter(
            QgsProcessingParameterString("LOCKED", tr("Locked, such as: rotation phase.2"), optional=True)
        )
        self.add_number("SPARE_DB", tr("How far to stay under every limit, dB"), 0.0)
        super().add_own_parameters()

    def read_own_parameters(self, parameters: Any, context: Any) -> None:
        layer = self.parameterAsVectorLayer(parameters, "AREA", context)
        self._area = polygons_of(layer, only_selected=False) if parameters.get("AREA") else []

    def go_on(
        self, protection: Protection, parameters: Any, context: Any, settings: Settings, progress: Progress
    ) -> Any:
        target = station_target(self.station, settings, self.parameterAsFile(parameters, "TARGET", context))
        target = replace(
            target, locked=(*target.locked, *self.parameterAsString(parameters, "LOCKED", context).split())
        )
        target = replace(target, spare_db=self.number(parameters, "SPARE_DB", context) or target.spare_db)
        return design_for(self.station, target, protection, settings, area=self._area, progress=progress)


class CureAlgorithm(_AfterProtection):
    ID, TITLE, WRITES_ANTENNA = "cure", tr("Cure failing protection"), True
    HELP = tr("Turns, feeds or weakens a station until every neighbour passes. The figures give its new aim and power.")

    def go_on(
        self, protection: Protection, parameters: Any, context: Any, settings: Settings, progress: Progress
    ) -> Any:
        return cure(protection, settings, progress=progress)


class AdviceAlgorithm(_AfterProtection):
    ID, TITLE = "advise", tr("Quick answers")
    HELP = tr("Finds a station's best rotation, best tilt and highest permitted power.")

    def go_on(
        self, protection: Protection, parameters: Any, context: Any, settings: Settings, progress: Progress
    ) -> Any:
        return advise(protection, settings, progress=progress)


class ToleranceAlgorithm(_AfterProtection):
    ID, TITLE = "tolerance", tr("Tolerance of the feeds")
    HELP = tr("Gives the pattern's envelope under errors in the feeds, and how likely each protection is to hold.")

    def add_own_parameters(self) -> None:
        self.add_number("AMPLITUDE_DB", tr("Standard deviation of amplitude, dB"), 0.5)
        self.add_number("PHASE_DEG", tr("Standard deviation of phase, degrees"), 5.0)
        super().add_own_parameters()

    def go_on(
        self, protection: Protection, parameters: Any, context: Any, settings: Settings, progress: Progress
    ) -> Any:
        amplitude_db, phase_deg = (
            self.parameterAsDouble(parameters, key, context) for key in ("AMPLITUDE_DB", "PHASE_DEG")
        )
        return tolerance(self.station, amplitude_db, phase_deg, protection, progress=progress)


class CompareAlgorithm(StudyAlgorithm):
    ID, TITLE = "compare", tr("Compare with measurements")
    HELP = tr(
        "Turns readings into a pattern and sets it against the calculated one; or a drive test against the prediction."
    )
    SINKS: ClassVar = {"OUTPUT": "Residuals"}

    def add_own_parameters(self) -> None:
        self.addParameter(QgsProcessingParameterFile("READINGS", tr("Table of readings")))
        self.addParameter(QgsProcessingParameterEnum("METHOD", tr("Method"), list(METHODS.values()), defaultValue=0))
        self.add_number("GATE_NS", tr("Width of the time gate, ns"))
        _add_figures(self, with_antenna=True)

    def study(self, parameters: Any, context: Any, settings: Settings, progress: Progress) -> Comparison:
        readings = read_readings(self.parameterAsFile(parameters, "READINGS", context))
        method, gate_ns = (
            list(METHODS)[self.parameterAsEnum(parameters, "METHOD", context)],
            self.number(parameters, "GATE_NS", context),
        )
        return compare(self.station, readings, method, settings, gate_ns=gate_ns, progress=progress)

    def own_outputs(self, study: Comparison, parameters: Any, context: Any) -> dict[str, Any]:
        cuts = {"horizontal": as_rows(study.horizontal), "vertical": as_rows(study.vertical)}
        outputs = {"FIGURES": json.dumps({**study.figures(), **cuts})}
        if not parameters.get("ANTENNA") or study.inputs["method"] == "drive":
            return outputs
        live = on_air(study.measured_station, study.inputs.get("period") == "night")
        return {**outputs, **_write(self, live.antenna, parameters, context)}


DESIGN_ALGORITHMS = (
    SynthesisAlgorithm,
    StationDesignAlgorithm,
    CureAlgorithm,
    AdviceAlgorithm,
    ToleranceAlgorithm,
    CompareAlgorithm,
)
