"""A plan in the project. Every edit is one step on QGIS's own undo stack."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.core import QgsFeature, QgsGeometry, QgsMapLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...engine.antenna.pattern import Pattern
from ...engine.errors import InputError
from ...engine.formats import plan as plan_file
from ...engine.formats.lists.rows import stations_from_rows
from ...engine.stations.station import Station
from ...engine.stations.station_list import StationList
from ..common import empty_layer, file_of, from_lat_lon
from ..language import tr
from .features import column_warnings, rows_of


def is_plan_layer(layer: QgsMapLayer) -> bool:
    if not isinstance(layer, QgsVectorLayer) or layer.providerType() != "ogr" or not layer.isValid():
        return False
    path = file_of(layer) or ""
    return path.lower().endswith(".gpkg") and layer.isSpatial() and plan_file.is_plan(path)


def name_in(cells: Mapping[str, Any], column: str) -> str:
    """A station's name in this column, as the engine reads it: without the spaces round it."""
    return str(cells.get(column) or "").strip()


class Plan(QObject):
    """Rows are known by feature id. `changed` follows every edit, however it was made."""

    changed = pyqtSignal()

    def __init__(self, layer: QgsVectorLayer) -> None:
        super().__init__()
        self.layer = layer
        self.path = Path(file_of(layer) or "")
        self._load_antennas()
        self._rows: dict[int, dict[str, Any]] | None = None
        self._stations: StationList | None = None
        self._change_timer = QTimer(self)
        self._change_timer.setSingleShot(True)
        self._change_timer.timeout.connect(self.changed)
        for signal in self._signals():
            signal.connect(self._invalidate)

    def _signals(self) -> tuple[Any, ...]:
        layer = self.layer
        edits = (layer.featureAdded, layer.featureDeleted, layer.geometryChanged, layer.attributeValueChanged)
        return (
            *edits,
            layer.crsChanged,
            layer.afterCommitChanges,
            layer.afterRollBack,
            layer.dataChanged,
            layer.subsetStringChanged,
        )

    def close(self) -> None:
        self._change_timer.stop()
        for signal in self._signals():
            signal.disconnect(self._invalidate)

    def _invalidate(self, *_: Any) -> None:
        self._rows = self._stations = None
        self._change_timer.start(0)

    def _load_antennas(self) -> None:
        stored = plan_file.stored_antennas(self.path)
        self.antenna_names = sorted(stored)
        self._find_antenna = plan_file.antennas_in(stored)

    @property
    def rows(self) -> Mapping[int, Mapping[str, Any]]:
        if self._rows is None:
            self._rows = dict(rows_of(self.layer))
        return self._rows

    @property
    def stations(self) -> StationList:
        if self._stations is None:
            warnings = column_warnings(self.layer)
            if self.layer.subsetString():
                warnings.append(tr("The plan's layer is filtered, and the stations that it hides are left out."))
            self._stations = stations_from_rows(
                self.rows.items(), self._find_antenna, str(self.path), warnings=warnings
            )
        return self._stations

    def station_from(self, cells: Mapping[str, Any]) -> Station:
        """The station that these cells would make; or their fault, raised."""
        found = stations_from_rows([(0, cells)], self._find_antenna, None)
        if found.skipped:
            raise found.skipped[0].error
        return found.stations[0]

    def free_name(self, name: str) -> str:
        return plan_file.free_name(name, {row.get("name") or "" for row in self.rows.values()})

    @contextmanager
    def _edit_command(self, title: str) -> Iterator[None]:
        if not self.layer.isEditable() and not self.layer.startEditing():
            raise InputError("the plan cannot be edited", file=self.path, remedy="Check that the file is not read-only")
        self.layer.beginEditCommand(title)
        try:
            yield
        except BaseException:
            self.layer.destroyEditCommand()
            raise
        self.layer.endEditCommand()
        self.layer.triggerRepaint()

    def _geometry(self, cells: Mapping[str, Any]) -> QgsGeometry:
        return QgsGeometry.fromPointXY(from_lat_lon(cells["lat"], cells["lon"], self.layer.crs()))

    def _add_columns(self, rows: Sequence[Mapping[str, Any]]) -> dict[int, int]:
        """Add the columns that the plan lacks and that these rows fill. Returns the ids that change, old to new."""
        filled = {name: value for cells in rows for name, value in cells.items() if value is not None}
        lacking = [name for name in filled if name not in ("lat", "lon") and self.layer.fields().lookupField(name) < 0]
        for name in lacking:
            template = empty_layer(None, {name: str if isinstance(filled[name], str) else float})
            if not self.layer.addAttribute(template.fields()[0]):
                raise InputError(f"the plan cannot be given a column {name}", file=self.path)
        return self._renew_unsaved_rows() if lacking else {}

    def _renew_unsaved_rows(self) -> dict[int, int]:
        """Add each unsaved row again: QGIS saves only the columns that the layer had when a row was added."""
        new_ids = {}
        for row in sorted(self.layer.editBuffer().addedFeatures(), reverse=True):
            old = self.layer.getFeature(row)
            self.layer.deleteFeature(row)
            new_ids[row] = self._add_feature(old.geometry(), dict(enumerate(old.attributes())))
        return new_ids

    def _add_feature(self, geometry: QgsGeometry, values: Mapping[int, Any]) -> int:
        feature = QgsFeature(self.layer.fields())
        feature.setGeometry(geometry)
        for index, value in values.items():
            feature.setAttribute(index, value)
        if not self.layer.addFeature(feature):
            raise InputError("the plan cannot be given another station", file=self.path)
        return int(feature.id())

    def _values(self, cells: Mapping[str, Any]) -> dict[int, Any]:
        """The cells by the index of their field."""
        indices = {name: self.layer.fields().lookupField(name) for name in cells.keys() - {"lat", "lon"}}
        return {index: cells[name] for name, index in indices.items() if index >= 0}

    def _set(self, row: int, cells: Mapping[str, Any]) -> None:
        if "lat" in cells:
            self.layer.changeGeometry(row, self._geometry(cells))
        for index, value in self._values(cells).items():
            self.layer.changeAttributeValue(row, index, value)

    def add(self, rows: Sequence[Mapping[str, Any]]) -> list[int]:
        """Add rows, and return their ids."""
        with self._edit_command(tr("Add station")):
            self._add_columns(rows)
            return [self._add_feature(self._geometry(cells), self._values(cells)) for cells in rows]

    def change(self, row: int, title: str, cells: Mapping[str, Any]) -> None:
        """Change a row. The proposals that replace it follow a new name, in the same step."""
        proposals = self._proposals_for(row) if cells.get("name") else []
        with self._edit_command(title):
            new_ids = self._add_columns([cells])
            self._set(new_ids.get(row, row), cells)
            for proposal in proposals:
                self._set(new_ids.get(proposal, proposal), {"replaces": cells["name"]})

    def _proposals_for(self, row: int) -> list[int]:
        """The rows that replace this one. It is an error if the layer's filter hides one, which cannot be edited."""
        name = name_in(self.rows[row], "name")
        if not name or sum(name_in(cells, "name") == name for cells in self.rows.values()) > 1:
            return []
        if self.layer.subsetString():
            whole = QgsVectorLayer(f"{self.path}|layername={plan_file.STATIONS}", "", "ogr")
            for other, cells in rows_of(whole):
                if other not in self.rows and name_in(cells, "replaces") == name:
                    cause = f"{cells.get('name')} replaces {name}, and the layer's filter hides it"
                    raise InputError(cause, field="name", remedy="Clear the filter first")
        return [other for other, cells in self.rows.items() if other != row and name_in(cells, "replaces") == name]

    def delete(self, row: int) -> None:
        with self._edit_command(tr("Delete station")):
            self.layer.deleteFeature(row)

    def save(self) -> None:
        if self.layer.isEditable() and not self.layer.commitChanges(False):
            raise InputError(f"the plan was not saved ({' '.join(self.layer.commitErrors())})", file=self.path)

    def store_antenna(self, antenna: Pattern, name: str) -> str:
        """Keep an antenna in the plan's file, at once, and return its name there."""
        name = plan_file.store_antenna(self.path, antenna, name)
        self._load_antennas()
        return name

    def add_stations(self, stations: Sequence[Station]) -> list[int]:
        """Add stations with their antennas. A name that is taken gets a number, which their proposals follow."""
        rows = plan_file.rows_for_plan(self.path, stations)
        self._load_antennas()
        taken = {row.get("name") or "" for row in self.rows.values()}
        new_names: dict[str, str] = {}
        for row in rows:
            name = plan_file.free_name(row["name"], taken)
            new_names.setdefault(row["name"], name)
            taken.add(name)
            row["name"] = name
        for row in rows:
            row["replaces"] = new_names.get(row["replaces"], row["replaces"])
        return self.add(rows)
