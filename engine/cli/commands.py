"""Each command: from its arguments, through one engine function, to a report."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from ..antenna.beam import Beam
from ..antenna.library import LIBRARY, PREFIX, library_antenna
from ..antenna.readout import read_out
from ..batch.composite import composite
from ..demo import CURING_AZIMUTH_DEG, STATION, run_demo
from ..errors import InputError
from ..formats.antenna_files import read_antenna
from ..formats.cases import run_cases
from ..formats.convert import convert
from ..formats.criteria_file import criteria_rows, read_criteria, write_criteria
from ..formats.list_reader import read_stations
from ..formats.p1546_tables import p1546_tables
from ..formats.text.numbers import parse_coordinate, parse_number
from ..formats.text.tables import as_rows, datasheet, table
from ..outputs.report.content import report
from ..outputs.results import CHANNEL_COLUMNS, TILT_COLUMNS, threshold_rows
from ..progress import Progress
from ..propagation.catalogue import model_named
from ..propagation.model import Link
from ..propagation.p1546.model import P1546
from ..studies.channels import channels
from ..studies.coverage import coverage
from ..studies.network import network
from ..studies.point import point
from ..studies.protection.study import protect
from ..studies.tilt import tilt
from . import design, lists_and_terrain
from .output import Report
from .study import check_lines, finish, prepare, settings_of

_RAY = ("distance_km", "bearing_deg", "elevation_deg", "erp_dbw")


def _pair(text: str, form: str) -> list[str]:
    if text.count(",") != 1:
        raise InputError(f"{text!r} is not {form}", field="--at")
    return text.split(",")


def _demo(args: Namespace, progress: Progress) -> Report:
    files, protection, warnings = run_demo(args.folder, progress)
    paths = {role: str(path) for role, path in files.items()}
    lines = [
        *check_lines(protection),
        f"\nTurning {STATION} to an azimuth of {CURING_AZIMUTH_DEG:g}° cures the failure.\n",
        *(f"Wrote {path}" for path in paths.values()),
    ]
    data = {**paths, "files": list(paths.values()), "station": STATION, "checks": as_rows(protection.checks)}
    return Report(data, lines, warnings)


def _beam(args: Namespace) -> Beam:
    try:
        beam = Beam(read_antenna(args.antenna), args.frequency_mhz, args.azimuth_deg, args.downtilt_deg, args.power_kw)
        _ = beam.peak
    except InputError as error:
        raise error if error.file else error.within(file=args.antenna) from None
    return beam


def _pattern(args: Namespace, _progress: Progress) -> Report:
    directions = [(parse_number(az), parse_number(el)) for az, el in (_pair(text, "AZ,EL") for text in args.at)]
    beam = _beam(args)
    envelope = Beam(read_antenna(args.envelope), beam.frequency_mhz) if args.envelope else None
    figures = read_out(beam, directions, envelope)
    return Report(figures, datasheet(figures), beam.warnings)


def _convert(args: Namespace, _progress: Progress) -> Report:
    if Path(args.antenna).resolve() == Path(args.out).resolve():
        raise InputError("the antenna is read from this file, so it is not written over", file=args.out)
    files, warnings = convert(_beam(args), args.out, args.to, whole_degrees=args.whole_degrees)
    return Report({"files": list(map(str, files))}, [f"Wrote {file}" for file in files], warnings)


def _library(_args: Namespace, _progress: Progress) -> Report:
    rows = [
        {
            "name": PREFIX + name,
            "title": title,
            "frequency_mhz": mhz,
            "gain_dbi": library_antenna(name).peak(mhz).gain_dbi,
        }
        for name, (title, mhz, _) in LIBRARY.items()
    ]
    return Report({"antennas": rows}, table(rows, *rows[0]), [])


def _point(args: Namespace, _progress: Progress) -> Report:
    pairs = (_pair(text, "LAT,LON") for text in args.at)
    places = [(parse_coordinate(lat, "NS"), parse_coordinate(lon, "EW")) for lat, lon in pairs]
    station, stations, settings = prepare(args)
    study = point(station, places, settings)
    rows = as_rows(study.points)
    return finish(
        args, stations, study, {"points": rows}, table(rows, "lat", "lon", *_RAY, "basic_loss_db", "field_dbuvm")
    )


def _coverage(args: Namespace, progress: Progress) -> Report:
    station, stations, settings = prepare(args)
    study = coverage(station, args.radius_km, args.cell_m, settings, progress=progress)
    rows = threshold_rows(study)
    lines = table(rows, *rows[0]) if rows else []
    if study.fading_km2 is not None:
        lines.append(f"The fading zone covers {study.fading_km2:.0f} km² of the map.")
    return finish(args, stations, study, {"thresholds": rows, "fading_km2": study.fading_km2}, lines)


def _protect(args: Namespace, progress: Progress) -> Report:
    station, stations, settings = prepare(args)
    study = protect(station, stations, settings, progress=progress)
    return finish(
        args, stations, study, {"checks": as_rows(study.checks), "mask": as_rows(study.mask)}, check_lines(study)
    )


def _all_stations(args: Namespace, progress: Progress) -> Report:
    if len(args.out) != 1 or args.population or args.rule or args.protection_ratio_db is not None:
        raise InputError("the map of all stations takes one --out FILE.tif, and no population, rule or ratio")
    stations, more = read_stations(args.list), {"crs": args.crs, "each": args.each, "scheduler": args.scheduler}
    found = composite(
        stations.of_network(args.network),
        args.out[0],
        args.radius_km,
        args.cell_m,
        settings_of(args),
        **more,
        progress=progress,
    )
    rows, files = as_rows(found.sources), list(map(str, found.files))
    lines = [*table(rows, "number", "name", "frequency_mhz", "serves_km2"), *(f"Wrote {file}" for file in files)]
    return Report({"sources": rows, "resumed": found.resumed, "files": files}, lines, found.warnings)


def _network(args: Namespace, progress: Progress) -> Report:
    if args.station is None:
        return _all_stations(args, progress)
    if args.network or args.each or args.scheduler:
        raise InputError(
            "--network, --each and --scheduler are for the map of all stations", remedy="Leave out --station"
        )
    station, stations, settings = prepare(args)
    study = network(station, stations, args.radius_km, args.cell_m, settings, progress=progress)
    data = {"areas": as_rows(study.areas), "sources": as_rows(study.sources)}
    sources = table(data["sources"], "number", "name", "role", "serves_km2", "spoils_km2")
    return finish(args, stations, study, data, [*table(data["areas"], *data["areas"][0]), "", *sources])


def _channels(args: Namespace, progress: Progress) -> Report:
    station, stations, settings = prepare(args)
    study = channels(station, stations, settings, progress=progress)
    rows = as_rows(study.channels)
    return finish(args, stations, study, {"channels": rows}, table(rows, *CHANNEL_COLUMNS))


def _report(args: Namespace, progress: Progress) -> Report:
    if len({Path(path).with_suffix("") for path in args.out}) > 1 or args.crs:
        raise InputError("a report takes one name in --out, and no --crs")
    station, stations, settings = prepare(args)
    sizes = {"radius_km": args.radius_km, "cell_m": args.cell_m}
    files, study, warnings = report(station, stations, args.out[0], settings, **sizes, progress=progress)
    data = {"checks": as_rows(study.checks), "files": list(map(str, files))}
    return Report(data, [*check_lines(study), *(f"Wrote {file}" for file in files)], warnings)


def _criteria(args: Namespace, _progress: Progress) -> Report:
    figures = read_criteria(args.criteria_file).figures
    if args.out:
        write_criteria(args.out, figures)
    lines = (
        [f"Wrote {args.out}"] if args.out else table(criteria_rows(figures), "figure", "verified", "source", "value")
    )
    return Report({"figures": {key: figure._asdict() for key, figure in figures.items()}}, lines, [])


def _tilt(args: Namespace, progress: Progress) -> Report:
    station, stations, settings = prepare(args)
    study = tilt(station, stations, settings, step_deg=args.step_deg, progress=progress)
    data = {"bearings": as_rows(study.bearings), "nulls": as_rows(study.nulls), "neighbours": as_rows(study.neighbours)}
    lines = [
        *table(data["bearings"], *TILT_COLUMNS),
        f"\nNulls inside the service area: {len(study.nulls)}",
        *table(data["nulls"], "bearing_deg", "elevation_deg", "distance_km", "depth_db"),
        f"\nNeighbours: {len(study.neighbours)}",
        *table(data["neighbours"], "victim", *_RAY, "tilt_loss_db"),
    ]
    return finish(args, stations, study, data, lines)


def _path(args: Namespace, progress: Progress) -> Report:
    model = P1546(p1546_tables(args.p1546_tables)) if args.model == P1546.name else model_named(args.model)
    outcomes = run_cases(args.cases, model, progress)
    rows = [{"id": name, "field_dbuvm": field, "basic_loss_db": loss} for name, (field, loss, _) in outcomes]
    warnings = [text for _, outcome in outcomes for text in outcome.warnings]
    warnings += model.assumptions(Link(100.0, 10.0, 10.0)) if isinstance(model, P1546) else []
    exact = [{key: f"{v:10.4f}" if isinstance(v, float) else v for key, v in row.items()} for row in rows]
    return Report({"model": model.name, "results": rows}, table(exact, "id", "field_dbuvm", "basic_loss_db"), warnings)


COMMANDS: dict[str, Callable[[Namespace, Progress], Report]] = {
    "demo": _demo,
    "pattern": _pattern,
    "convert": _convert,
    "library": _library,
    **lists_and_terrain.COMMANDS,
    "point": _point,
    "coverage": _coverage,
    "protect": _protect,
    "network": _network,
    "channels": _channels,
    "report": _report,
    "criteria": _criteria,
    "tilt": _tilt,
    "path": _path,
    **design.COMMANDS,
}
