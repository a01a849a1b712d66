"""What all studies share."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..errors import InputError, require_choice, require_range
from ..propagation.catalogue import model_named
from ..propagation.ground_wave.mixed_path import METHODS
from ..propagation.ground_wave.model import GroundWave
from ..propagation.model import Model
from ..propagation.p1546.model import P1546
from ..propagation.p1546.tables import Tables, closed_form
from ..propagation.sky_wave import SkyWave
from ..terrain.conductivity import Conductivity
from ..terrain.cover import Cover
from ..terrain.dem import Terrain
from ..terrain.refractivity import Refractivity
from ..terrain.tiles import stamp
from .criteria_table import RECEPTIONS, CriteriaTable
from .path_cache import PathCache

MIXED_PATHS, CRITERIA, PERIODS = tuple(METHODS), ("fcc", "itu"), ("day", "night")
RULES = ("power-sum", "multiplication")
CHOICES = {"mixed_path": MIXED_PATHS, "criteria": CRITERIA, "period": PERIODS, "reception": RECEPTIONS, "rule": RULES}


@dataclass(frozen=True)
class Settings:
    """`model` is chosen by the frequency if None. A threshold or ratio that is None is the service's own.

    `ground` to `period` are for LF and MF. By default `criteria` follows each station's region, `mixed_path` is
    Millington's unless the FCC's criteria are chosen, and `period` is the day unless a sky wave is. Without a `rule`
    for the usable field, protection sets our signal alone against the wanted one. `test_points` to `population`
    name layers. `paths` keeps those of the last maps, so that another antenna, aim or power needs none worked again.
    """

    terrain: Terrain = field(default_factory=Terrain)
    model: str | None = None
    time_percent: float = 50.0
    rx_height_m: float = 10.0
    threshold_dbuvm: float | None = None
    protection_ratio_db: float | None = None
    jobs: int | None = None
    ground: Conductivity = field(default_factory=Conductivity)
    mixed_path: str | None = None
    criteria: str | None = None
    period: str | None = None
    cover: Cover = field(default_factory=Cover)
    refractivity: Refractivity = field(default_factory=Refractivity)
    p1546_tables: Tables = field(default_factory=closed_form)
    criteria_table: CriteriaTable = field(default_factory=CriteriaTable)
    reception: str | None = None
    rule: str | None = None
    test_points: str | None = None
    borders: str | None = None
    population: str | None = None
    paths: PathCache = field(default_factory=PathCache, compare=False, repr=False)

    def __post_init__(self) -> None:
        model_named(self.model)
        require_range("time_percent", self.time_percent, 0.001, 99.0)
        require_range("rx_height_m", self.rx_height_m, 0.0, 30_000.0)
        for name, low, high in (("threshold_dbuvm", -50, 200), ("protection_ratio_db", -100, 100), ("jobs", 1, 1024)):
            if getattr(self, name) is not None:
                require_range(name, getattr(self, name), low, high)
        for name, choices in CHOICES.items():
            if getattr(self, name) is not None:
                require_choice(name, getattr(self, name), choices)
        if self.period == "day" and self.has_sky_model:
            raise InputError("the sky wave is modelled only at night", remedy="Choose the night, or another model")

    @property
    def has_sky_model(self) -> bool:
        return isinstance(model_named(self.model), SkyWave)

    @property
    def is_night(self) -> bool:
        return self.period == "night" or self.has_sky_model

    @property
    def sources(self) -> dict[str, Any]:
        """What the settings were opened from, by the names of the options."""
        return {
            "dem": self.terrain.source,
            "ground": self.ground.source,
            "refractivity": self.refractivity.source,
            "land_cover": self.cover.land_cover,
            "sea": self.cover.sea,
            "warm_sea": self.cover.warm_sea,
            "p1546_tables": self.p1546_tables.source,
            "criteria_file": self.criteria_table.source,
        }

    @cached_property
    def ground_mark(self) -> str:
        """Changes whenever the ground under a path may have."""
        return repr([self.terrain.mark, *((v, stamp(v)) for name, v in self.sources.items() if name != "dem")])

    def model_at(self, frequency_mhz: float) -> Model:
        model = model_named(self.model, frequency_mhz)
        if isinstance(model, P1546):
            return P1546(self.p1546_tables)
        if not isinstance(model, GroundWave):
            return model
        usual = "equivalent-distance" if self.criteria == "fcc" else "millington"
        return GroundWave(self.ground, self.mixed_path or usual)
