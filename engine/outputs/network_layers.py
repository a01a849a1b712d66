"""The maps and layers of a network study."""

from __future__ import annotations

from itertools import cycle

from ..fields.contours import trace
from ..gis.data import Table
from ..studies.network import OUTCOMES, Area, Network, Source
from ..terrain.geodesy import split_at_antimeridian
from .layers import FIELD_UNIT, Layer, Map, dots, table_of
from .styles import MARGIN_BANDS, NUMBER_COLOURS, OUTCOME_COLOURS, SELF_INTERFERENCE_BANDS, Band, Mark, field_bands

_ROLES = {"member": Mark("In the network", "#0072b2", 0.9), "interferer": Mark("Interferer", "#d55e00", 0.9)}


def network_maps(study: Network) -> tuple[Map, ...]:
    def numbered(sources: list[Source]) -> tuple[Band, ...]:
        return tuple(
            Band(s.number - 0.5, colour, f"{s.number}: {s.name}") for s, colour in zip(sources, cycle(NUMBER_COLOURS))
        )

    fields = field_bands([study.threshold_dbuvm])
    maps = study.maps
    outcomes = tuple(Band(k + 0.5, *pair) for k, pair in enumerate(zip(OUTCOME_COLOURS, OUTCOMES)))
    dominant = [source for source in study.sources if (maps["dominant_interferer"].values == source.number).any()]
    described = {
        "margin_db": ("Margin", "dB", MARGIN_BANDS),
        "outcome": ("Served or lost", "", outcomes),
        "field_dbuvm": ("Wanted field", FIELD_UNIT, fields),
        "usable_dbuvm": ("Usable field", FIELD_UNIT, fields),
        "best_server": ("Best server", "", numbered([s for s in study.sources if s.role == "member"])),
        "dominant_interferer": ("Dominant interferer", "", numbered(dominant or [study.sources[0]])),
        "self_interference_db": ("Self-interference", "dB", SELF_INTERFERENCE_BANDS),
    }
    return tuple(Map(name, title, unit, maps[name], bands) for name, (title, unit, bands) in described.items())


def network_layers(study: Network) -> list[Layer]:
    margin = study.maps["margin_db"]
    (edge,) = trace(study.station, margin.values, margin.transform[1], [0.0])
    shapes = [[part for line in edge for part in split_at_antimeridian(line)], [], [], []]
    areas: Table = table_of("areas", Area, study.areas, shapes, "MultiLineString", class_=["edge"] * len(shapes))
    rows = study.sources
    sources = table_of("sources", Source, rows, dots(rows), "Point", class_=[row.role for row in rows])
    return [
        Layer("Service area", areas, {"edge": Mark("Edge of service", "#1a1a1a", 0.3)}),
        Layer("Servers and interferers", sources, _ROLES),
    ]
