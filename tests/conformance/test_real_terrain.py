"""The studies on SRTM tiles and on Ofcom's list."""

import numpy as np
import pytest
from helpers import antenna, away, mentions, sector_antenna, station, value_at
from mastline import Settings, Terrain, coverage, point, protect, read_stations


@pytest.mark.parametrize(
    ("dem", "lat", "lon", "frequency_mhz", "radius_km", "cell_m", "time_percent"),
    [
        ("pyrenees", 42.6667, 1.3983, 600.0, 15, 100, 50),
        ("pyrenees", 42.5, 1.5, 98.0, 25, 400, 1),
        ("sao-paulo", -23.0, -46.0, 229.0, 20, 90, 10),
    ],
)
def test_cells_agree_with_single_paths(data, dem, lat, lon, frequency_mhz, radius_km, cell_m, time_percent):
    ours = station(lat=lat, lon=lon, frequency_mhz=frequency_mhz, antenna=antenna(sector_antenna(90, 15, 2)))
    settings = Settings(Terrain(data / "terrain" / dem), time_percent=time_percent)
    raster = coverage(ours, radius_km, cell_m, settings).raster
    cells = np.random.default_rng(1).integers(-radius_km * 700 // cell_m, radius_km * 700 // cell_m, (400, 2))
    places = [away(ours, np.degrees(np.arctan2(*cell)), np.hypot(*cell) * cell_m / 1000) for cell in cells]
    errors = [abs(p.field_dbuvm - value_at(raster, p.lat, p.lon)) for p in point(ours, places, settings).points]
    assert np.median(errors) <= 0.5
    assert np.percentile(errors, 90) <= 2.0


def test_heights_agree_with_ofcoms_site_heights(data):
    # Athelstaneford, Braid Hills, Selkirk and Kirkconnel, from Ofcom's table of DAB transmitters.
    lat, lon = [55.974965, 55.912262, 55.555786, 55.412875], [-2.776943, -3.200598, -2.793221, -3.983785]
    assert Terrain(data / "terrain/scotland").height_m(lat, lon) == pytest.approx([175, 202, 290, 480], abs=7)


def test_the_voids_of_the_pyrenees_are_counted(data):
    study = coverage(station(lat=42.5, lon=1.5), 72, 3000, Settings(Terrain(data / "terrain/pyrenees"), "free-space"))
    assert mentions(study.warnings, "7652 void")  # As counted in the tile itself.


def test_a_network_is_not_its_own_victim(data):
    stations = read_stations(data / "stations/scotland_dab.csv")
    assert (len(stations.stations), stations.skipped) == (30, ())
    assert protect(stations.named("Selkirk 12B"), stations, Settings(judge="points")).checks == ()
