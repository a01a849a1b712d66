"""The wanted field and the interference of several networks, on one set of cells."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...progress import Progress, part
from ...stations.station import Station
from ...units import NULL_DB, Array
from .cast import Cast
from .cells import Cells
from .receiver import NuisanceSum, Reception, fields_needed
from .signals import Predictor, Signal


class Relevance:
    """Says in which cells a signal is worth working out. This one says everywhere, and a survey knows better."""

    def chosen(self, key: Hashable, station: Station, service: Service) -> Array:
        """The indices of those cells, among the service's own."""
        return np.arange(len(service.at))

    def note(self, key: Hashable, service: Service, at: Array, level_dbuvm: Array) -> None:
        """Learn how strong the signal turned out to be."""


@dataclass(eq=False)
class Service:
    """One network in the cells `at` of the study. Its signals are kept only if it `keeps_signals`.

    `apart` is an interferer whose nuisance field is held in `apart_dbuvm`, and not added to the `foreign` ones.
    """

    cast: Cast
    at: Array
    cells: Cells
    keeps_signals: bool = False
    apart: Station | None = None
    apart_dbuvm: Array | None = None
    member_signals: list[Signal] = field(default_factory=list)
    foreign_signals: list[tuple[int, Signal]] = field(default_factory=list)
    reception: Reception = field(init=False)
    echoes: NuisanceSum = field(init=False)
    foreign: NuisanceSum = field(init=False)

    def receive(self, members: Sequence[Signal], predictor: Predictor) -> None:
        """Begin again from the members' median fields."""
        usable = self.cast.usable
        self.reception = Reception(self.cells, members, usable, predictor.settings.for_rules)
        self.echoes = NuisanceSum(usable._replace(rule="power-sum"), len(self.cells))
        self.foreign = NuisanceSum(usable, len(self.cells))

    def add_echo(self, number: int, signal: Signal, useful_share: Array) -> None:
        self.echoes.add(number, signal.at, self.reception.echo_dbuvm(number, signal, useful_share))

    @property
    def interference(self) -> Array:
        """The rows from which the usable field is found."""
        return np.vstack([self.foreign.rows, self.echoes.summed])

    @cached_property
    def usable_dbuvm(self) -> Array:
        """It is worked once, so read it only when every echo and interferer has been added."""
        return self.cast.usable.field(self.interference)


def _work_members(service: Service, predictor: Predictor, relevance: Relevance, progress: Progress) -> None:
    members = service.cast.members
    stages = [part(progress, k / (2 * len(members)), (k + 1) / (2 * len(members))) for k in range(2 * len(members))]
    signals = []
    for station, stage in zip(members, stages):
        key = "wanted", id(service.cast), id(station)
        at = relevance.chosen(key, station, service)
        signals.append(Signal(station, at, predictor.field(station, service.cells.only(at), stage), None))
        relevance.note(key, service, at, np.asarray(signals[-1].median_dbuvm))
    service.receive(signals, predictor)
    for number, (signal, share) in enumerate(zip(signals, service.reception.useful_shares)):
        # A kept signal may become an echo anywhere, once an antenna is turned.
        may_echo = np.full(len(share), len(members) > 1) if service.keeps_signals else share < 1.0
        key = "echo", id(service.cast), id(signal.station)
        which = np.flatnonzero(may_echo & np.isin(signal.at, relevance.chosen(key, signal.station, service)))
        at = signal.at[which]
        rare = predictor.field(signal.station, service.cells.only(at), stages[len(members) + number], is_rare=True)
        echo = Signal(signal.station, at, np.asarray(signal.median_dbuvm)[which], rare)
        service.add_echo(number, echo, share[which])
        whole_dbuvm = service.reception.echo_dbuvm(number, echo, np.zeros(len(at)))
        relevance.note(key, service, at, whole_dbuvm)
        relevance.note(("wanted", *key[1:]), service, at, whole_dbuvm)
        if service.keeps_signals:
            rare_dbuvm = np.full(len(signal.at), NULL_DB, np.float32)
            rare_dbuvm[which] = rare
            service.member_signals.append(signal._replace(rare_dbuvm=rare_dbuvm))


def _field_in_any(
    station: Station, cells: Cells, wanted: list[Array], predictor: Predictor, progress: Progress, *, is_rare: bool
) -> Array:
    """A station's field in every cell of the study, worked out once wherever some network wants it."""
    is_wanted = np.zeros(len(cells), bool)
    for at in wanted:
        is_wanted[at] = True
    found = np.zeros(len(cells), np.float32)
    found[is_wanted] = predictor.field(station, cells.only(is_wanted), progress, is_rare=is_rare)
    return found


def _work_interferer(
    station: Station,
    cells: Cells,
    victims: list[tuple[Service, int]],
    predictor: Predictor,
    relevance: Relevance,
    progress: Progress,
) -> None:
    keys = [("foreign", id(service.cast), id(station)) for service, _ in victims]
    chosen = [
        np.arange(len(service.at)) if station is service.apart else relevance.chosen(key, station, service)
        for key, (service, _) in zip(keys, victims)
    ]
    in_study = [service.at[at] for (service, _), at in zip(victims, chosen)]
    needs = [fields_needed(service.cast.members[0], station, predictor.settings.for_rules) for service, _ in victims]
    interferer = station.as_interferer
    for_median = [at for at, need in zip(in_study, needs) if need.median]
    for_rare = [at for at, need in zip(in_study, needs) if need.rare]
    median = _field_in_any(interferer, cells, for_median, predictor, part(progress, 0.0, 0.5), is_rare=False)
    rare = _field_in_any(interferer, cells, for_rare, predictor, part(progress, 0.5, 1.0), is_rare=True)
    for (service, number), key, at, index, need in zip(victims, keys, chosen, in_study, needs):
        signal = Signal(station, at, median[index] if need.median else None, rare[index] if need.rare else None)
        nuisance_dbuvm = service.reception.nuisance_dbuvm(signal)
        relevance.note(key, service, at, nuisance_dbuvm)
        if station is service.apart:
            service.apart_dbuvm = np.full(len(service.at), NULL_DB)
            service.apart_dbuvm[at] = nuisance_dbuvm
        else:
            service.foreign.add(number, at, nuisance_dbuvm)
        if service.keeps_signals:
            service.foreign_signals.append((number, signal))


def work_out(
    cells: Cells, services: Sequence[Service], predictor: Predictor, relevance: Relevance, progress: Progress
) -> None:
    """Fill in each service. An interferer's paths are worked once, however many networks it disturbs."""
    victims: dict[int, tuple[Station, list[tuple[Service, int]]]] = {}
    for service in services:
        for number, station in enumerate(service.cast.interferers):
            victims.setdefault(id(station), (station, []))[1].append((service, number))
    total = len(victims) + 2 * sum(len(service.cast.members) for service in services)
    done = 0
    for service in services:
        size = 2 * len(service.cast.members)
        _work_members(service, predictor, relevance, part(progress, done / total, (done + size) / total))
        done += size
    for station, disturbed in victims.values():
        _work_interferer(
            station, cells, disturbed, predictor, relevance, part(progress, done / total, (done + 1) / total)
        )
        done += 1
