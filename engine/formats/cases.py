"""Validation cases: profiles and inputs, against which a model can be checked."""

from __future__ import annotations

import dataclasses
import math
from typing import Any, NamedTuple

from ..errors import InputError, require_range
from ..propagation.model import Link, Model
from ..terrain.profiles import Profile
from ..units import Array, floats, kw_to_dbw
from .files import PathLike, parse_json, read_text

_LINK_INPUTS = {field.name for field in dataclasses.fields(Link)} - {"polarisation"}
_PLACE_INPUTS = ("tx_lat_deg", "tx_lon_deg", "rx_lat_deg", "rx_lon_deg")
_REQUIRED = ("frequency_mhz", "tx_height_agl_m", "rx_height_agl_m", *_PLACE_INPUTS)


class Case(NamedTuple):
    """One path, and the e.r.p. along it."""

    id: Any
    link: Link
    profile: Profile
    erp_dbw: float
    unused: tuple[str, ...]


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


def _case(case: Any, profiles: Any, model: Model) -> Case:
    if not isinstance(case, dict) or not isinstance(case.get("inputs"), dict):
        raise InputError("a case needs an object named inputs")
    inputs = {key: value for key, value in case["inputs"].items() if value is not None}
    polarisation = str(inputs.pop("polarization", inputs.pop("polarisation", "H"))).upper()
    known = (*_LINK_INPUTS, *_PLACE_INPUTS, "erp_kw")
    for key in known:
        if (key in inputs or key in _REQUIRED) and not isinstance(inputs.get(key), (int, float)):
            raise InputError("a number is needed", field=key)
        limit = 90.0 if "_lat_" in key else 1e9
        require_range(key, max(min(inputs.get(key, 1.0), 1e300), -1e300), 1e-12 if key == "erp_kw" else -limit, limit)
    link = Link(polarisation=polarisation, **{key: inputs[key] for key in _LINK_INPUTS & inputs.keys()})
    model.check(link)

    ground = case.get("profile")
    ground = profiles.get(ground) if isinstance(ground, str) and isinstance(profiles, dict) else ground
    if not isinstance(ground, dict):
        raise InputError(f"there is no profile {case.get('profile')!r}", field="profile")
    clutter, zone = (_array(ground, key) if key in ground else None for key in ("clutter_height_m", "zone"))
    bearing = _bearing_deg(*(inputs[key] for key in _PLACE_INPUTS))
    profile = Profile(
        inputs["tx_lat_deg"], bearing, _array(ground, "distance_km"), _array(ground, "height_m"), clutter, zone
    )
    return Case(case.get("id"), link, profile, kw_to_dbw(inputs.get("erp_kw", 1.0)), tuple(inputs.keys() - set(known)))


def read_cases(path: PathLike, model: Model) -> list[Case]:
    """Every case of a file, checked against the model's limits."""
    try:
        document = parse_json(read_text(path).text)
        if not isinstance(document, dict) or not isinstance(document.get("cases"), list):
            raise InputError("the file needs a list named cases")
        cases = []
        for number, case in enumerate(document["cases"], 1):
            try:
                cases.append(_case(case, document.get("profiles"), model))
            except InputError as error:
                name = case.get("id", number) if isinstance(case, dict) else number
                raise error.within(field=f"case {name}") from None
        return cases
    except InputError as error:
        raise error.within(file=path) from None
