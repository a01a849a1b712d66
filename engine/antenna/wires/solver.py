"""The currents of a structure, and the field that they radiate."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...units import FREE_SPACE_OHM, LIGHT_M_PER_US, Array
from ..frames import Vector, dot
from .impedance import gauss, impedance_matrix
from .mesh import Mesh, mesh_of
from .structure import Gap, Structure


class Solution(NamedTuple):
    """Currents are peak values for the sources as given, which deliver `power_w`."""

    mesh: Mesh
    k: float
    currents: Array
    feed_ohm: list[complex]
    power_w: float
    radiators: list[tuple[Array, Array, Array]]  # For each wire: its direction, some points on it, and their moments.

    def field(self, toward: Vector) -> Vector:
        """The far field, as a voltage gain over isotropic."""
        total = Vector(*np.zeros(3))
        for axis, places, moments in self.radiators:
            waves = sum(
                moment * np.exp(1j * self.k * dot(toward, Vector(*place))) for place, moment in zip(places, moments)
            )
            total = Vector(*(so_far + part * waves if part else so_far for so_far, part in zip(total, axis)))
        scale, radial = self.k * math.sqrt(FREE_SPACE_OHM / (8.0 * np.pi * self.power_w)), dot(total, toward)
        return Vector(*(scale * (part - radial * unit) for part, unit in zip(total, toward)))


def _radiators(structure: Structure, mesh: Mesh, currents: Array, k: float) -> list[tuple[Array, Array, Array]]:
    """Gather each wire's current onto a few points, from which the far field is the same but far quicker to sum.

    The phase toward any direction varies slowly along a wire, so a polynomial through those points stands for it.
    """
    nodes, weights = gauss(3)
    fractions = mesh.span[:, :1] + np.diff(mesh.span) * nodes
    moments = (currents[:, :1] + np.diff(currents) * nodes) * weights * mesh.length_m[:, None]
    found = []
    for index, wire in enumerate(structure.wires):
        count, own = (
            math.ceil(0.6 * k * wire.length_m + 3.0 * (k * wire.length_m) ** (1.0 / 3.0)) + 1,
            mesh.wire == index,
        )
        points = np.polynomial.chebyshev.chebpts1(count)
        basis = [np.polynomial.chebyshev.chebvander(x, count - 1) for x in (points, 2.0 * fractions[own].ravel() - 1.0)]
        along = np.subtract(wire.end, wire.start)
        places = np.add(wire.start, (points[:, None] + 1.0) / 2.0 * along)
        found.append((along / wire.length_m, places, np.linalg.solve(basis[0].T, basis[1].T @ moments[own].ravel())))
    return found


def _line_admittances(structure: Structure, gaps: list[Gap], k: float) -> Array:
    admittances = np.zeros((len(gaps), len(gaps)), complex)
    for line in structure.lines:
        ends, sine = [gaps.index(line.first), gaps.index(line.second)], math.sin(k * line.length_m) or 1e-12
        own, mutual = -1j * math.cos(k * line.length_m) / sine, (-1j if line.crossed else 1j) / sine
        block = np.array([[own, mutual], [mutual, own]]) / line.impedance_ohm + np.diag(line.shunts)
        np.add.at(admittances, np.ix_(ends, ends), block)
    return admittances


def solve(structure: Structure, frequency_mhz: float) -> Solution:
    """Find the admittances between the gaps, then the gaps' voltages from the sources and lines across them."""
    k = 2.0 * np.pi * frequency_mhz / LIGHT_M_PER_US
    mesh = mesh_of(structure, 2.0 * np.pi / k)
    fed = len(structure.feeds)
    gaps = list(
        dict.fromkeys([*(feed.gap for feed in structure.feeds), *(g for line in structure.lines for g in line[:2])])
    )
    ports = np.transpose([mesh.across(gap) for gap in gaps])
    try:
        responses = np.linalg.solve(impedance_matrix(mesh, mesh, k), ports)
        admittances = ports.T @ responses + _line_admittances(structure, gaps, k)
        volts = np.array([feed.volts for feed in structure.feeds], complex)
        volts = np.append(volts, np.linalg.solve(admittances[fed:, fed:], -admittances[fed:, :fed] @ volts))
    except np.linalg.LinAlgError as error:
        raise InputError("the currents cannot be found", remedy="Look for wires that overlap") from error
    amperes, currents = (admittances @ volts)[:fed], mesh.spread(responses @ volts)
    power_w = float(np.vdot(amperes, volts[:fed]).real / 2.0)
    if not power_w > 0.0:
        raise InputError("the sources deliver no power")
    return Solution(
        mesh, k, currents, (volts[:fed] / amperes).tolist(), power_w, _radiators(structure, mesh, currents, k)
    )
