"""A map of a coverage study as a picture, for use without QGIS."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..formats.text.files import PathLike, staged
from ..stations.station import Station
from ..studies.coverage import Coverage
from ..terrain.dem import Terrain
from ..terrain.geodesy import course, from_site_plane
from ..units import Array, floats
from .layers import Layer
from .results import Study, results_of
from .styles import RASTER_OPACITY, paint

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_POINTS_PER_MM = 72.0 / 25.4


def _on_plane(station: Station, lon_lat: Array) -> tuple[Array, Array]:
    bearing, distance_km = course(station.lat, station.lon, lon_lat[:, 1], lon_lat[:, 0])
    return distance_km * np.sin(np.radians(bearing)), distance_km * np.cos(np.radians(bearing))


def _write(axes: Axes, text: str, at: tuple[float, float], offset: tuple[float, float]) -> None:
    box = {"facecolor": "white", "alpha": 0.8, "edgecolor": "none", "pad": 1.5}
    axes.annotate(text, at, offset, textcoords="offset points", fontsize=9, bbox=box, parse_math=False)


def _fill(axes: Axes, station: Station, layer: Layer, in_legend: set[str]) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    for row, shape in zip(layer.table.rows, layer.table.shapes):
        mark = layer.style[row["class"]]
        rings = (Path(np.column_stack(_on_plane(station, ring)), closed=True) for ring in shape)
        legend = None if mark.legend in in_legend else mark.legend
        in_legend.add(mark.legend)
        axes.add_patch(PathPatch(Path.make_compound_path(*rings), color=mark.colour, lw=0.4, label=legend, zorder=1.5))


def _layers_of(study: Study) -> tuple[Layer, ...]:
    """A study's main layer, with its areas if it has any, and otherwise with its second layer."""
    layers = results_of(study).layers
    areas = tuple(layer for layer in layers if layer.table.geometry == "MultiPolygon")
    return (*areas, layers[0]) if areas else layers[:2]


def _draw(axes: Axes, station: Station, layer: Layer, in_legend: set[str]) -> None:
    for row, shape in zip(layer.table.rows, layer.table.shapes):
        mark = layer.style[row["class"]]
        width = mark.width_mm * _POINTS_PER_MM
        for part in shape:
            x, y = _on_plane(station, part)
            legend = None if mark.legend in in_legend else mark.legend
            in_legend.add(mark.legend)
            form = "o" if len(part) == 1 else "--" if mark.dashed else "-"
            axes.plot(x, y, form, color=mark.colour, lw=width, ms=2.5 * width, mec="white", mew=0.5, label=legend)
        if shape and "label" in row:
            _write(axes, row["label"], (x[-1], y[-1]), (6.0, -14.0))


def map_figure(
    coverage: Coverage, others: Sequence[Study], stations: Sequence[Station], terrain: Terrain | None
) -> Figure:
    """The coverage, the layers of other studies and the stations: over relief, or without `terrain` in a wider view."""
    from matplotlib.colors import LightSource
    from matplotlib.figure import Figure

    station = coverage.station
    results = results_of(coverage)
    figure = Figure(figsize=(11.0, 8.0), layout="constrained")
    axes = figure.subplots()
    edge_km = coverage.raster.transform[3] / 1000.0
    extent = (-edge_km, edge_km, -edge_km, edge_km)
    along_m = np.linspace(-edge_km, edge_km, 500) * 1000.0
    if terrain is not None:
        ground = np.nan_to_num(terrain.height_m(*from_site_plane(station.lat, station.lon, along_m, -along_m[:, None])))
        step_m = along_m[1] - along_m[0]
        axes.imshow(LightSource().hillshade(ground, dx=step_m, dy=step_m), "gray", vmin=-0.6, vmax=1.0, extent=extent)
    axes.imshow(paint(coverage.raster.values, results.maps[0].bands), extent=extent, interpolation="nearest")
    for band in reversed(results.maps[0].bands):
        axes.fill([], [], color=band.colour, alpha=RASTER_OPACITY, label=band.legend)
    in_legend: set[str] = set()
    for layer in (*results.layers, *(layer for study in others for layer in _layers_of(study))):
        draw = _fill if layer.table.geometry == "MultiPolygon" else _draw
        draw(axes, station, layer, in_legend)
    for other, x, y in zip(stations, *_on_plane(station, floats([(other.lon, other.lat) for other in stations]))):
        axes.plot(x, y, "^", color="black", mec="white", ms=10)
        _write(axes, other.name, (x, y), (8.0, 6.0))
    reach_km = edge_km if terrain is not None else 1.15 * float(np.abs(axes.dataLim.get_points()).max())
    axes.set(
        xlim=(-reach_km, reach_km),
        ylim=(-reach_km, reach_km),
        xlabel="km east of the site",
        ylabel="km north of the site",
    )
    axes.set_title(f"{results.title}, {station.frequency_mhz:g} MHz", parse_math=False)
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1.0), facecolor="#e4e4e4", edgecolor="none")
    return figure


def write_picture(path: PathLike, figure: Figure) -> None:
    with staged(path) as scratch:
        figure.savefig(scratch, dpi=110)
