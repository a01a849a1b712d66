"""The Yagi and the log-periodic antenna (ITU-R BS.1195-1, §6.1.1 and §6.4). Their booms point along the boresight."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...errors import InputError, require_choice, require_range
from ...units import LIGHT_M_PER_US
from ..pattern import Source
from .antenna import WireAntenna
from .mesh import RADII_PER_SEGMENT
from .structure import Feed, Gap, Line, Structure, Wire

MAX_RODS = 60


def _check_rods(lengths_m: Sequence[float], positions_m: Sequence[float], diameter_m: float, orientation: str) -> None:
    require_choice("orientation", orientation, ("horizontal", "vertical"))
    require_range("diameter_m", diameter_m, 1e-6, 1.0)
    for number, length_m in enumerate(lengths_m, 1):
        if not 10.0 * diameter_m <= length_m <= 1000.0:
            raise InputError(f"rod {number} is {length_m:g} m long; it must be from ten diameters to 1000 m")
    if (close := np.flatnonzero(np.diff(positions_m) < 2.0 * diameter_m)).size:
        raise InputError(f"rod {close[0] + 2} must stand at least two diameters in front of rod {close[0] + 1}")


def _rods(lengths_m: Sequence[float], positions_m: Sequence[float], diameter_m: float, orientation: str) -> list[Wire]:
    axis = np.array([1.0, 0.0, 0.0] if orientation == "horizontal" else [0.0, 0.0, 1.0])
    wires = []
    for number, (length_m, position_m) in enumerate(zip(lengths_m, positions_m), 1):
        middle = np.array([0.0, position_m, 0.0])
        half = length_m / 2.0 * axis
        wires.append(Wire((middle - half).tolist(), (middle + half).tolist(), diameter_m / 2.0, f"rod {number}"))
    return wires


def _middle(wires: Sequence[Wire], index: int) -> Gap:
    half = max(0.025, RADII_PER_SEGMENT * wires[index].radius_m / wires[index].length_m / 2.0)
    return Gap(index, 0.5 - half, 0.5 + half)


@dataclass(frozen=True)
class Yagi(WireAntenna):
    """Rods from back to front, of which number `driven` is fed. The antenna's origin is the middle of that rod."""

    lengths_m: tuple[float, ...]
    positions_m: tuple[float, ...]
    diameter_m: float
    driven: int = 2
    orientation: str = "horizontal"
    source: Source = field(default=Source(), compare=False)

    def __post_init__(self) -> None:
        if len(self.lengths_m) != len(self.positions_m) or not 1 <= len(self.lengths_m) <= MAX_RODS:
            raise InputError(f"1 to {MAX_RODS} lengths are needed, and a position for each", field="lengths_m")
        require_range("driven", self.driven, 1, len(self.lengths_m))
        _check_rods(self.lengths_m, self.positions_m, self.diameter_m, self.orientation)

    def structure(self, frequency_mhz: float) -> Structure:
        positions_m = [position - self.positions_m[self.driven - 1] for position in self.positions_m]
        wires = _rods(self.lengths_m, positions_m, self.diameter_m, self.orientation)
        return Structure(wires, [Feed(_middle(wires, self.driven - 1))])


@dataclass(frozen=True)
class LogPeriodic(WireAntenna):
    """Each rod is `tau` times as long as the one behind it, and `sigma` times twice that one's length in front of it.

    A crossed line of `feeder_ohm` joins them. It is fed at the front, and shorted a quarter of the longest rod behind
    that rod. The antenna's origin is the middle of the longest rod.
    """

    longest_m: float
    rods: int
    tau: float
    sigma: float
    diameter_m: float
    feeder_ohm: float = 100.0
    orientation: str = "horizontal"
    source: Source = field(default=Source(), compare=False)

    def __post_init__(self) -> None:
        require_range("rods", self.rods, 2, MAX_RODS)
        require_range("tau", self.tau, 0.5, 0.995)
        require_range("sigma", self.sigma, 0.01, 0.5)
        require_range("feeder_ohm", self.feeder_ohm, 10.0, 1000.0)
        _check_rods(*self._layout(), self.diameter_m, self.orientation)

    def _layout(self) -> tuple[list[float], list[float]]:
        lengths_m = self.longest_m * self.tau ** np.arange(self.rods)
        return lengths_m.tolist(), [0.0, *np.cumsum(2.0 * self.sigma * lengths_m[:-1]).tolist()]

    def structure(self, frequency_mhz: float) -> Structure:
        lengths_m, positions_m = self._layout()
        wires = _rods(lengths_m, positions_m, self.diameter_m, self.orientation)
        gaps = [_middle(wires, index) for index in range(self.rods)]
        stub = -1j / self.feeder_ohm / math.tan(2.0 * math.pi * frequency_mhz / LIGHT_M_PER_US * self.longest_m / 4.0)
        lines = [
            Line(gaps[k], gaps[k + 1], self.feeder_ohm, length_m, True, (stub if k == 0 else 0j, 0.0))
            for k, length_m in enumerate(np.diff(positions_m).tolist())
        ]
        return Structure(wires, [Feed(gaps[-1])], lines)
