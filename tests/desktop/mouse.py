"""A hand on the real QGIS. Steps are generators, which yield to let QGIS answer. This runs inside QGIS."""

import faulthandler
import json
import os
import subprocess
import sys
import time
import traceback
from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QPoint, QTimer
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QLineEdit
from qgis.utils import iface

OUT = Path(os.environ["MASTLINE_DESKTOP_OUT"])
seen = {"exceptions": []}


def pause(seconds=0.15):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        yield


def until(condition, what, seconds=120):
    end = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > end:
            raise TimeoutError(what)
        yield


def xdotool(*words):
    subprocess.run(["xdotool", *map(str, words)], check=True)
    yield from pause()


def move(point):
    yield from xdotool("mousemove", point.x(), point.y())


def click(point):
    yield from move(point)
    yield from xdotool("click", 1)


def press(widget):
    assert widget.isVisible() and widget.isEnabled()
    yield from click(widget.mapToGlobal(widget.rect().center()))


def pick(menu, action):
    yield from until(menu.isVisible, f"the menu with {action.text()}", 10)
    yield from click(menu.mapToGlobal(menu.actionGeometry(action).center()))


def tab(tabs, index):
    yield from click(tabs.tabBar().mapToGlobal(tabs.tabBar().tabRect(index).center()))


def drag(start, end, midway=None):
    yield from move(start)
    yield from xdotool("mousedown", 1)
    yield from move((start + end) / 2)
    yield from move(end)
    if midway:
        yield from midway()
    yield from xdotool("mouseup", 1)


def keys(window, *words):
    # There is no window manager to hand out the keyboard.
    yield from xdotool("windowfocus", int(window.winId()))
    yield from xdotool(*words)


def enter(entry, text):
    yield from press(entry)
    yield from keys(entry.window(), "key", "ctrl+a")
    yield from xdotool("type", "--", f"{text}\n")


def answer_file_dialog(path):
    yield from until(lambda: isinstance(QApplication.activeModalWidget(), QFileDialog), "a file dialog", 20)
    dialog = QApplication.activeModalWidget()
    yield from pause()
    # Qt's own dialog is not under test, and its list of completions races with typed keys.
    dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    dialog.accept()
    yield from until(lambda: QApplication.activeModalWidget() is not dialog, "the file dialog to close", 20)
    yield from pause(0.5)


def on_map(lat, lon):
    canvas = iface.mapCanvas()
    wgs84, crs = QgsCoordinateReferenceSystem("EPSG:4326"), canvas.mapSettings().destinationCrs()
    place = QgsCoordinateTransform(wgs84, crs, QgsProject.instance()).transform(QgsPointXY(lon, lat))
    pixel = canvas.getCoordinateTransform().transform(place)
    point = QPoint(round(pixel.x()), round(pixel.y()))
    assert canvas.rect().contains(point)
    return canvas.viewport().mapToGlobal(point)


def screenshot(name, window=None):
    yield from pause(0.5)
    yield from until(lambda: not iface.mapCanvas().isDrawing(), "the map to be drawn")
    yield from pause(0.5)
    QApplication.primaryScreen().grabWindow(window.winId() if window else 0).save(str(OUT / f"{name}.png"))


def play(steps):
    """Run the steps, write what was seen, and leave QGIS."""
    faulthandler.enable(os.open(OUT / "crash.txt", os.O_WRONLY | os.O_CREAT))
    sys.excepthook = lambda *error: seen["exceptions"].append("".join(traceback.format_exception(*error)))

    def advance():
        try:
            next(steps)
        except StopIteration:
            seen["finished"] = True
        except BaseException:
            seen["exceptions"].append(traceback.format_exc())
            QApplication.primaryScreen().grabWindow(0).save(str(OUT / "stuck.png"))
        else:
            QTimer.singleShot(20, advance)
            return
        (OUT / "seen.json").write_text(json.dumps(seen, indent=1))
        os._exit(0)

    def answer_qgis():
        """QGIS asks which datum shift to use for the British grid. Its own choice will do."""
        dialog = QApplication.activeModalWidget()
        if dialog and dialog.metaObject().className() == "QgsDatumTransformDialog":
            dialog.accept()
        QTimer.singleShot(500, answer_qgis)

    QTimer.singleShot(1000, advance)
    answer_qgis()
