"""The studies that start from a protection study, and ask what the station could do about it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from ..formats.target_file import station_target
from ..formats.text.tables import as_rows
from ..options.kinds import Number
from ..progress import Progress, part
from ..studies.design.advice import advise
from ..studies.design.for_station import Proposal, cure, design_for
from ..studies.design.target import Target
from ..studies.design.tolerance import Tolerance, tolerance
from ..studies.protection.result import Protection
from .declaration import Declaration, Job, OutputLayer
from .interference_studies import PROTECT

_BEARINGS = (OutputLayer("OUTPUT", "Protection bearings"),)

AMPLITUDE = Number(
    "amplitude_db",
    label="Amplitude error",
    help="The standard deviation of each radiator's amplitude.",
    unit="dB",
    default=0.5,
    most=6.0,
)
PHASE = Number(
    "phase_deg",
    label="Phase error",
    help="The standard deviation of each radiator's phase.",
    unit="°",
    default=5.0,
    most=90.0,
)


class AfterProtection(NamedTuple):
    """What a study found, and the protection of the station as that study leaves it."""

    found: Any
    protection: Protection

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.found.warnings, *self.protection.warnings)


def _after_protection(
    go_on: Callable[[Job, Protection, Progress], Any],
) -> Callable[[Job, Progress], AfterProtection]:
    def run(job: Job, progress: Progress) -> AfterProtection:
        protection = PROTECT.run(job, part(progress, 0.0, 0.4))
        found = go_on(job, protection, part(progress, 0.4, 1.0))
        if isinstance(found, Proposal) and found.protection is not None:
            protection = found.protection
        return AfterProtection(found, protection)

    return run


def as_asked(target: Target, values: dict[str, Any]) -> Target:
    """The target with the seed, the spare margin and the locks that the user gave beside it."""
    given = {name: values[name] for name in ("seed", "spare_db") if values.get(name) is not None}
    return replace(target, locked=(*target.locked, *values["lock"]), **given)


def _run_design(job: Job, progress: Progress) -> AfterProtection:
    target = as_asked(station_target(job.station, job.settings, job.values["target"]), dict(job.values))

    def go_on(job: Job, protection: Protection, progress: Progress) -> Proposal:
        return design_for(job.station, target, protection, job.settings, area=job.values["area"], progress=progress)

    return _after_protection(go_on)(job, progress)


DESIGN = Declaration(
    command="design",
    algorithm="designstation",
    title="Design a station's antenna",
    help="Designs within the station's protection mask, for a target file, a service area, or the most service.",
    options=(
        *PROTECT.options,
        Number("seed", label="Seed", help="The search's seed. The default is the target's, or 0.", is_whole=True),
        Number(
            "spare_db",
            label="Reserve",
            help="How far to stay under every limit. The default is the target's, or 0.",
            unit="dB",
        ),
    ),
    run=_run_design,
    figures=lambda outcome: outcome.found.figures(),
    layers=_BEARINGS,
)

CURE = Declaration(
    command="cure",
    algorithm="cure",
    title="Cure failing protection",
    help="Turns, feeds or weakens a station until every neighbour passes. The figures give its new aim and power.",
    options=PROTECT.options,
    run=_after_protection(lambda job, protection, progress: cure(protection, job.settings, progress=progress)),
    figures=lambda outcome: outcome.found.figures(),
    layers=_BEARINGS,
)

ADVISE = Declaration(
    command="advise",
    algorithm="advise",
    title="Quick answers",
    help="Finds a station's best rotation, best tilt and highest permitted power.",
    options=PROTECT.options,
    run=_after_protection(lambda job, protection, progress: advise(protection, job.settings, progress=progress)),
    figures=lambda outcome: {"answers": as_rows(outcome.found.answers)},
    layers=_BEARINGS,
)


def _tolerance(job: Job, protection: Protection, progress: Progress) -> Tolerance:
    given = {name: job.values[name] for name in ("amplitude_db", "phase_deg", "trials", "seed")}
    return tolerance(job.station, protection=protection, progress=progress, **given)


TOLERANCE = Declaration(
    command="tolerance",
    algorithm="tolerance",
    title="Tolerance of the feeds",
    help="Gives the pattern's envelope under errors in the feeds, and how likely each protection is to hold.",
    options=(
        *PROTECT.options,
        AMPLITUDE,
        PHASE,
        Number("trials", label="Trials", help="The number of random trials.", default=500, is_whole=True),
        Number("seed", label="Seed", help="The seed of the random errors.", default=0, is_whole=True),
    ),
    run=_after_protection(_tolerance),
    figures=lambda outcome: outcome.found.figures(),
    layers=_BEARINGS,
)
