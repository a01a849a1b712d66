"""The map of all stations: its values, its resuming, and a real Dask cluster on loopback."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from dataclasses import replace
from importlib.util import find_spec

import mastline
import numpy as np
import pytest
from helpers import FREE_SPACE_DBUVM, GEOD, ROOT, away, lacking, mentions, read_raster, run, run_json, station, value_at
from mastline import Settings, StationList
from mastline.engine.gis import gdal
from mastline.engine.progress import Cancelled


@pytest.fixture
def hills(demo):
    first, random = mastline.read_stations(demo.plan).stations[0], np.random.default_rng(0)
    places = random.uniform([36.5, -84.35], [36.66, -84.15], (16, 2)).tolist()
    stations = (
        replace(first, name=f"S{k}", lat=lat, lon=lon, azimuth_deg=40 * k) for k, (lat, lon) in enumerate(places)
    )
    return StationList(tuple(stations)), mastline.open_settings(dem=demo.dem)


def maps(found):
    return [read_raster(path).values for path in found.files[:2]]


@pytest.mark.parametrize(("lon", "crs"), [(10, None), (10, "EPSG:3857"), (179.9, None)])
def test_free_space_has_a_closed_form(tmp_path, lon, crs):
    west = station("West", lon=lon, height_agl_m=10)
    pair = (west, station("East", *away(west, 90, 30), erp_dbw=36, height_agl_m=10))
    found = mastline.composite(StationList(pair), tmp_path / "a.tif", 40, 120, Settings(model="free-space"), crs=crs)
    field, server = map(read_raster, found.files[:2])
    for place in (away(west, 270, 20), away(west, 90, 8), away(west, 90, 13), away(west, 45, 36)):
        fields = [
            FREE_SPACE_DBUVM + s.erp_dbw - 30 - 20 * np.log10(GEOD.inv(s.lon, s.lat, *place[::-1])[2] / 1000)
            for s in pair
        ]
        assert (value_at(field, *place), value_at(server, *place)) == pytest.approx(
            (max(fields), np.argmax(fields) + 1), abs=0.1
        )
    lens_km2 = 2 * 40**2 * np.arccos(15 / 40) - 30 * np.sqrt(40**2 - 15**2)
    assert sum(source.serves_km2 for source in found.sources) == pytest.approx(2 * np.pi * 40**2 - lens_km2, rel=0.02)


def test_over_hills_the_cells_hold_single_paths(hills, tmp_path):
    stations, settings = hills
    found = mastline.composite(
        StationList(stations.stations[:1]), tmp_path / "a.tif", 8, 150, settings, each=tmp_path / "own"
    )
    raster = read_raster(found.files[0])
    row, column = np.argwhere(~np.isnan(raster.values))[::40].T
    lon, lat = gdal().transform(
        raster.crs, "EPSG:4326", raster.transform[0] + 150 * (column + 0.5), raster.transform[3] - 150 * (row + 0.5)
    )
    single = [each.field_dbuvm for each in mastline.point(stations.stations[0], list(zip(lat, lon)), settings).points]
    assert (np.percentile(np.abs(raster.values[row, column] - single), [50, 90]) < [0.5, 2]).all()
    np.testing.assert_array_equal(read_raster(tmp_path / "own/1_S0.tif").values, raster.values)


def test_an_interrupted_run_resumes_unless_its_inputs_have_changed(hills, tmp_path):
    stations, settings = hills

    def interrupt(fraction):
        if fraction > 0.4:
            raise Cancelled

    def after_interruption(listed):
        with pytest.raises(Cancelled):
            mastline.composite(listed, tmp_path / "b.tif", 4, 200, settings, progress=interrupt)
        return mastline.composite(stations, tmp_path / "b.tif", 4, 200, settings)

    whole = maps(mastline.composite(stations, tmp_path / "a.tif", 4, 200, settings))
    np.testing.assert_array_equal(maps(resumed := after_interruption(stations)), whole)
    louder = StationList(tuple(replace(each, erp_dbw=40) for each in stations.stations))
    np.testing.assert_array_equal(maps(afresh := after_interruption(louder)), whole)
    assert (resumed.resumed, afresh.resumed) == (7, 0) and not list(tmp_path.glob(".*"))


def test_a_station_off_the_terrain_is_named(demo, tmp_path):
    (tmp_path / "l.csv").write_text(
        "name,lat,lon,frequency_mhz,height_agl_m,erp_kw\nIn,36.6,-84.2,98,9,1\nOut,37.6,-84.2,98,9,1"
    )
    words = ("network", tmp_path / "l.csv", "--dem", demo.dem, "--radius-km", 3, "--out", tmp_path / "a.tif")
    found = run_json(*words)
    assert mentions(found["warnings"], "Out is left out") and found["sources"][1]["serves_km2"] is None
    assert run(*words, "--station", "In", "--each", tmp_path)[0] == 2


def test_a_cluster_gives_the_same_map_though_a_worker_is_killed(hills, tmp_path):
    if not find_spec("distributed"):
        pytest.skip("Dask is tested where pip installs it") if find_spec("qgis") else lacking("Dask")
    (tmp_path / "mastline").symlink_to(ROOT)
    (stations, settings), own = hills, ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as started:

        def start(*words):
            command = [sys.executable, "-m", "dask", *words, *own, "--scheduler-file", "at.json"]
            process = subprocess.Popen(
                command, cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(tmp_path)}, stderr=subprocess.DEVNULL
            )
            started.callback(process.wait)
            started.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        workers, fractions = [start("worker", "--no-nanny", "--nthreads", "1") for _ in range(2)], []
        end = time.monotonic() + 90
        while not ((tmp_path / "at.json").exists() and (tmp_path / "at.json").read_text().endswith("}")):
            assert time.monotonic() < end
            time.sleep(0.1)
        address = json.loads((tmp_path / "at.json").read_text())["address"]
        with pytest.importorskip("distributed").Client(address) as client:
            client.wait_for_workers(2, timeout=90)

        def kill_one(fraction):
            if fraction > 0.3 and not fractions:
                fractions.append(fraction)
                workers[0].kill()

        remote = mastline.composite(
            stations, tmp_path / "b.tif", 6, 200, settings, scheduler=address, progress=kill_one
        )
    local = mastline.composite(stations, tmp_path / "a.tif", 6, 200, settings)
    np.testing.assert_array_equal(maps(remote), maps(local))
    assert remote.sources == local.sources and fractions[0] < 0.8
