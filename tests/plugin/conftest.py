"""Real PyQGIS without the desktop: a true canvas and message bar, behind a stand-in for `iface`."""

import gc
import sys
import time
from importlib.util import find_spec

import mastline
import pytest
from helpers import lacking

if not find_spec("qgis"):
    collect_ignore_glob = ["test_*.py"]


@pytest.fixture(scope="session")
def application(tmp_path_factory):
    if not find_spec("qgis"):
        lacking("PyQGIS")
    from qgis.core import QgsApplication

    application = QgsApplication([], True, str(tmp_path_factory.mktemp("profile")))
    application.initQgis()
    yield application
    gc.collect()
    application.exitQgis()


class Interface:
    def __init__(self):
        from qgis.gui import QgsMapCanvas
        from qgis.PyQt.QtWidgets import QMainWindow

        self.window, self.canvas, self.said, self.menu = QMainWindow(), QgsMapCanvas(), [], []
        self.canvas.setRenderFlag(False)
        self.canvas.setFixedSize(600, 600)
        self.window.setCentralWidget(self.canvas)
        self.window.show()
        self.mainWindow, self.mapCanvas, self.messageBar = lambda: self.window, lambda: self.canvas, lambda: self
        self.addDockWidget, self.removeDockWidget = self.window.addDockWidget, self.window.removeDockWidget
        self.addToolBarIcon = self.removeToolBarIcon = self.setActiveLayer = lambda _: None
        self.addPluginToMenu = lambda _, action: self.menu.append(action)
        self.removePluginMenu = lambda _, action: self.menu.remove(action)

    def pushMessage(self, _title, *parts):
        self.said.append(" ".join(part for part in parts if isinstance(part, str)))


@pytest.fixture
def project(application):
    from qgis.core import QgsProject

    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def settle(application):
    """Let QGIS deliver its signals, until a condition holds."""

    def settle(condition=lambda: True):
        end = time.monotonic() + 120
        application.processEvents()
        while not condition():
            assert time.monotonic() < end
            application.processEvents()
            time.sleep(0.005)
        application.processEvents()

    return settle


@pytest.fixture
def iface(application):
    return Interface()


@pytest.fixture
def plugin(iface, project, settle, monkeypatch):
    """The loaded plugin. An exception in any slot fails the test."""
    raised = []
    monkeypatch.setattr(sys, "excepthook", lambda _kind, error, _trace: raised.append(error))
    plugin = mastline.classFactory(iface)
    plugin.initGui()
    yield plugin
    plugin.unload()
    settle()
    assert not iface.menu
    if raised:
        raise raised[0]


@pytest.fixture
def main_window(plugin, tmp_path, settle):
    """The demo, opened but not yet studied."""
    main_window = plugin.main_window
    main_window.dock.options.choose("terrain", main_window.loader.open_demo(tmp_path / "demo").id())
    main_window.dock.options.boxes["radius_km"].setValue(5)
    settle()
    return main_window


@pytest.fixture
def study(main_window, settle):
    def study(kind):
        main_window.run(kind)
        settle(lambda: main_window.tasks.is_idle)
        return main_window.studies.outcome(kind)

    return study
