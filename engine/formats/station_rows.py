"""The station columns: from a row of any table to a `Station`, and back."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any

from ..antenna.pattern import Pattern
from ..antenna.tabulated import ATTENUATION_BEARINGS_DEG, Tabulated, from_attenuations
from ..errors import InputError, require_range
from ..studies.station import Station
from ..studies.station_list import Skipped, StationList
from ..units import emrp_to_erp_dbw, kw_to_dbw
from .numbers import parse_coordinate, parse_number, plain

AntennaFinder = Callable[[str], Pattern]

ATTENUATIONS = tuple(f"att_{bearing:03d}" for bearing in ATTENUATION_BEARINGS_DEG)
TEXT_COLUMNS = ("name", "service", "network", "polarisation", "antenna", "station_class", "night_antenna")
_METRES = {"m": 1.0, "ft": 0.3048}
_DEGREES = {"°": 1.0, "deg": 1.0}
# Each numeric column, and the units that a cell may name.
NUMBER_COLUMNS: Mapping[str, Mapping[str, float]] = {
    "lat": {},
    "lon": {},
    "frequency_mhz": {"mhz": 1.0, "khz": 1e-3},
    "frequency_khz": {"khz": 1.0, "mhz": 1e3},
    "height_agl_m": _METRES,
    "height_amsl_m": _METRES,
    "erp_kw": {"kw": 1.0, "w": 1e-3},
    "erp_w": {"w": 1.0, "kw": 1e3},
    "erp_dbw": {"dbw": 1.0},
    **{name: {"kw": 1.0, "w": 1e-3} for name in ("emrp_kw", "power_kw", "night_power_kw")},
    "feeder_loss_db": {"db": 1.0},
    "delay_us": {"us": 1.0, "µs": 1.0, "μs": 1.0, "ms": 1e3},
    "azimuth_deg": _DEGREES,
    "downtilt_deg": _DEGREES,
    **{name: {"db": 1.0} for name in ATTENUATIONS},
}
_SYNONYMS = {
    "latitude": "lat",
    "longitude": "lon",
    "long": "lon",
    "lng": "lon",
    "freq_mhz": "frequency_mhz",
    "polarization": "polarisation",
    "antenna_height": "height_agl_m",
    "antenna_height_m": "height_agl_m",
    "class": "station_class",
    "azimuth": "azimuth_deg",
    "downtilt": "downtilt_deg",
}
_COLUMNS = {
    spelling.replace("_", ""): name
    for spelling, name in (*((name, name) for name in (*TEXT_COLUMNS, *NUMBER_COLUMNS)), *_SYNONYMS.items())
}
_POLARISATIONS = {"HORIZONTAL": "H", "VERTICAL": "V", "MIXED": "M", "SLANT": "M", "CIRCULAR": "M"}


def column_named(heading: str) -> str | None:
    """The column that a heading means, whatever its case and punctuation."""
    return _COLUMNS.get(re.sub(r"[\W_]+", "", heading.lower()))


class _Cells:
    """One row, by column name. Empty cells are absent."""

    def __init__(self, cells: Mapping[str, Any], decimal_mark: str | None) -> None:
        self._cells = {
            name: v for name, v in cells.items() if v is not None and not (isinstance(v, str) and not v.strip())
        }
        self._decimal_mark = decimal_mark

    def text(self, name: str) -> str:
        text = str(self._cells.get(name, "")).replace("\u00a0", " ").strip()
        # The apostrophe with which a written list keeps a spreadsheet from running a name as a formula.
        return text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text

    def number(self, name: str) -> float | None:
        value = self._cells.get(name)
        try:
            if value is None:
                return None
            if isinstance(value, (int, float)):
                require_range("", value)
                return float(value)
            if name in ("lat", "lon"):
                return parse_coordinate(str(value), "NS" if name == "lat" else "EW")
            return parse_number(plain(str(value)), NUMBER_COLUMNS[name], self._decimal_mark)
        except InputError as error:
            raise error.within(field=name) from None

    def required(self, name: str) -> float:
        value = self.number(name)
        if value is None:
            raise InputError("the value is missing", field=name)
        return value

    def frequency_mhz(self) -> float:
        mhz, khz = self.number("frequency_mhz"), self.number("frequency_khz")
        if mhz is not None and khz is not None and abs(mhz * 1000.0 - khz) > 0.5:
            raise InputError("frequency_mhz and frequency_khz disagree", remedy="Keep one of them")
        return khz / 1000.0 if mhz is None and khz is not None else self.required("frequency_mhz")

    def erp_dbw(self) -> float | None:
        given = {
            name: value
            for name in ("erp_dbw", "erp_kw", "erp_w", "emrp_kw")
            if (value := self.number(name)) is not None
        }
        for name in given.keys() - {"erp_dbw"}:
            if given[name] <= 0.0:
                raise InputError(f"{given[name]:g} is not above zero", field=name)
            to_dbw = emrp_to_erp_dbw if name == "emrp_kw" else kw_to_dbw
            given[name] = to_dbw(given[name] / (1000.0 if name == "erp_w" else 1.0))
        if given and max(given.values()) - min(given.values()) > 0.1:
            raise InputError(f"{' and '.join(given)} disagree", remedy="Keep one of them")
        return next(iter(given.values()), None)

    def antenna(self, find: AntennaFinder) -> Pattern | None:
        name, attenuated = self.text("antenna"), not self._cells.keys().isdisjoint(ATTENUATIONS)
        if name and attenuated:
            raise InputError("both an antenna and attenuations are given", remedy="Keep one of them")
        if attenuated:
            return from_attenuations([self.required(column) for column in ATTENUATIONS])
        return self.antenna_in("antenna", find)

    def antenna_in(self, column: str, find: AntennaFinder) -> Pattern | None:
        try:
            return find(self.text(column)) if self.text(column) else None
        except InputError as error:
            raise InputError(str(error)[:-1], field=column) from error


def _station(cells: _Cells, find: AntennaFinder) -> Station:
    polarisation, notes = cells.text("polarisation").upper(), []
    antenna, erp_dbw = cells.antenna(find), cells.erp_dbw()
    if antenna is not None and erp_dbw is None and not cells.text("antenna"):
        notes.append("Attenuations state no gain, so 0 dBd is assumed for power_kw.")
    station = Station(
        name=cells.text("name"),
        lat=cells.required("lat"),
        lon=cells.required("lon"),
        frequency_mhz=cells.frequency_mhz(),
        erp_dbw=erp_dbw,
        height_agl_m=cells.number("height_agl_m"),
        height_amsl_m=cells.number("height_amsl_m"),
        service=re.sub(r"[\s_+-]", "", cells.text("service").lower()),
        network=cells.text("network"),
        polarisation=_POLARISATIONS.get(polarisation, polarisation),
        power_kw=cells.number("power_kw"),
        feeder_loss_db=cells.number("feeder_loss_db") or 0.0,
        antenna=antenna,
        azimuth_deg=cells.number("azimuth_deg") or 0.0,
        downtilt_deg=cells.number("downtilt_deg") or 0.0,
        station_class=cells.text("station_class").upper(),
        night_power_kw=cells.number("night_power_kw"),
        night_antenna=cells.antenna_in("night_antenna", find),
        delay_us=cells.number("delay_us") or 0.0,
        antenna_name=cells.text("antenna"),
        night_antenna_name=cells.text("night_antenna"),
        notes=tuple(notes),
    )
    _ = station.beam.peak, station.is_on_at_night and station.at_night.beam.peak
    return station


def _skipped(row: int, cells: _Cells, error: InputError) -> Skipped:
    frequency_mhz = lat = lon = None
    with suppress(InputError):
        require_range("", given := cells.frequency_mhz(), 0.003)
        frequency_mhz = given
    with suppress(InputError):
        place = cells.required("lat"), cells.required("lon")
        if abs(place[0]) <= 90.0 and abs(place[1]) <= 180.0:
            lat, lon = place
    return Skipped(row, error, cells.text("name"), frequency_mhz, lat, lon, cells.text("network"))


def stations_from_rows(
    rows: Iterable[tuple[int, Mapping[str, Any]]],
    find: AntennaFinder,
    source: str | None,
    *,
    decimal_mark: str | None = None,
    warnings: Iterable[str] = (),
) -> StationList:
    """Rows are numbered, and keyed by column name. One that holds an `InputError` under "error" is skipped for it."""
    stations, skipped, first_rows, notes = [], [], dict[str, int](), list(warnings)
    for row, values in rows:
        cells = _Cells(values, decimal_mark)
        try:
            if "error" in values:
                raise values["error"]
            stations.append(_station(cells, find))
        except InputError as error:
            skipped.append(_skipped(row, cells, error.within(file=source, row=row)))
        else:
            if (first := first_rows.setdefault(stations[-1].name, row)) != row:
                notes.append(f"Rows {first} and {row} are both named {stations[-1].name!r}.")
    if skipped:
        more = f" and {len(skipped) - 1} more" if len(skipped) > 1 else ""
        notes.append(f"Skipped row {skipped[0].row}{more}: {skipped[0].error}")
    return StationList(tuple(stations), tuple(skipped), tuple(notes), source)


def unused_columns_warning(headings: Iterable[str]) -> list[str]:
    """A misspelt heading must not pass unnoticed."""
    unused = [heading for heading in headings if heading.strip() and column_named(heading) is None]
    return [f"These columns are not used: {', '.join(unused)}."] if unused else []


def attenuation_cells(station: Station) -> dict[str, float]:
    """The 36 columns of a station whose antenna is a list of attenuations; otherwise none."""
    antenna = station.antenna
    if station.antenna_name or not isinstance(antenna, Tabulated):
        return {}
    values = [0.0 - level for level in antenna.horizontal.relative_db]
    fits = len(values) == len(ATTENUATIONS) and min(values) >= 0.0 and antenna == from_attenuations(values)
    return dict(zip(ATTENUATIONS, values)) if fits else {}


def row_of(station: Station) -> dict[str, Any]:
    """The cells from which the station would be read again."""
    column, one_kw_dbw = ("emrp_kw", emrp_to_erp_dbw(1.0)) if station.is_lf_mf else ("erp_kw", 30.0)
    radiated_kw = None if station.erp_dbw is None else float(f"{10.0 ** ((station.erp_dbw - one_kw_dbw) / 10.0):.12g}")
    cells = {
        **station.describe(),
        "erp_kw": None,
        column: radiated_kw,
        "feeder_loss_db": station.feeder_loss_db or None,
    }
    del cells["erp_dbw"]
    return {**cells, **attenuation_cells(station)}
