"""The terrain, the model and the other settings of the studies. They are kept in the QGIS project."""

from __future__ import annotations

import json
from contextlib import suppress
from typing import Any

from qgis.core import QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QDoubleSpinBox, QFormLayout, QLabel, QMenu, QWidget

from ...engine.errors import InputError
from ...engine.propagation.catalogue import MODELS
from ...engine.studies.settings import Settings
from ...engine.terrain.conductivity import SOILS
from ..layers.ground import ground_source, may_be_ground
from ..layers.results import is_result
from ..layers.terrain import terrain_opener
from ..studies import Options
from .station_form import menu_button, narrow_combo, side_by_side

_ENTRY = ("mastline", "options")
_FORMAT = 1
_SMOOTH = "smooth"
# Label, unit, least, most, default and tip. At its least, a box whose default is None leaves the service's own figure.
_BOXES: dict[str, tuple[str, str, float, float, float | None, str]] = {
    "radius_km": ("Map radius", " km", 0.5, 5000.0, 40.0, "How far from the site coverage is worked out"),
    "cell_m": ("Map cell", " m", 5.0, 50_000.0, 100.0, "The side of a cell of the coverage map"),
    "time_percent": (
        "Time",
        " %",
        1.0,
        50.0,
        50.0,
        "The field is exceeded for this share of time. Protection uses its own",
    ),
    "rx_height_m": ("Receiver", " m", 1.0, 3000.0, 10.0, "The receiving antenna's height above ground"),
    "threshold_dbuvm": ("Threshold", " dB(µV/m)", 0.0, 150.0, None, "The field on the service contour"),
    "protection_ratio_db": ("Protection ratio", " dB", 0.0, 80.0, None, "The wanted field less the interfering one"),
    "ground_ms_per_m": ("Conductivity", " mS/m", 0.1, 10_000.0, 3.0, "Permittivity is 15, and 80 from 1000 mS/m"),
}
_CHOICES: dict[str, dict[str | None, str]] = {
    "model": {None: "By frequency: P.1812 or P.368", **{name: model.title for name, model in MODELS.items()}},
    "criteria": {None: "By region", "fcc": "FCC", "itu": "ITU (Geneva 1975)"},
    "mixed_path": {None: "By the criteria", "millington": "Millington", "equivalent-distance": "Equivalent distance"},
}
_ONE_CONDUCTIVITY = "conductivity"


