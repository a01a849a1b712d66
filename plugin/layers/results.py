"""Results in the project: a group of styled layers for each study of each station, kept in files beside the plan."""

from __future__ import annotations

import secrets
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsLayerTreeGroup, QgsMapLayer, QgsProject, QgsRasterLayer, QgsVectorLayer

from ...engine.errors import InputError
from ...engine.formats.text.files import safe_name, staged
from ...engine.gis.data import WGS84
from ...engine.gis.reproject import crs_named
from ...engine.outputs.export import map_paths, write_layers, write_maps
from ...engine.outputs.layers import FIELD_NAME
from ...engine.outputs.results import Results, Study, is_at_night, results_of
from ...engine.stations.station_list import StationList
from ..plan.plan import Plan
from ..study_kinds import WITH_MAPS
from .fingerprint import fingerprint
from .preview_layer import PreviewLayer

_KEY = "mastline/result"
_STALE = "Out of date – "


def results_folder(plan_path: Path) -> Path:
    return plan_path.with_name(f"{plan_path.stem}_results")


def is_result(layer: QgsMapLayer) -> bool:
    return bool(layer.customProperty(_KEY)) or (isinstance(layer, QgsRasterLayer) and FIELD_NAME in layer.bandName(1))


class Written(NamedTuple):
    """A study and its files. Each run has files of its own, so a saved project keeps the figures that it showed."""

    kind: str
    study: Study
    results: Results
    vectors: Path
    fingerprint: str

    @property
    def raster(self) -> Path:
        return self.vectors.with_name(f"{self.vectors.stem}_field.tif")

    def discard(self) -> None:
        _delete(self.vectors)


def _delete(vectors: Path) -> None:
    for path in vectors.parent.glob(f"{vectors.stem}*"):
        with suppress(OSError):  # Windows refuses while a map is still being drawn from it.
            path.unlink()


def write(
    kind: str,
    study: Study,
    stations: StationList,
    chosen: Mapping[str, Any],
    plan_path: Path,
    go_on: Callable[[], object] = bool,
) -> Written:
    """Write a study's files. This touches nothing of QGIS, so a worker may do it. `go_on` may cancel."""
    go_on()
    path = results_folder(plan_path) / f"{safe_name(study.station.name)}_{kind}_{secrets.token_hex(4)}.gpkg"
    written = Written(kind, study, results_of(study), path, fingerprint(kind, study.station, stations, chosen))
    with staged(path) as scratch:
        go_on()
        write_maps(scratch.with_name(written.raster.name), written.results, None)
        go_on()
        write_layers(scratch, written.results, crs_named(WGS84))
    return written


def _layer_key(kind: str, plan: Plan, name: str, *, is_night: bool) -> str:
    """What marks the layers of one study of one station."""
    period = "_night" if is_night else ""
    return f"{kind}{period}/{plan.layer.id()}/{name}"


def _first_key(group: QgsLayerTreeGroup) -> str | None:
    nodes = group.findLayers()
    return nodes[0].layer().customProperty(_KEY) if nodes and nodes[0].layer() else None


def _groups(parent: QgsLayerTreeGroup) -> list[QgsLayerTreeGroup]:
    """The result groups at any depth."""
    children = [child for child in parent.children() if isinstance(child, QgsLayerTreeGroup)]
    return [group for child in children for group in ([child] if child.customProperty(_KEY) else _groups(child))]


