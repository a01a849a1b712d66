"""Plain tables: one cut, as angle and value; a whole sphere, as azimuth, elevation and gain; or 36 attenuations."""

from __future__ import annotations

import re

import numpy as np

from ...antenna.beam import Beam
from ...antenna.cuts import FLOOR_DB, Cuts
from ...antenna.measured import Sphere
from ...antenna.pattern import Pattern
from ...antenna.tabulated import ATTENUATION_BEARINGS_DEG, Cut, from_attenuations
from ...errors import InputError
from ...units import DIPOLE_GAIN_DBI, Array, floats, wrap_360
from .common import Document, Lines, angle_text, count_of_numbers, cut_of, field_db, table, with_integrated_gain

_MOST_SPHERE_ROWS = 1_000_000
_NORTH = "# Azimuths are from true north."


def _split(document: Document) -> tuple[str, Lines]:
    """The text above the values, in lower case, and the values."""

    def is_values(line: str) -> bool:
        """A damaged first row must not pass for a heading, so a number in the first cell is enough."""
        return re.match(r"""["']?[-+.]?\d[\d.,]*["']?\s*($|[,;\t]|\s[-+.\d])""", line) is not None

    start = next((k for k, (_, line) in enumerate(document.lines[:30]) if is_values(line)), 30)
    body = [(row, line) for row, line in document.lines[start:] if line.strip(",;") and line[0] != "#"]
    return " ".join(line for _, line in document.lines[:start]).lower(), body


def _columns(body: Lines) -> int:
    return max((count_of_numbers(line) for _, line in body[:3]), default=0)


def matches(document: Document) -> bool:
    body = _split(document)[1]
    return _columns(body) in (2, 3, 36)


def sphere_of(document: Document, rows: Array, frequency_mhz: float | None, reference: str = "boresight") -> Sphere:
    """From rows of azimuth, elevation and dBi, which must fill a grid. A pole need be given only once."""
    azimuth, column = np.unique(wrap_360(np.round(rows[:, 0], 6)), return_inverse=True)
    elevation, row = np.unique(np.round(rows[:, 1], 6), return_inverse=True)
    if len(elevation) < 2:
        document.notes.append(f"only elevation {elevation[0]:g}° is given, so all elevations are taken as alike.")
        both = [np.column_stack([rows[:, 0], np.full(len(rows), pole), rows[:, 2]]) for pole in (-90.0, 90.0)]
        return sphere_of(document, np.concatenate(both), frequency_mhz, reference)
    if len(azimuth) * len(elevation) > 2 * len(rows):
        raise InputError("the directions do not make a grid", remedy="Give every azimuth at every elevation")
    gains = np.full((len(elevation), len(azimuth)), np.nan)
    gains[row, column] = np.maximum(rows[:, 2], rows[:, 2].max() + FLOOR_DB)
    for pole in np.flatnonzero(np.abs(elevation) == 90.0):
        gains[pole, np.isnan(gains[pole])] = np.nanmax(gains[pole])
    if np.isnan(gains).any():
        row, column = np.argwhere(np.isnan(gains)).T
        raise InputError(f"there is no gain for azimuth {azimuth[column[0]]:g}°, elevation {elevation[row[0]]:g}°")
    grid = (tuple(azimuth.tolist()), tuple(elevation.tolist()), tuple(map(tuple, gains.tolist())))
    return Sphere(*grid, reference, source=document.source(frequency_mhz))


def _levels(document: Document, heading: str, value: Array) -> tuple[Array, float | None]:
    """Levels in dB, and the gain in dBi if the values are absolute."""
    if unit := re.search(r"db([id])(?![a-z])", heading):
        to_dbi = DIPOLE_GAIN_DBI if unit[1] == "d" else 0.0
        return value, float(value.max()) + to_dbi
    if re.search("att|loss", heading) and value.min() >= 0.0:
        return -value, None
    if value.max() <= 0.0 or re.search("field|volt", heading):
        return (value if value.max() <= 0.0 else field_db(value)), None
    if value.min() >= 0.0 and 0.99 <= value.max() <= 1.001 and "db" not in heading:
        document.notes.append("the values run up to 1, so they are read as relative field.")
        return field_db(value), None
    if value.min() == 0.0 and value.max() != 100.0 and "gain" not in heading:
        document.notes.append("the values start from 0, so they are read as attenuations in dB.")
        return -value, None
    remedy = "Head the column relative_db, attenuation_db, relative_field or gain_dbi"
    raise InputError("the unit of the values cannot be told", remedy=remedy)


