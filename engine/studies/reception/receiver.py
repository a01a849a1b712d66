"""What a receiver of one network makes of the signals in each cell: the wanted field, and each nuisance field."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...rules.criteria import Criteria, Figures, criteria_for
from ...rules.neighbours import is_adjacent
from ...rules.rule_settings import RuleSettings
from ...rules.sfn import Receiver, receiver_for
from ...rules.usable import SAME_SITE_KM, STRONGEST_KEPT, Usable
from ...stations.station import Station
from ...units import LIGHT_M_PER_US, NULL_DB, Array, floats, power_db
from .cells import Cells, on_plane
from .signals import Signal

_SIGNALS_FOR_WINDOW = 10


class Needs(NamedTuple):
    """Which of an interferer's two fields count."""

    median: bool
    rare: bool


def fields_needed(victim: Station, interferer: Station, rules: RuleSettings) -> Needs:
    """An adjacent channel counts at half of the time."""
    if is_adjacent(victim, interferer):
        return Needs(median=True, rare=False)
    return Needs(median=criteria_for(victim, rules, interferer).steady_ratio_db is not None, rare=True)


def _keep_strongest(kept: Array, number: int, at: Array, values: Array) -> tuple[Array, Array]:
    """Where the signal of this number belongs among the rows of `kept`: a row for each of some of its cells."""
    if number < len(kept):
        return np.full(len(at), number), np.arange(len(at))
    rows = kept[:, at].argmin(axis=0)
    stronger = np.flatnonzero(values > kept[rows, at])
    return rows[stronger], stronger


class NuisanceSum:
    """The nuisance fields of many interferers. `dominant` holds the number of the strongest in each cell."""

    def __init__(self, usable: Usable, count: int) -> None:
        self._is_power_sum = usable.rule != "multiplication"
        self._power = np.zeros(count)
        self._kept = np.zeros((0, count), np.float32)
        self.strongest_dbuvm = np.full(count, NULL_DB)
        self.dominant = np.zeros(count, np.int32)

    def add(self, number: int, at: Array, nuisance_dbuvm: Array) -> None:
        is_louder = nuisance_dbuvm > self.strongest_dbuvm[at]
        self.strongest_dbuvm[at[is_louder]] = nuisance_dbuvm[is_louder]
        self.dominant[at[is_louder]] = number
        self._power[at] += 10.0 ** (nuisance_dbuvm / 10.0)
        if self._is_power_sum:
            return
        count = len(self._kept)
        if count < STRONGEST_KEPT:
            self._kept = np.vstack([self._kept, np.full(len(self._power), NULL_DB, np.float32)])
        rows, which = _keep_strongest(self._kept, count, at, nuisance_dbuvm)
        self._kept[rows, at[which]] = nuisance_dbuvm[which]

    @property
    def summed(self) -> Array:
        """One row, which holds the power sum."""
        return power_db(self._power)[None]

    @property
    def rows(self) -> Array:
        """The rows from which the rule finds the usable field."""
        return self.summed if self._is_power_sum else self._kept


