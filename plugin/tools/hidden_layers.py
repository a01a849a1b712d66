"""Keeping layers off the canvas for a while. The project, and the ticks in its Layers panel, stay as they are."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import QgsProject
from qgis.gui import QgsMapCanvas


class HiddenLayers:
    def __init__(self, canvas: QgsMapCanvas, project: QgsProject) -> None:
        self._canvas = canvas
        self._project = project
        self._hidden: set[str] = set()
        self._wanted = self._on_canvas()
        self._is_setting = False
        canvas.layersChanged.connect(self._follow_canvas)

    def close(self) -> None:
        self.hide(())
        self._canvas.layersChanged.disconnect(self._follow_canvas)

    def _on_canvas(self) -> list[str]:
        return [layer.id() for layer in self._canvas.layers()]

    def hide(self, layer_ids: Iterable[str]) -> None:
        """Hide these layers, and show again any that were hidden before."""
        hidden = set(layer_ids)
        if hidden != self._hidden:
            tree = self._project.layerTreeRoot()
            gone = {key for key in self._hidden if tree.findLayer(key) is None or not tree.findLayer(key).isVisible()}
            self._wanted = [key for key in self._wanted if key not in gone]
            self._hidden = hidden
            self._set_layers()

    def _follow_canvas(self) -> None:
        """QGIS gives the canvas its layers anew after any change in the Layers panel."""
        if not self._is_setting:
            self._wanted = self._on_canvas()
            if self._hidden:
                self._set_layers()

    def _set_layers(self) -> None:
        layers = (self._project.mapLayer(key) for key in self._wanted if key not in self._hidden)
        self._is_setting = True
        self._canvas.setLayers([layer for layer in layers if layer is not None])
        self._is_setting = False
