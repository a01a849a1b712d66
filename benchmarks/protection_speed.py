"""Protecting 50 neighbours, and judging them again after a turn, beside the same paths worked one at a time.

Run it with Mastline installed: python benchmarks/protection_speed.py TERRAIN LAT LON
The neighbours are placed at random within 0.9° of the site.
"""

import sys
import timeit
from dataclasses import replace

import numpy as np
from mastline import Station, StationList, open_settings, point, protect, read_antenna


def measure(terrain, lat, lon, rule):
    ours = Station("Ours", lat, lon, 98.0, 40.0, 100.0, polarisation="V", antenna=read_antenna("library:fm-tower"))
    places = np.random.default_rng(0).uniform(-0.9, 0.9, (50, 2)) + np.array([lat, lon])
    others = tuple(Station(f"N{k}", *at, 98.0, 20.0, 50.0, polarisation="V") for k, at in enumerate(places.tolist()))
    settings, start = open_settings(dem=terrain, rule=rule), timeit.default_timer()
    study = protect(ours, StationList(others), settings)
    points = study.test_points
    whole = timeit.default_timer() - start

    def turn():
        return study.judged_for(replace(ours, azimuth_deg=40.0, downtilt_deg=1.0)).checks

    again = min(timeit.repeat(turn, number=1, repeat=5))
    peer = timeit.timeit(lambda: [point(ours, [(at.lat, at.lon)], settings) for at in points], number=1)
    print(f"| {rule} | {len(points)} | {whole:.1f} s, {whole / peer:.2f} | {1e3 * again:.0f} ms, {again / peer:.4f} |")


if __name__ == "__main__":
    print("| Rule | Test points | Study, and ratio | After a turn, and ratio |")
    for each in (None, "power-sum", "multiplication"):
        measure(sys.argv[1], *map(float, sys.argv[2:4]), each)
