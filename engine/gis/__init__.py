"""GDAL behind one thin interface: QGIS's own `osgeo` where there is one, else the rasterio and pyogrio wheels."""

from __future__ import annotations

from importlib.util import find_spec

from .data import Backend


def gdal() -> Backend:
    """The backend that this Python has."""
    if find_spec("osgeo") is not None:
        from . import with_osgeo

        return with_osgeo
    from . import with_wheels

    return with_wheels
