"""Set MASTLINE_DESKTOP_OUT to a new folder to keep the screenshots."""

import os
import shutil
from pathlib import Path

import pytest
from desktop.launch import HERE, launch
from helpers import lacking


@pytest.fixture(scope="session")
def drive(tmp_path_factory):
    def drive(module, files, theme="default"):
        for program in ("qgis", "xvfb-run", "xdotool"):
            if not shutil.which(program):
                lacking(program)
        out = Path(os.environ.get("MASTLINE_DESKTOP_OUT") or tmp_path_factory.mktemp("desktop"), module)
        return launch(HERE / f"{module}.py", out, files, theme)

    return drive
