"""One action that studies a station, and writes what another administration needs to judge it."""

from __future__ import annotations

import json
import shlex
from datetime import date
from pathlib import Path
from typing import NamedTuple

from ... import VERSION
from ...antenna.compliance import pattern_checks
from ...errors import InputError, distinct
from ...formats.criteria_file import criteria_rows
from ...formats.patterns.antenna_json import antenna_json
from ...formats.text.files import PathLike, staged
from ...formats.text.tables import as_rows, csv_text, heading, shown
from ...options.opening import PLAIN_OPTIONS
from ...options.settings import FILE_OPTIONS
from ...progress import Progress, part, silent
from ...propagation.catalogue import MODELS
from ...stations.station import Station
from ...stations.station_list import StationList
from ...studies.coverage import Coverage, coverage
from ...studies.protection.result import Protection
from ...studies.protection.study import protect
from ...studies.settings import Settings
from ...studies.tilt import Tilt, tilt
from ..picture import map_figure
from ..protection_layers import check_columns
from ..results import TILT_COLUMNS, results_of, threshold_rows
from .blocks import Block, Grid, Heading, Picture, Text
from .html import html_text
from .patterns import pattern_figure
from .pdf import write_pdf

_RULES = {
    None: "At each test point our field must lie the protection ratio below the neighbour's median field.",
    "power-sum": "The usable field is the power sum of threshold and nuisance fields. It may rise as GE84 accepts.",
    "multiplication": "The usable field is found by simplified multiplication. It may rise as GE84 accepts.",
    "night": "At night, the largest c.m.f. in the window of departure angles is set against present interference.",
}


class Report(NamedTuple):
    """The files written, the HTML one first."""

    files: list[Path]
    protection: Protection
    warnings: tuple[str, ...]


def _command(covered: Coverage, stations: StationList, settings: Settings) -> str:
    inputs = covered.inputs
    options = {name: inputs.get(name) for name in (*FILE_OPTIONS, "refractivity", "radius_km", "cell_m")}
    options |= {name: getattr(settings, name) for name in PLAIN_OPTIONS}
    words = [f"--{name.replace('_', '-')}={value}" for name, value in options.items() if value is not None]
    start = ["mastline", "report", stations.source or "LIST", f"--station={covered.station.name}"]
    return shlex.join([*start, *words, *["--warm-sea"] * settings.cover.warm_sea, "--out=report.html"])


def _summary(study: Protection) -> list[Block]:
    verdicts = [check.verdict for check in study.checks]
    counts = ", ".join(f"{verdicts.count(verdict)} {verdict}" for verdict in ("fail", "unknown", "pass"))
    cells = [
        {"item": heading(name), "value": shown(name, v)}
        for name, v in study.station.describe().items()
        if v is not None
    ]
    text = f"Written by Mastline {VERSION} on {date.today():%Y-%m-%d}. Protection checks: {counts}."
    return [Text([text]), Heading("Station"), Grid(("item", "value"), cells)]


def _protection(study: Protection) -> list[Block]:
    sectors = ([row for row in study.mask[start : start + 10] if row.victim] for start in range(0, 360, 10))
    least = [min(rows, key=lambda row: row.permitted_erp_dbw or 0.0) for rows in sectors if rows]
    return [
        Heading("Protection"),
        Text(["The worst test point of each neighbour and line."]),
        Grid(check_columns(study), as_rows(study.checks)),
        Text(["The e.r.p. mask: the strictest degree in each 10° that has a limit."]),
        Grid(("bearing_deg", "permitted_erp_dbw", "elevation_deg", "distance_km", "victim"), as_rows(least)),
    ]


def _tilt(study: Tilt) -> list[Block]:
    toward = ("victim", "distance_km", "bearing_deg", "elevation_deg", "erp_dbw", "tilt_loss_db")
    nulls = Text(
        [f"Nulls that land inside the service area, on these bearings: {len(study.nulls)}. Toward the neighbours:"]
    )
    return [
        Heading("Beam tilt"),
        Grid(TILT_COLUMNS, as_rows(study.bearings)),
        nulls,
        Grid(toward, as_rows(study.neighbours)),
    ]


