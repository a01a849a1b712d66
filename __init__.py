"""Mastline: antenna patterns, coverage and protection for broadcast spectrum planners.

The names in `__all__` are the public interface. Everything below `engine` and `plugin` may change. Nothing is
imported until it is used, so that QGIS can load this package cheaply, and Python can without QGIS.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_HOMES = {
    "InputError": "errors",
    "Beam": "antenna.beam",
    "Terrain": "terrain.dem",
    "Conductivity": "terrain.conductivity",
    "Settings": "studies.settings",
    "Station": "stations.station",
    "StationList": "stations.station_list",
    "point": "studies.point",
    "coverage": "studies.coverage",
    "protect": "studies.protection.study",
    "tilt": "studies.tilt",
    "network": "studies.network",
    "channels": "studies.channels.search",
    "Target": "studies.design.target",
    "design": "studies.design.synthesis",
    "design_for": "studies.design.for_station",
    "cure": "studies.design.for_station",
    "advise": "studies.design.advice",
    "tolerance": "studies.design.tolerance",
    "compare": "studies.measurement.comparison",
    "read_target": "formats.target_file",
    "read_readings": "formats.readings_file",
    "open_settings": "options.opening",
    "report": "outputs.report.content",
    "read_antenna": "formats.antenna_files",
    "read_stations": "formats.list_reader",
    "write_stations": "formats.list_writer",
    "write_plan": "formats.plan",
    "composite": "batch.composite",
    "convert": "formats.convert",
    "export": "outputs.export",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> "Any":
    from importlib import import_module

    if name == "__version__":
        return import_module(".engine", __name__).VERSION
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".engine.{_HOMES[name]}", __name__), name)


def __dir__() -> "list[str]":
    return sorted(__all__)


def classFactory(iface: "Any") -> "Any":
    """QGIS's way in. `iface` is None under `qgis_process`."""
    from .plugin.entry import Plugin

    return Plugin(iface)
