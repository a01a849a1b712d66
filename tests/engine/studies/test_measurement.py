"""Readings are made here from closed forms, and the pattern that they came from must be found again."""

import mastline
import numpy as np
import pytest
from helpers import CARDIOID, FREE_SPACE_DBUVM, am_station, antenna, away, mentions, run_json, sector_antenna, station
from mastline import InputError

OURS = station(antenna=antenna(sector_antenna(120, 10)), azimuth_deg=40)


def designed_db(bearing_deg, elevation_deg=0):
    return max(-12 * (((bearing_deg - 40 + 180) % 360 - 180) / 120) ** 2, -30) + max(
        -12 * (elevation_deg / 10) ** 2, -30
    )


@pytest.fixture
def compared(tmp_path):
    def compared(ours, method, heading, rows, settings=None, **options):
        (path := tmp_path / "readings.csv").write_text("\n".join([heading, *(",".join(map(str, row)) for row in rows)]))
        return mastline.compare(ours, mastline.read_readings(path), method, settings, **options)

    return compared


def flown(bearing_deg, elevation_deg, km, more_db):
    field = FREE_SPACE_DBUVM - 20 * np.log10(km) + designed_db(bearing_deg, elevation_deg) + more_db
    angle = np.radians(elevation_deg)
    return (*away(OURS, bearing_deg, km * np.cos(angle)), 100 + 1000 * km * np.sin(angle), field)


def test_a_flight_gives_both_cuts_without_its_outliers_and_serves_as_the_antenna(compared):
    circle = [flown(b, 0, 1 + b / 360, np.sin(np.radians(b)) - 1 + 12 * (b == 100)) for b in range(0, 360, 2)]
    climb = [flown(0, e, 1.5, -1) for e in np.arange(-3.5, 12, 0.5)]
    found = compared(OURS, "airborne", "lat,lon,height_agl_m,field_dbuvm", circle + climb)
    assert [(reading.row, reading.discarded) for reading in found.readings if reading.discarded] == [(52, "an outlier")]
    assert found.mean_db == pytest.approx(-1, abs=0.05) and len(found.horizontal) == 179 and len(found.vertical) > 25
    for bearing, elevation, more_db in ((90, 0, 0), (270, 0, -2), (0, 8, -1), (90, -5, 0)):
        expected = 30 + designed_db(bearing, elevation) + more_db
        assert found.measured_station.erp_toward(bearing, elevation) == pytest.approx(expected, abs=0.1)


def test_readings_in_the_near_field_are_warned_of_and_a_gap_gives_no_antenna(compared):
    found = compared(
        OURS, "airborne", "lat,lon,height_agl_m,field_dbuvm", [flown(b, 0, 0.1, 0) for b in range(0, 90, 5)]
    )
    assert mentions(found.warnings, "18 readings", "far-field")
    with pytest.raises(InputError, match="gap of 275°"):
        _ = found.measured_station


def test_heights_above_the_sea_need_the_sites_own(compared):
    with pytest.raises(InputError, match="Give the terrain"):
        compared(OURS, "airborne", "lat,lon,altitude,field_dbuvm", [flown(0, 0, 1, 0)])


def test_ground_readings_at_mf_give_the_cmf(compared):
    """Over sea, 4 km takes nothing off the inverse-distance field."""
    ours = am_station(cmf_v=500, antenna=antenna(CARDIOID))
    volts = {b: 450 * np.cos(np.radians(45 * (1 - np.cos(np.radians(b))))) + 10 for b in range(0, 360, 10)}
    rows = [(b, 4, cmf / 4) for b, cmf in volts.items()]
    found = compared(
        ours,
        "ground",
        "Bearing;Distance (km);Field [mV/m]".replace(";", ","),
        rows,
        mastline.open_settings(ground="sea"),
    )
    assert [point.cmf_v for point in found.horizontal] == pytest.approx(list(volts.values()), rel=0.01)
    assert found.measured_station.erp_toward(180, 0) - ours.erp_dbw == pytest.approx(20 * np.log10(10 / 500), abs=0.15)


