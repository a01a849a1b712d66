"""What all studies share."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..errors import require_range
from ..propagation.catalogue import model_named
from ..terrain.dem import Terrain


@dataclass(frozen=True)
class Settings:
    """`model` is chosen by the frequency if None. A threshold or ratio that is None is the service's own."""

    terrain: Terrain = field(default_factory=Terrain)
    model: str | None = None
    time_percent: float = 50.0
    rx_height_m: float = 10.0
    threshold_dbuvm: float | None = None
    protection_ratio_db: float | None = None
    jobs: int | None = None

    def __post_init__(self) -> None:
        model_named(self.model)
        require_range("time_percent", self.time_percent, 0.001, 99.0)
        require_range("rx_height_m", self.rx_height_m, 0.0, 30_000.0)
        for name, low, high in (("threshold_dbuvm", -50, 200), ("protection_ratio_db", -100, 100), ("jobs", 1, 1024)):
            if getattr(self, name) is not None:
                require_range(name, getattr(self, name), low, high)
