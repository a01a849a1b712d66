"""From the plain options of the command line, the dock and Processing to `Settings`."""

from __future__ import annotations

import os
from dataclasses import fields
from typing import Any

from ..formats.criteria_file import read_criteria
from ..formats.p1546_tables import p1546_tables
from ..propagation.p1546.model import P1546
from ..studies.settings import Settings
from ..terrain.conductivity import Conductivity
from ..terrain.cover import Cover
from ..terrain.dem import Terrain
from ..terrain.refractivity import Refractivity
from .settings import FILE_OPTIONS, SETTINGS_OPTIONS

# The options that `Settings` keeps as they are given. The others name something that is opened.
_FIELDS = {field.name for field in fields(Settings)}
PLAIN_OPTIONS = tuple(
    name for name in SETTINGS_OPTIONS if name in _FIELDS and name not in (*FILE_OPTIONS, "refractivity", "jobs")
)


def open_settings(**options: Any) -> Settings:
    """Make `Settings` from the options of the command line, and open the files that they name.

    Args:
        **options: Each option under its name with underscores, such as `dem`, `rx_height_m` or `criteria_file`.
            A name ends in the option's unit. None stands for the default.

    Returns:
        The settings, which any number of studies may share.
    """
    given = {name: os.fspath(v) if isinstance(v, os.PathLike) else v for name, v in options.items() if v is not None}
    dem = given.pop("dem", None)
    tables = given.pop("p1546_tables", None)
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
