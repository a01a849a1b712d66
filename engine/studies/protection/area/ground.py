"""What one neighbour loses, as a table against our e.r.p. in each direction. Our antenna plays no part in it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ....errors import InputError
from ....rules.neighbours import is_adjacent
from ....rules.usable import Usable
from ....stations.station import Station
from ....terrain.surface import LAND, NO_TERRAIN, WATER
from ....units import Array
from ...reception.services import Service
from ...reception.signals import Signal
from .directions import Directions, direction_keys
from .people import People
from .soft_edge import SOFT_EDGE_DB, served_share

# A table has a column for each decibel of e.r.p.
LOWEST_DBW, HIGHEST_DBW = -100, 140
LEVELS = HIGHEST_DBW - LOWEST_DBW + 1
_EDGE_DB = int(4 * SOFT_EDGE_DB)
# A nuisance field so far below a cell's wanted and usable fields takes nothing from it.
_HARMLESS_DB = {"power-sum": 32, "multiplication": 46}
_CELLS_AT_ONCE = 20_000
_MUCH_UNKNOWN = 1.0 / 3.0
_FEW_CELLS = 200


class OurPaths(NamedTuple):
    """From our site to every cell of the study that is at risk. The fields are for an e.r.p. of 0 dBW."""

    bearing_deg: Array
    elevation_deg: Array
    distance_km: Array
    median_dbuvm: Array
    rare_dbuvm: Array
    lacks_terrain: Array


class CellsAtRisk(NamedTuple):
    """Each is lost, with a hard edge, once our e.r.p. toward it passes `critical_dbw`."""

    plane: Array
    side_km: Array
    key: Array
    critical_dbw: Array


class Examples(NamedTuple):
    """For each row of a table, the cell that is lost first. Our two fields are for 0 dBW.

    `others_dbuvm` holds the nuisance fields of all other stations there.
    """

    plane: Array
    bearing_deg: Array
    elevation_deg: Array
    distance_km: Array
    critical_dbw: Array
    wanted_dbuvm: Array
    before_dbuvm: Array
    interfering_dbuvm: Array
    nuisance_dbuvm: Array
    others_dbuvm: Array


class Tally(NamedTuple):
    """In km² or in people. `lost` has a row for each direction and a column for each e.r.p.

    `served` is without us, and without the station that we replace. That one takes `taken_before`.
    """

    served: float
    taken_before: float
    lost: Array


@dataclass(frozen=True, eq=False)
class Ground:
    """One neighbour's service. The rows of its tables are the directions `keys`, apart for ground that `is_known`."""

    victim: Station
    usable: Usable
    protection_ratio_db: float | None
    keys: Array
    is_known: Array
    area: Tally
    people: Tally | None
    are_people_complete: bool
    cells: CellsAtRisk
    examples: Examples
    is_in_doubt: bool
    notes: tuple[str, ...]

    @property
    def is_judged_by_people(self) -> bool:
        return (
            self.people is not None
            and self.are_people_complete
            and self.people.served - self.people.taken_before >= 1.0
        )

    def without_tables(self) -> Ground:
        none = np.zeros((0, LEVELS), np.float32)
        return replace(self, area=self.area._replace(lost=none), people=self.people and self.people._replace(lost=none))


class NoService(InputError):
    """A member of a network that is nowhere its best server, and so has nothing to lose."""


def at_risk(service: Service) -> Array:
    """Whether each cell of a service has anything to lose."""
    may_serve = service.reception.wanted_dbuvm > service.usable_dbuvm - _EDGE_DB
    return np.asarray(may_serve & (service.cells.surface != WATER) & (service.reception.server < service.cast.studied))


def _tabulated(service: Service, at: Array, nuisance_dbuvm: Array, row: Array, weights: list[Array]) -> list[Array]:
    """For each set of weights, what is lost in each row at each e.r.p."""
    usable = service.cast.usable
    rows = int(row.max()) + 1
    steps = np.arange(-_HARMLESS_DB[usable.rule], _EDGE_DB + 1)[:, None]
    tables = [np.zeros(rows * LEVELS) for _ in weights]
    interference = service.interference
    for start in range(0, len(at), _CELLS_AT_ONCE):
        own = slice(start, start + _CELLS_AT_ONCE)
        existing = interference[:, at[own]]
        wanted_dbuvm = service.reception.wanted_dbuvm[at[own]].astype(np.float32)
        usable_dbuvm = usable.field(existing)
        erp_dbw = np.round(np.maximum(wanted_dbuvm, usable_dbuvm) - nuisance_dbuvm[own]).astype(np.intp) + steps
        after_dbuvm = usable.with_one_more(existing)((erp_dbw + nuisance_dbuvm[own]).astype(np.float32))
        shares = served_share(wanted_dbuvm - after_dbuvm)
        # Each decibel takes a little more, and the last takes all that is left.
        shares[-1] = 0.0
        taken = np.maximum(-np.diff(shares, axis=0, prepend=served_share(wanted_dbuvm - usable_dbuvm)[None]), 0.0)
        places = (row[own] * LEVELS + np.clip(erp_dbw - LOWEST_DBW, 1, LEVELS - 1)).ravel()
        for table, weight in zip(tables, weights):
            table += np.bincount(places, (taken * weight[own]).ravel(), len(table))
    return [np.cumsum(table.reshape(rows, LEVELS), axis=1).astype(np.float32) for table in tables]


