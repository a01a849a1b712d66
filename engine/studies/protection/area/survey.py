"""A rough first pass. It finds where each network serves, how fine its cells must be, and which signals matter."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ....progress import Progress
from ....stations.station import Station
from ....terrain.surface import LAND
from ....units import Array
from ...reception.cast import Cast
from ...reception.cells import Cells, on_plane
from ...reception.services import Relevance, Service, work_out
from ...reception.signals import Predictor
from .blocks import Blocks, Layout
from .soft_edge import served_share

MOST_CELLS = 4_000_000
FARTHEST_KM = 1000.0
_SURVEY_CUTS = 2
_FINEST_CUTS = 64
_CELLS_FOR_A_SERVICE, _FEWEST_CELLS = 4000, 1000
_MOST_FINE_CELLS, _MOST_USUAL_CELLS = 60_000, 150_000
_NEAR_SITE_KM = 3.0
# How far below what it needs a rough field may lie, for its ground to be looked at closely.
_REACH_DB, _DOUBT_DB = 7.0, 12.0
# A signal so far below the threshold adds under 0.05 dB to the usable field.
_NEGLIGIBLE_DB = {"power-sum": 20.0, "multiplication": 35.0}


@dataclass(eq=False)
class _Noted(Relevance):
    """Learns, in the survey, the blocks in which each signal matters. After that it keeps each signal to those."""

    blocks: Blocks
    is_learning: bool = True
    _matters: dict[Hashable, list[Array]] = field(default_factory=dict)
    _blocks_of: dict[Service, Array] = field(default_factory=dict)

    def _blocks_under(self, service: Service) -> Array:
        if service not in self._blocks_of:
            self._blocks_of[service] = self.blocks.locate(service.cells.plane)[0]
        return self._blocks_of[service]

    def chosen(self, key: Hashable, station: Station, service: Service) -> Array:
        if self.is_learning:
            return super().chosen(key, station, service)
        near = self.blocks.within(service.cells.position_of(station), _NEAR_SITE_KM)
        numbers = self.blocks.widened(np.concatenate([near, *self._matters.get(key, [])]))
        return np.flatnonzero(self.blocks.holds(numbers, self._blocks_under(service)))

    def note(self, key: Hashable, service: Service, at: Array, level_dbuvm: Array) -> None:
        if self.is_learning:
            usable = service.cast.usable
            matters = level_dbuvm > usable.threshold_dbuvm - _NEGLIGIBLE_DB[usable.rule]
            self._matters.setdefault(key, []).append(np.unique(self._blocks_under(service)[at[matters]]))


def _reach_km(station: Station, threshold_dbuvm: float, predictor: Predictor) -> float:
    """How far the station could serve, with its largest e.r.p. all round."""
    sited = predictor.sited(station, is_rare=False, is_rough=True)
    radius_km = 40.0
    while True:
        fan = sited.site.fan(np.arange(0.0, 360.0, 5.0), radius_km)
        wanted = np.ones(fan.height_m.shape, bool)
        wanted[:, :2] = False
        field_dbuvm = sited.field_from(station.max_erp_dbw, sited.model.radials(sited.link, fan, wanted))
        distance_km = np.broadcast_to(fan.distance_km, wanted.shape)[wanted]
        reach_km = float(distance_km[field_dbuvm >= threshold_dbuvm - _REACH_DB].max(initial=0.0))
        if reach_km < 0.6 * radius_km or radius_km >= FARTHEST_KM:
            return min(1.1 * reach_km + _NEAR_SITE_KM, FARTHEST_KM)
        radius_km = min(2.0 * radius_km, FARTHEST_KM)


@dataclass(frozen=True, eq=False)
class Survey:
    """`rough` holds a roughly worked service for each cast, and `relevance` what was learnt from them."""

    blocks: Blocks
    rough: list[Service]
    relevance: Relevance
    warnings: list[str]

    def worth_working(self, service: Service, *, counts_lost: bool = False) -> Array:
        """The blocks in which the studied members may serve; or, with `counts_lost`, would but for interference."""
        needed_dbuvm = service.cast.usable.threshold_dbuvm if counts_lost else service.usable_dbuvm
        may_serve = service.reception.wanted_dbuvm > needed_dbuvm - _DOUBT_DB
        is_studied = service.reception.server < service.cast.studied
        if counts_lost:  # More power would win ground from the other members.
            own = service.member_signals[0]
            is_studied[own.at] |= np.asarray(own.median_dbuvm) > service.reception.wanted_dbuvm[own.at] - _DOUBT_DB
        served = self.blocks.widened(self.blocks.locate(service.cells.plane[may_serve & is_studied])[0])
        sites = [self._near_site(service, number) for number in range(service.cast.studied)]
        return np.unique(np.concatenate([served, *sites]))

    def _near_site(self, service: Service, number: int) -> Array:
        return self.blocks.within(service.cells.position_of(service.cast.members[number]), _NEAR_SITE_KM)

    def _finer(self, service: Service, cuts: Array, wanted_cells: int) -> None:
        """Cut the blocks of each small service finer, so that one per cent of it is still many cells."""
        margin_db = service.reception.wanted_dbuvm - service.usable_dbuvm
        is_land = service.cells.surface == LAND
        served_km2 = np.bincount(
            service.reception.server, is_land * service.cells.area_km2 * served_share(margin_db), service.cast.studied
        )
        for number in range(service.cast.studied):
            own = is_land & (service.reception.server == number) & (margin_db > -_DOUBT_DB)
            numbers = np.union1d(self.blocks.locate(service.cells.plane[own])[0], self._near_site(service, number))
            count = 1
            while (
                served_km2[number] * (count / self.blocks.side_km) ** 2 < wanted_cells
                and count < _FINEST_CUTS
                and len(numbers) * (2 * count) ** 2 <= _MOST_FINE_CELLS
            ):
                count *= 2
            cuts[numbers] = np.maximum(cuts[numbers], count)

    def layout(self, wanted: Sequence[tuple[Service, Array]], *, is_cell_chosen: bool) -> Layout:
        """The cells for services, each with its blocks. A chosen cell holds unless it is too coarse to judge by."""
        cuts = np.zeros(self.blocks.count, np.intp)
        has_land = np.zeros(self.blocks.count, bool)
        for service, numbers in wanted:
            count = self.blocks.usual_cuts
            if not is_cell_chosen:
                while count > 1 and len(numbers) * count**2 > _MOST_USUAL_CELLS * service.cast.studied:
                    count //= 2
            self._finer(service, cuts, _FEWEST_CELLS if is_cell_chosen else _CELLS_FOR_A_SERVICE)
            cuts[numbers] = np.maximum(cuts[numbers], count)
            land = self.blocks.locate(service.cells.plane[service.cells.surface == LAND])[0]
            sites = [self._near_site(service, number) for number in range(service.cast.studied)]
            has_land[self.blocks.widened(np.concatenate([land, *sites]))] = True
        numbers = np.flatnonzero(cuts)
        # Far from any known land, a few cells tell well enough how much lacks terrain.
        cuts = np.where(has_land[numbers], cuts[numbers], np.minimum(cuts[numbers], _SURVEY_CUTS))
        while (cuts**2).sum() > MOST_CELLS and cuts.max() > 1:
            cuts = np.minimum(cuts, cuts.max() * 3 // 4 if is_cell_chosen else cuts.max() // 2)
        return Layout(self.blocks, numbers, cuts)


def survey(
    centre: Station,
    blocks: Blocks,
    casts: Sequence[Cast],
    own: Cast | None,
    replaced: Station | None,
    predictor: Predictor,
    progress: Progress,
) -> Survey:
    """Work out every cast roughly, with our `own` last."""
    rough = Predictor(predictor.settings, is_rough=True, warnings=[])
    everyone = [*casts, own] if own else list(casts)
    reached = []
    warnings = []
    for cast in everyone:
        discs = []
        for station in cast.members[: cast.studied]:
            progress(0.0)
            reach_km = _reach_km(station, cast.usable.threshold_dbuvm, rough)
            if reach_km >= FARTHEST_KM:
                warnings.append(f"{station.name}: any service beyond {FARTHEST_KM:g} km from it is left out.")
            discs.append(blocks.within(complex(on_plane(centre, station.lat, station.lon)), reach_km))
        reached.append(np.unique(np.concatenate(discs)))
    numbers = np.unique(np.concatenate(reached))
    cells = Cells.at(
        centre, *Layout(blocks, numbers, np.full(len(numbers), _SURVEY_CUTS)).cells(), predictor.settings.for_paths
    )
    under = blocks.locate(cells.plane)[0]
    services = []
    for cast, disc in zip(everyone, reached):
        at = np.flatnonzero(blocks.holds(disc, under))
        services.append(Service(cast, at, cells.only(at), keeps_signals=cast is own, apart=replaced))
    relevance = _Noted(blocks)
    work_out(cells, services, rough, relevance, progress)
    relevance.is_learning = False
    return Survey(blocks, services, relevance, warnings)
