"""Protecting 50 neighbours, and judging them again for a new aim.

The peer of the study is a map of each station's coverage. The peer of a new aim is the study itself.
Run it with Mastline installed: python benchmarks/protection_speed.py TERRAIN LAT LON
The neighbours are placed at random within 0.7° of the site, on our channel; by area, on the eight round it too.
"""

import statistics
import sys
import timeit
from dataclasses import replace

import numpy as np
from mastline import Station, StationList, coverage, open_settings, protect, read_antenna


def measure(terrain, lat, lon, judge):
    ours = Station("Ours", lat, lon, 98.0, 40.0, 100.0, polarisation="V", antenna=read_antenna("library:fm-tower"))
    places = np.random.default_rng(0).uniform(-0.7, 0.7, (50, 2)) + np.array([lat, lon])
    frequencies = [98.0 + 0.1 * (k % 9 - 4) if judge == "area" else 98.0 for k in range(50)]
    others = [
        Station(f"N{k}", *at, frequencies[k], 20.0, 50.0, polarisation="V") for k, at in enumerate(places.tolist())
    ]
    settings = open_settings(dem=terrain, judge=judge)
    start = timeit.default_timer()
    study = protect(ours, StationList(tuple(others)), settings)
    whole = timeit.default_timer() - start

    def aim(azimuth_deg):
        start = timeit.default_timer()
        judged = study.judged_for(replace(ours, azimuth_deg=azimuth_deg, downtilt_deg=1.0))
        _ = judged.checks, judged.lost_cells
        return timeit.default_timer() - start

    times = [aim(float(azimuth_deg)) for azimuth_deg in range(0, 360, 15)]
    again = statistics.median(times)
    peer = timeit.timeit(lambda: [coverage(each, 50, 500, settings) for each in (ours, *others)], number=1)
    print(
        f"| {judge} | {len(study.victims)} | {whole:.0f} s, {whole / peer:.1f} | "
        f"{1e3 * again:.0f} ms, {1e3 * max(times):.0f} ms, {again / whole:.4f} |"
    )


if __name__ == "__main__":
    print("| Judged | Neighbours | Study, and ratio | A new aim: median, worst, and ratio |")
    for each in sys.argv[4:] or ("area", "points"):
        measure(sys.argv[1], *map(float, sys.argv[2:4]), each)