class ResultLayers:
    """Puts each study's layers in the project, in place of the earlier run's."""

    def __init__(self, project: QgsProject) -> None:
        self._project = project
        # Only files to which no saved project can refer are deleted when they are replaced.
        self._unsaved: dict[str, Path] = {}
        project.projectSaved.connect(self._keep_files)

    def close(self) -> None:
        self._project.projectSaved.disconnect(self._keep_files)

    def _keep_files(self) -> None:
        self._unsaved = {}

    def _remove(self, key: str) -> None:
        project = self._project
        project.removeMapLayers(
            [id_ for id_, layer in project.mapLayers().items() if layer.customProperty(_KEY) == key]
        )
        for group in _groups(project.layerTreeRoot()):
            if not group.children():
                group.parent().removeChildNode(group)
        if key in self._unsaved:
            _delete(self._unsaved.pop(key))

    def _position(self, plan: Plan, *, has_maps: bool) -> int:
        """Lines go just under the stations, and maps under all lines."""
        nodes = list(enumerate(self._project.layerTreeRoot().children()))
        under = [k for k, node in nodes if getattr(node, "layerId", str)() == plan.layer.id()]
        if has_maps:
            under += [k for k, node in nodes if node.customProperty(_KEY) not in (None, *WITH_MAPS)]
        return max(under, default=-1) + 1

    def preview_layer(self, plan: Plan, name: str, *, is_night: bool) -> PreviewLayer:
        """In place of this station's coverage."""
        key = _layer_key("coverage", plan, name, is_night=is_night)
        own = (group for group in _groups(self._project.layerTreeRoot()) if _first_key(group) == key)
        return PreviewLayer(self._project, self._position(plan, has_maps=True), next(own, None))

    def following_the_aim(self, plan: Plan, study: Study) -> list[str]:
        """The ids of a protection study's layers that a new aim makes untrue: all but the mask."""
        key = _layer_key("protection", plan, study.station.name, is_night=is_at_night(study))
        own = (layer for layer in self._project.mapLayers().values() if layer.customProperty(_KEY) == key)
        return [layer.id() for layer in own if not layer.source().endswith("|layername=mask")]

    def _ticks(self, key: str) -> dict[str, bool]:
        """Whether each layer of a result is ticked, by its name."""
        nodes = (node for node in self._project.layerTreeRoot().findLayers() if node.layer())
        return {node.name(): node.itemVisibilityChecked() for node in nodes if node.layer().customProperty(_KEY) == key}

    def _new_group(self, plan: Plan, written: Written) -> QgsLayerTreeGroup:
        position = self._position(plan, has_maps=bool(written.results.maps))
        group = self._project.layerTreeRoot().insertGroup(position, written.results.title)
        about = {"/station": written.study.station.name, "/plan": plan.layer.id(), "/mark": written.fingerprint}
        about["/period"] = written.study.inputs.get("period", "")
        for key, value in {"": written.kind, **about}.items():
            group.setCustomProperty(_KEY + key, value)
        return group

    def publish(self, plan: Plan, written: Written) -> None:
        results = written.results
        key = _layer_key(written.kind, plan, written.study.station.name, is_night=is_at_night(written.study))
        layers = [QgsVectorLayer(f"{written.vectors}|layername={e.table.name}", e.title, "ogr") for e in results.layers]
        for layer in layers:
            layer.setReadOnly(True)
        for path, shown in zip(map_paths(written.raster, results), results.maps):
            layers.append(QgsRasterLayer(str(path), f"{shown.title}, {shown.unit}" if shown.unit else shown.title))
            layers[-1].loadDefaultMetadata()
        hidden = ["Bearings", "E.r.p. mask", "Channels", *(layer.name() for layer in layers[len(results.layers) + 1 :])]
        ticks = {} if results.maps else self._ticks(key)
        self._remove(key)
        for other in _groups(self._project.layerTreeRoot()):
            # One map over another cannot be read, and neither can the labels of two stations' studies.
            is_map = written.kind in WITH_MAPS and other.customProperty(_KEY) in WITH_MAPS
            if is_map or other.customProperty(f"{_KEY}/station") != written.study.station.name:
                other.setItemVisibilityChecked(False)
                other.setExpanded(False)
        self._unsaved[key] = written.vectors
        group = self._new_group(plan, written)
        for layer in layers:
            layer.setCustomProperty(_KEY, key)
            self._project.addMapLayer(layer, False)
            node = group.addLayer(layer)
            node.setItemVisibilityChecked(ticks.get(layer.name(), layer.name() not in hidden))
            _set_expanded(node, layer.name() not in ("Test points", "Towers", *hidden))
        _set_expanded(group, True)

    def add_files(self, plan: Plan, title: str, rasters: Sequence[Path]) -> None:
        """Maps that are the user's own files, and are not replaced or marked. Only the first is shown."""
        group = self._project.layerTreeRoot().insertGroup(self._position(plan, has_maps=True), title)
        for path in rasters:
            layer = QgsRasterLayer(str(path), path.stem)
            layer.setCustomProperty(_KEY, "file")
            layer.loadDefaultMetadata()
            node = group.addLayer(self._project.addMapLayer(layer, False))
            node.setItemVisibilityChecked(path == rasters[0])
            _set_expanded(node, path == rasters[0])

    def show_period(self, *, is_night: bool) -> None:
        """Of the results at LF and MF, show those of one period and hide the others."""
        for group in _groups(self._project.layerTreeRoot()):
            if period := group.customProperty(f"{_KEY}/period"):
                group.setItemVisibilityChecked((period == "night") == is_night)
                group.setExpanded((period == "night") == is_night)

    def mark_stale(self, plan: Plan, chosen: Mapping[str, Any]) -> None:
        """Say so in a group's name when its stations or settings have changed since it was computed."""
        for group in _groups(self._project.layerTreeRoot()):
            if group.customProperty(f"{_KEY}/plan") == plan.layer.id():
                try:
                    station = plan.stations.named(group.customProperty(f"{_KEY}/station"))
                    mark = fingerprint(group.customProperty(_KEY), station, plan.stations, chosen)
                except InputError:
                    mark = ""
                # A project may hold a mark of the stations alone.
                is_stale = group.customProperty(f"{_KEY}/mark") not in (mark, mark.partition("/")[0])
                name = group.name().removeprefix(_STALE)
                group.setName(_STALE + name if is_stale else name)


def _set_expanded(node: Any, is_expanded: bool) -> None:
    node.setExpanded(not is_expanded)  # QGIS's panel takes note of a change only.
    node.setExpanded(is_expanded)
