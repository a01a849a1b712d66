"""A fault of the network is tried again, and a fault of the disk is not."""

import pytest
from mastline import InputError
from mastline.engine.download.copernicus import fetch_terrain, tile_name


def test_a_file_that_cannot_be_written_is_not_fetched_again(tmp_path):
    asked = []

    def get(url, _progress):
        asked.append(url)
        return tile_name(36, -85).encode()

    (tmp_path / "file").write_text("in the way")
    with pytest.raises(InputError, match="cannot be written"):
        fetch_terrain([(36, -85)], tmp_path / "file" / "tiles", get, "unused")
    assert asked == ["unused/tileList.txt"]
