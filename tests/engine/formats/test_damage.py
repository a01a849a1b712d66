"""However a file is damaged, its parser gives a result or a clear refusal. `scripts/fuzz` searches much harder."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from parsers import PARSERS, parse, seeds

STRANGE = [
    b"",
    b"0",
    b"-1",
    b"1e308",
    b"1e-320",
    b"9" * 400,
    b"nan",
    b"null",
    b"[]",
    b"{}",
    b'"',
    b"\n",
    b",",
    b"\xff",
    "²".encode(),
]


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return seeds(tmp_path_factory.mktemp("seeds"))


@pytest.mark.parametrize("kind", PARSERS)
@settings(max_examples=150)
@given(data=st.data())
def test_a_damaged_file(sound, tmp_path, kind, data):
    words = re.split(rb"([\w.+-]+)", data.draw(st.sampled_from(sound[kind])))
    for _ in range(data.draw(st.integers(1, 3))):
        words[data.draw(st.integers(0, len(words) - 1))] = data.draw(st.sampled_from(STRANGE))
    said = parse(kind, b"".join(words), tmp_path)
    assert said is None or said.endswith(".")
