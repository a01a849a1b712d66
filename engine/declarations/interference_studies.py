"""The studies of a station among the others of its list."""

from __future__ import annotations

from dataclasses import replace

from ..formats.text.tables import as_rows
from ..options.settings import (
    BORDERS,
    FOR_ANY_PATH,
    FOR_INTERFERENCE,
    FOR_LF_MF,
    FOR_PROTECTION,
    FOR_VHF_UHF,
    POPULATION,
    TEST_POINTS,
    TIME,
)
from ..outputs.report.content import Report, report
from ..outputs.results import CHANNEL_COLUMNS, check_columns
from ..progress import Progress
from ..studies.channels import channels
from ..studies.network import Network, network
from ..studies.protection.checks import Protection
from ..studies.protection.study import protect
from .declaration import Declaration, Job, OutputLayer, ResultTable
from .field_studies import CELL, LARGE_CELL, RADIUS


def checks_table(study: Protection) -> ResultTable:
    return ResultTable("checks", as_rows(study.checks), check_columns(study))


def _protection_remarks(study: Protection) -> list[str]:
    return [] if study.checks else ["There is no neighbour to protect."]


PROTECT = Declaration(
    command="protect",
    algorithm="protection",
    title="Protection",
    help="Puts test points on the service contour of each neighbour, and compares the station's e.r.p. toward them "
    "with the e.r.p. that is permitted. At LF and MF, the night is judged on the sky wave.",
    options=(*FOR_ANY_PATH, *FOR_PROTECTION, *FOR_VHF_UHF, *FOR_LF_MF),
    run=lambda job, progress: protect(job.station, job.stations, job.settings, progress=progress),
    tables=lambda study: [checks_table(study), ResultTable("mask", as_rows(study.mask))],
    remarks=_protection_remarks,
    layers=(
        OutputLayer("OUTPUT", "Protection bearings"),
        OutputLayer("TEST_POINTS", "Test points"),
        OutputLayer("MASK", "E.r.p. mask", is_seldom_wanted=True),
    ),
)


def _run_network(job: Job, progress: Progress) -> Network:
    radius_km, cell_m = job.values["radius_km"], job.values["cell_m"]
    return network(job.station, job.stations, radius_km, cell_m, job.settings, progress=progress)


NETWORK = Declaration(
    command="network",
    algorithm="network",
    title="Network",
    help="Maps the margin of a station's single-frequency network over all interference. The maps of coverage, best "
    "server, dominant interferer and self-interference are written beside it.",
    options=(*FOR_ANY_PATH, RADIUS, LARGE_CELL, *FOR_INTERFERENCE, POPULATION, *FOR_VHF_UHF),
    run=_run_network,
    tables=lambda study: [
        ResultTable("areas", as_rows(study.areas), ("outcome", "area_km2", "population")),
        ResultTable("sources", as_rows(study.sources), ("number", "name", "role", "serves_km2", "spoils_km2")),
    ],
    layers=(OutputLayer("AREAS", "Service area"), OutputLayer("SOURCES", "Servers and interferers")),
    map_title="Margin",
)

CHANNELS = Declaration(
    command="channels",
    algorithm="channels",
    title="Channel search",
    help="Ranks the channels of a station's band by the interference that it would cause and suffer on each.",
    options=(*FOR_ANY_PATH, *FOR_INTERFERENCE, TEST_POINTS, BORDERS, *FOR_VHF_UHF),
    run=lambda job, progress: channels(job.station, job.stations, job.settings, progress=progress),
    tables=lambda study: [ResultTable("channels", as_rows(study.channels), CHANNEL_COLUMNS)],
    layers=(OutputLayer("OUTPUT", "Channels"),),
)


def _run_report(job: Job, progress: Progress) -> Report:
    sizes = {name: job.values[name] for name in ("radius_km", "cell_m")}
    return report(job.station, job.stations, job.values["path"], job.settings, **sizes, progress=progress)


REPORT = Declaration(
    command="report",
    algorithm="report",
    title="Coordination report",
    help="Runs coverage, protection and the tilt check, and writes them as HTML, with a PDF and CSV tables beside it.",
    options=(*PROTECT.options, RADIUS, replace(CELL, default=200.0), TIME, POPULATION),
    run=_run_report,
    tables=lambda written: [checks_table(written.protection)],
    remarks=lambda written: _protection_remarks(written.protection),
)