class Reception:
    """One network in some cells. The receiving antenna points at the strongest member, which is the cell's `server`.

    `useful_shares` holds, for each member, the part of its power that is wanted. The rest is an echo.
    """

    def __init__(self, cells: Cells, members: Sequence[Signal], usable: Usable, rules: RuleSettings) -> None:
        self.cells = cells
        self.stations = [member.station for member in members]
        self.usable = usable
        self._rules = rules
        self._sites = on_plane(cells.centre, [s.lat for s in self.stations], [s.lon for s in self.stations])
        self._own_criteria = criteria_for(self.stations[0], rules, self.stations[0])
        strongest_dbuvm = np.full(len(cells), NULL_DB)
        self.server = np.zeros(len(cells), np.int32)
        for number, (_, at, median_dbuvm, _) in enumerate(members):
            is_stronger = np.asarray(median_dbuvm) > strongest_dbuvm[at]
            strongest_dbuvm[at[is_stronger]] = np.asarray(median_dbuvm)[is_stronger]
            self.server[at[is_stronger]] = number
        self._aim_deg = np.angle(self._sites[self.server] - cells.plane, deg=True)

        heard = [self._heard_dbuvm(number, member) for number, member in enumerate(members)]
        receiver = receiver_for(Figures(self.stations[0], rules)) if len(members) > 1 else None
        if receiver is None:
            self.useful_shares = [floats(self.server[member.at] == k) for k, member in enumerate(members)]
        else:
            self.useful_shares = self._shares_in_window(receiver, members, heard)
        power = np.zeros(len(cells))
        for member, field_dbuvm, share in zip(members, heard, self.useful_shares):
            power[member.at] += share * 10.0 ** (field_dbuvm / 10.0)
        self.wanted_dbuvm = power_db(power)

    def _off_deg(self, criteria: Criteria, site: complex, at: Array) -> Array | float:
        """How far from the wanted signal this site's arrives, if the receiving antenna can tell."""
        if not criteria.directivity[0]:
            return 0.0
        return floats(np.angle(site - self.cells.plane[at], deg=True) - self._aim_deg[at])

    def _heard_dbuvm(self, number: int, member: Signal) -> Array:
        off_deg = self._off_deg(self._own_criteria, self._sites[number], member.at)
        return floats(np.asarray(member.median_dbuvm) - self._own_criteria.discrimination_db(off_deg))

    def _shares_in_window(self, receiver: Receiver, members: Sequence[Signal], heard: list[Array]) -> list[Array]:
        """The strongest few signals decide where the receiver puts its window."""
        shape = min(len(members), _SIGNALS_FOR_WINDOW), len(self.cells)
        kept_dbuvm = np.full(shape, NULL_DB, np.float32)
        kept_us = np.zeros(shape, np.float32)
        arrivals = []
        for number, (station, at, _, _) in enumerate(members):
            distance_km = self.cells.only(at).seen_from(station)[1]
            arrivals.append((distance_km * 1000.0 / LIGHT_M_PER_US + station.delay_us).astype(np.float32))
            rows, which = _keep_strongest(kept_dbuvm, number, at, heard[number])
            kept_dbuvm[rows, at[which]] = heard[number][which]
            kept_us[rows, at[which]] = arrivals[-1][which]
        window_us = receiver.window_us(kept_dbuvm, kept_us)
        return [receiver.share(arrival_us - window_us[member.at]) for member, arrival_us in zip(members, arrivals)]

    def _nuisance(self, criteria: Criteria, site: complex, at: Array, rare: Array, median: Array | None) -> Array:
        fades_apart = (np.abs(self._sites - site) > SAME_SITE_KM)[self.server[at]]
        return self.usable.nuisance(criteria, rare, median, self._off_deg(criteria, site, at), fades_apart)

    def echo_dbuvm(self, number: int, signal: Signal, useful_share: Array) -> Array:
        """The nuisance field of the part of a member's signal that is not wanted."""
        _, at, median, rare = signal
        whole = self._nuisance(self._own_criteria, self._sites[number], at, np.asarray(rare), median)
        return floats(whole + power_db(1.0 - useful_share))

    def criteria_against(self, victim: Station, interferer: Station) -> Criteria:
        return criteria_for(victim, self._rules, interferer)

    def nuisance_dbuvm(self, signal: Signal) -> Array:
        """The nuisance field of a station of another network. Each cell's aerial has its server's polarisation."""
        interferer, at, median, rare = signal
        rare = np.asarray(median if is_adjacent(self.stations[0], interferer) else rare)
        site = self.cells.position_of(interferer)
        found = np.empty(len(at))
        for polarisation, victim in {station.polarisation: station for station in self.stations}.items():
            own = np.array([station.polarisation == polarisation for station in self.stations])[self.server[at]]
            criteria = self.criteria_against(victim, interferer)
            found[own] = self._nuisance(criteria, site, at[own], rare[own], None if median is None else median[own])
        return found
