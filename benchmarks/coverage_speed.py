"""The São Paulo map against SPLAT!: python benchmarks/coverage_speed.py TERRAIN_FOLDER [ROUNDS]

It needs Debian's `splat`. Times are those of whole processes, taken by turns; the medians are shown.
"""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import mastline
import numpy as np

TERRAIN, ROUNDS = Path(sys.argv[1]).resolve(), int(sys.argv[2]) if len(sys.argv) > 2 else 3
MAP = [sys.executable, "-m", "mastline", "coverage", "list.csv", "--station", "SP", "--dem", TERRAIN, "--out", "a.tif"]
MAP += ["--radius-km", "100"]
JOBS = {
    "SPLAT!": ["splat", "-t", "sp", "-L", "10", "-R", "100", "-metric", "-olditm", "-ngs", "-o", "sp"],
    "50 % of time": [*MAP, "--cell-m", "90"],
    "1 % of time": [*MAP, "--cell-m", "90", "--time-percent", "1"],
    "Ten times the cells, finer": [*MAP, "--cell-m", "28.46"],
    "Ten times the cells, wider": [*MAP, "--cell-m", "90", "--radius-km", "316"],
}


def cost(command):
    """Seconds and megabytes."""
    began = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    assert not process.returncode, command
    return time.perf_counter() - began, usage.ru_maxrss / 1000


def seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    for tile in TERRAIN.glob("*.hgt"):
        subprocess.run(["srtm2sdf", tile], check=True, capture_output=True)
    Path("sp.qth").write_text("SP\n-23\n46\n100 meters\n")
    Path("sp.lrp").write_text("15\n0.005\n301\n98\n5\n0\n0.5\n0.5\n1000\n")
    Path("list.csv").write_text("name,lat,lon,frequency_mhz,height_agl_m,erp_kw\nSP,-23,-46,98,100,1\n")
    costs = np.median([[cost(command) for command in JOBS.values()] for _ in range(ROUNDS)], axis=0)
    for name, (taken, megabytes) in zip(JOBS, costs):
        print(f"{name}: {taken:.1f} s, {megabytes:.0f} MB, {costs[0, 0] / taken:.1f} times as fast as SPLAT!")

    (ours,), began, sketched = mastline.read_stations("list.csv").stations, time.perf_counter(), []
    settings = mastline.open_settings(dem=TERRAIN)
    mastline.coverage(ours, 100, 90, settings, sketch=lambda _: sketched.append(time.perf_counter() - began))
    whole = time.perf_counter() - began
    print(f"First sketch: {sketched[0]:.2f} s, {sketched[0] / whole:.2f} of the whole map's time")
    for name in ("fm-dipoles-4", "fm-tower", "fm-yagi"):
        aimed = replace(ours, antenna=mastline.read_antenna(f"library:{name}"), azimuth_deg=77, downtilt_deg=1.5)
        taken = seconds(lambda aimed=aimed: mastline.coverage(aimed, 100, 90, settings))
        print(f"Redrawn for {name}: {taken:.2f} s, {taken / whole:.2f} of the whole map's time")
