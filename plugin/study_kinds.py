"""The studies whose results the dock keeps, by their kind. A kind is stored in QGIS projects, and never changes."""

from __future__ import annotations

from ..engine.declarations.field_studies import COMPARE, COVERAGE, POINT, TILT
from ..engine.declarations.interference_studies import CHANNELS, NETWORK, PROTECT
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
