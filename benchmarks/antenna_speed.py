"""The time that a system of 64 elements takes, beside a plain numpy sum of its elements on the same directions.

Run it with Mastline installed: python benchmarks/antenna_speed.py
"""

import timeit
import tracemalloc
from dataclasses import replace

import numpy as np
from mastline import Beam
from mastline.engine.antenna.frames import direction, rotate, rotation
from mastline.engine.antenna.system import Element, System
from mastline.engine.antenna.tabulated import Cut, Tabulated

MHZ = 600.0


def cut(limit, width):
    angles = np.arange(-limit, limit + 1.0)
    return Cut(tuple(angles), tuple(np.maximum(-12.0 * (angles / width) ** 2, -25.0)))


def systems():
    panel, random = Tabulated(13.0, cut(180, 65), cut(90, 26)), np.random.default_rng(0)
    faces = [(0.0, 0.3, 0.0), (0.3, 0.0, 90.0), (0.0, -0.3, 180.0), (-0.3, 0.0, 270.0)]
    tower = [
        Element(panel, x, y, 1.1 * bay, azimuth, phase_deg=9.0 * bay) for x, y, azimuth in faces for bay in range(16)
    ]
    yield "4 faces of 16 panels", System(tuple(tower))
    shifts = random.normal(0.0, [0.03, 0.03, 5.0, 1.0], (64, 4)).tolist()
    scattered = (
        replace(e, east_m=e.east_m + x, north_m=e.north_m + y, azimuth_deg=e.azimuth_deg + skew, downtilt_deg=tilt)
        for e, (x, y, skew, tilt) in zip(tower, shifts)
    )
    yield "The same, each panel placed and aimed differently", System(tuple(scattered))


def plain_sum(system, azimuth, elevation):
    toward, total = direction(*np.broadcast_arrays(azimuth, elevation)), 0.0
    for e in system.elements:
        path = e.east_m * toward.east + e.north_m * toward.north + e.up_m * toward.up
        own = e.antenna.scalar_field(rotate(rotation(e.azimuth_deg, e.downtilt_deg).T, toward), MHZ)
        total = total + own * np.exp(1j * (2.0 * np.pi * MHZ / 299.792458 * path + np.radians(e.phase_deg)))
    return np.abs(total)


def best(work):
    return min(timeit.repeat(work, number=1, repeat=5))


def measure(name, system):
    beam, around, detail = Beam(system, MHZ), np.arange(0.0, 360.0, 0.5), system.detail(MHZ)
    _ = beam.peak
    grid = np.arange(0.0, 360.0, detail.azimuth_deg), np.arange(-90.0, 90.0, detail.elevation_deg)[:, None]
    cut_s, plain_cut_s = best(lambda: beam.gain_dbi(around, -1.0)), best(lambda: plain_sum(system, around, -1.0))
    sphere_s, plain_s = best(lambda: replace(system).survey(MHZ)), best(lambda: plain_sum(system, *grid))
    tracemalloc.start()
    replace(system).survey(MHZ)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    times = f"{1e3 * cut_s:.1f} ms, {cut_s / plain_cut_s:.2f} | {sphere_s:.2f} s, {sphere_s / plain_s:.2f}"
    print(f"| {name} | {times} | {megabytes:.0f} MB |")


if __name__ == "__main__":
    print("| System | Cut, and ratio to the plain sum | Sphere and gain, and ratio | Memory |")
    for each in systems():
        measure(*each)