def test_vertical_sounding_takes_the_reflection_out(compared):
    rows, random = [], np.random.default_rng(0)
    for bearing, km, noise_db in ((40, 1, 0), (100, 0.8, 0), (160, 1, 6), (200, 9, 0)):
        for height in np.arange(2, 20, 0.5):
            direct, mirrored = np.hypot(1000 * km, 100 - height), np.hypot(1000 * km, 100 + height)
            ripple = abs(1 - 0.8 * np.exp(2j * np.pi * (mirrored - direct) / (299.792 / 98)))
            free = FREE_SPACE_DBUVM - 20 * np.log10(direct / 1000) - 7
            rows.append((*away(OURS, bearing, km), height, free + 20 * np.log10(ripple) + random.normal(0, noise_db)))
    found = compared(OURS, "sounding", "lat,lon,height_agl_m,field_dbuvm", rows).readings
    assert [reading.erp_dbw for reading in found[:2]] == pytest.approx([23, 23], abs=0.1)
    assert "two rays" in found[2].discarded and "first maximum" in found[3].discarded


def test_a_reference_antenna_cancels_the_path(compared):
    paths = np.random.default_rng(0).uniform(30, 60, 12)
    rows = [
        (*away(OURS, 30 * k, 5), path + 27 + designed_db(30 * k, -1), path + 10, 10) for k, path in enumerate(paths)
    ]
    found = compared(OURS, "reference", "lat,lon,field_dbuvm,reference_dbuvm,reference_erp_dbw", rows)
    assert (found.mean_db, found.spread_db) == pytest.approx((-3, 0), abs=0.05)


def test_time_gating_removes_an_echo(compared):
    rows, frequencies = [], np.linspace(60, 140, 81)
    for azimuth in range(0, 360, 15):
        direct = 10 ** (designed_db(azimuth + 40) / 20) * np.exp(-2e-3j * np.pi * frequencies * 120)
        whole = direct + 0.3 * np.exp(-2e-3j * np.pi * frequencies * 260)
        rows += [(azimuth, f, value.real, value.imag) for f, value in zip(frequencies, whole)]
    found = compared(OURS, "swept", "azimuth_deg,frequency_mhz,real,imaginary", rows)
    assert max(abs(reading.deviation_db) for reading in found.readings) < 0.1
    assert compared(OURS, "swept", "azimuth_deg,frequency_mhz,real,imaginary", rows, gate_ns=500).rms_db > 3


def test_a_drive_test_gives_mean_spread_and_a_layer(tmp_path):
    errors = np.random.default_rng(0).normal(-4, 5, 60)
    (tmp_path / "list.csv").write_text("name,lat,lon,frequency_mhz,erp_kw,height_agl_m\nOurs,50,10,98,1,10\n")
    rows = [
        f"{lat};{lon};{FREE_SPACE_DBUVM - 20 * np.log10(2 + k) + error}".replace(".", ",")
        for k, error in enumerate(errors)
        for lat, lon in [away(OURS, 7 * k, 2 + k)]
    ]
    (tmp_path / "drive.csv").write_text(
        "\n".join(["Drive", "Latitude;Longitude;Field (dBµV/m)", *rows, "50;10;lost"]), "utf-16"
    )
    words = (
        "--readings",
        tmp_path / "drive.csv",
        "--method",
        "drive",
        "--model",
        "free-space",
        "--out",
        tmp_path / "r.geojson",
    )
    found = run_json("compare", tmp_path / "list.csv", "--station", "Ours", *words)
    assert (found["mean_db"], found["spread_db"]) == pytest.approx((errors.mean(), errors.std(ddof=1)), abs=0.01)
    assert (tmp_path / "r.geojson").read_text().count('"Point"') == 60 and mentions(found["warnings"], "row 63", "lost")
