"""A study's outcome as styled layers: what every export format, and the QGIS project, is made from."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Union

import numpy as np

from ..formats.text.tables import shown, unit_description
from ..gis.data import Shape, Table
from ..stations.station import Station
from ..studies.channels.search import Channel, Channels
from ..studies.coverage import Coverage
from ..studies.measurement.comparison import Comparison, Reading
from ..studies.network import Network
from ..studies.point import Budget, Points
from ..studies.protection.result import Protection
from ..studies.tilt import Null, Tilt, TiltBearing, TiltNeighbour
from ..terrain.geodesy import line_along, split_at_antimeridian
from ..units import floats
from .layers import FIELD_NAME, FIELD_UNIT, Layer, Map, dots, lines_to, table_of
from .network_layers import network_layers, network_maps
from .protection_layers import protection_layers
from .styles import (
    CONTOUR_COLOURS,
    DEVIATION_STYLE,
    FADING_STYLE,
    MARGIN_STYLE,
    NULL_COLOUR,
    RING_STYLE,
    Mark,
    field_bands,
)

Study = Union[Coverage, Protection, Tilt, Points, Network, Channels, Comparison]

TILT_COLUMNS = (
    "bearing_deg",
    "beam_elevation_deg",
    "lower_edge_km",
    "beam_km",
    "upper_edge_km",
    "horizon_km",
    "service_km",
    "terrain_missing",
)
CHANNEL_COLUMNS = ("rank", "channel", "frequency_mhz", "usable_dbuvm", "interferer", "margin_db", "victim", "verdict")


@dataclass(frozen=True, eq=False)
class Results:
    """The first layer is the study's main one. So is the first map, if it has any."""

    title: str
    station: Station
    layers: tuple[Layer, ...]
    inputs: Mapping[str, Any]
    warnings: tuple[str, ...]
    maps: tuple[Map, ...] = ()

    def about(self, table: Table | None = None) -> dict[str, Any]:
        """The metadata of a table, or of the maps."""
        columns = table.columns if table else [each.name for each in self.maps]
        units = {name: unit for name in columns if (unit := unit_description(name))}
        for each in (each for each in self.maps if not table and not each.unit):
            units[each.name] = "; ".join(
                f"{band.low + 0.5:g} is {band.legend.split(': ', 1)[-1]}" for band in each.bands
            )
        return {"title": self.title, "units": units, "inputs": dict(self.inputs), "warnings": list(self.warnings)}

    def tags(self, table: Table | None = None) -> dict[str, str]:
        """The same metadata as text, under GDAL's kind of key."""
        about = self.about(table).items()
        return {key.upper(): v if isinstance(v, str) else json.dumps(v, ensure_ascii=False) for key, v in about}


def is_at_night(study: Study) -> bool:
    return study.inputs.get("period") == "night"


def threshold_rows(study: Coverage) -> list[dict[str, Any]]:
    """What each threshold covers; the people only if they were counted."""
    rows = [{"name": name, FIELD_NAME: level, "area_km2": study.area_km2(level)} for name, level in study.levels]
    counts = (study.population(level) for _, level in study.levels)
    return [row if count is None else {**row, "population": count} for row, count in zip(rows, counts)]


def _fading(study: Coverage) -> list[Layer]:
    rows = [{"class": name, "ground_over_sky_db": ratio} for name, ratio in zip(FADING_STYLE, study.fading_edges)]
    shapes = [[part for line in edge for part in split_at_antimeridian(line)] for edge in study.fading_edges.values()]
    table = Table("fading_zone", {"class": str, "ground_over_sky_db": float}, rows, "MultiLineString", shapes)
    return [Layer("Fading zone", table, FADING_STYLE)] if rows else []


def _towers(station: Station) -> list[Layer]:
    places = station.towers
    rows = [{"class": "tower", "label": str(n), "lat": lat, "lon": lon} for n, (lat, lon) in enumerate(places, 1)]
    columns = {"class": str, "label": str, "lat": float, "lon": float}
    table = Table("towers", columns, rows, "Point", [[floats([[lon, lat]])] for lat, lon in places])
    return [Layer("Towers", table, {"tower": Mark("Tower", "#000000", 0.6)})] if rows else []


def _coverage(study: Coverage) -> list[Layer]:
    rows = [{"class": row.pop("name"), "population": None, **row} for row in threshold_rows(study)]
    shapes = [[part for line in c.lines for part in split_at_antimeridian(line)] for c in study.contours]
    table = Table(
        "contours",
        {"class": str, FIELD_NAME: float, "area_km2": float, "population": float},
        rows,
        "MultiLineString",
        shapes,
    )
    style = {
        name: Mark(f"{round(level, 1):g} {FIELD_UNIT}, {name}", colour, 0.4 if index == 0 else 0.2)
        for index, ((name, level), colour) in enumerate(zip(study.levels, CONTOUR_COLOURS))
    }
    return [Layer("Contours", table, style), *_fading(study)]


