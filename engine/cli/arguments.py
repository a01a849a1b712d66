"""The grammar of the command line."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable
from typing import Any

from .. import VERSION
from ..download.copernicus import SERVER
from ..formats.convert import FORMATS
from ..propagation.catalogue import MODELS
from ..propagation.ground_wave.mixed_path import METHODS as MIXED_PATHS
from ..rules.criteria_table import RECEPTIONS
from ..rules.rule_settings import AM_CRITERIA as CRITERIA
from ..rules.rule_settings import RULES
from ..studies.design.target import LOCKS
from ..studies.measurement.comparison import METHODS
from ..studies.settings import PERIODS
from ..terrain.conductivity import SOILS
from ..terrain.tiles import DEM_UNITS

_TABLES = "the ITU's workbook for P.1546; its place is remembered"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # No abbreviations: a script that used one would break when a new option made it ambiguous.
        super().__init__(allow_abbrev=False, **options)
        # So that `--at -23,-46` is a value, not an option.
        self._negative_number_matcher = re.compile(r"^-[.\d]")


def _antenna(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("antenna", metavar="ANTENNA", help="a file, or library:NAME")
    add("--frequency-mhz", type=float, help="default: the one in the file")
    add("--power-kw", type=float, default=1.0, help="into the antenna; default: 1")
    add("--azimuth-deg", type=float, default=0.0, help="the true bearing of the antenna's own 0°")
    add("--downtilt-deg", type=float, default=0.0, help="mechanical, down positive")


def _study(command: argparse.ArgumentParser, *, out_is_required: bool = False, may_be_all: bool = False) -> None:
    _station(command, may_be_all=may_be_all)
    add, text = command.add_argument, "write the layers as .gpkg, .geojson, .kmz or .csv, or maps as .tif"
    add("--out", action="append", default=[], required=out_is_required, metavar="FILE", help=f"{text}; may be repeated")
    add("--crs", help="the CRS of the files written, like EPSG:27700")


def _station(command: argparse.ArgumentParser, *, may_be_all: bool = False) -> None:
    command.add_argument("list", metavar="LIST", help="a list of stations, or a plan")
    command.add_argument("--station", required=not may_be_all, metavar="NAME")
    _settings(command)


def _settings(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--model", choices=list(MODELS), help="default: p1812, and groundwave below 30 MHz")
    add("--dem", help="an elevation raster, or a folder of tiles; default: a smooth earth at sea level")
    add("--dem-unit", choices=DEM_UNITS, help="of its heights; default: what the file says, or else m")
    add("--time-percent", type=float, default=50.0, help="default: 50")
    add("--rx-height-m", type=float, default=10.0, help="default: 10")
    add("--threshold-dbuvm", type=float, help="the service contour, in place of the service's own")
    add("--jobs", type=int, metavar="N", help="threads; default: one per core")
    add = command.add_argument_group("from 30 MHz").add_argument
    add("--p1546-tables", metavar="FILE", help=_TABLES)
    add("--land-cover", metavar="RASTER", help="ESA WorldCover or CORINE: clutter, and the sea")
    add("--sea", metavar="LAYER", help="polygons of the sea")
    add("--warm-sea", action="store_true", help="for P.1546; default: a cold one")
    add("--refractivity", metavar="DN,N0", help="or the folder of the ITU's two maps; default: 45,325")
    add("--reception", choices=RECEPTIONS, help="default: mobile for DAB, and otherwise fixed")
    add("--criteria-file", metavar="FILE", help="your own figures; see the command criteria")
    add = command.add_argument_group("LF and MF").add_argument
    add("--ground", help=f"a raster or polygons of conductivity; mS/m[,PERMITTIVITY]; or one of {', '.join(SOILS)}")
    add("--mixed-path", choices=MIXED_PATHS, help="default: millington, unless --criteria is fcc")
    add("--criteria", choices=CRITERIA, help="default: fcc in the Americas, itu elsewhere")
    add("--period", choices=PERIODS, help="default: day, unless the model is a sky wave")


def _map(command: argparse.ArgumentParser, cell_m: float) -> None:
    command.add_argument("--radius-km", type=float, default=50.0, help="default: 50")
    command.add_argument("--cell-m", type=float, default=cell_m, help=f"default: {cell_m:g}")
    command.add_argument("--population", metavar="LAYER", help="people per cell, or a layer with a field population")


def _interference(command: argparse.ArgumentParser, *, has_places: bool = False) -> None:
    add = command.add_argument
    add("--protection-ratio-db", type=float, help="on the same channel, in place of each service's own")
    add("--rule", choices=RULES, help=f"for the usable field; default: {'none' if has_places else RULES[0]}")
    if has_places:
        add("--test-points", metavar="LAYER", help="in place of the contours; a field victim may name the station")
        add("--borders", metavar="LAYER", help="lines with a field limit_dbuvm")


def _file_commands(command: Callable[[str, str], argparse.ArgumentParser]) -> None:
    add = command("stations", "read a list, show its good and bad rows, and write it in another format").add_argument
    add("list", metavar="LIST")
    add("--column", action="append", default=[], metavar="HEADING=COLUMN", help="what a heading means; may be repeated")
    add("--encoding", help="the list's code page, like cp1250; default: UTF-8 or UTF-16, or else cp1252")
    add("--list-crs", metavar="CRS", help="that of the columns x and y, like EPSG:27700")
    add("--out", action="append", default=[], metavar="FILE", help=".csv, .geojson, a plan .gpkg, or ITU notices .txt")
    add("--dem", help="for the effective heights of ITU notices")
    add = command("terrain", "fetch the public Copernicus tiles for a station and its nearer neighbours").add_argument
    add("list", metavar="LIST")
    add("--station", required=True, metavar="NAME")
    add("--radius-km", type=float, default=50.0, help="default: 50")
    add("--out", required=True, metavar="DIR", help="tiles that it holds already are kept")
    add("--server", default=SERVER, metavar="URL", help="a mirror")


def _design_commands(command: Callable[[str, str], argparse.ArgumentParser]) -> None:
    design = command("design", "find the antenna that meets a target")
    add = design.add_argument
    add("target", metavar="TARGET.json", nargs="?", help="may be left out if a station is given")
    add("--out", required=True, metavar="ANTENNA.json", help="written only if a design is found")
    add("--seed", type=int, help="default: the target's, or 0")
    add("--spare-db", type=float, help="how far to stay under every limit; default: the target's, or 0")
    add("--lock", action="append", default=[], metavar="WHAT", help=f"{', '.join(LOCKS)}; or like phase.2")
    add("--stations", dest="list", metavar="LIST", help="with --station: keep within its protection mask")
    add("--station", metavar="NAME")
    add("--area", metavar="LAYER", help="polygons that the station is to serve")
    _settings(design)
    cure = command("cure", "turn, feed or weaken a station until every neighbour passes")
    _station(cure)
    cure.add_argument("--out", metavar="ANTENNA.json", help="write the antenna")
    advise = command("advise", "the best rotation, the best tilt and the highest permitted power")
    _station(advise)
    tolerance = command("tolerance", "what errors in the feeds do to the pattern and to protection")
    _station(tolerance)
    add = tolerance.add_argument
    add("--amplitude-db", type=float, default=0.5, help="a standard deviation; default: 0.5")
    add("--phase-deg", type=float, default=5.0, help="a standard deviation; default: 5")
    add("--trials", type=int, default=500, help="default: 500")
    add("--seed", type=int, default=0)
    for each in (design, cure, advise, tolerance):
        _interference(each, has_places=True)
    compare = command("compare", "measurements against the calculated pattern or the predicted field")
    _study(compare)
    add = compare.add_argument
    add("--readings", required=True, metavar="TABLE")
    add("--method", required=True, choices=list(METHODS))
    add("--gate-ns", type=float, help="for swept readings; default: 8 over the sweep's width")
    add("--antenna-out", metavar="ANTENNA.json", help="write the measured pattern as an antenna")


def parser() -> argparse.ArgumentParser:
    top = _Parser(prog="mastline", description="Antenna patterns, coverage and protection for broadcast planners.")
    top.add_argument("--version", action="version", version=f"mastline {VERSION}")
    top.add_argument("--json", action="store_true", help="print one JSON object")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str) -> argparse.ArgumentParser:
        new: argparse.ArgumentParser = commands.add_parser(name, help=text, description=text)
        new.add_argument("--json", action="store_true", default=argparse.SUPPRESS, help="print one JSON object")
        return new

    command("demo", "write the demo plan, its layers and a map").add_argument("folder", metavar="DIR")

    convert = command("convert", "write an antenna in another format")
    _antenna(convert)
    convert.add_argument("out", metavar="OUT")
    convert.add_argument("--to", choices=list(FORMATS), help="default: by the ending of OUT")
    convert.add_argument("--whole-degrees", action="store_true", help="exactly one point per degree")

    command("library", "list the generic antennas")

    pattern = command("pattern", "the gain, e.r.p. and datasheet figures of an antenna")
    _antenna(pattern)
    add = pattern.add_argument
    add("--envelope", metavar="ANTENNA", help="the licensed pattern, from true north, to check this one against")
    add(
        "--at", action="append", default=[], metavar="AZ,EL", help="a direction, elevation up positive; may be repeated"
    )

    _file_commands(command)
    point = command("point", "the field at chosen places")
    _study(point)
    point.add_argument("--at", action="append", required=True, metavar="LAT,LON", help="may be repeated")

    coverage = command("coverage", "a map of field strength")
    _study(coverage, out_is_required=True)
    _map(coverage, 100.0)

    protect = command("protect", "the margin toward each neighbour, and the e.r.p. mask")
    _study(protect)
    _interference(protect, has_places=True)

    network = command("network", "the map of all stations; or with --station, of its network under interference")
    _study(network, may_be_all=True)
    add = network.add_argument_group("without --station").add_argument
    add("--network", metavar="NAME", help="only the stations of this network")
    add("--each", metavar="DIR", help="write each station's own map there too")
    add("--scheduler", metavar="ADDRESS", help="of a Dask cluster; default: this machine's cores")
    _map(network, 250.0)
    _interference(network)

    channels = command("channels", "rank the channels of the band for a site")
    _study(channels)
    _interference(channels)

    report = command("report", "write the coordination report: --out NAME.html gives HTML, PDF and CSV")
    _study(report, out_is_required=True)
    _map(report, 200.0)
    _interference(report, has_places=True)

    add = command("criteria", "show the planning criteria, or write a copy to edit").add_argument
    add("--criteria-file", metavar="FILE", help="default: Mastline's own")
    add("--out", metavar="FILE.json")

    tilt = command("tilt", "where the beam and its nulls meet the ground")
    _study(tilt)
    tilt.add_argument("--step-deg", type=float, default=10.0, help="between bearings; default: 10")

    _design_commands(command)
    add = command("path", "run a model on a file of validation cases").add_argument
    add("cases", metavar="CASES.json")
    add("--model", choices=list(MODELS), help="default: p1812")
    add("--p1546-tables", metavar="FILE", help=_TABLES)
    return top
