"""The terrain, the model and the other settings of the studies. They are kept in the QGIS project."""

from __future__ import annotations

import json
from contextlib import suppress
from typing import Any

from qgis.core import QgsProject, QgsRasterLayer
from qgis.PyQt.QtWidgets import QDoubleSpinBox, QFormLayout, QMenu, QWidget

from ...engine.errors import InputError
from ...engine.propagation.catalogue import MODELS
from ...engine.studies.settings import Settings
from ..layers.results import is_result
from ..layers.terrain import terrain_opener
from ..studies import Options
from .station_form import menu_button, narrow_combo, side_by_side

_ENTRY = ("mastline", "options")
_FORMAT = 1
_SMOOTH = "smooth"
# Label, unit, least, most, default and tip. At its least, a box whose default is None leaves the service's own figure.
_BOXES: dict[str, tuple[str, str, float, float, float | None, str]] = {
    "radius_km": ("Map radius", " km", 0.5, 1000.0, 40.0, "How far from the site coverage is worked out"),
    "cell_m": ("Map cell", " m", 5.0, 20_000.0, 100.0, "The side of a cell of the coverage map"),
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
}


class OptionsPanel(QWidget):
    def __init__(self, project: QgsProject, terrain_menu: QMenu) -> None:
        super().__init__()
        self._project, self._is_restoring = project, False
        self._terrain_id: str | None = None
        self.terrain, self.model = narrow_combo(), narrow_combo()
        self.terrain.setToolTip("Any raster of the project that holds heights above sea level")
        for name, model in MODELS.items():
            self.model.addItem(model.title, name)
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
            form.addRow(label, box)
        self.model.activated.connect(self._store)
        self.terrain.activated.connect(lambda _: self.choose_terrain(self.terrain.currentData()))
        for signal, slot in self._connections():
            signal.connect(slot)
        self._restore()

    def _connections(self) -> list[tuple[Any, Any]]:
        project = self._project
        listing = [(signal, self._list_terrain) for signal in (project.layersAdded, project.layersRemoved)]
        return [*listing, (project.readProject, self._restore), (project.cleared, self._restore)]

    def close_down(self) -> None:
        for signal, slot in self._connections():
            signal.disconnect(slot)

    def _list_terrain(self, *_: Any) -> None:
        """Until the planner chooses, a project's only raster of one band is taken to be its terrain."""
        layers = [layer for layer in self._project.mapLayers().values() if isinstance(layer, QgsRasterLayer)]
        layers = [layer for layer in layers if not is_result(layer) and layer.providerType() != "wms"]
        self.terrain.clear()
        self.terrain.addItem("None: a smooth earth", _SMOOTH)
        for layer in layers:
            self.terrain.addItem(layer.name(), layer.id())
        index = self.terrain.findData(self._terrain_id)
        if index < 0:
            single = [k for k, layer in enumerate(layers, 1) if layer.bandCount() == 1]
            index = single[0] if len(single) == 1 and self._terrain_id is None else 0
        self.terrain.setCurrentIndex(index)

    def choose_terrain(self, layer_id: str) -> None:
        self._terrain_id = layer_id
        self._list_terrain()
        self._store()

    def _values(self) -> dict[str, Any]:
        unset = {name for name, box in self.boxes.items() if box.specialValueText() and box.value() == box.minimum()}
        return {name: None if name in unset else box.value() for name, box in self.boxes.items()}

    def _store(self, *_: Any) -> None:
        if not self._is_restoring:
            kept = {"format": _FORMAT, "terrain": self._terrain_id, "model": self.model.currentData(), **self._values()}
            self._project.writeEntry(*_ENTRY, json.dumps(kept))

    def _restore(self, *_: Any) -> None:
        kept: dict[str, Any] = {}
        with suppress(ValueError, TypeError):
            kept = dict(json.loads(self._project.readEntry(*_ENTRY, "{}")[0]))
        self._is_restoring = True
        for name, (_label, _unit, least, _most, default, _tip) in _BOXES.items():
            value = kept.get(name)
            self.boxes[name].setValue(value if isinstance(value, (int, float)) else default or least)
        self.model.setCurrentIndex(max(self.model.findData(kept.get("model")), 0))
        self._is_restoring, self._terrain_id = False, kept.get("terrain")
        self._list_terrain()

    def options(self) -> Options:
        if self._terrain_id not in (None, self.terrain.currentData()):
            self._terrain_id = None
            raise InputError("the chosen terrain has left the project", remedy="Choose terrain under Settings")
        values = self._values()
        radius_km, cell_m = values.pop("radius_km"), values.pop("cell_m")
        opener = terrain_opener(self._project.mapLayer(self.terrain.currentData()))
        return Options(opener, Settings(model=self.model.currentData(), **values), radius_km, cell_m)