def _channels(study: Channels) -> list[Layer]:
    rows = study.channels
    table = table_of(
        "channels", Channel, rows, dots([study.station] * len(rows)), "Point", class_=[c.verdict for c in rows]
    )
    return [Layer("Channels", table, MARGIN_STYLE)]


def _ring(study: Tilt, column: str) -> Shape:
    """An arc on each bearing that has a distance in this column. Over level ground the arcs join."""
    site = study.station.lat, study.station.lon
    span = np.linspace(-0.5, 0.5, 9) * study.inputs["step_deg"]
    arcs = ((row.bearing_deg + span, getattr(row, column)) for row in study.bearings)
    return [part for bearings, km in arcs if km for part in line_along(*site, bearings, km)]


def _tilt(study: Tilt) -> list[Layer]:
    station = study.station
    rows = study.bearings
    radials = [
        line_along(station.lat, station.lon, row.bearing_deg, np.linspace(0.0, row.horizon_km, 20)) for row in rows
    ]
    bearings = table_of("tilt", TiltBearing, rows, radials, "MultiLineString", class_=["radial"] * len(rows))
    shapes = [_ring(study, f"{name}_km") for name in RING_STYLE]
    rings = Table("footprint", {"class": str}, [{"class": name} for name in RING_STYLE], "MultiLineString", shapes)
    nulls = table_of("nulls", Null, study.nulls, dots(study.nulls), "Point", class_=["null"] * len(study.nulls))
    others = study.neighbours
    labels = [f"{row.victim}: tilt takes off {shown('', row.tilt_loss_db)} dB" for row in others]
    rays = lines_to(station, others)
    classes = ["neighbour"] * len(others)
    toward = table_of("neighbours", TiltNeighbour, others, rays, "MultiLineString", class_=classes, label=labels)
    return [
        Layer("Bearings", bearings, {"radial": Mark("To the radio horizon", "#999999", 0.1)}),
        Layer("Beam footprint", rings, RING_STYLE),
        Layer("Nulls in the service area", nulls, {"null": Mark("Null", NULL_COLOUR, 0.6)}),
        Layer("Tilt toward neighbours", toward, {"neighbour": Mark("To a neighbour", "#555555", 0.4, dashed=True)}),
    ]


def _points(study: Points) -> list[Layer]:
    rows = study.points
    labels = [f"{shown('', row.field_dbuvm)} {FIELD_UNIT}" for row in rows]
    table = table_of("points", Budget, rows, dots(rows), "Point", class_=["point"] * len(rows), label=labels)
    return [Layer("Field at points", table, {"point": Mark("Point", "#000000", 0.7)})]


def _residuals(study: Comparison) -> list[Layer]:
    rows = study.readings
    names = list(DEVIATION_STYLE)
    classes = [names[-1 if row.discarded else np.digitize(row.deviation_db, [-6, -2, 2, 6])] for row in rows]
    return [
        Layer("Residuals", table_of("residuals", Reading, rows, dots(rows), "Point", class_=classes), DEVIATION_STYLE)
    ]


_WITHOUT_MAPS: dict[type, tuple[str, Callable[[Any], list[Layer]]]] = {
    Channels: ("Channels", _channels),
    Protection: ("Protection", protection_layers),
    Comparison: ("Measurements", _residuals),
    Tilt: ("Beam tilt", _tilt),
    Points: ("Field", _points),
}


def results_of(study: Study, *, with_layers: bool = True) -> Results:
    """The layers of any study. Tracing contours takes time, so a raster alone can be asked for."""
    maps: tuple[Map, ...] = ()
    is_night = is_at_night(study)
    if isinstance(study, Coverage):
        kind = "Coverage"
        layers = _coverage(study) if with_layers else []
        layers += _towers(study.station.at_night if is_night else study.station)
        bands = field_bands([level for _, level in study.levels])
        maps = (Map(FIELD_NAME, "Field strength", FIELD_UNIT, study.raster, bands),)
    elif isinstance(study, Network):
        kind = "Network"
        layers = network_layers(study) if with_layers else []
        maps = network_maps(study)
    else:
        kind, layers_of = _WITHOUT_MAPS[type(study)]
        layers = layers_of(study)
    if is_night:
        kind += " at night"
    return Results(f"{kind}: {study.station.name}", study.station, tuple(layers), study.inputs, study.warnings, maps)
