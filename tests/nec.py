"""The real nec2c, as an independent judge of the moment method."""

import shutil
import subprocess

import numpy as np
from helpers import lacking


def _listing(folder, cards, frequency_mhz, pattern):
    if not shutil.which("nec2c"):
        lacking("nec2c")
    deck = ["CM", "CE", *cards, f"FR 0 1 0 0 {frequency_mhz} 0", pattern, "EN", ""]
    (folder / "deck.nec").write_text("\n".join(deck))
    subprocess.run(["nec2c", "-ideck.nec", "-odeck.out"], cwd=folder, check=True, capture_output=True)
    return (folder / "deck.out").read_text()


def power_error_db(folder, antenna, frequency_mhz):
    """What nec2c radiates against what it is fed, for these wires without loss, and over perfect ground if any."""
    cards = [
        f"GW {tag} {wire.segments} " + " ".join(f"{v:.6g}" for v in (*wire.start_m, *wire.end_m, wire.diameter_m / 2))
        for tag, wire in enumerate(antenna.wires, 1)
    ]
    cards += ["GE 1", "GN 1"] if antenna.on_ground else ["GE 0"]
    cards += [f"LD 0 {d.wire} {d.segment} {d.segment} 0 {d.inductance_uh}e-6 0" for d in antenna.loads]
    cards += [f"EX 0 {feed.wire} {feed.segment} 0 {feed.voltage} 0" for feed in antenna.feeds]
    text = _listing(folder, cards, frequency_mhz, f"RP 0 {181 if antenna.on_ground else 361} 37 1002 0 0 0.5 10")
    return 10 * np.log10(float(text.split("AVERAGE POWER GAIN:")[1].split()[0]) / (1 + antenna.on_ground))


def run_nec(folder, cards, frequency_mhz, thetas=19, mode=0):
    """Solve a deck. Returns rows of bearing, elevation and dBi every 10°, and the first feed's impedance."""
    text = _listing(folder, cards, frequency_mhz, f"RP {mode} {thetas} 36 1000 0 0 10 10")
    resistance, reactance = text.split("ANTENNA INPUT PARAMETERS")[1].splitlines()[3].split()[6:8]
    lines = [line.split() for line in text.split("RADIATION PATTERNS")[1].splitlines()]
    rows = [cells for cells in lines if len(cells) > 9 and cells[0].replace(".", "").isdigit()]
    theta, phi, gain = np.array([[float(cells[k]) for k in (0, 1, 4)] for cells in rows]).T
    return np.column_stack([90 - phi, 90 - theta, gain]), complex(float(resistance), float(reactance))


def worst_error_db(beam, rows):
    """Wherever the pattern is within 10 dB of its peak."""
    bearing, elevation, gain = rows[rows[:, 2] > rows[:, 2].max() - 10].T
    return np.abs(beam.gain_dbi(bearing, elevation) - gain).max()
