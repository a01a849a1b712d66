"""What QGIS calls. The rest is imported late, so that a missing package is named in plain words."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog

from .common import NAME, Messages, missing_package
from .language import translator


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Any = None
        self.main_window: Any = None
        self._translator = translator()
        QgsApplication.installTranslator(self._translator)

    def initProcessing(self) -> None:
        try:
            from .processing.provider import Provider
        except ImportError as error:
            QgsMessageLog.logMessage(missing_package(error), NAME, Qgis.MessageLevel.Critical)
            return
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        with Messages(self._iface.messageBar()).reporting():
            from .main_window import MainWindow

            self.main_window = MainWindow(self._iface)

    def unload(self) -> None:
        if self.main_window is not None:
            self.main_window.close()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self.main_window = self._provider = None
        QgsApplication.removeTranslator(self._translator)