def _methods(covered: Coverage, study: Protection, settings: Settings) -> list[Block]:
    inputs, services = (
        study.inputs,
        {each["service"] for each in (study.inputs["station"], *study.inputs["neighbours"])},
    )
    figures = {key: f for key, f in settings.criteria_table.figures.items() if key.split(".")[0] in {"all", *services}}
    texts = [
        f"Coverage follows {MODELS[covered.inputs['model']].title}, for {covered.inputs['time_percent']:g} % of time "
        f"and half of the locations, with the receiver {covered.inputs['rx_height_m']:g} m above ground.",
        f"Interference follows {MODELS[inputs['model']].title}, for {inputs['time_percent']:g} % of time. The e.r.p. "
        f"that counts is {inputs['erp_rule']}. Bearings are from true north, on WGS 84.",
        _RULES["night" if study.is_night else inputs.get("rule")],
        "Test points lie on each neighbour's service contour, unless a layer gives them.",
    ]
    criteria = Grid(("figure", "value", "source", "verified"), criteria_rows(figures))
    return [Heading("Methods"), Text(texts), *[criteria] * (not study.station.is_lf_mf)]


def _inputs(covered: Coverage, study: Protection, stations: StationList, settings: Settings) -> list[Block]:
    named = {each["name"] for each in study.inputs["neighbours"]}
    everyone = [study.station, *(other for other in stations.stations if other.name in named)]
    columns = (
        "name",
        "lat",
        "lon",
        "frequency_mhz",
        "polarisation",
        "height_agl_m",
        "height_amsl_m",
        "erp_dbw",
        "azimuth_deg",
        "downtilt_deg",
    )
    rest = {name: value for name, value in study.inputs.items() if name not in ("station", "neighbours")}
    antennas = (f"{s.name}: {antenna_json(each)}" for s in everyone for each in (s.antenna, s.night_antenna) if each)
    return [
        Heading("Inputs"),
        Text([_command(covered, stations, settings), json.dumps(rest, ensure_ascii=False)], is_code=True),
        Grid(columns, [each.describe() for each in everyone]),
        Text(list(antennas), is_code=True),
    ]


def report(
    station: Station,
    stations: StationList,
    path: PathLike,
    settings: Settings | None = None,
    *,
    radius_km: float = 50.0,
    cell_m: float = 200.0,
    progress: Progress = silent,
) -> Report:
    """Run coverage, protection and the tilt check. Write NAME.html, NAME.pdf, and NAME_TABLE.csv for each table."""
    path, settings = Path(path), settings or Settings()
    if path.suffix.lower() not in (".html", ".pdf"):
        raise InputError("the name of a report must end in .html or .pdf", file=path)
    covered = coverage(station, radius_km, cell_m, settings, progress=part(progress, 0.0, 0.3))
    study = protect(station, stations, settings, progress=part(progress, 0.3, 0.6))
    tilted = None if station.is_lf_mf else tilt(station, stations, settings, progress=part(progress, 0.6, 0.7))
    warnings = distinct(study.warnings, covered.warnings, tilted.warnings if tilted else (), stations.warnings)
    on_air, levels = station.at_night if study.is_night else station, threshold_rows(covered)
    shown_stations = [station, *(o for o in stations.stations if o.name in {check.victim for check in study.checks})]
    checks = pattern_checks(on_air.beam) if station.service == "fm" and station.antenna else []
    blocks = [
        *_summary(study),
        *_protection(study),
        Heading("Maps"),
        Picture("Coverage", map_figure(covered, [study], shown_stations, settings.terrain)),
        Grid(list(levels[0]) if levels else [], levels),
        *[Picture("Neighbours", map_figure(covered, [study], shown_stations, None)) for _ in study.checks[:1]],
        Heading("Patterns"),
        Picture("Patterns and mask", pattern_figure(on_air, study.mask)),
        *[Grid(list(row), checks) for row in checks[:1]],
        *(_tilt(tilted) if tilted else []),
        *_methods(covered, study, settings),
        Heading("Warnings"),
        Text([f"• {text}" for text in warnings] or ["None."]),
        *_inputs(covered, study, stations, settings),
    ]
    title = f"Coordination report{' at night' * study.is_night}: {station.name}"
    tables = [layer.table for each in (study, covered, tilted) if each for layer in results_of(each).layers]
    with staged(path.with_suffix(".html")) as scratch:
        scratch.write_bytes(html_text(title, blocks).encode())
        progress(0.85)
        write_pdf(scratch.with_suffix(".pdf"), title, blocks)
        for table in (table for table in tables if table.name != "footprint"):
            columns = [name for name in table.columns if name != "label"]
            own = scratch.with_name(f"{path.stem}_{table.name}.csv")
            if stations.source and path.with_name(own.name).resolve() == Path(stations.source).resolve():
                raise InputError(
                    "the report would write over the list", file=stations.source, remedy="Choose another name"
                )
            own.write_bytes(csv_text(columns, table.rows).encode())
        progress(1.0)
        names = sorted((file.name for file in scratch.parent.iterdir()), key=lambda name: (name.endswith(".csv"), name))
    return Report([path.with_name(name) for name in names], study, warnings)
