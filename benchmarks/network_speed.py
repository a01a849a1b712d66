"""Many stations into one map: python benchmarks/network_speed.py SAO_PAULO_TERRAIN_FOLDER

The peer is `mastline coverage`, run once for each of ten of the stations.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

SIZES = ["--dem", Path(sys.argv[1]).resolve(), "--radius-km", "50", "--cell-m", "250", "--out", "a.tif"]


def cost(*words):
    began = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "mastline", *words, *SIZES], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, process.returncode, usage = os.wait4(process.pid, 0)
    assert not process.returncode
    return time.perf_counter() - began, usage.ru_maxrss / 1000, usage.ru_utime + usage.ru_stime


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    for count in (30, 300):
        places = np.random.default_rng(0).uniform([-23.5, -46.5], [-22.5, -45.5], (count, 2))
        rows = (f"S{k},{lat},{lon},98,60,1,library:fm-yagi,{37 * k}" for k, (lat, lon) in enumerate(places))
        Path("list.csv").write_text(
            "\n".join(["name,lat,lon,frequency_mhz,height_agl_m,erp_kw,antenna,azimuth_deg", *rows])
        )
        seconds, megabytes, busy = cost("network", "list.csv")
        peer = np.mean([cost("coverage", "list.csv", "--station", f"S{k}")[0] for k in range(10)])
        each = f"{busy / count:.2f} s of a core each; {seconds / count / peer:.2f} of the peer's time"
        print(f"{count} stations: {seconds:.0f} s, {megabytes:.0f} MB; {each}")
