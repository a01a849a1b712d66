"""How steady a margin by area is, and what a margin of 0 dB really costs, on pairs of real DAB stations.

Run it with Mastline installed: python benchmarks/protection_accuracy.py LIST TERRAIN
Nine pairs on one block are drawn from the list, and taken to be of different networks.
"""

import sys
from dataclasses import replace
from itertools import permutations

import numpy as np
from mastline import StationList, network, open_settings, protect, read_stations
from pyproj import Geod

GEOD = Geod(ellps="WGS84")


def pairs(stations):
    found = [
        (replace(ours, network=""), replace(theirs, network=""))
        for ours, theirs in permutations(stations, 2)
        if ours.frequency_mhz == theirs.frequency_mhz and GEOD.inv(ours.lon, ours.lat, theirs.lon, theirs.lat)[2] > 30e3
    ]
    return [found[k] for k in np.random.default_rng(0).choice(len(found), 9, replace=False)]


def measure(ours, theirs, settings):
    def study(neighbour=theirs, cell_m=None):
        return protect(ours, StationList((neighbour,)), replace(settings, cell_m=cell_m))

    def margin_db(**changes):
        return study(**changes).checks[0].margin_db

    usual = margin_db()
    lon, lat, _ = GEOD.fwd(theirs.lon, theirs.lat, 45.0, 50.0)
    moved = margin_db(neighbour=replace(theirs, lat=lat, lon=lon)) - usual
    coarse, fine = margin_db(cell_m=500.0), margin_db(cell_m=250.0)
    limited = replace(ours, erp_dbw=max(ours.max_erp_dbw + usual, -60.0))
    before, after = (network(theirs, StationList(others), 110, 200, settings).areas[0] for others in ((), (limited,)))
    lost = 100.0 * (1.0 - after.area_km2 / before.area_km2)
    print(
        f"| {ours.name} | {theirs.name} | {usual:+.1f} | {moved:+.2f} | {fine - coarse:+.2f} | {fine - usual:+.2f} | "
        f"{lost:.2f} |",
        flush=True,
    )


if __name__ == "__main__":
    print("| Ours | Neighbour | Margin | Moved 50 m | 250 m less 500 m | 250 m less the default | Lost at 0 dB, % |")
    for pair in pairs(read_stations(sys.argv[1]).stations):
        measure(*pair, open_settings(dem=sys.argv[2]))
