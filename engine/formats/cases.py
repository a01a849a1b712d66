"""Validation cases: profiles and inputs, against which a model can be checked."""

from __future__ import annotations

import dataclasses
import math
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, require_choice, require_range
from ..progress import Progress
from ..propagation.ground_wave.model import GroundWave
from ..propagation.ground_wave.smooth_earth import STANDARD_REFRACTIVITY, Earth, attenuation_db, radius_km
from ..propagation.model import Link, Model
from ..propagation.p1546.field import PathInputs, field_1kw, field_or_loss, transmitting_height
from ..propagation.p1546.model import P1546
from ..terrain.conductivity import Soil
from ..terrain.geodesy import course
from ..terrain.profiles import Profile
from ..units import Array, emrp_to_erp_dbw, floats, kw_to_dbw
from .text.files import PathLike, parse_json, read_text

_LINK_INPUTS = [field.name for field in dataclasses.fields(Link) if str(field.type).startswith("float")]
_HEIGHTS = ("tx_height_agl_m", "rx_height_agl_m")
# For P.1546: the spread over locations where the terrain is not known, and the usual height of the clutter.
_AREAS = {
    "rural": (12.0, 10.0),
    "sea": (0.0, 10.0),
    "suburban": (10.0, 10.0),
    "urban": (8.0, 15.0),
    "dense_urban": (8.0, 20.0),
}


class Outcome(NamedTuple):
    field_dbuvm: float
    basic_loss_db: float
    warnings: list[str]


class _Inputs:
    """A case's inputs. What is left in `unused` was never asked for."""

    def __init__(self, given: dict[str, Any]) -> None:
        self.unused = {key: value for key, value in given.items() if value is not None}

    def number(self, key: str, low: float = -1e9, high: float = 1e9, default: float | None = None) -> float:
        value = self.unused.pop(key, default)
        if not isinstance(value, (int, float)):
            raise InputError("a number is needed", field=key)
        require_range(key, max(min(value, 1e300), -1e300), low, high)
        return value

    def optional(self, key: str, low: float = -1e5, high: float = 1e5) -> float:
        """NaN if it is not given."""
        return self.number(key, low, high) if key in self.unused else math.nan

    def frequency_mhz(self) -> float:
        return self.number("frequency_khz") / 1000.0 if "frequency_khz" in self.unused else self.number("frequency_mhz")

    def polarisation(self, default: str) -> str:
        return str(self.unused.pop("polarization", self.unused.pop("polarisation", default))).upper()


def _array(profile: dict[str, Any], key: str) -> Array:
    try:
        return floats(profile[key]).ravel()
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError("a list of numbers is needed", field=key) from None


def _bearing_deg(lat: float, lon: float, to_lat: float, to_lon: float) -> float:
    """On a sphere, as the Recommendations place the path's centre."""
    start, end, apart = map(math.radians, (lat, to_lat, to_lon - lon))
    north = math.cos(start) * math.sin(end) - math.sin(start) * math.cos(end) * math.cos(apart)
    return math.degrees(math.atan2(math.cos(end) * math.sin(apart), north))


def _over_one_ground(inputs: _Inputs, model: GroundWave) -> Outcome:
    """`power_w` is radiated by a short monopole."""
    link = Link(inputs.frequency_mhz(), 0.0, 0.0)
    polarisation = inputs.polarisation("V")
    model.check(link)
    require_choice("polarisation", polarisation, ("H", "V"))
    earth = Earth(
        link.frequency_mhz,
        Soil(inputs.number("conductivity_s_per_m", 1e-9, 1e3), inputs.number("permittivity", 1.0, 100.0)),
        radius_km(inputs.number("surface_refractivity", 250.0, 400.0, STANDARD_REFRACTIVITY)),
        (inputs.number("tx_height_m", 0.0, 50.0, 0.0), inputs.number("rx_height_m", 0.0, 50.0, 0.0)),
        polarisation,
    )
    distance_km = floats([inputs.number("distance_km", 0.001, 10_000.0)])
    loss = model.loss_db(link, attenuation_db(earth, distance_km) - 20.0 * np.log10(distance_km))
    erp_dbw = emrp_to_erp_dbw(inputs.number("power_w", 1e-9, 1e9, 1000.0) / 1000.0)
    return Outcome(float(model.field_1kw_dbuvm(link, loss)[0]) + erp_dbw - 30.0, float(loss[0]), [])


