"""Translation. `scripts/strings` gathers every text that is passed to `tr`."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator


def tr(text: str) -> str:
    return str(QCoreApplication.translate("Mastline", text.encode()))


def translator() -> QTranslator:
    """That of QGIS's language, from `i18n/mastline_LANGUAGE.qm`. It is empty if there is none."""
    found = QTranslator()
    found.load(QLocale(QgsApplication.locale()), "mastline", "_", str(Path(__file__).with_name("i18n")))
    return found
