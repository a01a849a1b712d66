"""Small inputs for tests, and independent ways of checking results."""

import contextlib
import io
import json
import os
from pathlib import Path

import numpy as np
import pytest
from mastline import Station
from mastline.engine.cli.main import main
from mastline.engine.gis import gdal
from mastline.engine.gis.data import Raster, Window
from pyproj import Geod

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "tests/samples"
DATA = Path(os.environ.get("MASTLINE_TEST_DATA") or ROOT / "../shared/data").resolve()
GEOD = Geod(ellps="WGS84")
FREE_SPACE_DBUVM = 106.92  # 1 kW e.r.p. at 1 km: ITU-R BS.1195-1, equation 12.


def lacking(what):
    """Skip a test that lacks something; in CI, fail it."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not there")


def station(name="Ours", lat=50.0, lon=10.0, frequency_mhz=98.0, **columns):
    return Station(
        name, lat, lon, frequency_mhz, **{"erp_dbw": 30.0, "height_agl_m": 100.0, "polarisation": "H", **columns}
    )


def am_station(name="Ours", lat=40.0, lon=-100.0, frequency_mhz=1.0, cmf_v=300.0, **columns):
    return Station(name, lat, lon, frequency_mhz, cmf_v and 10 * np.log10(cmf_v**2 / 30) - 2.15, **columns)


def tower(ratio=1, phase=0, spacing=0, bearing=0, height=90):
    names = ("field_ratio", "phase_deg", "spacing_deg", "bearing_deg", "height_deg")
    return dict(zip(names, (ratio, phase, spacing, bearing, height)))


CARDIOID = {"type": "towers", "towers": [tower(), tower(1, -90, 90)]}


def cmf(beam, azimuth_deg, elevation_deg):
    return np.sqrt(30_000 * beam.power_kw * 10 ** (beam.gain_dbi(azimuth_deg, elevation_deg) / 10))


def reference(name):
    return json.loads((DATA / "am" / name).read_text(encoding="utf-8"))


def worked(name):
    """The inputs, expected values and tolerances of one worked example."""
    example = next(example for example in reference("worked_examples.json")["examples"] if example["id"] == name)
    return example["inputs"], example["expected"], example["tolerance"]


def away(origin, bearing_deg, distance_km):
    """The (lat, lon) reached from a station or a place."""
    lat, lon = (origin.lat, origin.lon) if isinstance(origin, Station) else origin
    lon, lat, _ = GEOD.fwd(lon, lat, bearing_deg, distance_km * 1000)
    return lat, lon


def parabola(beamwidth_deg, limit_deg, peak_deg=0.0, floor_db=-30.0, step_deg=0.5):
    """A cut that is exactly 3 dB down at half the beamwidth."""
    angles = np.arange(-limit_deg, limit_deg + step_deg / 2, step_deg)
    off = (angles - peak_deg + 180) % 360 - 180
    return {
        "angle_deg": angles.tolist(),
        "relative_db": np.maximum(-12 * (off / beamwidth_deg) ** 2, floor_db).tolist(),
    }


def sector_antenna(width_deg=60.0, height_deg=20.0, downtilt_deg=0.0, peak_deg=0.0, **keys):
    """The JSON of a tabulated antenna. A width of None makes it a flat disc."""
    horizontal = parabola(width_deg, 180, peak_deg) if width_deg else {"angle_deg": [0], "relative_db": [0]}
    cuts = {"horizontal": horizontal, "vertical": parabola(height_deg, 90, -downtilt_deg, step_deg=0.25)}
    return {"format": 1, "type": "tabulated", "gain_dbi": 10.0, **cuts, **keys}


def antenna(definition):
    from mastline.engine.formats.patterns.antenna_json import parse_antenna_json

    return parse_antenna_json(json.dumps({"format": 1, **definition}), "test")


def write_dem(path, heights, west=9.5, north=50.5, across=0.002, down=0.002, crs="EPSG:4326", unit=""):
    raster = Raster(np.asarray(heights, np.float32), (west, across, 0.0, north, 0.0, -down), crs)
    gdal().write_raster(str(path), raster, "height", unit, {})
    return path


def write_features(path, rows):
    """GeoJSON from rows of geometry type, coordinates and cells."""
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": at}, "properties": cells}
        for kind, at, cells in rows
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def read_raster(path):
    info = gdal().describe_raster(str(path))
    values = gdal().read_raster(str(path), Window(0, 0, info.width, info.height), (info.height, info.width))
    return Raster(values, info.transform, info.crs)


def value_at(raster, lat, lon):
    """The cell under a place, found through the raster's own georeference."""
    (x,), (y,) = gdal().transform("EPSG:4326", raster.crs, np.array([lon]), np.array([lat]))
    west, across, _, north, _, down = raster.transform
    return float(raster.values[int((y - north) // down), int((x - west) // across)])


def run(*words):
    """Run a command, and return its exit code, output and error output."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
    return code, out.getvalue(), err.getvalue()


def run_json(*words):
    code, out, err = run(*words, "--json")
    assert code == 0, err
    return json.loads(out)


def mentions(warnings, *words):
    return any(all(word in text for word in words) for text in warnings)
