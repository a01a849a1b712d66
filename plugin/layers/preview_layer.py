"""A map that is on show only until the study's own layers are ready: a first sketch, or a new aim."""

from __future__ import annotations

import secrets
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...engine.gis import gdal
from ...engine.gis.data import Raster
from ...engine.outputs.layers import FIELD_NAME, FIELD_UNIT, Map
from ...engine.outputs.qml import raster_qml
from ...engine.outputs.styles import field_bands
from ..language import tr

_MOST_CELLS_SHOWN = 3_000_000


class PreviewLayer(QObject):
    """A worker calls `offer`. The earlier run's `group`, if there is one, is hidden meanwhile."""

    _written = pyqtSignal(str)

    def __init__(self, project: QgsProject, position: int, group: Any) -> None:
        super().__init__()
        self._project = project
        self._position = position
        self._folder = QgsProcessingUtils.tempFolder()
        self._group = group if group is not None and group.itemVisibilityChecked() else None
        self._shown: tuple[str, str] | None = None
        self._has_ended = False
        self._written.connect(self._show)

    def offer(self, raster: Raster, levels: list[float]) -> None:
        if raster.values.size > _MOST_CELLS_SHOWN:  # The middle cell of every three by three.
            x, dx, _, y, _, dy = raster.transform
            raster = Raster(raster.values[1::3, 1::3], (x, 3.0 * dx, 0.0, y, 0.0, 3.0 * dy), raster.crs)
        path = Path(self._folder, f"mastline_{secrets.token_hex(6)}.tif")
        with suppress(OSError):  # The study itself loses nothing by it.
            gdal().write_raster(str(path), raster, FIELD_NAME, FIELD_UNIT, {}, is_quick=True)
            path.with_suffix(".qml").write_text(
                raster_qml(Map(FIELD_NAME, "", FIELD_UNIT, raster, field_bands(levels))), "utf-8"
            )
            self._written.emit(str(path))

    def _set_group_shown(self, is_shown: bool) -> None:
        with suppress(RuntimeError):  # It has been removed.
            if self._group is not None:
                self._group.setItemVisibilityChecked(is_shown)

    def _drop(self) -> None:
        if self._shown is not None:
            layer_id, path = self._shown
            self._shown = None
            self._project.removeMapLayer(layer_id)
            with suppress(OSError):
                Path(path).unlink()

    def _show(self, path: str) -> None:
        if not self._has_ended:
            self._drop()
            layer = QgsRasterLayer(path, tr("Coverage: first look"))
            root = self._project.layerTreeRoot()
            self._project.addMapLayer(layer, False)
            root.insertLayer(min(self._position, len(root.children())), layer).setExpanded(False)
            self._shown = layer.id(), path
            self._set_group_shown(False)

    def end(self) -> None:
        self._has_ended = True
        if self._shown is not None:
            self._set_group_shown(True)
        self._drop()
