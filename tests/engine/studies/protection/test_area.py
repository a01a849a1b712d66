"""Losses and margins by area, against sums on a plane in free space."""

from dataclasses import replace

import numpy as np
import pytest
from area_cases import (
    ADJACENT_RATIO,
    BLOCK_MHZ,
    LOCATION_DB,
    NEXT_BLOCK_MHZ,
    OURS,
    RATIO,
    THRESHOLD,
    Plane,
    dab,
    row,
    study,
)
from mastline import (
    point,
)
from pytest import approx
from scipy.stats import norm


def test_the_loss_and_the_margin_in_free_space():
    plane = Plane(theirs := dab())
    ours = plane.field(OURS) + RATIO + LOCATION_DB
    check = row(study(theirs))
    assert check.served_km2 == approx(plane.served_km2(), rel=0.005)
    assert check.lost_km2 == approx(plane.served_km2() - plane.served_km2(ours), rel=0.01)
    assert check.lost_percent == approx(100 * check.lost_km2 / check.served_km2)
    assert (check.margin_db, check.verdict) == (approx(plane.margin_db(ours), abs=0.1), "fail")
    assert check.permitted_erp_dbw == approx(OURS.erp_dbw + check.margin_db)
    assert check.station_distance_km == approx(150) and 139 < check.distance_km < 161
    assert row(study(theirs, allowance_percent=10)).margin_db == approx(plane.margin_db(ours, allowance=0.1), abs=0.1)


def test_existing_interference_counts_and_so_does_the_rest_of_our_network():
    plane = Plane(theirs := dab())
    ours, sister = replace(OURS, network="A"), dab("Sister", 0, 200, network="A")
    existing = plane.field(sister) + RATIO + LOCATION_DB
    found = study(theirs, sister, ours=ours)
    assert [check.victim for check in found.checks] == ["Theirs"]
    assert row(found).served_km2 == approx(plane.served_km2(existing), rel=0.01)
    assert row(found).margin_db == approx(plane.margin_db(plane.field(ours) + RATIO + LOCATION_DB, existing), abs=0.1)


@pytest.mark.parametrize(("km", "location_db"), [(0.3, 0), (6, LOCATION_DB)])
def test_an_adjacent_block_counts_and_signals_from_one_site_fade_together(km, location_db):
    plane = Plane(theirs := dab(km=km, frequency_mhz=NEXT_BLOCK_MHZ))
    expected = plane.margin_db(plane.field(OURS) + ADJACENT_RATIO + location_db)
    assert row(study(theirs)).margin_db == approx(expected, abs=0.25)


def test_an_adjacent_channel_counts_at_half_of_the_time():
    """Beyond the horizon the field for 1 % of time is far stronger, so the two ratios differ by more than 45 dB."""
    far = {"km": 140, "erp_dbw": 10.0}
    ours = replace(OURS, erp_dbw=40.0)
    same, adjacent = (
        row(study(dab(frequency_mhz=f, **far), ours=ours, model=None)) for f in (BLOCK_MHZ, NEXT_BLOCK_MHZ)
    )
    (median,) = point(ours, [(adjacent.lat, adjacent.lon)]).points
    assert adjacent.interfering_dbuvm == approx(median.field_dbuvm, abs=0.1)
    assert adjacent.margin_db - same.margin_db > RATIO - ADJACENT_RATIO + 10


def test_multiplication_against_the_rule_worked_point_by_point():
    plane = Plane(theirs := dab())
    plane.points = plane.points[::23]
    others = [dab("A", 0, 100, erp_dbw=12.0), dab("B", 180, 120, erp_dbw=13.0)]
    wanted, spread = plane.field(theirs), 5.5 * 2**0.5

    def served(*nuisances):
        low, high = np.zeros(len(wanted)), np.full(len(wanted), 150.0)
        for _ in range(22):
            is_enough = np.prod([norm.cdf(((low + high) / 2 - each) / spread) for each in nuisances], axis=0) > 0.5
            low, high = np.where(is_enough, low, (low + high) / 2), np.where(is_enough, (low + high) / 2, high)
        return norm.cdf((wanted - np.maximum(low, THRESHOLD)) / 2).sum()

    existing, ours = [plane.field(each) + RATIO for each in others], plane.field(OURS) + RATIO
    check = row(study(theirs, *others, rule="multiplication"))
    assert 1 - served(*existing, ours + check.margin_db) / served(*existing) == approx(0.01, rel=0.1)


def test_each_member_of_a_network_has_its_row_and_the_whole_network_is_wanted():
    large, town = dab("Large", 90, 150, network="N", erp_dbw=10.0), dab("Town", 90, 110, network="N", erp_dbw=-10.0)
    found = study(large, town, ours=replace(OURS, erp_dbw=-30.0))
    plane = Plane(town)
    own, other = plane.field(town), plane.field(large)
    shares = norm.cdf((10 * np.log10(10 ** (own / 10) + 10 ** (other / 10)) - THRESHOLD) / 2)
    assert row(found, "Town").served_km2 == approx(0.01 * shares[own > other].sum(), rel=0.02)
    assert row(found, "Large").served_km2 > 50 * row(found, "Town").served_km2


def test_our_own_loss_is_what_the_neighbour_would_be_told():
    theirs, weak = dab(km=120), dab("Weak", 0, 900, erp_dbw=-20.0)
    ours = replace(OURS, erp_dbw=0.0)
    received, plane = study(theirs, weak, ours=ours).received, Plane(ours)
    kept = plane.served_km2(*(plane.field(each) + RATIO + LOCATION_DB for each in (theirs, weak)))
    assert (received.served_km2, received.lost_km2) == approx((kept, plane.served_km2() - kept), rel=0.01)
    assert received.lost_percent == approx(100 * (1 - kept / plane.served_km2()), rel=0.01)
    assert [(each.name, each.lost_km2) for each in received.interferers] == [("Theirs", approx(received.lost_km2))]


def test_a_chosen_cell_that_is_too_coarse_for_a_service_is_cut_finer():
    theirs = dab(erp_dbw=-12.0, km=1.5, frequency_mhz=NEXT_BLOCK_MHZ)
    plane = Plane(theirs)
    plane.points = plane.points / 5
    expected = plane.margin_db(plane.field(OURS) + ADJACENT_RATIO + LOCATION_DB)
    assert row(study(theirs, cell_m=2000)).margin_db == approx(expected, abs=0.7)


def test_the_margin_is_capped():
    assert row(study(dab(km=250, frequency_mhz=NEXT_BLOCK_MHZ), ours=replace(OURS, erp_dbw=-55.0))).margin_db == 60


def test_a_fitted_offset_never_lowers_our_interference():
    plain, lower, higher = (study(dab(), ours=replace(OURS, field_offset_db=db)) for db in (0, -6, 6))
    assert [row(each).margin_db - row(plain).margin_db for each in (lower, higher)] == approx([0, -6], abs=0.02)
    assert lower.received.served_km2 < 0.3 * plain.received.served_km2
