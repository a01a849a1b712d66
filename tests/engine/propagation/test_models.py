import numpy as np
import pytest
from helpers import FREE_SPACE_DBUVM
from hypothesis import given
from hypothesis import strategies as st
from mastline import InputError
from mastline.engine.propagation.catalogue import MODELS
from mastline.engine.propagation.model import Link
from mastline.engine.terrain.profiles import Fan, Profile

P1812, FREE = MODELS["p1812"], MODELS["free-space"]


def level(length_km, points=101):
    return Profile(50.0, 0.0, np.linspace(0, length_km, points), np.zeros(points))


def test_free_space_gives_the_published_loss_and_field():
    link = Link(100.0, 10.0, 10.0)
    loss = FREE.paths(link, [level(1), level(10)]).basic_loss_db
    assert loss == pytest.approx([72.45, 92.45], abs=0.005)  # ITU-R P.525: 32.45 + 20 log f + 20 log d.
    assert FREE.field_1kw_dbuvm(link, loss) == pytest.approx([FREE_SPACE_DBUVM, FREE_SPACE_DBUVM - 20], abs=0.005)


def test_a_clear_path_has_the_free_space_field():
    link = Link(600.0, 300.0, 300.0)
    field = P1812.field_1kw_dbuvm(link, P1812.paths(link, [level(10)]).basic_loss_db)
    assert field == pytest.approx(FREE_SPACE_DBUVM - 20, abs=0.06)


def test_the_ray_leaves_toward_the_ridge_not_toward_the_receiver():
    profile = level(20)
    profile.height_m[25] = 600  # At 5 km, 500 m above the antenna.
    expected = np.degrees(np.arctan(500 / 5000 - 5 / (2 * 8930.78)))
    assert P1812.paths(Link(98.0, 100.0, 10.0), [profile]).elevation_deg == pytest.approx(expected)


@pytest.mark.parametrize(
    "link", [Link(29.0, 9, 9), Link(6001.0, 9, 9), Link(98.0, 0.5, 9), Link(98.0, 9, 3001), Link(98.0, 9, 9, "H", 60)]
)
def test_a_link_outside_p1812_is_refused(link):
    with pytest.raises(InputError, match=r"range of ITU-R P\.1812"):
        P1812.check(link)


links = st.builds(
    Link,
    st.floats(30, 6000),
    st.floats(1, 1500),
    st.floats(1, 100),
    st.sampled_from("HV"),
    st.sampled_from([1.0, 10.0, 50.0]),
)


@given(links, st.integers(0, 2**31), st.sampled_from([0, 1, 10, 60]), st.floats(0.03, 2), st.floats(-80, 80))
def test_radials_agree_with_single_paths_at_every_node(link, seed, roughness_m, step_km, lat):
    """The single path is the one that the validation cases check."""
    random = np.random.default_rng(seed)
    heights = np.maximum(300 + np.cumsum(random.normal(0, roughness_m, (3, 90)), axis=1), 0).astype(np.float32)
    heights[:, 0] = 300
    fan = Fan(lat, np.array([10.0, 130.0, 250.0]), step_km, heights, np.zeros(heights.shape, bool))
    wanted = (random.random(heights.shape) < 0.5) & (np.arange(90) >= 2)
    paths = [
        Profile(lat, fan.bearing_deg[row], fan.distance_km[: n + 1], heights[row, : n + 1].astype(float))
        for row, n in zip(*np.nonzero(wanted))
    ]
    for model in MODELS.values():
        fast, plain = model.radials(link, fan, wanted), model.paths(link, paths)
        assert fast.basic_loss_db == pytest.approx(plain.basic_loss_db, abs=0.01)
        assert fast.elevation_deg == pytest.approx(plain.elevation_deg, abs=1e-3)
