"""Generic antennas, computed and not measured, with which to plan before a maker's file is at hand."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from types import MappingProxyType
from typing import Any, NamedTuple

from ..errors import require_choice
from ..units import LIGHT_M_PER_US
from .elements import Dipole
from .panel import DipolePanel
from .panel_tower import Face, PanelTower
from .pattern import Pattern, Source
from .stack import Stack
from .system import Element, System
from .towers.array import TowerArray
from .towers.layout import Pair
from .towers.tower import Tower
from .wires.beams import LogPeriodic, Yagi

PREFIX = "library:"
_AM = 1.0
_FM = 98.0
_DAB = 215.0
_UHF = 580.0
_QUARTER_WAVE = Tower(1.0, height_deg=90.0)


def _metres(frequency_mhz: float, wavelengths: float) -> float:
    return round(wavelengths * LIGHT_M_PER_US / frequency_mhz, 3)


def _collinear(frequency_mhz: float, bays: int) -> Pattern:
    return Stack(Dipole(), bays, _metres(frequency_mhz, 0.85), design_frequency_mhz=frequency_mhz)


def _panel(frequency_mhz: float, orientation: str) -> Pattern:
    """Two dipoles at VHF, and four at UHF; 6 dB down about 45° off its axis, as a square tower needs."""
    m = partial(_metres, frequency_mhz)
    if orientation == "vertical":
        return DipolePanel(m(0.5), m(0.25), m(0.42), orientation=orientation)
    return DipolePanel(m(0.8), m(0.25), m(0.5), m(1.0) if frequency_mhz > 300.0 else None)


def _tower(frequency_mhz: float, orientation: str, bays: int, spacing: float, width: float, tilt_deg: float) -> Pattern:
    face = Face(bays, _metres(frequency_mhz, spacing), electrical_downtilt_deg=tilt_deg, null_fill_percent=10.0)
    panel = _panel(frequency_mhz, orientation)
    width_m = _metres(frequency_mhz, width)
    return PanelTower(panel, width_m, (face,) * 4, design_frequency_mhz=frequency_mhz)


def _crossed(frequency_mhz: float) -> Pattern:
    """Two like panels at right angles, a quarter cycle apart."""
    panel = _panel(frequency_mhz, "vertical")
    return System((Element(panel), Element(panel, roll_deg=90.0, fixed_phase_deg=-90.0)))


def _yagi(frequency_mhz: float, orientation: str) -> Pattern:
    m = partial(_metres, frequency_mhz)
    return Yagi((m(0.55), m(0.46), m(0.39)), (0.0, m(0.2), m(0.34)), m(0.006), orientation=orientation)


class Entry(NamedTuple):
    title: str
    frequency_mhz: float
    make: Callable[[float], Pattern]


def _entries() -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for band, name, frequency_mhz in (("fm", "FM", _FM), ("dab", "DAB", _DAB)):
        makers: dict[str, tuple[str, Any]] = {
            "dipoles-2": ("2 vertical dipoles, omnidirectional", partial(_collinear, bays=2)),
            "dipoles-4": ("4 vertical dipoles, omnidirectional", partial(_collinear, bays=4)),
            "yagi": ("3-element Yagi, vertical", partial(_yagi, orientation="vertical")),
            "panel": ("one panel, vertical", partial(_panel, orientation="vertical")),
            "tower": (
                "4 faces of 6 panels, vertical, 1° tilt",
                partial(_tower, orientation="vertical", bays=6, spacing=0.9, width=0.7, tilt_deg=1.0),
            ),
        }
        entries |= {
            f"{band}-{key}": Entry(f"{name}: {title}", frequency_mhz, make) for key, (title, make) in makers.items()
        }
    uhf_tower = partial(_tower, orientation="horizontal", bays=8, spacing=2.1, width=1.0, tilt_deg=0.75)
    return {
        **entries,
        "fm-circular": Entry("FM: one panel, circular", _FM, _crossed),
        "uhf-panel": Entry("UHF: one panel, horizontal", _UHF, partial(_panel, orientation="horizontal")),
        "uhf-log-periodic": Entry(
            "UHF: log-periodic, horizontal", _UHF, lambda _: LogPeriodic(0.34, 12, 0.92, 0.15, 0.004)
        ),
        "uhf-tower": Entry("UHF: 4 faces of 8 panels, horizontal, 0.75° tilt", _UHF, uhf_tower),
        "am-monopole": Entry("AM: one quarter-wave tower", _AM, lambda _: TowerArray((_QUARTER_WAVE,))),
        "am-cardioid": Entry(
            "AM: two towers, cardioid", _AM, lambda _: TowerArray((_QUARTER_WAVE,), (Pair(90.0, 0.0, 1.0, -90.0),))
        ),
    }


LIBRARY = MappingProxyType(_entries())


@cache
def library_antenna(name: str) -> Pattern:
    require_choice("library", name, tuple(LIBRARY))
    _, frequency_mhz, make = LIBRARY[name]
    warning = f"{name} is an idealised antenna from the library. Use the maker's pattern for a filing."
    antenna: Any = make(frequency_mhz)
    stated_mhz = None if antenna.on_ground else frequency_mhz  # Towers are in electrical degrees.
    named: Pattern = replace(antenna, source=Source(name, stated_mhz, (warning,)))
    return named
