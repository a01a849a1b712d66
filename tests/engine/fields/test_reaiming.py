"""Paths are kept apart from the antenna, and are worked again only if something that they rest on has changed."""

from dataclasses import replace

import mastline
import numpy as np
import pytest
from helpers import station, write_dem
from hypothesis import given, settings
from hypothesis import strategies as st
from mastline import Settings, Terrain
from mastline.engine.antenna.library import LIBRARY
from mastline.engine.fields import field_map
from mastline.engine.fields.rays import Rays, erp_of_many


@pytest.fixture
def worked(monkeypatch):
    """The sectors that have been worked out."""
    calls, work = [], field_map.sector_paths
    monkeypatch.setattr(field_map, "sector_paths", lambda *given: calls.append(given) or work(*given))
    return calls


def test_a_new_aim_needs_no_paths_and_gives_the_map_of_a_fresh_run(demo, worked):
    ours, kept = mastline.read_stations(demo.plan).stations[0], mastline.open_settings(dem=demo.dem)
    mastline.coverage(ours, 6, 100, kept)
    worked.clear()
    other = replace(
        ours, azimuth_deg=20, downtilt_deg=5, erp_dbw=20, antenna=mastline.read_antenna("library:dab-tower")
    )
    again = mastline.coverage(other, 6, 100, kept)
    assert not worked
    fresh = mastline.coverage(other, 6, 100, mastline.open_settings(dem=demo.dem))
    np.testing.assert_array_equal(again.raster.values, fresh.raster.values)
    assert again.warnings == fresh.warnings


def test_whatever_a_path_rests_on_has_it_worked_again(tmp_path, worked):
    path = write_dem(tmp_path / "a.tif", np.zeros((500, 500)))
    ours, kept = station(), Settings(Terrain(path))
    changes = [
        (replace(ours, **{name: value}), kept)
        for name, value in (("lat", 50.01), ("height_agl_m", 20), ("frequency_mhz", 99), ("polarisation", "V"))
    ]
    changes += [
        (ours, replace(kept, **{name: value}))
        for name, value in (
            ("time_percent", 1),
            ("rx_height_m", 2),
            ("model", "p1546"),
            ("terrain", Terrain(path, unit="ft")),
        )
    ]
    write_dem(path, np.ones((500, 500)))
    for each, chosen in [(ours, kept), *changes, (ours, replace(kept, terrain=Terrain(path)))]:
        mastline.coverage(ours, 1, 200, kept)
        worked.clear()
        mastline.coverage(each, 1, 200, chosen)
        assert bool(worked) == (each is not ours or chosen is not kept)


def test_a_long_map_is_sketched_first():
    sketches, ours = [], station()
    whole = mastline.coverage(ours, 60, 400, kept := Settings(), sketch=sketches.append).raster
    mastline.coverage(ours, 60, 400, kept, sketch=sketches.append)
    assert len(sketches) == 1 and np.nanmedian(np.abs(sketches[0].values - whole.values)) < 0.5


@pytest.mark.parametrize("name", ["fm-yagi", "dab-tower", "uhf-tower", "fm-panel"])
@settings(max_examples=3)
@given(azimuth_deg=st.floats(0, 359), downtilt_deg=st.floats(0, 4))
def test_the_table_of_a_map_holds_the_antennas_own_values(name, azimuth_deg, downtilt_deg):
    aim = {
        "antenna": mastline.read_antenna(f"library:{name}"),
        "azimuth_deg": azimuth_deg,
        "downtilt_deg": downtilt_deg,
    }
    ours, random = station(frequency_mhz=LIBRARY[name].frequency_mhz, **aim), np.random.default_rng(0)
    bearing, elevation = (
        random.uniform(40, 90, 150_000).astype(np.float32),
        random.laplace(-1, 1, 150_000).astype(np.float32),
    )
    exact = ours.erp_toward(bearing, elevation)
    assert np.abs(erp_of_many(ours, Rays(bearing, elevation)) - exact)[exact > ours.erp_dbw - 55].max(initial=0) < 0.05
