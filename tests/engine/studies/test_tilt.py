import numpy as np
import pytest
from helpers import antenna, away, mentions, sector_antenna, station, write_dem
from mastline import Settings, StationList, Terrain, tilt

EARTH_KM = 8930.78


def landing_km(height_m, down_deg):
    """The nearer root of h/d + d/2a = tan θ."""
    slope = np.tan(np.radians(down_deg))
    return EARTH_KM * (slope - np.sqrt(slope**2 - 2 * height_m / 1000 / EARTH_KM))


def on_a_mountain(downtilt_deg):
    return station(height_agl_m=800.0, antenna=antenna(sector_antenna(None, 3, downtilt_deg)))


def test_a_beam_from_800_m_lands_near_24_km_or_passes_over_the_horizon():
    row = tilt(on_a_mountain(2.0), step_deg=180).bearings[0]
    assert (row.beam_elevation_deg, row.lower_edge_elevation_deg, row.upper_edge_elevation_deg) == pytest.approx(
        (-2, -3.5, -0.5)
    )
    assert (row.beam_km, row.lower_edge_km) == pytest.approx((landing_km(800, 2), landing_km(800, 3.5)), abs=0.01)
    assert row.beam_km == pytest.approx(24, abs=0.5)
    assert row.upper_edge_km is None
    assert row.horizon_km == pytest.approx(np.sqrt(2 * EARTH_KM * 0.8), abs=0.1)
    assert tilt(on_a_mountain(0.75), step_deg=180).bearings[0].beam_km is None


def test_a_ridge_stops_the_beam_on_its_own_side(tmp_path):
    heights = np.zeros((500, 500))
    heights[200:205] = 900
    north, south = tilt(
        on_a_mountain(2.0), None, Settings(Terrain(write_dem(tmp_path / "d.tif", heights))), step_deg=180
    ).bearings
    assert (north.beam_km, north.horizon_km) == pytest.approx((10.05, 10.15), abs=0.15)
    assert south.beam_km == pytest.approx(landing_km(800, 2), abs=0.01)
    assert (north.terrain_missing, south.terrain_missing) == (False, True)


def test_the_nulls_of_a_stack_land_where_the_formula_says():
    bays = [{"antenna": {"type": "dipole"}, "up_m": k * 299.792458 / 98} for k in range(8)]
    nulls = tilt(station(height_agl_m=300.0, antenna=antenna({"type": "system", "elements": bays})), step_deg=360).nulls
    expected = [landing_km(300, np.degrees(np.arcsin(k / 8))) for k in range(7, 0, -1)]
    assert [null.distance_km for null in nulls] == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(("electrical", "mechanical"), [(3.0, 0.0), (0.0, 3.0), (1.0, 2.0)])
def test_what_the_tilt_takes_off_toward_a_neighbour(electrical, mechanical):
    ours = station(antenna=antenna(sector_antenna(None, 4, electrical)), azimuth_deg=40, downtilt_deg=mechanical)
    (row,) = tilt(ours, StationList((station("Theirs", *away(ours, 40, 120)),)), step_deg=360).neighbours

    def loss(downtilt):
        return 12 * ((row.elevation_deg + downtilt) / 4) ** 2

    assert row.elevation_deg == pytest.approx(-np.degrees(np.sqrt(2 * 0.1 / EARTH_KM)), abs=0.001)
    assert row.tilt_loss_db == pytest.approx(loss(3) - loss(0), abs=0.03)
    assert row.mechanical_tilt_loss_db == pytest.approx(loss(3) - loss(electrical), abs=0.03)


def test_a_station_without_a_vertical_pattern_has_no_beam():
    study = tilt(station(), step_deg=120)
    assert [row.beam_km for row in study.bearings] == [None] * 3
    assert mentions(study.warnings, "no vertical pattern")
