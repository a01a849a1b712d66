import importlib.util
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE))

# The checkout is the package, whatever its folder is called.
spec = importlib.util.spec_from_file_location("mastline", HERE.parent / "__init__.py")
sys.modules["mastline"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["mastline"])

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if importlib.util.find_spec("osgeo") and os.path.isdir("/usr/share/proj"):
    os.environ.setdefault("PROJ_DATA", "/usr/share/proj")  # Debian's pyproj does not find it from a venv.

quick = {"max_examples": 60, "deadline": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("seeded", derandomize=True, database=None, **quick)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_configuration(tmp_path_factory, monkeypatch):
    """No test sees what the user, or another test, had Mastline remember."""
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path_factory.mktemp("config")))


@pytest.fixture(scope="session")
def data():
    """The folder of third-party test data."""
    from helpers import DATA, lacking

    if not (DATA / "propagation").is_dir():
        lacking("the test data (MASTLINE_TEST_DATA)")
    return DATA


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo's plan, list, antenna and terrain, not to be changed."""
    from mastline.engine.demo import write_demo_inputs

    return write_demo_inputs(tmp_path_factory.mktemp("demo"))
