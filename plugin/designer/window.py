"""The window in which the chosen station's antenna is edited and designed. The plan changes only on Apply."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QMenu, QMessageBox, QPushButton, QTabWidget, QVBoxLayout, QWidget

from ...engine.errors import InputError
from ...engine.formats.patterns.antenna_json import plain
from ...engine.formats.readings_file import read_shape
from ...engine.progress import Progress, part
from ...engine.stations.station import Station
from ...engine.studies.design.for_station import Proposal, design_for, on_air, with_antenna
from ...engine.studies.design.goals import outline_of
from ...engine.studies.design.target import Wanted
from ...engine.studies.design.tolerance import Tolerance, tolerance
from ...engine.studies.protection.checks import Protection
from ...engine.units import Array
from .. import choosers
from ..help import HelpWindow
from ..language import tr
from ..layers.inputs import polygons_of
from ..panels.widgets import Busy, side_by_side
from ..tools.outline import OutlineTool
from .design_actions import DesignActions
from .draft import Draft
from .editor import Editor
from .target_panel import TargetPanel
from .templates import template
from .tolerance_panel import TolerancePanel
from .views import RANGE_DB, Look, Views, look_at

_VIEWS, _WORK = tr("Antenna views"), tr("Antenna design")


class Designer(QWidget):
    def __init__(self, design_actions: DesignActions, iface: Any) -> None:
        super().__init__(iface.mainWindow(), Qt.WindowType.Window)
        self._design_actions, self._iface = design_actions, iface
        self._station, self._is_night = design_actions.workspace.require_station(), design_actions.workspace.is_night
        live = on_air(self._station, self._is_night)
        self.setWindowTitle(tr("Antenna of {0}").format(live.name) + tr(" at night") * self._is_night)
        self.resize(1120, 640)
        first = template("towers" if live.is_lf_mf else "panel_tower", live.frequency_mhz)
        self.draft = Draft(plain(live.antenna) or first, live.azimuth_deg)
        self._applied, self.is_doomed = self.draft.state, False
        self.look: Look | None = None
        self._variant: Look | None = None
        self._aimed_at: Wanted | None = None
        self._tolerance: Tolerance | None = None
        self._protection: Protection | None = design_actions.studies.outcome("protection")
        self._is_looking = self._is_behind = False
        self.outline = OutlineTool(iface.mapCanvas(), design_actions.messages)
        self.outline.drawn.connect(self._drawn)
        self._use_outline: Callable[[Array], None] = self._outline_as_area
        self.editor, self.views, self.tolerance = (
            Editor(self.draft, live.frequency_mhz),
            Views(self.draft),
            TolerancePanel(),
        )
        self.target = TargetPanel(*self._menus())
        self._lay_out()
        self.draft.changed.connect(self._follow_draft)
        self.target.changed.connect(self._follow_target)
        self.editor.refused.connect(partial(self._say, is_fault=True))
        self.views.polar.traced.connect(self._trace)
        for button, job in ((self.target.design, self._design), (self.tolerance.run, self._run_trials)):
            button.clicked.connect(partial(self._try, job))
        self._follow_draft()

    def _menus(self) -> list[QMenu]:
        self.actions_named, menus = dict[str, Any](), [QMenu(self), QMenu(self)]
        for menu, name, text, job in (
            (0, "map_shape", tr("Draw it on the map"), partial(self._draw_on_map, self._outline_as_shape)),
            (0, "copy", tr("Start from the draft's pattern"), self._copy_shape),
            (0, "table", tr("Read a table of bearing and relative_db…"), self._read_shape),
            (0, "no_shape", tr("None"), lambda: self.target.set_shape({})),
            (1, "map_area", tr("Draw it on the map"), partial(self._draw_on_map, self._outline_as_area)),
            (1, "layer", tr("The active layer's polygons, or those selected"), self._area_of_layer),
            (1, "no_area", tr("None"), self._clear_area),
        ):
            self.actions_named[name] = menus[menu].addAction(text)
            self.actions_named[name].triggered.connect(partial(self._try, job))
        return menus

    def _lay_out(self) -> None:
        self.tabs, self.note, self.buttons = QTabWidget(), QLabel(), dict[str, QPushButton]()
        for panel, title in (
            (self.editor, tr("Antenna")),
            (self.target, tr("Target")),
            (self.tolerance, tr("Tolerance")),
        ):
            self.tabs.addTab(panel, title)
        self.note.setWordWrap(True)
        self.note.setTextFormat(Qt.TextFormat.PlainText)
        self.note.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 4)
        for name, text, job in (
            ("undo", tr("Undo"), partial(self.draft.go, -1)),
            ("redo", tr("Redo"), partial(self.draft.go, 1)),
            ("keep", tr("Keep as the variant"), self._keep_variant),
            ("swap", tr("Swap with the variant"), self._swap_variant),
            ("apply", tr("Apply to the station"), self._apply),
            ("help", tr("Help"), partial(HelpWindow, self, "design")),
            ("close", tr("Close"), self.close),
        ):
            self.buttons[name] = QPushButton(text)
            self.buttons[name].clicked.connect(partial(self._try, job))
        self.buttons["undo"].setShortcut(QKeySequence(QKeySequence.StandardKey.Undo))
        self.buttons["redo"].setShortcut(QKeySequence(QKeySequence.StandardKey.Redo))
        self.busy, halves = Busy(self._design_actions.tasks, _WORK), QHBoxLayout()
        halves.addWidget(self.tabs, 5)
        halves.addWidget(self.views, 6)
        layout = QVBoxLayout(self)
        layout.addLayout(halves, 1)
        said = side_by_side(self.note)
        said.addWidget(self.busy.cancel)
        layout.addLayout(said)
        layout.addWidget(self.busy)
        layout.addLayout(side_by_side(*self.buttons.values()))

    def _say(self, text: str, *, is_fault: bool = False) -> None:
        self.note.setText(text)
        self.note.setToolTip(text.replace("<", "‹"))
        self.note.setStyleSheet("color: #d55e00; font-weight: bold" * is_fault)

    def _try(self, job: Callable[[], object], _checked: bool = False) -> None:
        try:
            job()
        except InputError as error:
            self._say(str(error), is_fault=True)

    def _drafted(self) -> Station:
        """The station with the draft as its antenna."""
        antenna = self.draft.require_antenna()
        aim: dict[str, Any] = {
            "azimuth_deg": self.draft.state.azimuth_deg,
            "downtilt_deg": self._station.downtilt_deg * (not antenna.on_ground),
        }
        return with_antenna(replace(self._station, **aim), antenna, self._is_night)

    def _follow_draft(self) -> None:
        self._tolerance = None
        self.tolerance.show_tolerance(None)
        self.target.offer_locks(self.draft.state.document)
        for name, is_on in (("undo", self.draft.can_go(-1)), ("redo", self.draft.can_go(1)), ("apply", False)):
            self.buttons[name].setEnabled(is_on)
        self._say(self.draft.fault, is_fault=True)
        self._look_again()

    def _look_again(self) -> None:
        """One look is worked out at a time. A drag that runs ahead of it gets the next."""
        self._is_behind = self._is_looking
        if self._is_looking or self.draft.antenna is None:
            return
        station, protection, self._is_looking = self._drafted(), self._protection, True

        def work(_progress: Progress) -> Look | InputError:
            try:
                return look_at(on_air(station, self._is_night), protection.judged_for(station) if protection else None)
            except InputError as error:
                return error

        self._design_actions.tasks.start(_VIEWS, work, self._looked, ended=self._look_ended)

    def _looked(self, look: Look | InputError) -> None:
        if isinstance(look, InputError):
            self._say(str(look), is_fault=True)
            return
        self.look = look
        self.buttons["apply"].setEnabled(not self._is_behind and self.draft.antenna is not None)
        if not self.note.text():
            self._say(" ".join(look.warnings))
        self._redraw()

    def _look_ended(self) -> None:
        self._is_looking = False
        if self._is_behind:
            self._look_again()

    def _follow_target(self) -> None:
        self._aimed_at = None
        self._redraw()

    def _redraw(self) -> None:
        self.buttons["swap"].setEnabled(self._variant is not None)
        if self.look is not None:
            wanted = self._aimed_at or self.target.wanted(self.look.cone_deg)
            self.views.show_look(self.look, self._variant, wanted, self._tolerance.envelope if self._tolerance else ())
            self.target.show_difference(self.look, wanted)

    def _keep_variant(self) -> None:
        self._variant = self.look
        self._redraw()

    def _swap_variant(self) -> None:
        if self._variant is not None:
            other, self._variant = self._variant.station, self.look
            self.draft.take(other.beam.antenna, other.azimuth_deg)

    def _require_look(self) -> Look:
        self.draft.require_antenna()
        if self.look is None:
            raise InputError("the antenna is still being worked out")
        return self.look

    def _trace(self, bearing_deg: float, level_db: float, is_start: bool) -> None:
        self.tabs.setCurrentWidget(self.target)
        self.target.draw_to(bearing_deg, level_db, is_start)

    def _copy_shape(self) -> None:
        level = np.round(np.maximum(self._require_look().cone_db[:360:5], -RANGE_DB), 1) + 0.0
        self.target.set_shape(dict(zip(np.arange(0.0, 360.0, 5.0).tolist(), level.tolist())))

    def _read_shape(self) -> None:
        for path in choosers.existing_files(self, tr("A table of bearing and relative_db")):
            wanted, warnings = read_shape(path)
            self.target.set_shape({a % 360.0: level for a, level in zip(wanted.azimuth_deg, wanted.relative_db)})
            self._say(" ".join(warnings))

    def _draw_on_map(self, use: Callable[[Array], None]) -> None:
        self._use_outline = use
        self._iface.mapCanvas().setMapTool(self.outline)
        self._design_actions.messages.hint(tr("Click the corners on the map, or drag. A right click ends the outline."))
        self.hide()

    def _drawn(self, ring: Array | None) -> None:
        self.show()
        if ring is not None:
            self._try(partial(self._use_outline, ring))

    def _outline_as_shape(self, ring: Array) -> None:
        """The radius stands for the field."""
        bearings, reach = outline_of(self._station, ring)
        level = np.round(20.0 * np.log10(np.maximum(reach, 10.0 ** (-RANGE_DB / 20.0))), 1) + 0.0
        self.target.set_shape(dict(zip(bearings.tolist(), level.tolist())))

    def _outline_as_area(self, ring: Array) -> None:
        self._set_area([[ring]])

    def _area_of_layer(self) -> None:
        self._set_area(polygons_of(self._iface.activeLayer()))

    def _clear_area(self) -> None:
        self.outline.erase()
        self.target.set_area(())

    def _set_area(self, area: list[list[Array]]) -> None:
        self.target.set_area(area)
        station, wanted = self._drafted(), self.target.wanted(self._require_look().cone_deg)
        work = self._design_actions.shape_finder(station, area, wanted, self._is_night)

        def use(shape: Wanted) -> None:
            self._aimed_at = shape
            self._redraw()

        self._start(work, use)

    def _start(self, work: Callable[[Progress], Any], use: Callable[[Any], None]) -> None:
        self._say("")
        self._design_actions.tasks.start(_WORK, work, use, failed=partial(self._say, is_fault=True))

    def _design(self) -> None:
        station, area, started = self._drafted(), self.target.area, self.draft.state
        target, settings = (
            self.target.target(self.draft.require_antenna(), self._require_look()),
            self._design_actions.settings(self._is_night),
        )
        protect = (
            self._design_actions.protector(self._station, self._is_night) if self.target.mask.isChecked() else None
        )

        def work(progress: Progress) -> Proposal:
            protection = protect(part(progress, 0.0, 0.3)) if protect else None
            return design_for(station, target, protection, settings(), area=area, progress=part(progress, 0.3, 1.0))

        def use(found: Proposal) -> None:
            self._protection, self._aimed_at = found.protection or self._protection, found.wanted
            if found.design.feasible and self.draft.state is started:
                self._variant = self._variant or self.look
                self.draft.take(found.design.antenna, found.station.azimuth_deg)
            self._look_again()
            self._say(" ".join([found.summary, *found.warnings]).strip(), is_fault=not found.design.feasible)

        self._start(work, use)

    def _run_trials(self) -> None:
        station, started = self._drafted(), self.draft.state
        errors = self.tolerance.amplitude.value(), self.tolerance.phase.value()
        protect = self._design_actions.protector(self._station, self._is_night)

        def work(progress: Progress) -> Tolerance:
            return tolerance(station, *errors, protect(part(progress, 0.0, 0.5)), progress=part(progress, 0.5, 1.0))

        def use(found: Tolerance) -> None:
            if self.draft.state is started:
                self._tolerance = found
                self.tolerance.show_tolerance(found)
                self._say(" ".join(found.warnings))
                self._redraw()

        self._start(work, use)

    def _apply(self) -> None:
        self._station = self._design_actions.workspace.adopt(tr("Design antenna"), self._station, self._drafted())
        self._applied = self.draft.state
        self._say(tr("Applied. Undo in the main window takes it back; Save the plan keeps it."))

    def _may_close(self) -> bool:
        buttons = QMessageBox.StandardButton
        question = tr("The draft has not been applied to the station. Discard it?")
        is_kept = self.draft.state == self._applied
        return (
            is_kept
            or QMessageBox.question(self, "Mastline", question, buttons.Discard | buttons.Cancel) == buttons.Discard
        )

    def closeEvent(self, event: Any) -> None:
        if not self.is_doomed and not self._may_close():
            event.ignore()
            return
        self._is_behind = False
        for title in (_VIEWS, _WORK):
            self._design_actions.tasks.cancel(title)
        self.outline.drawn.disconnect(self._drawn)
        self.outline.close()
        self._design_actions.forget(self)
