"""What every algorithm shares: its names, its numbers, and how it reports bad input."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputString,
    QgsProcessingParameterNumber,
)
from qgis.PyQt.QtGui import QIcon

from ...engine.errors import InputError
from ...engine.progress import Cancelled, Progress
from ..common import icon, missing_package, page_url
from ..language import tr


@contextmanager
def reported() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise QgsProcessingException(str(error)) from None
    except ImportError as error:
        raise QgsProcessingException(missing_package(error)) from None


def progress_of(feedback: Any) -> Progress:
    def progress(fraction: float) -> None:
        if feedback.isCanceled():
            raise Cancelled
        feedback.setProgress(100.0 * fraction)

    return progress


class Algorithm(QgsProcessingAlgorithm):
    ID: ClassVar[str]
    TITLE: ClassVar[str]
    HELP: ClassVar[str]

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return self.TITLE

    def shortHelpString(self) -> str:
        return self.HELP

    def helpUrl(self) -> str:
        return str(page_url("scripting#processing").toString())

    def icon(self) -> QIcon:
        return icon("mastline")

    def createInstance(self) -> Algorithm:
        return type(self)()

    def add_number(self, name: str, title: str, default: float | None = None) -> None:
        """Without a default, the number is optional."""
        kind = QgsProcessingParameterNumber.Type.Double
        self.addParameter(QgsProcessingParameterNumber(name, title, kind, default, optional=default is None))

    def number(self, parameters: Any, name: str, context: Any) -> float | None:
        given = self.parameterDefinition(name) and self.parameterAsString(parameters, name, context)
        return self.parameterAsDouble(parameters, name, context) if given else None

    def add_warnings(self) -> None:
        self.addOutput(QgsProcessingOutputString("WARNINGS", tr("Warnings, one to a line")))

    def warn(self, warnings: Sequence[str], feedback: Any) -> dict[str, str]:
        """Put warnings in the log, and return them as an output."""
        for warning in warnings:
            feedback.pushWarning(warning)
        return {"WARNINGS": "\n".join(warnings)}
