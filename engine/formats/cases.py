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
from ..terrain.conductivity import Soil
from ..terrain.geodesy import course
from ..terrain.profiles import Profile
from ..units import Array, emrp_to_erp_dbw, floats, kw_to_dbw
from .files import PathLike, parse_json, read_text

_LINK_INPUTS = [field.name for field in dataclasses.fields(Link) if field.name != "polarisation"]
_HEIGHTS = ("tx_height_agl_m", "rx_height_agl_m")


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
    link, polarisation = Link(inputs.frequency_mhz(), 0.0, 0.0), inputs.polarisation("V")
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


def _along_path(inputs: _Inputs, ground: Any, model: Model) -> Outcome:
    """A sky wave needs only the two ends."""
    uses_terrain = model.smooth_step_km is None
    link = Link(
        inputs.frequency_mhz(),
        **{key: inputs.number(key, default=None if uses_terrain else 0.0) for key in _HEIGHTS},
        **{key: inputs.number(key) for key in _LINK_INPUTS if key in inputs.unused},
        polarisation=inputs.polarisation("H"),
    )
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
    key, to_dbw = ("emrp_kw", emrp_to_erp_dbw) if "emrp_kw" in inputs.unused else ("erp_kw", kw_to_dbw)
    loss = model.paths(link, [profile]).basic_loss_db
    field = model.field_1kw_dbuvm(link, loss) + to_dbw(inputs.number(key, 1e-12, default=1.0)) - 30.0
    warnings = model.range_warnings(lat, lon, floats([profile.bearing_deg]), profile.distance_km[-1:])
    return Outcome(float(field[0]), float(loss[0]), warnings)


def _run(case: Any, profiles: Any, model: Model) -> Outcome:
    if not isinstance(case, dict) or not isinstance(case.get("inputs"), dict):
        raise InputError("a case needs an object named inputs")
    inputs, ground = _Inputs(case["inputs"]), case.get("profile")
    if isinstance(ground, str) and isinstance(profiles, dict):
        ground = profiles.get(ground, ground)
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
