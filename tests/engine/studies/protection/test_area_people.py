"""Protection by area with a population."""

from dataclasses import replace

import numpy as np
import pytest
from area_cases import FREE_SPACE, LOCATION_DB, OURS, RATIO, THRESHOLD, Plane, dab, row, study
from helpers import (
    GEOD,
    away,
    mentions,
    write_dem,
    write_features,
)
from mastline import (
    coverage,
)
from pytest import approx


def test_people_decide_where_they_are_given(tmp_path):
    theirs = dab()
    towns = [("Point", away(theirs, 0, km)[::-1], {"population": count}) for km, count in ((1, 5000), (8, 20))]
    check = row(study(theirs, population=str(write_features(tmp_path / "p.geojson", towns))))
    plane = Plane(theirs)
    plane.points = np.array([1.0, 8.0])
    before, after = plane.share(), plane.share(plane.field(OURS) + RATIO + LOCATION_DB)
    assert check.served_people == approx(before @ [5000, 20], abs=1)
    assert check.lost_people == approx((before - after) @ [5000, 20], abs=1)
    assert min(GEOD.inv(check.lon, check.lat, *place)[2] for _, place, _ in towns) < 400
    assert check.verdict == "pass" and check.lost_km2 > 0.3 * check.served_km2


@pytest.mark.parametrize("kind", [0.004, 0.01, 0.04, 0.25, "polygon"])
def test_an_even_population_gives_the_verdict_of_the_area_however_coarse_it_is(tmp_path, kind):
    """There are 100 people to the square kilometre. The polygon has a hole, far from the service."""
    theirs, km2_per_square_degree = dab(erp_dbw=-10.0), 111.23 * 71.74
    if kind == "polygon":
        rings = [
            [[x, y], [x + d, y], [x + d, y + d], [x, y + d], [x, y]] for x, y, d in ((11, 49, 2), (11.1, 49.7, 0.6))
        ]
        people = 100 * (4 - 0.36) * km2_per_square_degree
        source = write_features(tmp_path / "p.geojson", [("Polygon", rings, {"population": people})])
    else:
        counts = np.full((round(1 / kind),) * 2, 100 * kind**2 * km2_per_square_degree)
        source = write_dem(tmp_path / "p.tif", counts, 11.5, 50.5, kind, kind)
    by_area, by_people = row(study(theirs)), row(study(theirs, population=str(source)))
    assert by_people.served_people == approx(100 * by_area.served_km2, rel=0.01)
    assert (by_people.lost_percent, by_people.margin_db) == approx((by_area.lost_percent, by_area.margin_db), abs=0.1)
    covered = coverage(theirs, 5, 50, replace(FREE_SPACE, population=str(source)))
    assert covered.population(THRESHOLD) == approx(100 * covered.area_km2(THRESHOLD), rel=0.01)


@pytest.mark.parametrize("rim", [0, 100])
def test_a_population_that_misses_the_service_cannot_win_a_pass(tmp_path, rim):
    """The raster ends near the site, or goes on as no-data."""
    theirs, counts = dab(), np.pad(np.full((4, 4), 100.0), rim, constant_values=np.nan)
    half_deg = 0.001 * len(counts)
    found = study(
        theirs, population=str(write_dem(tmp_path / "p.tif", counts, theirs.lon - half_deg, theirs.lat + half_deg))
    )
    assert row(found).verdict == "fail" and mentions(found.warnings, "no value over part of its service", "Theirs")


def test_area_cannot_pass_what_the_known_people_fail(tmp_path):
    theirs = dab()
    lat, lon = away(theirs, 0, 8.8)
    fringe = write_dem(tmp_path / "p.tif", np.full((8, 8), 100), lon - 0.008, lat + 0.008)
    ours = replace(OURS, erp_dbw=OURS.erp_dbw + row(study(theirs)).margin_db - 0.5)
    check = row(study(theirs, ours=ours, population=str(fringe)))
    assert check.margin_db > 0 and check.lost_people > 0.01 * check.served_people and check.verdict == "unknown"
