"""The moment method beside nec2c, and a mixed-path map beside the same cells worked path by path.

Run it with Mastline and nec2c installed: python benchmarks/lf_mf_speed.py CONDUCTIVITY_MAP LAT LON
"""

import resource
import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

import numpy as np
from mastline import Conductivity, Settings, Station, coverage, read_antenna
from mastline.engine.antenna.wires.solver import solve
from mastline.engine.fields.sited_station import SitedStation


def solver(folder):
    deck = Path(folder, "masts.nec")
    wires = [f"GW {k + 1} 50 {60 * k} {k % 2 * 40} 0 {60 * k} {k % 2 * 40} 75 0.1" for k in range(10)]
    ending = ["GE 1", "GN 1", "EX 0 1 1 0 1 0", "FR 0 1 0 0 1 0", "XQ", "EN", ""]
    deck.write_text("\n".join(["CM", "CE", *wires, *ending]))
    structure = read_antenna(deck).structure(1.0)
    ours = min(timeit.repeat(lambda: solve(structure, 1.0), number=1, repeat=3))
    command = ["nec2c", "-imasts.nec", "-omasts.out"]
    peer = min(timeit.repeat(lambda: subprocess.run(command, cwd=folder, check=True), number=1, repeat=3))
    count = len(solve(structure, 1.0).mesh.wire)
    print(f"| Ten masts: {count} segments, and 500 in nec2c | {ours:.2f} s | nec2c | {ours / peer:.2f} |")


def mixed_path_map(ground, lat, lon, method):
    station = Station("Site", lat, lon, 1.0, power_kw=10.0, antenna=read_antenna("library:am-cardioid"))
    start = timeit.default_timer()
    settings = Settings(ground=Conductivity(ground), mixed_path=method)
    values = coverage(station, 283.0, 500.0, settings).raster.values
    ours, cells = timeit.default_timer() - start, np.isfinite(values).sum()
    at = np.random.default_rng(1).choice(np.flatnonzero(np.isfinite(values)), 1000)
    south, east = (index - len(values) // 2 for index in np.divmod(at, len(values)))
    start = timeit.default_timer()
    single = SitedStation(station, settings.for_paths).field_at(
        np.degrees(np.arctan2(east, -south)), np.hypot(east, south) / 2.0
    )
    peer = (timeit.default_timer() - start) * cells / len(at)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    errors = np.percentile(np.abs(single - values.ravel()[at]), [50, 99])
    print(f"| {cells} cells, {method} | {ours:.1f} s, {megabytes:.0f} MB | Single paths | {ours / peer:.4f} |")
    print(f"  Against single paths: median {errors[0]:.3f} dB, 99 % {errors[1]:.2f} dB")


if __name__ == "__main__":
    print("| Job | Cost | Peer | Ratio |")
    with tempfile.TemporaryDirectory() as scratch:
        solver(scratch)
    for name in ("millington", "equivalent-distance"):
        mixed_path_map(sys.argv[1], *map(float, sys.argv[2:4]), name)
