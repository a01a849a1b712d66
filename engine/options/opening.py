"""From the plain options of the command line, the dock and Processing to `Settings`."""

from __future__ import annotations

import os
from typing import Any

from ..formats.criteria_file import read_criteria
from ..formats.p1546_tables import p1546_tables
from ..propagation.p1546.model import P1546
from ..studies.settings import Settings
from ..terrain.conductivity import Conductivity
from ..terrain.cover import Cover
from ..terrain.dem import Terrain
from ..terrain.refractivity import Refractivity

# The options that may name a file which a study reads.
FILE_OPTIONS = (
    "dem",
    "ground",
    "land_cover",
    "sea",
    "p1546_tables",
    "criteria_file",
    "test_points",
    "borders",
    "population",
)
PLAIN_OPTIONS = (
    "model",
    "time_percent",
    "rx_height_m",
    "threshold_dbuvm",
    "protection_ratio_db",
    "mixed_path",
    "criteria",
    "period",
    "reception",
    "rule",
)
OPTIONS = (*FILE_OPTIONS, *PLAIN_OPTIONS, "dem_unit", "warm_sea", "refractivity", "jobs")


def open_settings(**options: Any) -> Settings:
    """Open the files that the options name. They are spelt as on the command line, and None is the default."""
    given = {name: os.fspath(v) if isinstance(v, os.PathLike) else v for name, v in options.items() if v is not None}
    dem, tables = given.pop("dem", None), given.pop("p1546_tables", None)
    unit = given.pop("dem_unit", None)
    opened: dict[str, Any] = {
        "terrain": dem if isinstance(dem, Terrain) else Terrain(dem, unit=unit),
        "ground": Conductivity(given.pop("ground", None)),
        "cover": Cover(given.pop("land_cover", None), given.pop("sea", None), warm_sea=given.pop("warm_sea", False)),
        "refractivity": Refractivity(given.pop("refractivity", None)),
        "criteria_table": read_criteria(given.pop("criteria_file", None)),
    }
    if tables or given.get("model") == P1546.name:
        opened["p1546_tables"] = p1546_tables(tables)
    return Settings(**opened, **given)
