"""The options that are chosen from a list, in the dock and in Processing: a label, and a title for each value.

Saved Processing models hold the index of their choice, so a new entry goes at the end.
"""

from __future__ import annotations

from typing import Any

from ..engine.propagation.catalogue import MODELS
from .language import tr

_MODELS = ("p1812", "free-space", "groundwave", "skywave", "p1147", "p1546")
CHOICES: dict[str, tuple[str, dict[Any, str]]] = {
    "model": (
        tr("Model"),
        {None: tr("By frequency: P.1812 or P.368"), **{name: MODELS[name].title for name in _MODELS}},
    ),
    "rule": (
        tr("Usable field"),
        {
            None: tr("None: our signal alone"),
            "power-sum": tr("Power sum"),
            "multiplication": tr("Simplified multiplication"),
        },
    ),
    "reception": (
        tr("Reception"),
        {
            None: tr("The service's usual"),
            "fixed": tr("Fixed; FM stereo"),
            "mono": tr("FM mono"),
            "portable": tr("Portable outdoor"),
            "indoor": tr("Portable indoor"),
            "mobile": tr("Mobile"),
        },
    ),
    "dem_unit": (
        tr("Terrain's unit"),
        {None: tr("As its file says, or metres"), "m": tr("Metres"), "ft": tr("Feet"), "us-ft": tr("US survey feet")},
    ),
    "warm_sea": (tr("Sea, for P.1546"), {None: tr("Cold"), True: tr("Warm")}),
    "period": (tr("AM period"), {None: tr("By the model"), "day": tr("Day"), "night": tr("Night")}),
    "criteria": (tr("AM criteria"), {None: tr("By region"), "fcc": "FCC", "itu": tr("ITU (Geneva 1975)")}),
    "mixed_path": (
        tr("Mixed ground"),
        {None: tr("By the criteria"), "millington": tr("Millington"), "equivalent-distance": tr("Equivalent distance")},
    ),
}
