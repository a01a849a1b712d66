"""The manual, from the plugin's own folder, so that it needs no network."""

from __future__ import annotations

import re
from typing import Any

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QImage, QTextCursor
from qgis.PyQt.QtWidgets import QDialog, QPushButton, QTextBrowser, QVBoxLayout, QWidget

from .common import page_url
from .language import tr
from .panels.widgets import side_by_side

_WIDTH_PX = 900


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, url: QUrl) -> Any:
        if url.path().endswith(".png"):
            picture = QImage(self.source().resolved(url).toLocalFile())
            return picture.scaledToWidth(_WIDTH_PX - 70, Qt.TransformationMode.SmoothTransformation)
        return super().loadResource(kind, url)

    def go_to(self, url: QUrl) -> None:
        """Qt gives the headings of Markdown no anchors, so they are sought by their text."""
        url = self.source().resolved(url)
        self.setSource(url)
        block = self.document().begin()
        while url.hasFragment() and block.isValid():
            if (
                block.blockFormat().headingLevel()
                and re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-") == url.fragment()
            ):
                self.moveCursor(QTextCursor.MoveOperation.End)
                self.setTextCursor(QTextCursor(block))
                return
            block = block.next()


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget, page: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Mastline manual"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(_WIDTH_PX, 640)
        self.browser = _Browser()
        back = QPushButton(tr("Back"))
        contents = QPushButton(tr("Contents"))
        close = QPushButton(tr("Close"))
        self.browser.setOpenLinks(False)
        self.browser.anchorClicked.connect(self.browser.go_to)
        back.clicked.connect(self.browser.backward)
        contents.clicked.connect(lambda: self.browser.go_to(page_url("../README#manual")))
        close.clicked.connect(self.close)
        layout = QVBoxLayout(self)
        layout.addWidget(self.browser)
        layout.addLayout(side_by_side(back, contents, close))
        self.show()
        self.browser.go_to(page_url(page))
