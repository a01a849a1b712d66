"""Raster layers as terrain."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from qgis.core import (
    QgsBilinearRasterResampler,
    QgsCoordinateTransformContext,
    QgsHillshadeRenderer,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterFileWriter,
    QgsRasterLayer,
    QgsRasterPipe,
)

from ...engine.errors import InputError
from ...engine.formats.files import staged
from ...engine.terrain.dem import Terrain
from ...engine.terrain.tiles import find_tiles

_MOST_CELLS_COPIED = 500_000_000
_METRES_PER_DEGREE = 100_000.0


def terrain_opener(layer: QgsRasterLayer | None) -> Callable[[], Terrain]:
    """Read a layer on the main thread, and return what opens it on a worker, with the user's CRS and no-data values."""
    if layer is None:
        return Terrain
    if not layer.isValid():
        raise InputError(f"the terrain layer {layer.name()!r} cannot be read", file=layer.source())
    provider = layer.dataProvider()
    crs = layer.crs().toWkt() if layer.crs().isValid() and layer.crs() != provider.crs() else None
    no_data = [(span.min(), span.max()) for span in provider.userNoDataValues(1)]
    if layer.providerType() == "gdal":
        return partial(Terrain, layer.source().split("|")[0], crs=crs, no_data=no_data)

    name, size = layer.name(), (provider.xSize(), provider.ySize())
    if not 0 < size[0] * size[1] <= _MOST_CELLS_COPIED:
        remedy = "Export the area that you need as a GeoTIFF, and use that"
        raise InputError(f"the layer {name!r} has no fixed grid, or too large a one to copy", remedy=remedy)
    copy, pipe = QgsProcessingUtils.generateTempFilename("terrain.tif"), QgsRasterPipe()
    pipe.set(provider.clone())
    grid = (*size, layer.extent(), layer.crs(), QgsCoordinateTransformContext())

    def open_copy() -> Terrain:
        if QgsRasterFileWriter(copy).writeRaster(pipe, *grid):
            raise InputError(f"the layer {name!r} cannot be read as terrain")
        return Terrain(copy, no_data=no_data)

    return open_copy


def _mosaic(paths: Sequence[str], folder: Path) -> str:
    """Join tiles in a virtual raster, which copies nothing."""
    from osgeo import gdal

    target = folder / f"terrain_{hashlib.sha256(repr(paths).encode()).hexdigest()[:8]}.vrt"
    with staged(target) as scratch:
        try:
            joined = gdal.BuildVRT(str(scratch), list(paths), resolution="highest", resampleAlg="bilinear")
        except RuntimeError:
            joined = None
        if joined is None or not set(map(Path, paths)) <= set(map(Path, joined.GetFileList())):
            raise InputError("the tiles differ in CRS or kind", remedy="Join them with Raster > Miscellaneous > Merge")
        del joined
    return str(target)


def add_terrain(project: QgsProject, sources: Sequence[str], folder: Path) -> QgsRasterLayer:
    """Add rasters, or folders of them, as one shaded layer under all others. A mosaic is kept in `folder`."""
    paths = [str(Path(tile.path).absolute()) for source in sources for tile in find_tiles(source)]
    name = f"Terrain: {Path(sources[0]).stem}" if len(sources) == 1 else "Terrain"
    layer = QgsRasterLayer(paths[0] if len(paths) == 1 else _mosaic(paths, folder), name)
    if not layer.isValid():
        raise InputError("QGIS cannot open this raster", file=sources[0])
    relief = QgsHillshadeRenderer(layer.dataProvider(), 1, 315.0, 50.0)
    relief.setZFactor(1.0 / _METRES_PER_DEGREE if layer.crs().isGeographic() else 1.0)
    relief.setOpacity(0.65)
    layer.setRenderer(relief)
    layer.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())
    project.addMapLayer(layer, False)
    project.layerTreeRoot().addLayer(layer)
    return layer
