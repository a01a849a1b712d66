from dataclasses import replace

import numpy as np
import pytest
from mastline import InputError, Settings, Station
from mastline.engine.fields.sited_station import SitedStation

HILL = Station("Hill", 52.0, -1.0, 98.0, erp_dbw=30.0, height_agl_m=100.0, polarisation="H")


def test_a_station_cannot_replace_itself():
    with pytest.raises(InputError, match="cannot replace itself") as caught:
        replace(HILL, replaces="Hill")
    assert caught.value.field == "replaces"


@pytest.mark.parametrize("offset_db", [-30.1, 30.1, float("nan")])
def test_an_offset_out_of_range_is_refused(offset_db):
    with pytest.raises(InputError, match="field_offset_db"):
        replace(HILL, field_offset_db=offset_db)


@pytest.mark.parametrize(("name", "value"), [("replaces", "Old Hill"), ("field_offset_db", -3.0)])
def test_each_column_is_described_only_when_filled_and_needs_new_paths(name, value):
    changed = replace(HILL, **{name: value})
    assert HILL.describe()[name] is None
    assert changed.describe()[name] == value
    assert not changed.has_paths_of(HILL)


@pytest.mark.parametrize(("offset_db", "as_interferer_db"), [(-6.0, 0.0), (0.0, 0.0), (4.5, 4.5)])
def test_an_offset_moves_the_field_but_never_lowers_interference(offset_db, as_interferer_db):
    def field_dbuvm(station):
        return SitedStation(station, Settings().for_paths).field_at(np.array([0.0, 90.0]), np.array([5.0, 80.0]))

    station = replace(HILL, field_offset_db=offset_db)
    assert field_dbuvm(station) - field_dbuvm(HILL) == pytest.approx(offset_db)
    assert field_dbuvm(station.as_interferer) - field_dbuvm(HILL) == pytest.approx(as_interferer_db)
    assert any("field_offset_db" in text for text in station.warnings) == bool(offset_db)
