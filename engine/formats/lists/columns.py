"""The station columns, the units that their cells may name, and the headings that mean them."""

from __future__ import annotations

from collections.abc import Mapping

from ...antenna.tabulated import ATTENUATION_BEARINGS_DEG
from ..text.headings import Vocabulary
from ..text.numbers import DEGREES, METRES

ATTENUATIONS = tuple(f"att_{bearing:03d}" for bearing in ATTENUATION_BEARINGS_DEG)
TEXT_COLUMNS = (
    "name",
    "service",
    "network",
    "polarisation",
    "antenna",
    "station_class",
    "night_antenna",
    "directional",
    "replaces",
)
KILOWATTS = {"kw": 1.0, "w": 1e-3}
NUMBER_COLUMNS: Mapping[str, Mapping[str, float]] = {
    "lat": {},
    "lon": {},
    "frequency_mhz": {"mhz": 1.0, "khz": 1e-3, "ghz": 1e3, "hz": 1e-6},
    "frequency_khz": {"khz": 1.0, "mhz": 1e3},
    "height_agl_m": {**METRES, "m agl": 1.0, "magl": 1.0},
    "height_amsl_m": {**METRES, "m amsl": 1.0, "m asl": 1.0},
    **dict.fromkeys(("erp_kw", "emrp_kw", "power_kw", "night_power_kw"), KILOWATTS),
    "erp_w": {"w": 1.0, "kw": 1e3},
    "erp_dbw": {"dbw": 1.0},
    "feeder_loss_db": {"db": 1.0},
    "field_offset_db": {"db": 1.0},
    "delay_us": {"us": 1.0, "µs": 1.0, "μs": 1.0, "ms": 1e3},
    **dict.fromkeys(("azimuth_deg", "downtilt_deg"), DEGREES),
    **{name: {"db": 1.0} for name in ATTENUATIONS},
}
# These are read into the columns above. The first three have no unit, so their cells must name one.
_OTHERS = ("frequency", "erp", "power", "channel", "x", "y", "wkt")
_M = "|m|metres|meters"
_FT = "ft|feet"
_DEG = "|deg|degrees|dd|dms|wgs84"

WORDS = Vocabulary(
    (*TEXT_COLUMNS, *NUMBER_COLUMNS, *_OTHERS),
    (
        ("stationname station callsign sitename site transmittername transmitter txname call nom nombre", {"": "name"}),
        ("latitude lat breite latitud", {_DEG: "lat"}),
        ("longitude lon long lng longitud", {_DEG: "lon"}),
        ("easting xcoord east", {"|m": "x"}),
        ("northing ycoord north", {"|m": "y"}),
        ("geometry geom", {"|wkt": "wkt"}),
        (
            "frequency freq centrefrequency centerfrequency carrier f frequenz frequence frecuencia frequencia",
            {
                "mhz": "frequency_mhz",
                "khz": "frequency_khz",
                "ghz": "frequency_mhz GHz",
                "hz": "frequency_mhz Hz",
                "": "frequency",
            },
        ),
        ("block dabblock ch chan kanal canal", {"": "channel"}),
        (
            "erp maxerp maximumerp erpmax totalerp erptotal effectiveradiatedpower",
            {"kw": "erp_kw", "w|watts": "erp_w", "dbw": "erp_dbw", "dbm": "erp dBm", "dbk|dbkw": "erp dBk", "": "erp"},
        ),
        ("emrp", {"kw": "emrp_kw", "w": "emrp_kw W"}),
        ("power txpower transmitterpower tpo", {"kw": "power_kw", "w|watts": "power_kw W", "": "power"}),
        ("nightpower", {"kw": "night_power_kw", "w": "night_power_kw W"}),
        (
            "heightagl antennaheightagl heightaboveground antennaheightaboveground agl hagl rcagl antennaheight "
            "antheight aerialheight height",
            {f"{_M}|magl": "height_agl_m", f"{_FT}|ftagl": "height_agl_m ft", "mamsl|masl": "height_amsl_m"},
        ),
        (
            "heightamsl antennaheightamsl heightabovesea heightabovesealevel heightasl rcamsl",
            {_M: "height_amsl_m", _FT: "height_amsl_m ft"},
        ),
        ("polarization pol polar", {"": "polarisation"}),
        ("sfn sfnid networkid", {"": "network"}),
        ("antennafile patternfile", {"": "antenna"}),
        ("class", {"": "station_class"}),
        ("azimuth antennaazimuth antennabearing", {_DEG: "azimuth_deg"}),
        ("downtilt mechanicaldowntilt", {_DEG: "downtilt_deg"}),
        ("feederloss cableloss", {"|db": "feeder_loss_db"}),
        ("fieldoffset", {"|db": "field_offset_db"}),
        ("delay", {"us": "delay_us"}),
        *(
            (f"att{b} attn{b} attn{b:03d} att{b:03d}", {"|db": name})
            for b, name in zip(ATTENUATION_BEARINGS_DEG, ATTENUATIONS)
        ),
    ),
)
