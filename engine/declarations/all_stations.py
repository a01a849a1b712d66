"""The map of all stations of a list, which has no station of its own."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..batch.composite import Composite, composite
from ..options.kinds import Option, Text
from ..options.settings import FOR_ANY_PATH, FOR_LF_MF, FOR_VHF_UHF, THRESHOLD, TIME
from ..progress import Progress
from ..stations.station_list import StationList
from ..studies.settings import Settings
from .field_studies import LARGE_CELL, RADIUS

OWN_OPTIONS = (
    Text("network", label="Only this network", help="Map only the stations of this network.", form="NAME"),
    Text(
        "scheduler",
        label="Dask scheduler",
        help="The address of a Dask cluster. The default is this machine's cores.",
        form="ADDRESS",
    ),
)
OPTIONS: tuple[Option, ...] = (
    *FOR_ANY_PATH,
    RADIUS,
    LARGE_CELL,
    TIME,
    THRESHOLD,
    *OWN_OPTIONS,
    *FOR_VHF_UHF,
    *FOR_LF_MF,
)


def map_all(
    stations: StationList, path: str, settings: Settings, values: Mapping[str, Any], progress: Progress
) -> Composite:
    """`values` holds the radius and the cell, and perhaps `network`, `scheduler`, `crs` and `each`."""
    more = {name: values.get(name) for name in ("crs", "each", "scheduler")}
    chosen = stations.of_network(values.get("network"))
    return composite(chosen, path, values["radius_km"], values["cell_m"], settings, **more, progress=progress)
