"""The terrain, the model and the other settings of the studies. They are kept in the QGIS project."""

from __future__ import annotations

import json
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsRasterLayer, QgsSettings
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QFormLayout, QLabel, QLineEdit, QMenu, QToolButton, QWidget

from ...engine.errors import InputError
from ...engine.formats.p1546_tables import remembered_tables
from ...engine.studies.settings import Settings
from ...engine.terrain.conductivity import SOILS
from ..choices import CHOICES
from ..language import tr
from ..layers.inputs import INPUTS, file_source, kind_of
from ..layers.results import is_result
from ..layers.terrain import terrain_opener
from ..plan.plan import is_plan_layer
from ..studies import Options
from .widgets import menu_button, narrow_combo, number_box, side_by_side

_ENTRY = ("mastline", "options")
_FORMAT = 1
_SMOOTH, _ONE_CONDUCTIVITY = "smooth", "conductivity"
# Label, unit, least, most, default and tip. At its least, a box whose default is None leaves the service's own figure.
_BOXES: dict[str, tuple[str, str, float, float, float | None, str]] = {
    "radius_km": (tr("Map radius"), " km", 0.5, 5000.0, 40.0, tr("How far from the site maps are worked out")),
    "cell_m": (tr("Map cell"), " m", 5.0, 50_000.0, 100.0, tr("The side of a cell of a map")),
    "time_percent": (
        tr("Time"),
        " %",
        1.0,
        50.0,
        50.0,
        tr("For coverage: the field is exceeded for this share of time"),
    ),
    "rx_height_m": (tr("Receiver"), " m", 1.0, 3000.0, 10.0, tr("The receiving antenna's height above ground")),
    "threshold_dbuvm": (tr("Threshold"), " dB(µV/m)", 0.0, 150.0, None, tr("The field on the service contour")),
    "protection_ratio_db": (
        tr("Protection ratio"),
        " dB",
        0.0,
        80.0,
        None,
        tr("The wanted field less the interfering one"),
    ),
    "ground_ms_per_m": (
        tr("Conductivity"),
        " mS/m",
        0.1,
        10_000.0,
        3.0,
        tr("Permittivity is 15, and 80 from 1000 mS/m"),
    ),
}
_REMEMBERED = ("radius_km", "cell_m")  # What changes a figure is never carried into another project.
_SECTIONS = {
    "": "terrain dem_unit model radius_km cell_m time_percent rx_height_m population",
    tr("Protection"): "rule reception threshold_dbuvm protection_ratio_db criteria_file test_points borders",
    tr("From 30 MHz"): "land_cover sea warm_sea refractivity p1546_tables",
    tr("LF and MF"): "ground ground_ms_per_m mixed_path criteria",
}


def _file(kinds: str, when_empty: str) -> QgsFileWidget:
    widget = QgsFileWidget()
    widget.setFilter(kinds)
    widget.lineEdit().setPlaceholderText(when_empty)
    return widget


