"""Writing a study's layers, with their style and metadata, in the format that the file's name asks for."""

from __future__ import annotations

import io
import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..formats.plan import is_plan
from ..formats.text.files import PathLike, staged
from ..formats.text.tables import csv_text
from ..gis import gdal
from ..gis.data import WGS84, Crs, Table
from ..gis.geometry import to_geojson, to_wkt
from ..gis.reproject import crs_named, project, project_table
from ..options.settings import FILE_OPTIONS
from ..studies.coverage import Coverage
from ..studies.network import Network
from ..terrain.geodesy import from_site_plane
from .kmz import write_kmz
from .layers import Layer
from .qml import QGIS_STANDARD, layer_qml, qmd, raster_qml
from .results import Results, Study, results_of
from .warping import project_raster

FORMATS = {".tif": "GeoTIFF", ".gpkg": "GeoPackage", ".geojson": "GeoJSON", ".kmz": "KMZ", ".csv": "CSV"}
_STYLE_COLUMNS = {
    **dict.fromkeys(("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column"), str),
    **dict.fromkeys(("styleName", "styleQML", "styleSLD"), str),
    "useAsDefault": bool,
    **dict.fromkeys(("description", "owner", "ui", "update_time"), str),
}
_CSV_TYPES = {str: "String", float: "Real", int: "Integer", bool: "Integer(Boolean)"}


def _write(path: Path, text: str) -> None:
    path.write_bytes(text.encode())


def map_paths(path: Path, results: Results) -> list[Path]:
    """The first map takes the name given. Each other is a GeoTIFF beside it."""
    return [path.with_name(f"{path.stem}_{each.name}.tif") if k else path for k, each in enumerate(results.maps)]


def write_maps(path: Path, results: Results, crs: Crs | None) -> None:
    """Each map, with its style and metadata beside it."""
    for own, shown in zip(map_paths(path, results), results.maps):
        raster = project_raster(shown.raster, results.station, crs) if crs else shown.raster
        gdal().write_raster(str(own), raster, shown.name, shown.unit, results.tags())
        _write(own.with_suffix(".qml"), raster_qml(shown))
        _write(own.with_suffix(".qmd"), qmd(results))


def write_layers(path: Path, results: Results, crs: Crs) -> None:
    """The vector layers, with their styles, into a GeoPackage."""
    styles = []
    for layer in results.layers:
        gdal().write_table(str(path), project_table(layer.table, crs), results.tags(layer.table))
        name = layer.table.name
        values = ("", "", name, "geom", name, layer_qml(layer), "", True, layer.title)
        styles.append(dict(zip(_STYLE_COLUMNS, values)))
    gdal().write_table(str(path), Table("layer_styles", _STYLE_COLUMNS, styles), {})
    _embed_metadata(path, results)


def _embed_metadata(path: Path, results: Results) -> None:
    """QGIS reads a layer's metadata from the GeoPackage's own tables, which GDAL has made but cannot fill for it."""
    try:
        with closing(sqlite3.connect(path)) as database, database:
            for layer in results.layers:
                entry = database.execute(
                    "INSERT INTO gpkg_metadata (md_scope, md_standard_uri, mime_type, metadata) "
                    "VALUES ('dataset', ?, 'text/xml', ?)",
                    (QGIS_STANDARD, qmd(results, layer.table)),
                )
                database.execute(
                    "INSERT INTO gpkg_metadata_reference (reference_scope, table_name, md_file_id) "
                    "VALUES ('table', ?, ?)",
                    (layer.table.name, entry.lastrowid),
                )
    except sqlite3.Error as error:
        raise OSError(str(error)) from error


def _files(path: Path, results: Results, crs: Crs, *, first_is_main: bool) -> Iterator[tuple[Path, Layer, Table]]:
    """A file for each layer, for formats that hold only one. Its style and metadata are written beside it."""
    for index, layer in enumerate(results.layers):
        own = path if first_is_main and not index else path.with_name(f"{path.stem}_{layer.table.name}{path.suffix}")
        _write(own.with_suffix(".qml"), layer_qml(layer))
        _write(own.with_suffix(".qmd"), qmd(results, layer.table))
        yield own, layer, project_table(layer.table, crs)


def _write_geojson(path: Path, results: Results, crs: Crs) -> None:
    named = {"type": "name", "properties": {"name": "urn:ogc:def:crs:" + crs.code.replace(":", "::")}}
    for own, _, table in _files(path, results, crs, first_is_main=True):
        features = [
            {"type": "Feature", "properties": row, "geometry": to_geojson(table.geometry, shape)}
            for row, shape in zip(table.rows, table.shapes)
        ]
        head = {"type": "FeatureCollection", "name": table.name, **({} if crs.code == WGS84 else {"crs": named})}
        _write(own, json.dumps({**head, "metadata": results.about(table), "features": features}, ensure_ascii=False))


def _describe_csv(path: Path, types: list[str], crs: Crs, about: dict[str, Any]) -> None:
    _write(path.with_suffix(".csvt"), ",".join(f'"{name}"' for name in types) + "\n")
    _write(path.with_suffix(".prj"), crs.wkt)
    _write(path.with_suffix(".metadata.json"), json.dumps({**about, "crs": crs.code or crs.wkt}, indent=1))


