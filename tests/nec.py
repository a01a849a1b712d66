"""The real nec2c, as an independent judge of the moment method."""

import shutil
import subprocess

import numpy as np
from helpers import lacking


def run_nec(folder, cards, frequency_mhz, thetas=19, mode=0):
    """Solve a deck. Returns rows of bearing, elevation and dBi every 10°, and the first feed's impedance."""
    if not shutil.which("nec2c"):
        lacking("nec2c")
    deck = ["CM", "CE", *cards, f"FR 0 1 0 0 {frequency_mhz} 0", f"RP {mode} {thetas} 36 1000 0 0 10 10", "EN", ""]
    (folder / "deck.nec").write_text("\n".join(deck))
    subprocess.run(["nec2c", "-ideck.nec", "-odeck.out"], cwd=folder, check=True, capture_output=True)
    text = (folder / "deck.out").read_text()
    resistance, reactance = text.split("ANTENNA INPUT PARAMETERS")[1].splitlines()[3].split()[6:8]
    lines = [line.split() for line in text.split("RADIATION PATTERNS")[1].splitlines()]
    rows = [cells for cells in lines if len(cells) > 9 and cells[0].replace(".", "").isdigit()]
    theta, phi, gain = np.array([[float(cells[k]) for k in (0, 1, 4)] for cells in rows]).T
    return np.column_stack([90 - phi, 90 - theta, gain]), complex(float(resistance), float(reactance))


def worst_error_db(beam, rows):
    """Wherever the pattern is within 10 dB of its peak."""
    bearing, elevation, gain = rows[rows[:, 2] > rows[:, 2].max() - 10].T
    return np.abs(beam.gain_dbi(bearing, elevation) - gain).max()
