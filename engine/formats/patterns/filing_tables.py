"""An antenna's c.m.f. as the tables and the plot of an LF or MF filing. These are not read back."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from ...antenna.beam import Beam
from ...units import Array, cmf_v
from ..text.tables import csv_text


def _cmf_v(beam: Beam, azimuth_deg: Array, elevation_deg: Array) -> Array:
    return cmf_v(beam.max_erp_dbw + beam.relative_db(azimuth_deg, elevation_deg))


def _write_table(path: Path, beam: Beam, *, elevations_deg: range) -> None:
    """A row for every 5° of true bearing, and a column for each elevation, in mV/m at 1 km."""
    azimuth = np.arange(0.0, 360.0, 5.0)
    columns = ["azimuth_deg", *(f"mv_per_m_at_{elevation}_deg" for elevation in elevations_deg)]
    rows = np.column_stack([azimuth, np.round(_cmf_v(beam, azimuth[:, None], np.array(elevations_deg)), 2)])
    path.write_bytes(csv_text(columns, (dict(zip(columns, row)) for row in rows.tolist())).encode())


def _write_sanson_flamsteed(path: Path, beam: Beam) -> None:
    """The upper half of the sphere in the sinusoidal projection: a quarter toward the peak, and one away from it."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10.0, 9.0), layout="constrained")
    off, elevation = np.meshgrid(np.linspace(-90.0, 90.0, 361), np.linspace(0.0, 90.0, 181))
    across = off * np.cos(np.radians(elevation))
    levels = [-30.0, -20.0, -15.0, -10.0, -6.0, -3.0, -1.0, 0.0]
    ahead_deg = round(beam.peak.azimuth_deg)
    for axes, middle_deg in zip(figure.subplots(2), (ahead_deg, ahead_deg + 180)):
        filled = axes.contourf(across, elevation, beam.relative_db(middle_deg + off, elevation), levels, extend="min")
        axes.plot(across[:, ::30], elevation[:, ::30], across[::20].T, elevation[::20].T, color="white", lw=0.4)
        axes.set_xticks(off[0, ::30], [f"{(middle_deg + angle) % 360:.0f}°" for angle in off[0, ::30]])
        axes.set(xlabel="True bearing", ylabel="Elevation, °", aspect="equal", frame_on=False)
    figure.colorbar(filled, ax=figure.axes, label="dB against the peak", shrink=0.6)
    peak = f"{float(cmf_v(beam.max_erp_dbw)):.0f} V from {beam.power_kw:.4g} kW; {beam.peak.gain_dbi:.2f} dBi"
    figure.suptitle(f"{beam.antenna.source.name or 'Antenna'}: {peak}", parse_math=False)
    figure.savefig(path, dpi=100, format="png")


REPORTS: dict[str, Callable[[Path, Beam], None]] = {
    "conical": partial(_write_table, elevations_deg=range(0, 61, 5)),
    "cmf_table": partial(_write_table, elevations_deg=range(0, 91, 2)),
    "sanson_flamsteed": _write_sanson_flamsteed,
}
