"""Points and maps, with the rows of the known faults that concern them."""

import numpy as np
import pytest
from helpers import FREE_SPACE_DBUVM, GEOD, antenna, away, mentions, sector_antenna, station, value_at, write_dem
from hypothesis import given
from hypothesis import strategies as st
from mastline import InputError, Settings, Terrain, coverage, point
from mastline.engine.fields.loss_map import Grid
from mastline.engine.outputs.results import results_of
from mastline.engine.progress import Cancelled

FREE = Settings(model="free-space")


def field(ours, place, settings=None):
    return point(ours, [place], settings).points[0].field_dbuvm


def test_the_antenna_is_read_at_the_elevation_of_the_ray():
    ours = station(height_agl_m=1010.0, antenna=antenna(sector_antenna(60, 10)), azimuth_deg=100)
    (found,) = point(ours, [away(ours, 130, 10)], FREE).points
    elevation = np.degrees(np.arctan(-0.1 - 10 / (2 * 8930.78)))
    assert (found.bearing_deg, found.distance_km, found.elevation_deg) == pytest.approx((130, 10, elevation))
    assert found.erp_dbw == pytest.approx(30 - 3 - 12 * (elevation / 10) ** 2, abs=0.005)
    assert found.field_dbuvm == pytest.approx(FREE_SPACE_DBUVM + found.erp_dbw - 30 - 10 * np.log10(101), abs=0.005)


@pytest.mark.parametrize("model", ["p1812", "free-space"])
def test_ten_times_the_power_is_ten_decibels(model):
    weak, strong = (coverage(station(erp_dbw=None, power_kw=kw), 20, 1000, Settings(model=model)) for kw in (1, 10))
    difference = strong.raster.values - weak.raster.values
    assert difference[~np.isnan(difference)] == pytest.approx(10, abs=1e-4)
    assert mentions(weak.warnings, "0 dBd")


def test_a_beam_and_an_omni_on_one_site_have_different_maps():
    beam = station(antenna=antenna(sector_antenna()), azimuth_deg=90)
    narrow, round_ = (coverage(each, 20, 500).raster for each in (beam, station()))
    drops = [value_at(round_, *place) - value_at(narrow, *place) for place in (away(beam, b, 15) for b in (90, 0, 270))]
    assert drops == pytest.approx([0, 27, 30], abs=0.05)


def test_a_flat_earth_gives_a_round_map_without_holes_whatever_the_threshold(tmp_path):
    terrain = Terrain(write_dem(tmp_path / "flat.tif", np.full((500, 500), 50)))
    values = coverage(station(), 20, 200, Settings(terrain)).raster.values
    north, east = np.mgrid[100:-101:-1, -100:101]
    distance = np.hypot(north, east)
    assert (np.isnan(values) == (distance > 100)).all()
    ring = (distance > 5) & (distance <= 100)
    assert values[ring] == pytest.approx(np.interp(distance[ring], np.arange(101), values[100, 100:]), abs=0.05)
    lower = coverage(station(), 20, 200, Settings(terrain, threshold_dbuvm=20, jobs=1)).raster.values
    assert np.array_equal(values, lower, equal_nan=True)


@given(st.floats(0.5, 40), st.integers(1, 7))
def test_sectors_hold_each_cell_of_the_circle_once(radius_cells, sectors):
    grid = Grid(radius_cells, 1000.0)
    parts = [grid.sector(q, 90 * k / sectors, 90 * (k + 1) / sectors)[0] for q in range(4) for k in range(sectors)]
    distance = grid.polar(np.arange(grid.side**2))[1]
    assert sorted(np.concatenate(parts)) == np.flatnonzero((distance > 0) & (distance <= radius_cells + 1e-9)).tolist()