class OptionsPanel(QWidget):
    sky_wave_chosen = pyqtSignal()

    def __init__(self, project: QgsProject, terrain_menu: QMenu) -> None:
        super().__init__()
        self._project, self._is_restoring = project, False
        self._terrain_id: str | None = None
        self._ground: str | None = None
        self.terrain, self.ground = narrow_combo(), narrow_combo()
        self.ground.setToolTip("One kind of ground, a raster in mS/m, or polygons with a field ms_per_m")
        self.choices = {name: narrow_combo() for name in _CHOICES}
        self.model = self.choices["model"]
        self.terrain.setToolTip("Any raster of the project that holds heights above sea level")
        for name, combo in self.choices.items():
            for value, title in _CHOICES[name].items():
                combo.addItem(title, value)
            combo.activated.connect(self._store)
        form = QFormLayout(self)
        form.addRow("Terrain", side_by_side(self.terrain, menu_button("Add", terrain_menu)))
        form.addRow("Model", self.model)
        self.boxes = {name: QDoubleSpinBox() for name in _BOXES}
        for name, (label, unit, least, most, default, tip) in _BOXES.items():
            box = self.boxes[name]
            box.setRange(least, most)
            box.setDecimals(1)
            box.setSuffix(unit)
            box.setToolTip(tip)
            box.setSpecialValueText("The service's own" if default is None else "")
            box.valueChanged.connect(self._store)
            if name == "ground_ms_per_m":
                form.addRow(QLabel("<b>LF and MF</b>"))
                form.addRow("Ground", self.ground)
            form.addRow(label, box)
        form.addRow("Mixed paths", self.choices["mixed_path"])
        form.addRow("Criteria", self.choices["criteria"])
        self.model.activated.connect(self._follow_model)
        self.ground.activated.connect(lambda _: self.choose_ground(self.ground.currentData()))
        self.terrain.activated.connect(lambda _: self.choose_terrain(self.terrain.currentData()))
        for signal, slot in self._connections():
            signal.connect(slot)
        self._restore()

    def _connections(self) -> list[tuple[Any, Any]]:
        project = self._project
        listing = [(signal, self._list_layers) for signal in (project.layersAdded, project.layersRemoved)]
        return [*listing, (project.readProject, self._restore), (project.cleared, self._restore)]

    def close_down(self) -> None:
        for signal, slot in self._connections():
            signal.disconnect(slot)

    def _follow_model(self, _index: int) -> None:
        if Settings(model=self.model.currentData()).has_sky_model:
            self.sky_wave_chosen.emit()

    def _list_ground(self) -> None:
        self.ground.clear()
        self.ground.addItem("Not given", None)
        self.ground.addItem("One conductivity", _ONE_CONDUCTIVITY)
        for layer in self._project.mapLayers().values():
            if may_be_ground(layer) and not (isinstance(layer, QgsRasterLayer) and is_result(layer)):
                self.ground.addItem(f"Map: {layer.name()}", layer.id())
        for name, soil in SOILS.items():
            self.ground.addItem(f"{name.replace('-', ' ').capitalize()}, {1e3 * soil[0]:g} mS/m", name)
        self.ground.setCurrentIndex(max(self.ground.findData(self._ground), 0))
        self.boxes["ground_ms_per_m"].setEnabled(self._ground == _ONE_CONDUCTIVITY)

    def choose_ground(self, choice: str | None) -> None:
        """A layer's id, or a name in `SOILS`."""
        self._ground = choice
        self._list_layers()
        self._store()

    def _list_layers(self, *_: Any) -> None:
        self._list_terrain()
        self._list_ground()

    def _list_terrain(self) -> None:
        """Until the planner chooses, a project's only raster of one band is taken to be its terrain."""
        layers = [layer for layer in self._project.mapLayers().values() if isinstance(layer, QgsRasterLayer)]
        layers = [layer for layer in layers if not is_result(layer) and layer.providerType() != "wms"]
        self.terrain.clear()
        self.terrain.addItem("None: a smooth earth", _SMOOTH)
        for layer in layers:
            self.terrain.addItem(layer.name(), layer.id())
        index = self.terrain.findData(self._terrain_id)
        if index < 0:
            single = [k for k, layer in enumerate(layers, 1) if layer.bandCount() == 1 and layer.id() != self._ground]
            index = single[0] if len(single) == 1 and self._terrain_id is None else 0
        self.terrain.setCurrentIndex(index)

    def choose_terrain(self, layer_id: str) -> None:
        self._terrain_id = layer_id
        self._list_terrain()
        self._store()

    def _values(self) -> dict[str, Any]:
        unset = {name for name, box in self.boxes.items() if box.specialValueText() and box.value() == box.minimum()}
        numbers = {name: None if name in unset else box.value() for name, box in self.boxes.items()}
        return {**numbers, **{name: combo.currentData() for name, combo in self.choices.items()}}

    def _store(self, *_: Any) -> None:
        if not self._is_restoring:
            kept = {"format": _FORMAT, "terrain": self._terrain_id, "ground": self._ground, **self._values()}
            self._project.writeEntry(*_ENTRY, json.dumps(kept))

    def _restore(self, *_: Any) -> None:
        kept: dict[str, Any] = {}
        with suppress(ValueError, TypeError):
            kept = dict(json.loads(self._project.readEntry(*_ENTRY, "{}")[0]))
        self._is_restoring = True
        for name, (_label, _unit, least, _most, default, _tip) in _BOXES.items():
            value = kept.get(name)
            self.boxes[name].setValue(value if isinstance(value, (int, float)) else default or least)
        for name, combo in self.choices.items():
            combo.setCurrentIndex(max(combo.findData(kept.get(name)), 0))
        self._is_restoring, self._terrain_id, self._ground = False, kept.get("terrain"), kept.get("ground")
        self._list_layers()

    def options(self) -> Options:
        if self._terrain_id not in (None, self.terrain.currentData()):
            self._terrain_id = None
            raise InputError("the chosen terrain has left the project", remedy="Choose terrain under Settings")
        if self._ground != self.ground.currentData():
            self._ground = None
            raise InputError("the chosen ground map has left the project", remedy="Choose ground under Settings")
        values, ground_map = self._values(), self._project.mapLayer(self._ground or "")
        radius_km, cell_m, ms_per_m = (values.pop(name) for name in ("radius_km", "cell_m", "ground_ms_per_m"))
        ground = f"{ms_per_m:g}" if self._ground == _ONE_CONDUCTIVITY else self._ground
        opener = terrain_opener(self._project.mapLayer(self.terrain.currentData()))
        return Options(
            opener, ground_source(ground_map) if ground_map else ground, Settings(**values), radius_km, cell_m
        )