def read(document: Document) -> Pattern:
    heading, body = _split(document)
    rows = table(body, _columns(body))
    reference = "north" if "north" in heading else "boresight"
    if rows.shape == (1, 36):
        found = from_attenuations(rows[0].tolist())
        return document.antenna(None, found.horizontal, None, reference="north")
    if rows.shape[1] == 36 or len(rows) < 4:
        raise InputError("a table needs four or more rows of angle and value, or one row of 36 attenuations")
    if rows.shape[1] == 3 and len(np.unique(rows[:, 0])) < len(rows):
        if "theta" in heading or "phi" in heading:
            raise InputError(
                "θ and φ have several conventions", remedy="Use columns azimuth_deg, elevation_deg, gain_dbi"
            )
        if 0 <= heading.rfind("elev") < heading.rfind("azim"):
            rows = rows[:, [1, 0, 2]]
        level, gain_dbi = _levels(document, heading, rows[:, 2])
        stated = re.search(r"([\d.]+) mhz", heading)
        rows[:, 2] = level - level.max() + (gain_dbi or 0.0)
        sphere = sphere_of(
            document, rows, float(stated[1]) if stated and count_of_numbers(stated[1]) else None, reference
        )
        return sphere if gain_dbi is not None else with_integrated_gain(sphere)
    if rows.shape[1] == 2 and re.fullmatch(
        r"[^,;\t]*(db|field|att|gain)[^,;\t]*[,;\t][^,;\t]*(azim|angle|elev)[^,;\t]*", heading
    ):
        rows = rows[:, ::-1]
    level, gain_dbi = _levels(document, heading, rows[:, 1])
    cut = cut_of(rows[:, 0], level, rows[:, 2] if rows.shape[1] == 3 else None)
    if "azim" not in heading and np.abs(rows[:, 0]).max() <= 90.0:
        document.notes.append("the angles are taken as elevations, up positive, and all azimuths as alike.")
        return document.antenna(gain_dbi, Cut((0.0,), (0.0,)), cut)
    if re.search("elev|vertical", heading):
        raise InputError("elevations run from -90 to 90, up positive")
    return document.antenna(gain_dbi, cut, None, reference=reference)


def attenuations_of(beam: Beam) -> list[float]:
    """The highest level on each bearing, from the main beam's elevation to as far on the other side of the horizon."""
    reach_deg = max(abs(beam.peak.elevation_deg), abs(beam.downtilt_deg))
    levels = beam.relative_db(floats(ATTENUATION_BEARINGS_DEG)[:, None], np.linspace(-reach_deg, reach_deg, 401))
    return [0.0 - level for level in levels.max(axis=1).tolist()]


def write_attenuations(beam: Beam) -> str:
    names = (f"att_{bearing:03d}" for bearing in ATTENUATION_BEARINGS_DEG)
    return f"{','.join(names)}\n{','.join(f'{db:.2f}' for db in attenuations_of(beam))}\n"


def write_sphere(beam: Beam, cuts: Cuts, is_north: bool) -> str:
    """Every azimuth of the horizontal cut at every elevation of the vertical ones; or whole degrees, if too many."""
    azimuth, elevation = floats(cuts.horizontal.angle_deg), np.union1d(cuts.front.angle_deg, cuts.back.angle_deg)
    if len(azimuth) * len(elevation) > _MOST_SPHERE_ROWS:
        azimuth = np.arange(360.0)
    elevation = elevation[:: 1 + len(azimuth) * len(elevation) // (_MOST_SPHERE_ROWS + 1)]
    lines = [_NORTH] if is_north else []
    if beam.working_mhz > 0.0:
        lines.append(f"# {beam.working_mhz:.9g} MHz")
    lines.append("azimuth_deg,elevation_deg,gain_dbi")
    azimuths = [angle_text(angle) for angle in azimuth]
    for angle in elevation:
        gains = beam.gain_dbi(azimuth, angle).tolist()
        up = angle_text(angle)
        lines += [f"{across},{up},{gain:.3f}" for across, gain in zip(azimuths, gains)]
    return "\n".join([*lines, ""])
