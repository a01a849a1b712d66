"""Synthesis on targets from hidden random designs: python benchmarks/design_speed.py [COUNT]

Each time is that of the whole `mastline design` process. The peer is scipy's differential evolution on the feeds,
driving the ordinary engine for the same time, on the first target of each kind.
"""

import json
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import mastline
import numpy as np
from scipy.optimize import differential_evolution

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from hidden_designs import hidden_target, verdict


def peer(target, path, seconds):
    """The r.m.s. misfit that it reaches."""
    start, end = mastline.read_target(path).start, time.perf_counter() + seconds
    parts, size = ("faces", "power") if hasattr(start, "faces") else ("towers", "field_ratio")

    def antenna(x):
        fed = (replace(p, **{size: a, "phase_deg": b}) for p, (a, b) in zip(getattr(start, parts), x.reshape(-1, 2)))
        return replace(start, **{parts: tuple(fed)})

    def cost(x):
        excess, rms = verdict(target, antenna(x))
        return rms + max(excess, 0)

    bounds = [(0.05, 1.2), (-180, 180)] * len(getattr(start, parts))
    stop = lambda *_, **__: time.perf_counter() > end  # noqa: E731
    found = differential_evolution(cost, bounds, popsize=5, seed=0, polish=False, callback=stop)
    return verdict(target, antenna(found.x))[1]


def main(count):
    print("kind, geometry: passed; median and worst s; median r.m.s. dB; the peer's misfit over ours")
    with tempfile.TemporaryDirectory() as folder:
        path, out = Path(folder, "target.json"), Path(folder, "antenna.json")
        for kind, moved in (("tower", False), ("array", False), ("tower", True), ("array", True)):
            rows = []
            for seed in range(count):
                path.write_text(json.dumps(target := hidden_target(kind, seed, moved)))
                out.unlink(missing_ok=True)
                began = time.perf_counter()
                command = [sys.executable, "-m", "mastline", "design", path, "--out", out]
                subprocess.run(command, check=True, capture_output=True)
                seconds = time.perf_counter() - began
                rows.append((seconds, *(verdict(target, mastline.read_antenna(out)) if out.exists() else (99, 99))))
                if seed == 0:
                    ratio = peer(target, path, seconds) / max(rows[0][2], 0.01)
            seconds, excess, rms = np.transpose(rows)
            passed = ((seconds < 10) & (excess <= 0) & (rms <= 1)).sum()
            times = f"{np.median(seconds):.1f}, {seconds.max():.1f}"
            geometry = "hidden" if moved else "known"
            print(f"{kind}, {geometry}: {passed} of {count}; {times}; {np.median(rms):.2f}; {ratio:.0f}")


main(int(sys.argv[1]) if len(sys.argv) > 1 else 20)
