"""KMZ, for Google Earth. It is always in WGS 84."""

from __future__ import annotations

import io
import zipfile
from pathlib import Path

from ..gis.data import WGS84, Row, Shape
from ..gis.geometry import polygons_of
from ..gis.reproject import crs_named
from ..units import Array
from .layers import Layer, Map
from .qml import summary, xml_text
from .results import Results
from .styles import FILL_ALPHA, Mark, paint
from .warping import project_raster


def _style(name: str, mark: Mark, geometry: str | None) -> str:
    blue_green_red = f"{mark.colour[5:7]}{mark.colour[3:5]}{mark.colour[1:3]}"
    colour = f"ff{blue_green_red}"
    fill = ""
    if geometry == "MultiPolygon":
        fill = f"<PolyStyle><color>{FILL_ALPHA:02x}{blue_green_red}</color></PolyStyle>"
    return (
        f'<Style id="{name}"><IconStyle><color>{colour}</color><scale>0.5</scale></IconStyle>'
        f"<LineStyle><color>{colour}</color><width>{max(1.0, 4.0 * mark.width_mm):g}</width></LineStyle>{fill}</Style>"
    )


def _coordinates(part: Array) -> str:
    return f"<coordinates>{' '.join(f'{lon:.6f},{lat:.6f}' for lon, lat in part.tolist())}</coordinates>"


def _polygon(exterior: Array, *holes: Array) -> str:
    outer = f"<outerBoundaryIs><LinearRing>{_coordinates(exterior)}</LinearRing></outerBoundaryIs>"
    inner = "".join(
        f"<innerBoundaryIs><LinearRing>{_coordinates(hole)}</LinearRing></innerBoundaryIs>" for hole in holes
    )
    return f"<Polygon><tessellate>1</tessellate>{outer}{inner}</Polygon>"


def _geometry(kind: str | None, shape: Shape) -> str:
    if kind == "Point":
        return f"<Point>{_coordinates(shape[0])}</Point>"
    if kind == "MultiPolygon":
        members = "".join(_polygon(*rings) for rings in polygons_of(shape))
    else:
        members = "".join(f"<LineString><tessellate>1</tessellate>{_coordinates(part)}</LineString>" for part in shape)
    return f"<MultiGeometry>{members}</MultiGeometry>" if members else ""


def _placemark(layer: Layer, row: Row, shape: Shape) -> str:
    geometry = _geometry(layer.table.geometry, shape)
    name = row.get("label", "" if layer.table.geometry == "Point" else layer.style[row["class"]].legend)
    data = "".join(f'<Data name="{k}"><value>{xml_text(v)}</value></Data>' for k, v in row.items() if v is not None)
    style = f"#{layer.table.name}-{list(layer.style).index(row['class'])}"
    return (
        f"<Placemark><name>{xml_text(name)}</name><styleUrl>{style}</styleUrl>"
        f"<ExtendedData>{data}</ExtendedData>{geometry}</Placemark>"
    )


def _description(text: str) -> str:
    # A viewer reads the description as HTML, so the text is escaped once for that and once for the XML.
    return f"<description>{xml_text(xml_text(text).replace(chr(10), '<br>'))}</description>"


def _overlay(results: Results, shown: Map) -> tuple[str, bytes]:
    from matplotlib.image import imsave

    raster = project_raster(shown.raster, results.station, crs_named(WGS84))
    picture = io.BytesIO()
    imsave(picture, paint(raster.values, shown.bands), format="png")
    west, across, _, north, _, down = raster.transform
    rows, columns = raster.values.shape
    legend = "<br>".join(f'<font color="{band.colour}">■</font> {xml_text(band.legend)}' for band in shown.bands)
    element = (
        f"<GroundOverlay><name>{shown.title}</name><visibility>{int(shown is results.maps[0])}</visibility>"
        f"<description>{xml_text(legend)}</description>"
        f"<Icon><href>{shown.name}.png</href></Icon>"
        f"<LatLonBox><north>{north}</north><south>{north + rows * down}</south>"
        f"<east>{west + columns * across}</east><west>{west}</west></LatLonBox></GroundOverlay>"
    )
    return element, picture.getvalue()


def write_kmz(path: Path, results: Results) -> None:
    station = results.station
    pictures: dict[str, bytes] = {}
    parts = [f"<name>{xml_text(results.title)}</name>", _description(summary(results.about(results.layers[0].table)))]
    for layer in results.layers:
        for number, mark in enumerate(layer.style.values()):
            parts.append(_style(f"{layer.table.name}-{number}", mark, layer.table.geometry))
    for shown in results.maps:
        overlay, pictures[shown.name] = _overlay(results, shown)
        parts.append(overlay)
    for layer in results.layers:
        marks = "\n".join(_placemark(layer, row, shape) for row, shape in zip(layer.table.rows, layer.table.shapes))
        parts.append(f"<Folder><name>{xml_text(layer.title)}</name>\n{marks}</Folder>")
    site = f"<Point><coordinates>{station.lon},{station.lat}</coordinates></Point>"
    parts.append(
        f"<Folder><name>Site</name><Placemark><name>{xml_text(station.name)}</name>{site}</Placemark></Folder>"
    )
    head = '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>'
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", "\n".join([head, *parts, "</Document></kml>\n"]))
        for name, picture in pictures.items():
            archive.writestr(f"{name}.png", picture)
