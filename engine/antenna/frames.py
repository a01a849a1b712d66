"""Directions and rigid rotations, in a frame of east, north and up. An antenna's own 0° is its north."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..units import Array, floats


class Vector(NamedTuple):
    """Three components that broadcast together, so that a grid of directions need not store each of them whole."""

    east: Array
    north: Array
    up: Array

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(*(np.shape(component) for component in self))


def direction(azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Vector:
    """The unit vector toward an azimuth, clockwise from north, and an elevation, up positive."""
    azimuth, elevation = np.radians(floats(azimuth_deg)), np.radians(floats(elevation_deg))
    level = np.cos(elevation)
    return Vector(level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation))


def angles(vector: Vector) -> tuple[Array, Array]:
    """The azimuth and elevation of a unit vector, in degrees. A hair west of north rounds to 360."""
    azimuth = np.degrees(np.arctan2(vector.east, vector.north))
    return azimuth + 360.0 * (azimuth < 0.0), np.degrees(np.arcsin(np.clip(vector.up, -1.0, 1.0)))


def rotation(azimuth_deg: float = 0.0, downtilt_deg: float = 0.0, roll_deg: float = 0.0) -> Array:
    """The matrix that carries an antenna's own frame into its parent's.

    The antenna is rolled about its boresight (clockwise, seen from behind), tilted down, then turned.
    """
    turn_tilt_roll = np.radians([azimuth_deg, downtilt_deg, roll_deg])
    (ca, ct, cr), (sa, st, sr) = np.cos(turn_tilt_roll), np.sin(turn_tilt_roll)
    turn = np.array([[ca, sa, 0.0], [-sa, ca, 0.0], [0.0, 0.0, 1.0]])
    tilt = np.array([[1.0, 0.0, 0.0], [0.0, ct, st], [0.0, -st, ct]])
    roll = np.array([[cr, 0.0, sr], [0.0, 1.0, 0.0], [-sr, 0.0, cr]])
    return floats(turn @ tilt @ roll)


def rotate(matrix: Array, vector: Vector) -> Vector:
    """Apply a rotation. Zero terms are left out, which keeps each component as small an array as it can be."""
    rows = (
        [weight * component for weight, component in zip(row, vector) if abs(weight) > 1e-15] for row in matrix.tolist()
    )
    return Vector(*(sum(terms[1:], terms[0]) for terms in rows))


def dot(first: Vector, second: Vector) -> Array:
    product: Array = first.east * second.east + first.north * second.north + first.up * second.up
    return product


def across_and_up(toward: Vector) -> tuple[Vector, Vector]:
    """The unit vectors of horizontal and of vertical polarisation: toward rising azimuth, and rising elevation."""
    level = np.hypot(toward.east, toward.north)
    at_pole = level < 1e-150
    sine, cosine = toward.east / (level + at_pole), (toward.north + at_pole) / (level + at_pole)
    return Vector(cosine, -sine, np.zeros(())), Vector(-toward.up * sine, -toward.up * cosine, level)
