"""The planning criteria from 30 MHz, as data: each figure with its source, and whether it was seen in that source.

A key is SERVICE[.BAND][.RECEPTION].FIGURE, and the most particular one that exists holds. The band is vhf or uhf.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import NamedTuple, Union

Curve = tuple[tuple[float, float], ...]
"""Pairs of carrier offset in kHz and dB."""

RECEPTIONS = ("fixed", "mono", "portable", "indoor", "mobile")


class Figure(NamedTuple):
    value: Union[float, Curve]  # noqa: UP007
    source: str
    verified: bool = False


def _every_25_khz(*near: float) -> Curve:
    return tuple((25.0 * k, float(db)) for k, db in enumerate((*near, 4.5, 2, -2, -7, -11.5, -15, -17.5, -20)))


def _from(source: str, figures: Mapping[str, float | Curve], *, verified: bool = False) -> dict[str, Figure]:
    return {key: Figure(value, source, verified) for key, value in figures.items()}


def _rows(service: str, names: str, **by_reception: tuple[float, ...]) -> dict[str, float | Curve]:
    """A name may start with its band, as in vhf:threshold_dbuvm."""
    columns = [name.rpartition(":")[::2] for name in names.split()]
    return {
        ".".join(filter(None, (service, band, reception, name))): value
        for reception, values in by_reception.items()
        for (band, name), value in zip(columns, values)
    }


_TV = "vhf:threshold_dbuvm uhf:threshold_dbuvm slope_db ratio_db location_percent"
_DIRECTIVITY = "discrimination_db discrimination_from_deg discrimination_to_deg"
_FM_RATIOS = {
    "fm.fixed.ratio_db": _every_25_khz(37, 43, 43, 37, 25, 18, 14, 10, 7),
    "fm.fixed.steady_ratio_db": _every_25_khz(45, 51, 51, 45, 33, 24.5, 18, 11, 7),
    "fm.mono.ratio_db": _every_25_khz(28, 27, 22, 16, 12, 9.5, 8, 7, 6),
    "fm.mono.steady_ratio_db": _every_25_khz(36, 31, 24, 16, 12, 9.5, 8, 7, 6),
}


def _television(service: str) -> dict[str, Figure]:
    antenna = {**_rows(f"{service}.vhf", _DIRECTIVITY, fixed=(12, 27, 60)), f"{service}.fixed.polarisation_db": 16}
    indoors = {f"{service}.vhf.indoor.sigma_db": 6.3, f"{service}.uhf.indoor.sigma_db": 7.8}
    return {
        **_from("ITU-R BT.419", {**antenna, **_rows(f"{service}.uhf", _DIRECTIVITY, fixed=(16, 20, 60))}),
        **_from("GE06", {**indoors, f"{service}.adjacent_ratio_db": -30}),
    }


_DVBT = _rows(
    "dvbt",
    _TV,
    fixed=(50, 56, 20, 21, 95),
    portable=(67, 78, 30, 19, 95),
    indoor=(76, 88, 30, 17, 95),
    mobile=(67, 78, 30, 19, 95),
)
_DVBT2 = _rows(
    "dvbt2",
    _TV,
    portable=(69.6, 76.5, 30, 17.2, 95),
    indoor=(80, 91.9, 30, 17.2, 95),
    mobile=(76.4, 82.3, 30, 17.2, 99),
)
_DAB = _rows("dab", "threshold_dbuvm location_percent", mobile=(58, 99), indoor=(66, 95))
DEFAULTS: Mapping[str, Figure] = MappingProxyType(
    {
        **_from("GE84, Article 4", {"all.accepted_rise_db": 0.5}, verified=True),
        **_from("GE84 and GE06", {"all.interference_time_percent": 1}),
        **_from("ITU-R P.1546-3, Table 2", {"all.sigma_db": 5.5, "fm.sigma_db": 8.3}, verified=True),
        **_from(
            "ITU-R BS.412", _rows("fm", "threshold_dbuvm urban_dbuvm city_dbuvm", fixed=(54, 66, 74), mono=(48, 60, 70))
        ),
        **_from("ITU-R BS.412", _FM_RATIOS),
        **_from("ITU-R BS.599", _rows("fm", _DIRECTIVITY, fixed=(12, 27, 60), mono=(6, 50, 70))),
        **_from("GE84", {"fm.polarisation_db": 10, "fm.location_percent": 50}),
        **_from("ITU-R BS.1660 and GE06", {**_DAB, "dab.ratio_db": 15, "dab.adjacent_ratio_db": -35}),
        **_from("Lehnert, for DAB+ at level 3A", _rows("dab", "threshold_dbuvm location_percent", portable=(54.6, 95))),
        **_from("EN 300 401, mode I", {"dab.guard_us": 246, "dab.symbol_us": 1000}),
        **_from("GE06", _DVBT),
        **_television("dvbt"),
        **_from("EN 300 744, 8k with 1/4", {"dvbt.guard_us": 224, "dvbt.symbol_us": 896, "dvbt.echo_us": 261.3}),
        **_from("ITU-R BT.2033", _rows("dvbt2", _TV, fixed=(47.4, 54.3, 20, 20, 95))),
        **_from("the link budget of ITU-R BT.2033, for 64-QAM 2/3", _DVBT2),
        **_television("dvbt2"),
        **_from("EN 302 755, 32k with 1/16", {"dvbt2.guard_us": 224, "dvbt2.symbol_us": 3584, "dvbt2.echo_us": 266}),
    }
)


@dataclass(frozen=True, eq=False)
class CriteriaTable:
    figures: Mapping[str, Figure] = field(default_factory=lambda: DEFAULTS)
    source: str | None = None

    def find(self, service: str, band: str, reception: str, name: str) -> tuple[str, Figure] | None:
        scopes = (f"{service}.{band}.{reception}", f"{service}.{reception}", f"{service}.{band}", service, "all")
        return next(((key, self.figures[key]) for scope in scopes if (key := f"{scope}.{name}") in self.figures), None)