def _write_cells(path: Path, results: Results, crs: Crs) -> None:
    raster = results.maps[0].raster
    count = len(results.maps)
    corner, cell_m = raster.transform[:2]
    with open(path, "w", encoding="utf-8", newline="") as file:
        file.write(f"lat,lon,{','.join(each.name for each in results.maps)},x,y\n")
        for start in range(0, len(raster.values), 100):
            row, column = np.nonzero(~np.isnan(raster.values[start : start + 100]))
            east_m, south_m = (corner + (index + 0.5) * cell_m for index in (column, row + start))
            lat, lon = from_site_plane(results.station.lat, results.station.lon, east_m, -south_m)
            values = (each.raster.values[row + start, column] for each in results.maps)
            cells = np.column_stack([lat, lon, *values, *project(crs, lon, lat)])
            np.savetxt(text := io.StringIO(), cells, f"%.7f,%.7f,{'%.2f,' * count}%.7f,%.7f")
            file.write(text.getvalue().replace("nan", ""))
    _describe_csv(path, [*["Real"] * (2 + count), "CoordX", "CoordY"], crs, results.about())


def _write_csv(path: Path, results: Results, crs: Crs) -> None:
    if results.maps:
        _write_cells(path, results, crs)
    for own, _, table in _files(path, results, crs, first_is_main=not results.maps):
        rows = ({**row, "WKT": to_wkt(table.geometry, shape)} for row, shape in zip(table.rows, table.shapes))
        _write(own, csv_text([*table.columns, "WKT"], rows))
        _describe_csv(own, [*(_CSV_TYPES[kind] for kind in table.columns.values()), "WKT"], crs, results.about(table))


def check_not_read(path: PathLike, inputs: Sequence[str | None]) -> None:
    """Refuse to write over a plan, or over a file that the work reads."""
    if Path(path).resolve() in [Path(other.partition("|")[0]).resolve() for other in inputs if other]:
        raise InputError(
            "the study reads this file, so it is not written over", file=path, remedy="Choose another name"
        )
    if is_plan(path):
        raise InputError(
            "this is a plan, and results are never written over one", file=path, remedy="Choose another name"
        )


def check_export(path: PathLike, crs: str | None, *, has_raster: bool, inputs: Sequence[str | None] = ()) -> None:
    """Refuse what `export` would refuse, before a long study is run. `inputs` are the files that the study reads."""
    check_not_read(path, inputs)
    suffix = Path(path).suffix.lower().replace(".tiff", ".tif")
    allowed = [ending for ending in FORMATS if has_raster or ending != ".tif"]
    if suffix not in allowed:
        raise InputError(f"this study is written to a file ending in {', '.join(allowed)}", file=path)
    code = crs_named(crs).code if crs else WGS84
    if suffix == ".kmz" and code != WGS84:
        raise InputError("KMZ is always in WGS 84", file=path, remedy="Leave the CRS out, or choose another format")
    if suffix == ".geojson" and not code:
        raise InputError("GeoJSON can only name a CRS that has a code", file=path, remedy="Choose one like EPSG:4326")


def export(study: Study, path: PathLike, crs: str | None = None) -> list[Path]:
    """Write a study as GeoTIFF, GeoPackage, GeoJSON, KMZ or CSV, with its styles and metadata.

    Args:
        study: The result of a study, such as that of `coverage` or `protect`.
        path: The file to write. Its ending chooses the format: .tif, .gpkg, .geojson, .kmz or .csv. Only a study that
            has a map can be a GeoTIFF.
        crs: The coordinate system, as a code like "EPSG:27700", as WKT or as a PROJ string. Without one, a GeoTIFF
            keeps the projection in which it was computed, in metres, and all else is in degrees of WGS 84.

    Returns:
        All the files written, the one named first.
    """
    path = Path(path)
    check_export(
        path,
        crs,
        has_raster=isinstance(study, (Coverage, Network)),
        inputs=[study.inputs.get(k) for k in ("stations", "readings", *FILE_OPTIONS)],
    )
    suffix = path.suffix.lower()
    chosen = crs_named(crs) if crs else None
    for_vectors = chosen or crs_named(WGS84)
    results = results_of(study, with_layers=not suffix.startswith(".tif"))
    with staged(path) as scratch:
        if suffix in (".tif", ".tiff", ".gpkg"):
            # An older GDAL cannot use the site's own projection as a newer one writes it into a GeoPackage.
            write_maps(scratch, results, for_vectors if suffix == ".gpkg" else chosen)
        if suffix == ".gpkg":
            write_layers(scratch, results, for_vectors)
        elif suffix == ".geojson":
            _write_geojson(scratch, results, for_vectors)
        elif suffix == ".csv":
            _write_csv(scratch, results, for_vectors)
        elif suffix == ".kmz":
            write_kmz(scratch, results)
        others = sorted(file.name for file in scratch.parent.iterdir() if file != scratch)
    return [path, *(path.with_name(name) for name in others)]