class OptionsPanel(QWidget):
    sky_wave_chosen, changed = pyqtSignal(), pyqtSignal()

    def __init__(self, project: QgsProject, terrain_menu: QMenu) -> None:
        super().__init__()
        self._project, self._is_restoring, self._is_newer = project, False, False
        self._chosen: dict[str, str | None] = {}
        self.layers = {name: narrow_combo() for name in ("terrain", *INPUTS)}
        self.choices = {name: narrow_combo() for name in CHOICES if name != "period"}
        self.boxes = {name: number_box(*row[1:]) for name, row in _BOXES.items()}
        self.terrain, self.model = self.layers["terrain"], self.choices["model"]
        self.tables = _file(tr("The ITU's tables (*.xls *.xlsx *.csv)"), tr("None: approximate, and land only"))
        self.criteria_file, self.edit_criteria = _file(tr("Criteria (*.json)"), tr("Mastline's own")), QToolButton()
        self.edit_criteria.setText(tr("Edit"))
        self.refractivity = QLineEdit()
        self.refractivity.setPlaceholderText("45,325")
        self.refractivity.setToolTip(tr("For P.1812: ΔN,N0, or the folder of the ITU's maps DN50.TXT and N050.TXT"))
        for name, combo in self.layers.items():
            combo.setToolTip(
                INPUTS[name].tip if name in INPUTS else tr("Any raster that holds heights above sea level")
            )
            combo.activated.connect(partial(self._picked, name))
        for name, combo in self.choices.items():
            for value, title in CHOICES[name][1].items():
                combo.addItem(title, value)
        self._lay_out(terrain_menu)
        edits = [*(box.valueChanged for box in self.boxes.values()), *(c.activated for c in self.choices.values())]
        for signal in (*edits, self.criteria_file.fileChanged, self.refractivity.textChanged):
            signal.connect(self._store)
        for name in _REMEMBERED:
            self.boxes[name].editingFinished.connect(partial(self._remember, name))
        self.model.activated.connect(self._follow_model)
        for signal, slot in self._connections():
            signal.connect(slot)
        with suppress(InputError):
            self.tables.setFilePath(remembered_tables() or "")
        self._restore()

    def _lay_out(self, terrain_menu: QMenu) -> None:
        rows = {
            **{name: (_BOXES[name][0], box) for name, box in self.boxes.items()},
            **{name: (CHOICES[name][0], combo) for name, combo in self.choices.items()},
            **{name: (each.label, self.layers[name]) for name, each in INPUTS.items()},
            "terrain": (tr("Terrain"), side_by_side(self.terrain, menu_button(tr("Add"), terrain_menu))),
            "criteria_file": (tr("Criteria"), side_by_side(self.criteria_file, self.edit_criteria)),
            "refractivity": (tr("Refractivity"), self.refractivity),
            "p1546_tables": ("P.1546 tables", self.tables),
        }
        form = QFormLayout(self)
        for title, names in _SECTIONS.items():
            if title:
                form.addRow(QLabel(f"<b>{title}</b>"))
            for name in names.split():
                form.addRow(*rows[name])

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

    def _list_layers(self, *_: Any) -> None:
        layers = [layer for layer in self._project.mapLayers().values() if not is_result(layer)]
        for name, each in INPUTS.items():
            items: dict[str | None, str] = {None: tr("None")}
            items |= {one.id(): one.name() for one in layers if kind_of(one) in each.kinds and not is_plan_layer(one)}
            if name == "ground":
                items[_ONE_CONDUCTIVITY] = tr("One conductivity")
                items |= {key: f"{key.replace('-', ' ').capitalize()}, {1e3 * s[0]:g} mS/m" for key, s in SOILS.items()}
            self._offer(name, items, self._chosen.get(name))
        self.boxes["ground_ms_per_m"].setEnabled(self._chosen.get("ground") == _ONE_CONDUCTIVITY)
        # Until the planner chooses, a project's only unused raster of one band is taken to be its terrain.
        rasters = [one for one in layers if isinstance(one, QgsRasterLayer) and one.providerType() != "wms"]
        free = [one.id() for one in rasters if one.bandCount() == 1 and one.id() not in self._chosen.values()]
        chosen = self._chosen.get("terrain") or (free[0] if len(free) == 1 else None)
        self._offer(
            "terrain", {_SMOOTH: tr("None: a smooth earth"), **{one.id(): one.name() for one in rasters}}, chosen
        )

    def _offer(self, name: str, items: dict[str | None, str], chosen: str | None) -> None:
        combo = self.layers[name]
        combo.clear()
        for value, title in items.items():
            combo.addItem(title, value)
        combo.setCurrentIndex(max(combo.findData(chosen), 0))

    def _picked(self, name: str, _index: int) -> None:
        self.choose(name, self.layers[name].currentData())

    def choose(self, name: str, layer_id: str | None) -> None:
        """Set the terrain or one of `INPUTS`. The ground may also be a name in `SOILS`."""
        self._chosen[name] = layer_id
        self._list_layers()
        self._store()

    def _values(self) -> dict[str, Any]:
        unset = {name for name, box in self.boxes.items() if box.specialValueText() and box.value() == box.minimum()}
        return {
            **{name: None if name in unset else box.value() for name, box in self.boxes.items()},
            **{name: combo.currentData() for name, combo in self.choices.items()},
            "refractivity": self.refractivity.text().strip() or None,
        }

    def _store(self, *_: Any) -> None:
        if not self._is_restoring and not self._is_newer:
            path = self._project.writePath(self.criteria_file.filePath())
            kept = {"format": _FORMAT, **self._chosen, **self._values(), "criteria_file": path}
            self._project.writeEntry(*_ENTRY, json.dumps(kept))
            self.changed.emit()

    def _remember(self, name: str) -> None:
        QgsSettings().setValue(f"mastline/{name}", self.boxes[name].value())

    def _restore(self, *_: Any) -> None:
        kept: dict[str, Any] = {}
        with suppress(ValueError, TypeError):
            kept = dict(json.loads(self._project.readEntry(*_ENTRY, "{}")[0]))
        self._is_restoring, self._is_newer = True, kept.get("format", _FORMAT) != _FORMAT
        for name, (_label, _unit, least, _most, default, _tip) in _BOXES.items():
            last = QgsSettings().value(f"mastline/{name}", default, float) if name in _REMEMBERED else None
            value = kept.get(name, last)
            self.boxes[name].setValue(value if isinstance(value, (int, float)) else default or least)
        for name, combo in self.choices.items():
            combo.setCurrentIndex(max(combo.findData(kept.get(name)), 0))
        self.refractivity.setText(str(kept.get("refractivity") or ""))
        self.criteria_file.setFilePath(self._project.readPath(str(kept.get("criteria_file") or "")))
        self._is_restoring, self._chosen = False, {name: kept.get(name) for name in self.layers}
        self._list_layers()
        self.changed.emit()

    def chosen(self) -> dict[str, Any]:
        """Every setting, in a form that a move of the project's folder leaves as it is."""
        layers = {name: self._chosen.get(name) or combo.currentData() for name, combo in self.layers.items()}
        return {**self._values(), **layers, "criteria_file": Path(self.criteria_file.filePath()).name or None}

    def options(self) -> Options:
        if self._is_newer:
            raise InputError(
                "this project's settings are those of a newer Mastline, and are left as they are", remedy="Update it"
            )
        for name, combo in self.layers.items():
            if self._chosen.get(name) not in (None, combo.currentData()):
                self._chosen[name] = None
                cause = f"the chosen {name.replace('_', ' ')} has left the project"
                raise InputError(cause, remedy="Choose again under Settings")
        values = self._values()
        radius_km, cell_m, ms_per_m = (values.pop(name) for name in ("radius_km", "cell_m", "ground_ms_per_m"))
        for name in INPUTS:
            layer = self._project.mapLayer(self._chosen.get(name) or "")
            values[name] = self._chosen.get(name) if layer is None else file_source(layer)
        if values["ground"] == _ONE_CONDUCTIVITY:
            values["ground"] = f"{ms_per_m:g}"
        values["criteria_file"] = self.criteria_file.filePath() or None
        values["p1546_tables"] = self.tables.filePath() or None if values["model"] == "p1546" else None
        return Options(
            terrain_opener(self._project.mapLayer(self.terrain.currentData())), values, radius_km, cell_m, self.chosen()
        )
