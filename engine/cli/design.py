"""The commands that design an antenna, or measure one."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from typing import Any

from ..antenna.pattern import Pattern
from ..errors import InputError
from ..formats.antenna_files import write_antenna
from ..formats.readings_file import read_readings
from ..formats.target_file import read_target, station_target
from ..formats.text.tables import as_rows, datasheet, table
from ..outputs.export import check_not_read
from ..progress import Progress, part
from ..studies.design.advice import advise
from ..studies.design.for_station import Proposal, cure, design_for, on_air
from ..studies.design.synthesis import design
from ..studies.design.target import Target
from ..studies.design.tolerance import tolerance
from ..studies.measurement.comparison import compare
from ..studies.protection.study import protect
from ..terrain.layers import read_polygons
from .output import Report
from .study import check_lines, files_read, finish, prepare


def _written(path: str | None, antenna: Pattern | None, figures: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    files = []
    if path and antenna is not None and figures["feasible"]:
        write_antenna(path, antenna)
        files.append(path)
    shown = {**figures, "in_the_way": figures["in_the_way"][:12]}
    return {**figures, "files": files}, [*datasheet(shown), *(f"Wrote {file}" for file in files)]


def _proposed(args: Namespace, found: Proposal, more: tuple[str, ...]) -> Report:
    checks = found.protection
    is_night = checks is not None and checks.is_night
    data, lines = _written(args.out, on_air(found.station, is_night).antenna, found.figures())
    if checks is None:
        return Report(data, lines, [*found.warnings, *more])
    data["checks"] = as_rows(checks.checks)
    return Report(data, [*check_lines(checks), "", *lines], [*found.warnings, *checks.warnings, *more])


def _as_asked(target: Target, args: Namespace) -> Target:
    given = {name: getattr(args, name) for name in ("seed", "spare_db") if getattr(args, name) is not None}
    return replace(target, locked=(*target.locked, *args.lock), **given)


def _design(args: Namespace, progress: Progress) -> Report:
    check_not_read(args.out, files_read(args))
    if bool(args.list) != bool(args.station) or not (args.list or (args.target and not args.area)):
        raise InputError("a target file is needed, or both --stations and --station", remedy="--area needs a station")
    if not args.list:
        try:
            found = design(_as_asked(read_target(args.target), args), progress=progress)
        except InputError as error:
            raise error.within(file=args.target) from None
        return Report(*_written(args.out, found.antenna, found.figures()), found.warnings)
    station, stations, settings = prepare(args)
    target = _as_asked(station_target(station, settings, args.target), args)
    area = read_polygons(args.area) if args.area else ()
    protection = protect(station, stations, settings, progress=part(progress, 0.0, 0.3))
    proposal = design_for(station, target, protection, settings, area=area, progress=part(progress, 0.3, 1.0))
    return _proposed(args, proposal, stations.warnings)


def _cure(args: Namespace, progress: Progress) -> Report:
    if args.out:
        check_not_read(args.out, files_read(args))
    station, stations, settings = prepare(args)
    protection = protect(station, stations, settings, progress=part(progress, 0.0, 0.3))
    return _proposed(args, cure(protection, settings, progress=part(progress, 0.3, 1.0)), stations.warnings)


def _advise(args: Namespace, progress: Progress) -> Report:
    station, stations, settings = prepare(args)
    protection = protect(station, stations, settings, progress=part(progress, 0.0, 0.6))
    answers, _, warnings = advise(protection, settings, progress=part(progress, 0.6, 1.0))
    rows = as_rows(answers)
    return Report({"answers": rows}, table(rows, *rows[0]), [*warnings, *stations.warnings])


def _tolerance(args: Namespace, progress: Progress) -> Report:
    station, stations, settings = prepare(args)
    protection = protect(station, stations, settings, progress=part(progress, 0.0, 0.6))
    errors, runs = (args.amplitude_db, args.phase_deg), {"trials": args.trials, "seed": args.seed}
    found = tolerance(station, *errors, protection, **runs, progress=part(progress, 0.6, 1.0))
    data = found.figures()
    return Report(data, datasheet({**data, "envelope": data["envelope"][::10]}), [*found.warnings, *stations.warnings])


def _compare(args: Namespace, progress: Progress) -> Report:
    if args.antenna_out:
        check_not_read(args.antenna_out, files_read(args))
    station, stations, settings = prepare(args)
    study = compare(
        station, read_readings(args.readings), args.method, settings, gate_ns=args.gate_ns, progress=progress
    )
    data = {**study.figures(), "horizontal": as_rows(study.horizontal), "vertical": as_rows(study.vertical)}
    lines = datasheet({**data, "horizontal": data["horizontal"][:: len(study.horizontal) // 37 + 1]})
    if args.antenna_out:
        live = on_air(study.measured_station, settings.is_night and station.is_lf_mf)
        write_antenna(args.antenna_out, live.beam.antenna)
        use = data["use_with"] = {
            "azimuth_deg": live.azimuth_deg,
            "downtilt_deg": live.downtilt_deg,
            "erp_dbw": live.max_erp_dbw,
        }
        lines.append(
            f"Wrote {args.antenna_out}. Use it with " + ", ".join(f"{key} {v:.5g}" for key, v in use.items()) + "."
        )
    return finish(args, stations, study, {**data, "readings": as_rows(study.readings)}, lines)


COMMANDS = {"design": _design, "cure": _cure, "advise": _advise, "tolerance": _tolerance, "compare": _compare}