def _lengths_km(segments: Any) -> dict[str, float]:
    lengths = {"land": 0.0, "sea": 0.0, "cold_sea": 0.0, "warm_sea": 0.0}
    if not isinstance(segments, list) or not segments or not all(isinstance(each, dict) for each in segments):
        raise InputError("a list of objects with type and length_km is needed", field="segments")
    for segment in segments:
        require_choice("segments.type", segment.get("type"), tuple(lengths))
        lengths[segment["type"]] += _Inputs(segment).number("length_km", 1e-6, 1000.0)
    return lengths


def _from_heights_and_angles(inputs: _Inputs, model: P1546) -> Outcome:
    """P.1546 from its own inputs, with no profile."""
    lengths = _lengths_km(inputs.unused.pop("segments"))
    area = inputs.unused.pop("rx_area", "rural")
    require_choice("rx_area", area, tuple(_AREAS))
    is_known = bool(inputs.unused.pop("terrain_known", False))
    f = inputs.frequency_mhz()
    h_a = inputs.optional(_HEIGHTS[0])
    sigma_db, usual_m = _AREAS[area]
    width_m = inputs.number("area_width_m", 1.0, 1e4, 500.0)
    R_2 = inputs.number("rx_clutter_height_m", 0.0, 1e3, usual_m)
    link = Link(
        f,
        0.0 if math.isnan(h_a) else h_a,
        inputs.number(_HEIGHTS[1]),
        time_percent=inputs.number("time_percent", default=50.0),
        location_percent=inputs.number("location_percent", default=50.0),
        sigma_location_db=(0.52 + 0.024 * f / 1000.0) * width_m**0.28 if is_known else sigma_db,
        is_sea_warm=lengths["warm_sea"] > 0.0,
    )
    model.check(link)
    d = floats([sum(lengths.values())])
    h_eff = inputs.number("heff_m", -1e4, 1e5)
    h_b = inputs.optional("hb_m")
    d_sea = d - lengths["land"]
    R_1 = inputs.optional("tx_clutter_height_m", 0.0)
    if math.isnan(h_a) and d[0] < 1.0:
        raise InputError("a path under 1 km needs it", field=_HEIGHTS[0])
    tx_ground, rx_ground = (inputs.number(f"{end}_ground_amsl_m", -1e3, 1e4, 0.0) for end in ("tx", "rx"))
    h_a_or_eff, h_b = np.nan_to_num([h_a, h_b], nan=h_eff)
    singles = (
        np.nan_to_num(h_a + tx_ground - link.rx_height_agl_m - rx_ground),
        inputs.optional("tca_deg", -90.0, 90.0),
        inputs.optional("theta_eff1_deg", -90.0, 90.0) + inputs.optional("theta_eff2_deg", -90.0, 90.0),
        math.nan if math.isnan(h_a) else R_1,
        math.nan if area in ("rural", "sea") else R_2,
    )
    h_1 = transmitting_height(d, d_sea, h_eff, h_a_or_eff, h_b if is_known else None)
    rise_m, theta_tca, theta_sum, tx_clutter_m, rx_clutter_m = floats(singles)[:, None]
    paths = PathInputs(
        d, d_sea, h_1, rise_m, theta_tca, theta_sum, tx_clutter_m, rx_clutter_m, np.array([area == "sea"])
    )
    field = field_1kw(link, paths, model.tables)
    erp_dbkw = kw_to_dbw(inputs.number("erp_kw", 1e-12, default=1.0)) - 30.0
    return Outcome(float(field[0]) + erp_dbkw, float(field_or_loss(link, field)[0]), model.range_warnings(0, 0, d, d))


