"""The impedance matrix: Galerkin's method on the mixed-potential equation, with the reduced thin-wire kernel.

    Z_mn = (jη/4π) ∫∫ [k f_m f_n (t_m · t_n) − f_m′ f_n′ / k] e^(−jkR) / R

R runs from the axis of one wire to the surface of the other. Time goes as e^(jωt).
"""

from __future__ import annotations

import numpy as np

from ...units import FREE_SPACE_OHM, Array, gauss
from .mesh import Mesh

_NEAR_LENGTHS = 1.6
_ROWS_AT_ONCE = 100


def _ramp_weights(nodes: Array, weights: Array) -> Array:
    return np.array([(1.0 - nodes) * weights, nodes * weights])


def _far(mesh: Mesh, sources: Mesh, rows: slice, k: float) -> Array:
    """The mean of the kernel against each pair of ramps, as (segment, ramp, segment, ramp), by two points a segment."""
    nodes, weights = gauss(2)
    here = mesh.start[rows, None] + nodes[:, None] * mesh.vector[rows, None]
    there = sources.start[:, None] + nodes[:, None] * sources.vector[:, None]
    squared = sum((here[:, :, None, None, axis] - there[..., axis]) ** 2 for axis in range(3))
    R = np.sqrt(squared + (mesh.radius_m[rows, None, None, None] ** 2 + sources.radius_m[:, None] ** 2) / 2.0)
    ramps = _ramp_weights(nodes, weights)
    means: Array = np.einsum("ap,mpnq,bq->manb", ramps, np.exp(-1j * k * R) / R, ramps, optimize=True)
    return means


def _near(mesh: Mesh, sources: Mesh, m: Array, n: Array, k: float) -> Array:
    """The same for close pairs, as (pair, ramp, ramp). The 1/R part of the inner integral is exact."""
    nodes, weights = gauss(24)
    # The outer points crowd toward the ends, where the inner integral peaks.
    outer = _ramp_weights(nodes**2 * (3.0 - 2.0 * nodes), weights * 6.0 * nodes * (1.0 - nodes))
    places = outer[1] / outer.sum(axis=0)
    offset = mesh.start[m, None] + places[:, None] * mesh.vector[m, None] - sources.start[n, None]
    length = sources.length_m[n, None]
    along = np.einsum("ipx,ix->ip", offset, sources.vector[n]) / length
    rho2 = np.maximum((offset**2).sum(axis=2) - along**2, 0.0)
    rho2 += (mesh.radius_m[m, None] ** 2 + sources.radius_m[n, None] ** 2) / 2.0
    whole = (np.arcsinh((length - along) / np.sqrt(rho2)) + np.arcsinh(along / np.sqrt(rho2))) / length
    rising = (np.sqrt((length - along) ** 2 + rho2) - np.sqrt(along**2 + rho2)) / length**2 + along / length * whole

    nodes, weights = gauss(4)
    R = np.sqrt((nodes * length[..., None] - along[..., None]) ** 2 + rho2[..., None])
    smooth = ((np.exp(-1j * k * R) - 1.0) / R) @ _ramp_weights(nodes, weights).T
    means: Array = outer @ (np.stack([whole - rising, rising], axis=2) + smooth)
    return means


def impedance_matrix(mesh: Mesh, sources: Mesh, k: float) -> Array:
    """The voltage along each unknown of `mesh` from unit current in each of `sources`: the same mesh, or its image."""
    count = len(mesh.start)
    slopes = np.array([-1.0, 1.0])
    middles = [each.start + each.vector / 2.0 for each in (mesh, sources)]
    per_ramp = np.empty((2 * count, mesh.ramps.shape[1]), complex)
    for start in range(0, count, _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        means = _far(mesh, sources, rows, k)
        apart = np.linalg.norm(middles[0][rows, None] - middles[1], axis=2)
        m, n = np.nonzero(apart < _NEAR_LENGTHS * (mesh.length_m[rows, None] + sources.length_m))
        means[m, :, n, :] = _near(mesh, sources, m + start, n, k)
        charges = means.sum(axis=(1, 3), keepdims=True) * slopes[:, None, None] * slopes / k
        block = k * (mesh.vector[rows] @ sources.vector.T)[:, None, :, None] * means - charges
        per_ramp[2 * start : 2 * (start + _ROWS_AT_ONCE)] = sources.gather(block.reshape(-1, 2 * count))
    matrix: Array = 1j * FREE_SPACE_OHM / (4.0 * np.pi) * mesh.gather(per_ramp.T).T
    return matrix
