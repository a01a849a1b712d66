"""The models by name."""

from __future__ import annotations

from types import MappingProxyType

from ..errors import require_choice
from .free_space import FreeSpace
from .ground_wave.model import GroundWave
from .model import Model
from .p1546.model import P1546
from .p1812.model import P1812
from .sky_wave import FccSkyWave, ItuSkyWave

LOWEST_VHF_MHZ = 30.0
MODELS = MappingProxyType(
    {m.name: m for m in (P1812(), P1546(), FreeSpace(), GroundWave(), FccSkyWave(), ItuSkyWave())}
)


def model_named(name: str | None, frequency_mhz: float = LOWEST_VHF_MHZ) -> Model:
    """The model of that name; by default P.1812 from 30 MHz, and the ground wave below."""
    name = name or (P1812.name if frequency_mhz >= LOWEST_VHF_MHZ else GroundWave.name)
    require_choice("model", name, tuple(MODELS))
    return MODELS[name]
