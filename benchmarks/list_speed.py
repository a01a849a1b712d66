"""Loading long lists: python benchmarks/list_speed.py

Each is loaded in a process of its own. The peer is Python's csv module, making a float of every number.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

LOAD = """
import csv, resource, sys, time, mastline
read = mastline.read_stations
began = time.perf_counter()
count = len(read(sys.argv[1]).stations)
ours, began = time.perf_counter() - began, time.perf_counter()
megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
[[float(cell) for cell in row[1:]] for row in list(csv.reader(open(sys.argv[1])))[1:]]
print(f"{count} stations: {ours:.2f} s, {megabytes:.0f} MB, {ours / (time.perf_counter() - began):.0f} times the peer")
"""

random = np.random.default_rng(0)
with tempfile.TemporaryDirectory() as folder:
    for bearings in (range(0), range(0, 360, 10)):
        print("With 36 attenuations" if bearings else "Without patterns")
        for count in (10_000, 100_000):
            low, high = [-60, -170, 88, 10, 0.1, *[0] * len(bearings)], [60, 170, 108, 300, 99, *[20] * len(bearings)]
            rows = np.round(random.uniform(low, high, (count, len(low))), 2).tolist()
            head = "name,lat,lon,frequency_mhz,height_agl_m,erp_kw" + "".join(f",att_{b:03d}" for b in bearings)
            lines = (f"S{k}," + ",".join(map(str, row)) for k, row in enumerate(rows))
            (path := Path(folder, "list.csv")).write_text("\n".join([head, *lines]))
            subprocess.run([sys.executable, "-c", LOAD, path], check=True)
