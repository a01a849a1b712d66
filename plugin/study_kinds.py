"""The studies whose results the dock keeps, by their kind. A kind is stored in QGIS projects, and never changes."""

from __future__ import annotations

from ..engine.declarations.field_studies import COMPARE, COVERAGE, POINT, TILT
from ..engine.declarations.interference_studies import CHANNELS, NETWORK, PROTECT
from ..engine.options.settings import PROTECTION_CELL, SETTINGS_OPTIONS
from .language import tr

STUDIES = {
    "coverage": COVERAGE,
    "protection": PROTECT,
    "tilt": TILT,
    "probe": POINT,
    "network": NETWORK,
    "channels": CHANNELS,
    "comparison": COMPARE,
}
# A tab has room only for a short title.
_SHORT_TITLES = {"probe": tr("Probe"), "channels": tr("Channels"), "comparison": tr("Measurements")}
TITLES = {kind: _SHORT_TITLES.get(kind) or tr(study.title) for kind, study in STUDIES.items()}
WITH_MAPS = tuple(kind for kind, study in STUDIES.items() if study.map_title)
# The dock has two cells, and `cell_m` is the map's.
PROTECTION_CELL_SETTING = "protection_cell_m"


def rests_on(kind: str, setting: str) -> bool:
    """Whether a change of one of the dock's settings puts a result out of date."""
    # A map of another size is no less true.
    if setting in ("radius_km", "cell_m"):
        return False
    option = PROTECTION_CELL if setting == PROTECTION_CELL_SETTING else SETTINGS_OPTIONS.get(setting)
    return option is None or STUDIES[kind].rests_on(option)
