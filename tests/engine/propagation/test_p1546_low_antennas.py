import pytest
from helpers import mentions, station
from mastline import Settings
from mastline.engine.fields.sited_station import SitedStation


@pytest.mark.parametrize(
    ("model", "mast_m", "receiver_m", "is_warned"),
    [
        ("p1546", 10.4, 2.4, True),  # The Danish measurements.
        ("p1546", 9.0, 10.0, True),
        ("p1546", 10.0, 10.0, False),  # The Recommendation's lowest curve.
        ("p1812", 10.4, 2.4, False),
    ],
)
def test_p1546_warns_of_an_antenna_below_its_curves(model, mast_m, receiver_m, is_warned):
    sited = SitedStation(station(height_agl_m=mast_m), Settings(model=model, rx_height_m=receiver_m).for_paths)
    assert mentions(sited.warnings, "lower than its curves' 10 m") == is_warned
