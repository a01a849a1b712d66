"""The dock under the map: the protection table, the tilt check, the probe and every warning."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QPlainTextEdit,
    QPushButton,
    QSplitter,
    QTabWidget,
    QWidget,
)

from ...engine.formats.text.tables import shown, unit_symbol
from ...engine.outputs.results import CHANNEL_COLUMNS
from ...engine.outputs.styles import PATTERN_COLOUR
from ...engine.studies.channels.search import Channels
from ...engine.studies.measurement.comparison import Comparison
from ...engine.studies.network import Network
from ...engine.studies.point import Decay, Points, Section
from ...engine.studies.protection.result import Protection
from ...engine.studies.tilt import Tilt
from ..language import tr
from ..study_kinds import TITLES
from .measurements_panel import MeasurementsPanel
from .plots import Curve, LinePlot
from .protection_panel import ProtectionPanel
from .widgets import Table

_RAY = ("distance_km", "bearing_deg", "elevation_deg", "erp_dbw")


def _split(left: QWidget, right: QWidget) -> QSplitter:
    splitter = QSplitter()
    splitter.addWidget(left)
    splitter.addWidget(right)
    splitter.setSizes([6200, 3800])
    return splitter


def _with_unit(column: str, value: float) -> str:
    return f"{value:.1f} {unit_symbol(column)}"


class ResultsDock(QgsDockWidget):
    def __init__(self) -> None:
        super().__init__(tr("Mastline results"))
        self.setObjectName("MastlineResults")
        self.protection = ProtectionPanel()
        landings = ("lower_edge_km", "beam_km", "upper_edge_km", "horizon_km", "service_km")
        self.tilt = Table("bearing_deg", "beam_elevation_deg", *landings, "terrain_missing", "nulls")
        self.tilt.setToolTip(tr("A dash: that ray passes over the horizon, or the cut has no such ray."))
        self.toward = Table("victim", "tilt_loss_db", *_RAY)
        self.profile = LinePlot(100, " km")
        self.budget = Table("item", "value")
        self.budget.horizontalHeader().hide()
        self.warnings = QPlainTextEdit()
        self.warnings.setReadOnly(True)
        self.tabs = QTabWidget()
        self.areas = Table("outcome", "area_km2", "population")
        self.channels = Table(*CHANNEL_COLUMNS, "note")
        self.sources = Table("number", "name", "role", "serves_km2", "spoils_km2")
        self.measurements = MeasurementsPanel()
        self.cure = QPushButton(tr("Cure"))
        self.cure.setToolTip(tr("Propose a turn or a cut of power that protects every neighbour. You see it first"))
        self.tabs.setCornerWidget(self.cure)
        self._pages: dict[str, QWidget] = {
            "protection": self.protection,
            "tilt": _split(self.tilt, self.toward),
            "probe": _split(self.profile, self.budget),
            "network": _split(self.sources, self.areas),
            "channels": self.channels,
            "comparison": self.measurements,
        }
        for kind, page in self._pages.items():
            self.tabs.addTab(page, TITLES[kind])
        self.tabs.insertTab(1, self.protection.own_service, tr("Own service"))
        self.tabs.addTab(self.warnings, tr("Warnings"))
        self.setWidget(self.tabs)

    def _update_tab(self, kind: str, study: object) -> None:
        """A study has a tab only while it has a current result."""
        self.tabs.setTabVisible(self.tabs.indexOf(self._pages[kind]), study is not None)

    def bring_up(self, kind: str = "") -> None:
        if kind in self._pages:
            self.tabs.setCurrentWidget(self._pages[kind])
        is_new = self.isHidden()
        self.setUserVisible(True)
        if is_new and not self.isFloating():
            self.parent().resizeDocks([self], [self.parent().height() // 3], Qt.Orientation.Vertical)

    def show_protection(self, study: Protection | None, conclusion: str, *, is_complete: bool) -> None:
        """A study is complete once a worker has done its slow parts."""
        is_new = study is not None and not self.tabs.isTabVisible(self.tabs.indexOf(self.protection))
        self._update_tab("protection", study)
        if is_new and self.tabs.currentWidget() is self.warnings:  # They are on show when no study has a tab.
            self.tabs.setCurrentWidget(self.protection)
        has_own_service = study is not None and study.own_service is not None
        self.tabs.setTabVisible(self.tabs.indexOf(self.protection.own_service), has_own_service)
        self.cure.setEnabled(study is not None and any(check.verdict == "fail" for check in study.checks))
        self.protection.show_neighbours(study, conclusion)
        self.protection.show_own_service(study, is_worked_out=is_complete)

    def show_network(self, study: Network | None) -> None:
        self._update_tab("network", study)
        self.areas.fill([vars(row) for row in study.areas] if study else [])
        self.sources.fill([vars(row) for row in study.sources] if study else [])

    def show_channels(self, study: Channels | None) -> None:
        self._update_tab("channels", study)
        self.channels.fill([vars(row) for row in study.channels] if study else [])

    def show_comparison(self, study: Comparison | None) -> None:
        self._update_tab("comparison", study)
        if study is not None:
            self.measurements.show_study(study)

    def show_tilt(self, study: Tilt | None) -> None:
        self._update_tab("tilt", study)
        if study is not None:
            nulls: dict[float, list[str]] = {row.bearing_deg: [] for row in study.bearings}
            for null in study.nulls:
                nulls[null.bearing_deg].append(shown("distance_km", null.distance_km))
            self.tilt.fill([{**vars(row), "nulls": ", ".join(nulls[row.bearing_deg])} for row in study.bearings])
            self.toward.fill([vars(row) for row in study.neighbours])

    def _plot_decay(self, decay: Decay) -> None:
        low = max(float(decay.field_dbuvm.min()), float(decay.field_dbuvm[-1]) - 40.0)
        span = low - 5.0, float(decay.field_dbuvm.max()) + 5.0
        self.profile.plot(tr("Field strength on the way, in dB(µV/m)"), [Curve(*decay, PATTERN_COLOUR)], span)

    def _plot_section(self, section: Section, *, terrain_missing: bool) -> None:
        x, ground, sea, sight, fresnel = section
        spare = 0.08 * float(np.ptp([*ground, *sight])) + 5.0
        low, high = min(ground.min(), sight.min()) - spare, max(ground.max(), sight.max()) + spare
        both_ways = np.concatenate([x, x[::-1]])
        curves = [
            Curve(np.concatenate([x, x[[-1, 0]]]), np.concatenate([ground, [low, low]]), "#8c7851", fill=130),
            Curve(x, sea, "#56b4e9", dashed=True),
            Curve(
                both_ways,
                np.concatenate([sight + fresnel, (sight - fresnel)[::-1]]),
                PATTERN_COLOUR,
                fill=20,
                dashed=True,
            ),
            Curve(x[[0, 0, -1, -1]], np.array([ground[0], sight[0], sight[-1], ground[-1]]), PATTERN_COLOUR),
        ]
        title = tr("Ground with the earth's bulge, in m; line of sight and first Fresnel zone")
        if terrain_missing:
            title += tr("; TERRAIN MISSING in part")
        self.profile.plot(title, curves, (low, high))

    def show_probe(self, study: Points | None) -> None:
        self._update_tab("probe", study)
        if study is None:
            return
        (budget,) = study.points
        (section,) = study.sections
        decay = study.decay(0)
        if decay is None:
            self._plot_section(section, terrain_missing=budget.terrain_missing)
        else:
            self._plot_decay(decay)
        lines = {tr("Field strength"): _with_unit("field_dbuvm", budget.field_dbuvm)}
        if study.station.is_lf_mf:
            lines[tr("Field in mV/m")] = f"{10.0 ** (budget.field_dbuvm / 20.0 - 3.0):.4g}"
            lines["C.m.f."] = _with_unit("cmf_v", budget.cmf_v)
        lines |= {
            tr("Path"): tr("{0:.2f} km on {1:.1f}°").format(budget.distance_km, budget.bearing_deg),
            tr("Largest e.r.p."): _with_unit("erp_dbw", budget.erp_dbw - budget.relative_db),
            tr("Antenna at {0:.2f}°").format(budget.elevation_deg): _with_unit("relative_db", budget.relative_db),
            tr("E.r.p. on this ray"): _with_unit("erp_dbw", budget.erp_dbw),
            tr("Free-space loss"): _with_unit("loss_db", budget.free_space_loss_db),
            tr("Further loss"): _with_unit("loss_db", budget.basic_loss_db - budget.free_space_loss_db),
            tr("Basic loss"): _with_unit("loss_db", budget.basic_loss_db),
            tr("Place"): f"{budget.lat:.5f}, {budget.lon:.5f}",
        }
        self.budget.fill([{"item": item, "value": value} for item, value in lines.items()])

    def show_warnings(self, by_kind: Mapping[str, Sequence[str]]) -> None:
        blocks = ("\n".join([TITLES[kind], *(f"• {text}" for text in texts)]) for kind, texts in by_kind.items())
        self.warnings.setPlainText("\n\n".join(blocks))
        count = len({text for texts in by_kind.values() for text in texts})
        self.tabs.setTabText(
            self.tabs.indexOf(self.warnings), tr("Warnings ({0})").format(count) if count else tr("Warnings")
        )
