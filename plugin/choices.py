"""The options that are chosen from a list, in the dock and in Processing: a label, and a title for each value.

Saved Processing models hold the index of their choice, so a new entry goes at the end.
"""

from __future__ import annotations

from typing import Any

from ..engine.propagation.catalogue import MODELS

_MODELS = ("p1812", "free-space", "groundwave", "skywave", "p1147", "p1546")
CHOICES: dict[str, tuple[str, dict[Any, str]]] = {
    "model": ("Model", {None: "By frequency: P.1812 or P.368", **{name: MODELS[name].title for name in _MODELS}}),
    "rule": (
        "Usable field",
        {None: "None: our signal alone", "power-sum": "Power sum", "multiplication": "Simplified multiplication"},
    ),
    "reception": (
        "Reception",
        {
            None: "The service's usual",
            "fixed": "Fixed; FM stereo",
            "mono": "FM mono",
            "portable": "Portable outdoor",
            "indoor": "Portable indoor",
            "mobile": "Mobile",
        },
    ),
    "dem_unit": (
        "Terrain's unit",
        {None: "As its file says, or metres", "m": "Metres", "ft": "Feet", "us-ft": "US survey feet"},
    ),
    "warm_sea": ("Sea, for P.1546", {None: "Cold", True: "Warm"}),
    "period": ("AM period", {None: "By the model", "day": "Day", "night": "Night"}),
    "criteria": ("AM criteria", {None: "By region", "fcc": "FCC", "itu": "ITU (Geneva 1975)"}),
    "mixed_path": (
        "Mixed ground",
        {None: "By the criteria", "millington": "Millington", "equivalent-distance": "Equivalent distance"},
    ),
}
