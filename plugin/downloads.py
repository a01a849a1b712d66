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
    """For a worker. A clock asks whether to go on, since a transfer that has stalled reports nothing."""
    request, feedback, clock, done = QgsBlockingNetworkRequest(), QgsFeedback(), QTimer(), [0, 0]

    def count(received: int, size: int) -> None:
        done[:] = received, size

    def ask() -> None:
        try:
            progress(done[0] / max(*done, 1))
        except Cancelled:
            feedback.cancel()
        if done[0] > MAX_BYTES:
            feedback.cancel()

    request.downloadProgress.connect(count)
    clock.timeout.connect(ask)
    clock.start(100)
    failure = request.get(QNetworkRequest(QUrl(url)), True, feedback)
    clock.stop()
    progress(1.0)
    reply = request.reply()
    if reply.attribute(QNetworkRequest.Attribute.HttpStatusCodeAttribute) == 404:
        return None
    if failure != QgsBlockingNetworkRequest.ErrorCode.NoError or feedback.isCanceled():
        raise OSError(request.errorMessage() or "the transfer broke off")
    return bytes(reply.content())
