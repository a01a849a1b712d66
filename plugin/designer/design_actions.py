"""The actions of antenna design: the cure, the quick answers, and the use of measurements."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ...engine.errors import InputError
from ...engine.progress import Progress, part
from ...engine.stations.station import Station
from ...engine.studies.design.advice import Advice, advise
from ...engine.studies.design.for_station import Proposal, cure, needs_of
from ...engine.studies.design.target import Wanted
from ...engine.studies.protection.result import Protection
from ...engine.studies.protection.study import protect
from ...engine.studies.settings import Settings
from ...engine.units import Array
from ..common import Messages
from ..language import tr
from ..plan.workspace import Workspace
from ..studies import Options, Studies
from ..tasks import Tasks
from .cure_dialog import CURE_TASK, CureDialog
from .dialogs import AdviceDialog


class DesignActions:
    """It also holds the designer's window, and prepares that window's work.

    The functions that it returns are for a worker: all that they need of QGIS has been read.
    """

    def __init__(
        self,
        window: Any,
        workspace: Workspace,
        studies: Studies,
        tasks: Tasks,
        messages: Messages,
        options: Callable[[], Options],
    ) -> None:
        self.workspace = workspace
        self.studies = studies
        self.tasks = tasks
        self.messages = messages
        self._window = window
        self._options = options
        self.designer: Any = None
        self.advice: AdviceDialog | None = None
        self.proposal: CureDialog | None = None

    def close(self) -> None:
        if self.designer is not None:
            self.designer.is_unloading = True  # The plugin is being unloaded, and cannot stay to ask.
        for window in (self.designer, self.advice, self.proposal):
            if window is not None:
                window.close()

    def forget(self, designer: Any) -> None:
        if self.designer is designer:
            self.designer = None

    def settings(self, is_night: bool) -> Callable[[], Settings]:
        return partial(self._options().opened, is_night=is_night)

    def protection_work(self, station: Station, is_night: bool) -> Callable[[Progress], Protection]:
        """The protection study that is on show, or else a new one."""
        shown = self.studies.outcome("protection")
        if shown is not None and shown.is_night == is_night and shown.holds_for(station):
            return lambda _: shown.judged_for(station)
        stations = self.workspace.require_plan().stations
        settings = self.settings(is_night)
        return lambda progress: protect(station, stations, settings(), progress=progress)

    def wanted_shape_work(
        self, station: Station, area: Sequence[Sequence[Array]], wanted: Wanted | None, is_night: bool
    ) -> Callable[[Progress], Wanted]:
        settings = self.settings(is_night)
        return lambda _: needs_of(station, area, wanted, settings())[1]

    def _from_protection(self, title: str, find: Callable[..., Any], use: Callable[[Station, Any], None]) -> None:
        station = self.workspace.require_station()
        is_night = self.workspace.is_night
        protection = self.protection_work(station, is_night)
        settings = self.settings(is_night)

        def work(progress: Progress) -> Any:
            return find(protection(part(progress, 0.0, 0.4)), settings(), progress=part(progress, 0.4, 1.0))

        self.tasks.start(f"{title}: {station.name}", work, partial(use, station))

    def cure(self) -> None:
        """Show what would cure the station. Only the dialog's Apply changes the plan."""

        def first(
            protection: Protection, settings: Settings, progress: Progress
        ) -> tuple[Protection, Settings, Proposal]:
            return protection, settings, cure(protection, settings, progress=progress)

        def apply(station: Station, found: Proposal) -> None:
            with self.messages.reporting():
                self.workspace.adopt(CURE_TASK, station, found.station)
                said = tr("{0} is cured. {1}") if found.cured else tr("{0} is changed. {1}")
                warnings = [text for text in found.warnings if text not in found.summary]
                self.messages.done(said.format(station.name, found.summary), warnings)

        def use(station: Station, outcome: tuple[Protection, Settings, Proposal]) -> None:
            self.proposal = CureDialog(*outcome, self.tasks, self._window)
            self.proposal.chosen.connect(partial(apply, station))
            self.proposal.open()

        self._from_protection(CURE_TASK, first, use)

    def advise(self) -> None:
        def take(station: Station, better: Station) -> None:
            with self.messages.reporting():
                self.workspace.adopt(tr("Quick answer"), station, better)

        def use(station: Station, advice: Advice) -> None:
            self.advice = AdviceDialog(advice, self._window)
            self.advice.chosen.connect(partial(take, station))
            self.advice.open()

        self._from_protection(tr("Quick answers"), advise, use)

    def use_measured(self) -> None:
        study = self.studies.outcome("comparison")
        if study is None:
            raise InputError("this station has no current measurements", remedy="Choose More > Compare")

        def use(measured: Station) -> None:
            self.workspace.adopt(tr("Use measured pattern"), study.station, measured)
            self.messages.done(tr("{0} now has the measured pattern.").format(study.station.name), measured.warnings)

        self.tasks.start(tr("Measured antenna"), lambda _: study.measured_station, use)

    def apply_offset(self) -> None:
        study = self.studies.outcome("comparison")
        if study is None or study.offset is None or study.offset.fitted_offset_db is None:
            raise InputError("no offset is on offer for this station", remedy="Choose More > Compare")
        offset_db = study.offset.fitted_offset_db
        self.workspace.edit(tr("Apply field offset"), {"field_offset_db": offset_db or None})
        self.messages.done(tr("{0} now has a field offset of {1} dB.").format(study.station.name, f"{offset_db:+.1f}"))
