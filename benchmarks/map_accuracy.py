"""How far map cells and radial nodes lie from single paths, on real terrain.

Run it with Mastline installed: python benchmarks/map_accuracy.py TERRAIN_FOLDER
"""

import sys
from pathlib import Path

import numpy as np
from mastline import Settings, Station, Terrain, coverage, point
from mastline.engine.fields.sited_station import SitedStation
from mastline.engine.terrain.geodesy import from_site_plane

SAMPLES = 3000
# Terrain, latitude, longitude, MHz, receiver in m, per cent of time, radius in km, cell in m.
CASES = (
    ("sao-paulo", -23.0, -46.0, 98.0, 10.0, 50.0, 100, 90),
    ("scotland", 55.555, -2.79, 229.0, 10.0, 1.0, 40, 100),
    ("pyrenees", 42.5, 1.5, 98.0, 10.0, 50.0, 35, 90),
    ("pyrenees", 42.6667, 1.3983, 600.0, 1.5, 10.0, 25, 200),
)


def cell_errors(station, settings, radius_km, cell_m, random):
    values = coverage(station, radius_km, cell_m, settings).raster.values
    rows, columns = random.permutation(np.argwhere(~np.isnan(values)))[:SAMPLES].T
    half = len(values) // 2
    places = np.transpose(from_site_plane(station.lat, station.lon, (columns - half) * cell_m, (half - rows) * cell_m))
    return np.abs([each.field_dbuvm for each in point(station, places, settings).points] - values[rows, columns])


def node_errors(station, settings, radius_km, random):
    sited = SitedStation(station, settings.for_paths)
    fan = sited.site.fan(np.arange(0.0, 360.0, 3.0), radius_km)
    wanted = random.random(fan.height_m.shape) < SAMPLES / fan.height_m.size
    wanted[:, :2] = False
    rows, columns = np.nonzero(wanted)
    plain = sited.paths(fan.bearing_deg[rows], fan.distance_km[columns]).prediction
    return np.abs(sited.model.radials(sited.link, fan, wanted).basic_loss_db - plain.basic_loss_db)


def main():
    random = np.random.default_rng(0)
    print("| Terrain | MHz | Receiver | Time | Radius, cell | Cells: median | 90 % | 99 % | Nodes: worst |")
    for name, lat, lon, frequency_mhz, rx_m, percent, radius_km, cell_m in CASES:
        station = Station("Site", lat, lon, frequency_mhz, erp_dbw=30.0, height_agl_m=100.0)
        settings = Settings(Terrain(Path(sys.argv[1], name)), time_percent=percent, rx_height_m=rx_m)
        cells = np.percentile(cell_errors(station, settings, radius_km, cell_m, random), [50, 90, 99])
        figures = " | ".join(f"{error:.2f}" for error in cells)
        worst = node_errors(station, settings, radius_km, random).max()
        case = f"{name} | {frequency_mhz:g} | {rx_m:g} m | {percent:g} % | {radius_km} km, {cell_m} m"
        print(f"| {case} | {figures} | {worst:.4f} |")


if __name__ == "__main__":
    main()
