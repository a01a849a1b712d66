"""Mastline's own controls, under the mouse. This runs inside QGIS."""

import os
from pathlib import Path

import pyplugin_installer
from mouse import (
    answer_file_dialog,
    click,
    on_map,
    pause,
    pick,
    press,
    screenshot,
    seen,
    until,
)
from pyproj import Geod
from qgis.core import Qgis, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication, QDialogButtonBox, QDockWidget, QPushButton, QToolBar
from qgis.utils import iface

DATA = Path(os.environ["MASTLINE_TEST_DATA"])
project = QgsProject.instance()


def toward(station, bearing_deg, distance_km):
    lon, lat, _ = Geod(ellps="WGS84").fwd(station[1], station[0], bearing_deg, distance_km * 1000)
    return on_map(lat, lon)


def tool(main_window, name):
    yield from press(main_window.dock.toolbar.widgetForAction(main_window.actions[name]))
    if name == "design":  # The click may have to wait, while new layers come from a task.
        yield from until(lambda: main_window.design_actions.designer, "the designer", 20)
        yield from pause()


def menu_item(main_window, name):
    plugins = iface.pluginMenu()
    ours = next(action for action in plugins.actions() if action.text() == "Mastline")
    bar = iface.mainWindow().menuBar()
    yield from click(bar.mapToGlobal(bar.actionGeometry(plugins.menuAction()).center()))
    yield from pick(plugins, ours)
    yield from pick(ours.menu(), main_window.actions[name])


def idle(main_window):
    yield from pause()
    yield from until(lambda: main_window.tasks.is_idle, "the study to end")
    yield from pause()


def run(main_window, kind):
    yield from press(main_window.dock.buttons[kind])
    yield from idle(main_window)


def cells(shown, *names):
    """These columns of a table, as they are displayed."""
    columns = [shown.columns.index(name) for name in names]
    return [[shown.item(row, column).text() for column in columns] for row in range(shown.rowCount())]


def table(main_window):
    return cells(main_window.results.protection.neighbours, "victim", "margin_db", "verdict")


def groups():
    return [group.name() for group in project.layerTreeRoot().findGroups()]


def install():
    window = iface.mainWindow()
    window.setGeometry(0, 0, 1366, 768)
    for panel in window.findChildren(QDockWidget):
        panel.setVisible(panel.objectName() == "Layers")
    for bar in window.findChildren(QToolBar, options=Qt.FindChildOption.FindDirectChildrenOnly):
        bar.setVisible(bar.objectName() in ("mFileToolBar", "mMapNavToolBar", "mPluginToolBar"))
    pyplugin_installer.instance().installFromZipFile(os.environ["MASTLINE_ZIP"])
    iface.newProject()
    yield from pause(1)
    iface.messageBar().clearWidgets()
    seen["qgis"] = Qgis.version()
    yield from screenshot("empty")


def choose(combo, row):
    yield from press(combo)
    view, index = combo.view(), combo.model().index(row, 0)
    view.scrollTo(index)
    yield from pause()
    yield from click(view.viewport().mapToGlobal(view.visualRect(index).center()))


def accept_dialog():
    yield from until(QApplication.activeModalWidget, "a dialog", 20)
    buttons = QApplication.activeModalWidget().findChild(QDialogButtonBox)
    yield from press(buttons.button(QDialogButtonBox.StandardButton.Ok))


def load_list(main_window, path, plan):
    iface.newProject()
    yield from pause()
    yield from press(next(b for b in main_window.dock.findChildren(QPushButton) if b.text().startswith("Load")))
    yield from answer_file_dialog(path)
    yield from screenshot("list")
    yield from accept_dialog()
    yield from answer_file_dialog(plan)


def more(main_window, name):
    yield from press(main_window.dock.more)
    yield from pick(main_window.dock.more.menu(), main_window.actions[name])
