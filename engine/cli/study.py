"""What the commands that study a station share."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from ..formats.list_reader import read_stations
from ..formats.text.tables import as_rows, table
from ..options.opening import FILE_OPTIONS, OPTIONS, open_settings
from ..outputs.export import check_export, export
from ..outputs.results import Study, check_columns
from ..stations.station import Station
from ..stations.station_list import StationList
from ..studies.protection.checks import Protection
from ..studies.settings import Settings
from .output import Report


def files_read(args: Namespace) -> list[str | None]:
    return [getattr(args, name, None) for name in ("list", "readings", "target", "area", *FILE_OPTIONS)]


def settings_of(args: Namespace) -> Settings:
    return open_settings(**{name: value for name, value in vars(args).items() if name in OPTIONS})


def prepare(args: Namespace) -> tuple[Station, StationList, Settings]:
    inputs = files_read(args)
    for path in args.out if "crs" in args and args.command != "report" else ():
        check_export(path, args.crs, has_raster=args.command in ("coverage", "network"), inputs=inputs)
    stations = read_stations(args.list)
    return stations.named(args.station), stations, settings_of(args)


def finish(args: Namespace, stations: StationList, study: Study, data: dict[str, Any], lines: list[str]) -> Report:
    files = [str(file) for path in args.out for file in export(study, path, args.crs)]
    data = {**data, "files": files, "inputs": study.inputs}
    return Report(data, [*lines, *(f"Wrote {file}" for file in files)], [*study.warnings, *stations.warnings])


def check_lines(study: Protection) -> list[str]:
    lines = table(as_rows(study.checks), *check_columns(study))
    return lines or ["There is no neighbour to protect."]
