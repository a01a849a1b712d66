"""Downloads through QGIS's network manager, and so with its proxy settings."""

from __future__ import annotations

from qgis.core import QgsBlockingNetworkRequest, QgsFeedback, QgsSettings
from qgis.PyQt.QtCore import QTimer, QUrl
from qgis.PyQt.QtNetwork import QNetworkRequest

from ..engine.download.copernicus import MAX_BYTES, SERVER
from ..engine.progress import Cancelled, Progress


def server() -> str:
    """A mirror may be named in QGIS's advanced settings."""
    return str(QgsSettings().value("mastline/terrain_server", SERVER))


def download(url: str, progress: Progress) -> bytes | None:
    """For a worker. A timer asks whether to go on, since a transfer that has stalled reports nothing."""
    request = QgsBlockingNetworkRequest()
    feedback = QgsFeedback()
    timer = QTimer()
    received_bytes = total_bytes = 0

    def count(received: int, total: int) -> None:
        nonlocal received_bytes, total_bytes
        received_bytes, total_bytes = received, total

    def ask() -> None:
        try:
            progress(received_bytes / max(received_bytes, total_bytes, 1))
        except Cancelled:
            feedback.cancel()
        if received_bytes > MAX_BYTES:
            feedback.cancel()

    request.downloadProgress.connect(count)
    timer.timeout.connect(ask)
    timer.start(100)
    failure = request.get(QNetworkRequest(QUrl(url)), True, feedback)
    timer.stop()
    progress(1.0)
    reply = request.reply()
    if reply.attribute(QNetworkRequest.Attribute.HttpStatusCodeAttribute) == 404:
        return None
    if failure != QgsBlockingNetworkRequest.ErrorCode.NoError or feedback.isCanceled():
        raise OSError(request.errorMessage() or "the transfer broke off")
    return bytes(reply.content())