def _unknown_share(service: Service, victim: Station, at: Array, served_km2: Array, is_known: Array) -> float:
    """How much of the service on our side has no terrain, or none on the way there.

    Our side is all that lies nearer to us than the neighbour's site, and at least the nearest third of its service.
    """
    distance_km = np.abs(service.cells.plane[at])
    order = np.argsort(distance_km)
    third_km = distance_km[order[np.searchsorted(np.cumsum(served_km2[order]), served_km2.sum() / 3.0)]]
    is_our_side = distance_km <= max(abs(service.cells.position_of(victim)), third_km)
    return float(served_km2[is_our_side & ~is_known].sum() / served_km2[is_our_side].sum())


def _require_service(service: Service, number: int, is_served: Array) -> list[str]:
    """Refuse a neighbour that serves nothing, and say if its service is hardly there."""
    threshold_dbuvm = service.cast.usable.threshold_dbuvm
    own = (service.reception.server == number) & (service.cells.surface == LAND)
    reached = own & (service.reception.wanted_dbuvm >= threshold_dbuvm)
    if not reached.any() and len(service.cast.members) > 1:
        raise NoService("It is nowhere the best server of its network, so it has nothing to lose")
    if not reached.any():
        raise InputError(f"on land its field nowhere reaches {threshold_dbuvm:g} dB(µV/m), so it has no service")
    notes = []
    spoilt = reached & (service.reception.wanted_dbuvm < service.usable_dbuvm)
    if service.cast.interferers and spoilt.sum() > 0.9 * reached.sum():
        spoiler = service.cast.interferers[int(np.bincount(service.foreign.dominant[spoilt]).argmax())]
        notes.append(f"Nearly all that it could serve is lost already, most of it to {spoiler.name}.")
    if not is_served.any():
        raise InputError(
            " ".join(["it serves no land.", *notes])[:-1], remedy="Check that the list holds no station twice"
        )
    if is_served.sum() < _FEW_CELLS:
        notes.append(f"It serves only {is_served.sum()} cells, so the margin is rough. Choose a smaller cell.")
    return notes


def ground_of(
    service: Service, number: int, ours: Station, paths: OurPaths, people: People | None, directions: Directions
) -> Ground:
    """For the member of this number. `people` holds those of each cell of the service."""
    victim = service.cast.members[number]
    usable = service.cast.usable
    at = np.flatnonzero(at_risk(service) & (service.reception.server == number))
    wanted_dbuvm = service.reception.wanted_dbuvm[at]
    others = service.interference[:, at]
    others_dbuvm = usable.field(others)
    before_dbuvm = others_dbuvm
    if service.apart_dbuvm is not None:
        before_dbuvm = usable.field(np.vstack([others, service.apart_dbuvm[at]]))
    is_land = service.cells.surface[at] != NO_TERRAIN
    notes = _require_service(service, number, is_land & (wanted_dbuvm >= before_dbuvm))

    is_known = is_land & ~paths.lacks_terrain[service.at[at]]
    served_km2 = service.cells.area_km2[at] * served_share(wanted_dbuvm - before_dbuvm)
    unknown_share = _unknown_share(service, victim, at, served_km2, is_known)
    if unknown_share >= 0.02:
        notes.append(f"Terrain is missing under or before {100.0 * unknown_share:.0f} % of its service on our side.")

    at, wanted_dbuvm, others_dbuvm, before_dbuvm, is_known = (
        values[is_land] for values in (at, wanted_dbuvm, others_dbuvm, before_dbuvm, is_known)
    )
    own = OurPaths(*(values[service.at[at]] for values in paths))
    nuisance_dbuvm = service.reception.nuisance_dbuvm(Signal(ours, at, own.median_dbuvm, own.rare_dbuvm))
    critical_dbw = usable.raising_to(others[:, is_land], wanted_dbuvm) - nuisance_dbuvm
    critical_dbw[wanted_dbuvm < before_dbuvm] = np.inf
    key = direction_keys(own.bearing_deg, own.elevation_deg)
    directions.add(key, own.bearing_deg, own.elevation_deg)
    groups, row = np.unique(2 * key + is_known, return_inverse=True)

    weights = [service.cells.area_km2[at]] if people is None else [service.cells.area_km2[at], people.counts[at]]
    served = served_share(wanted_dbuvm - others_dbuvm)
    before = served_share(wanted_dbuvm - before_dbuvm)
    tallies = [
        Tally(float(weight @ served), float(weight @ (served - before)), table)
        for weight, table in zip(weights, _tabulated(service, at, nuisance_dbuvm, row, weights))
    ]
    is_empty = weights[-1] <= 0.0
    order = np.lexsort((critical_dbw, is_empty, row))
    first = order[np.searchsorted(row[order], np.arange(len(groups)))]
    plane = service.cells.plane[at]
    interfering_dbuvm = own.median_dbuvm if is_adjacent(victim, ours) else own.rare_dbuvm
    columns = (
        plane,
        *own[:3],
        critical_dbw,
        wanted_dbuvm,
        before_dbuvm,
        interfering_dbuvm,
        nuisance_dbuvm,
        others[:, is_land].T,
    )
    can_be_lost = np.isfinite(critical_dbw)
    cells = (plane, service.cells.side_km[at], key, critical_dbw.astype(np.float32))
    return Ground(
        victim=victim,
        usable=usable,
        protection_ratio_db=service.reception.criteria_against(victim, ours).protection_ratio_db,
        keys=groups // 2,
        is_known=groups % 2 == 1,
        area=tallies[0],
        people=None if people is None else tallies[1],
        are_people_complete=people is not None and people.stand_for(at, served_km2[is_land]),
        cells=CellsAtRisk(*(values[can_be_lost] for values in cells)),
        examples=Examples._make(values[first] for values in columns),
        is_in_doubt=unknown_share > _MUCH_UNKNOWN,
        notes=tuple(notes),
    )
