"""QGIS's style (.qml) and metadata (.qmd) documents, with which a layer looks and reads the same in any project."""

from __future__ import annotations

import json
import re
from html import escape
from typing import Any

from ..gis.data import Table
from .layers import Layer, Map
from .results import Results
from .styles import FILL_ALPHA, RASTER_OPACITY, Mark, rgb

QGIS_STANDARD = "http://mrcc.com/qgis.dtd"
_GEOMETRY_TYPES: dict[str | None, int] = {"Point": 0, "MultiLineString": 1, "MultiPolygon": 2}


def xml_text(text: object) -> str:
    """Any text, made safe for an XML element or attribute."""
    return escape(re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", str(text)))


def summary(about: dict[str, Any]) -> str:
    """Metadata for people to read."""
    warnings = [f"- {text}" for text in about["warnings"]] or ["none"]
    units = [f"{name}: {unit}" for name, unit in about["units"].items()]
    inputs = [f"{name}: {json.dumps(value, ensure_ascii=False)}" for name, value in about["inputs"].items()]
    return "\n".join(["Warnings", *warnings, "", "Units", *units, "", "Inputs", *inputs])


def _document(attributes: str, body: str) -> str:
    return (
        f"<!DOCTYPE qgis PUBLIC '{QGIS_STANDARD}' 'SYSTEM'>\n<qgis version=\"3.22.0\"{attributes}>\n{body}\n</qgis>\n"
    )


def qmd(results: Results, table: Table | None = None) -> str:
    """The metadata of a table, or of the raster."""
    title = xml_text(results.title)
    abstract = xml_text(summary(results.about(table)))
    return _document("", f"<type>dataset</type><title>{title}</title><abstract>{abstract}</abstract>")


def raster_qml(shown: Map) -> str:
    bands = shown.bands
    # A discrete class reaches up to its value, so each band is listed under the next one's lower bound.
    tops = [f"{band.low - 1e-6:.6f}" for band in bands] + ["inf"]
    items = []
    if shown.unit:
        items.append(f'<item value="{tops[0]}" color="#ffffff" alpha="0" label="below {round(bands[0].low, 1):g}"/>')
    items += [
        f'<item value="{top}" color="{b.colour}" alpha="255" label="{xml_text(b.legend)}"/>'
        for top, b in zip(tops[1:], bands)
    ]
    body = (
        f'<pipe><rasterrenderer type="singlebandpseudocolor" band="1" alphaBand="-1" opacity="{RASTER_OPACITY}" '
        f'classificationMin="{bands[0].low}" classificationMax="{bands[-1].low}">'
        f'<rastershader><colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0">{"".join(items)}'
        "</colorrampshader></rastershader></rasterrenderer></pipe>"
    )
    return _document(' styleCategories="Symbology"', body)


def _symbol(number: int, mark: Mark, geometry: str | None) -> str:
    colour = ",".join(map(str, (*rgb(mark.colour), 255)))
    line_style = "dash" if mark.dashed else "solid"
    if geometry == "Point":
        kind, drawer = "marker", "SimpleMarker"
        options = {"name": "circle", "color": colour, "outline_color": "255,255,255,255", "size": 3.0 * mark.width_mm}
    elif geometry == "MultiPolygon":
        kind, drawer = "fill", "SimpleFill"
        options = {
            "color": ",".join(map(str, (*rgb(mark.colour), FILL_ALPHA))),
            "outline_color": colour,
            "outline_width": mark.width_mm,
            "outline_style": line_style,
        }
    else:
        kind, drawer = "line", "SimpleLine"
        options = {"line_color": colour, "line_width": mark.width_mm, "line_style": line_style}
    listed = "".join(f'<Option type="QString" name="{name}" value="{value}"/>' for name, value in options.items())
    return (
        f'<symbol type="{kind}" name="{number}" alpha="1">'
        f'<layer class="{drawer}" enabled="1"><Option type="Map">{listed}</Option></layer></symbol>'
    )


def _labels(is_line: bool) -> str:
    # A bearing is labelled at its far end, where the lines have spread apart.
    at_end = (
        'geometryGeneratorEnabled="1" geometryGeneratorType="PointGeometry" geometryGenerator="end_point($geometry)"'
    )
    return (
        '<labeling type="simple"><settings>'
        '<text-style fieldName="label" fontSize="9" fontWeight="75" textColor="20,20,20,255" textOpacity="1">'
        '<text-buffer bufferDraw="1" bufferSize="0.9" bufferColor="255,255,255,255" bufferOpacity="1"/></text-style>'
        f'<text-format/><placement placement="0" dist="2" priority="9" {at_end if is_line else ""}/>'
        '<rendering drawLabels="1" obstacle="0"/></settings></labeling>'
    )


# A polygon has no label, and other layers' labels keep off it if they can.
_OBSTACLE = (
    '<labeling type="simple"><settings><text-style fieldName="class"/><text-format/><placement placement="0"/>'
    '<rendering drawLabels="0" obstacle="1" obstacleFactor="1" obstacleType="0"/></settings></labeling>'
)


def layer_qml(layer: Layer) -> str:
    geometry = layer.table.geometry
    labels = _OBSTACLE if geometry == "MultiPolygon" else ""
    if "label" in layer.table.columns:
        labels = _labels(is_line=geometry == "MultiLineString")
    categories = "".join(
        f'<category value="{xml_text(name)}" label="{xml_text(mark.legend)}" symbol="{number}" render="true"/>'
        for number, (name, mark) in enumerate(layer.style.items())
    )
    symbols = "".join(_symbol(number, mark, geometry) for number, mark in enumerate(layer.style.values()))
    body = (
        f'<renderer-v2 type="categorizedSymbol" attr="class"><categories>{categories}</categories>'
        f"<symbols>{symbols}</symbols></renderer-v2>{labels}"
        f"<layerGeometryType>{_GEOMETRY_TYPES.get(geometry, 1)}</layerGeometryType>"
    )
    return _document(f' styleCategories="Symbology|Labeling" labelsEnabled="{int(bool(labels))}"', body)