def test_a_ridge_to_the_north_casts_its_shadow_to_the_north_only(tmp_path):
    heights = np.zeros((500, 500))
    heights[222:226] = 400
    ours, settings = station(), Settings(Terrain(write_dem(tmp_path / "ridge.tif", heights)))
    raster = coverage(ours, 15, 250, settings).raster
    north, south = away(ours, 0, 10), away(ours, 180, 10)
    assert value_at(raster, *north) < value_at(raster, *south) - 15
    assert value_at(raster, *south) == pytest.approx(field(ours, south), abs=0.05)
    assert value_at(raster, *north) == pytest.approx(field(ours, north, settings), abs=0.2)


def test_heights_above_ground_and_above_sea_agree_and_one_underground_is_refused(tmp_path):
    settings, place = Settings(Terrain(write_dem(tmp_path / "high.tif", np.full((500, 500), 500)))), (50.2, 10.0)
    assert field(station(height_agl_m=None, height_amsl_m=600), place, settings) == field(station(), place, settings)
    with pytest.raises(InputError, match="below the ground"):
        field(station(height_agl_m=None, height_amsl_m=100), place, settings)
    assert mentions(point(station(height_amsl_m=900), [place], settings).warnings, "height_amsl_m says 900")


def test_missing_terrain_and_a_cut_contour_are_both_flagged(tmp_path):
    terrain = Terrain(write_dem(tmp_path / "small.tif", np.zeros((20, 30)), 9.97, 50.02))
    warnings = coverage(station(erp_dbw=50.0), 5, 100, Settings(terrain)).warnings
    assert mentions(warnings, "Terrain is missing under 7")  # 1 − 4.45 × 4.3 / (25π) is 76 %.
    assert mentions(warnings, "cut by the radius")
    quiet = coverage(station(erp_dbw=-10.0), 30, 500).warnings
    assert mentions(quiet, "smooth earth") and not mentions(quiet, "cut by the radius")


@pytest.mark.parametrize(("lat", "lon"), [(51.5, -0.07), (-16.8, 179.95), (71, 25), (78, 15), (-71, 0)])
def test_maps_are_whole_at_the_meridians_and_at_high_latitudes(lat, lon):
    ours = station(lat=lat, lon=lon)
    study = coverage(ours, 50, 1000)
    fields = [value_at(study.raster, *away(ours, bearing, 40)) for bearing in (0, 90, 180, 270)]
    assert fields == pytest.approx([field(station(), away(station(), 0, 40))] * 4, abs=0.1)
    parts = [part for shape in results_of(study).layers[0].table.shapes for part in shape]
    assert parts and max(np.ptp(part[:, 0]) for part in parts) < 6


def test_a_free_space_contour_is_a_circle_of_the_right_radius():
    study = coverage(station(erp_dbw=0.0, height_agl_m=10.0), 20, 100, FREE)
    radius_km = 10 ** ((FREE_SPACE_DBUVM - 30 - 54) / 20)
    (line,) = study.contours[0].lines
    assert GEOD.inv([10] * len(line), [50] * len(line), *line.T)[2] == pytest.approx(radius_km * 1000, abs=10)
    assert study.contours[0].area_km2 == pytest.approx(np.pi * radius_km**2, rel=0.002)


def test_the_site_itself_has_a_finite_field_and_a_warning():
    study = point(station(), [(50.0, 10.0)])
    assert study.points[0].field_dbuvm == pytest.approx(FREE_SPACE_DBUVM - 20 * np.log10(0.09), abs=0.1)
    assert mentions(study.warnings, "0.25")


def test_progress_rises_to_one_and_can_cancel():
    fractions = []
    coverage(station(), 10, 500, progress=fractions.append)
    assert fractions == sorted(fractions) and fractions[-1] == pytest.approx(1)

    def cancel(fraction):
        if fraction > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        coverage(station(), 10, 500, progress=cancel)


@pytest.mark.parametrize(("radius_km", "cell_m"), [(0, 100), (float("nan"), 100), (10, -1), (1, 5000), (900, 10)])
def test_an_impossible_map_is_refused(radius_km, cell_m):
    with pytest.raises(InputError, match=r"radius_km|cell_m|million cells"):
        coverage(station(), radius_km, cell_m)