def _along_path(inputs: _Inputs, ground: Any, model: Model) -> Outcome:
    """A sky wave needs only the two ends."""
    uses_terrain = model.smooth_step_km is None
    numbers: dict[str, Any] = {key: inputs.number(key, default=None if uses_terrain else 0.0) for key in _HEIGHTS}
    numbers["frequency_mhz"] = inputs.frequency_mhz()
    numbers |= {key: inputs.number(key) for key in _LINK_INPUTS if key in inputs.unused}
    link = Link(polarisation=inputs.polarisation("H"), **numbers)
    model.check(link)
    lat, to_lat = (inputs.number(f"{end}_lat_deg", -90.0, 90.0) for end in ("tx", "rx"))
    lon, to_lon = (inputs.number(f"{end}_lon_deg") for end in ("tx", "rx"))
    if not uses_terrain:
        bearing, length_km = floats(course(lat, lon, to_lat, to_lon)).tolist()
        profile = Profile(lat, bearing, np.linspace(0.0, length_km, 3), np.zeros(3), lon=lon)
    elif isinstance(ground, dict):
        clutter, zone = (_array(ground, key) if key in ground else None for key in ("clutter_height_m", "zone"))
        along = _array(ground, "distance_km"), _array(ground, "height_m")
        profile = Profile(lat, _bearing_deg(lat, lon, to_lat, to_lon), *along, clutter, zone, lon=lon)
    else:
        raise InputError(f"there is no profile {ground!r}", field="profile")
    profile.check()
    key, to_dbw = ("emrp_kw", emrp_to_erp_dbw) if "emrp_kw" in inputs.unused else ("erp_kw", kw_to_dbw)
    loss = model.paths(link, [profile]).basic_loss_db
    field = model.field_1kw_dbuvm(link, loss) + to_dbw(inputs.number(key, 1e-12, default=1.0)) - 30.0
    warnings = model.range_warnings(lat, lon, floats([profile.bearing_deg]), profile.distance_km[-1:])
    return Outcome(float(field[0]), float(loss[0]), warnings)


def _run(case: Any, profiles: Any, model: Model) -> Outcome:
    if not isinstance(case, dict) or not isinstance(case.get("inputs"), dict):
        raise InputError("a case needs an object named inputs")
    inputs = _Inputs(case["inputs"])
    ground = case.get("profile")
    if isinstance(ground, str) and isinstance(profiles, dict):
        ground = profiles.get(ground, ground)
    if isinstance(model, P1546) and "segments" in inputs.unused:
        found = _from_heights_and_angles(inputs, model)
    else:
        found = _over_one_ground(inputs, model) if isinstance(model, GroundWave) else _along_path(inputs, ground, model)
    warnings = [f"Case {case.get('id')}: {text}" for text in found.warnings]
    return found._replace(warnings=warnings + [f"The input {name} is not used." for name in inputs.unused])


def run_cases(path: PathLike, model: Model, progress: Progress) -> list[tuple[Any, Outcome]]:
    """The id and the outcome of every case of a file."""
    try:
        document = parse_json(read_text(path).text)
        if not isinstance(document, dict) or not isinstance(document.get("cases"), list):
            raise InputError("the file needs a list named cases")
        outcomes = []
        for index, case in enumerate(document["cases"]):
            progress(index / len(document["cases"]))
            name = case.get("id") if isinstance(case, dict) else None
            try:
                outcomes.append((name, _run(case, document.get("profiles"), model)))
            except InputError as error:
                raise error.within(field=f"case {index + 1 if name is None else name}") from None
        return outcomes
    except InputError as error:
        raise error.within(file=path) from None
