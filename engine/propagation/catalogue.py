"""The models by name."""

from __future__ import annotations

from types import MappingProxyType

from ..errors import require_choice
from .free_space import FreeSpace
from .model import Model
from .p1812.model import P1812

MODELS = MappingProxyType({model.name: model for model in (P1812(), FreeSpace())})


def model_named(name: str | None) -> Model:
    """The model of that name; P.1812 by default."""
    require_choice("model", name or P1812.name, tuple(MODELS))
    return MODELS[name or P1812.name]
