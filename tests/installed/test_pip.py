"""What pip installs, run outside the checkout and without QGIS. `scripts/check` prepares the environment."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import ROOT, lacking


@pytest.fixture
def environment():
    return Path(os.environ.get("MASTLINE_INSTALLED") or lacking("an installed wheel (MASTLINE_INSTALLED)"))


def demo_verdicts(command, folder, **variables):
    run = subprocess.run([command, "demo", "out", "--json"], cwd=folder, env=variables, capture_output=True, check=True)
    assert (folder / "out/demo_map.png").exists()
    return [check["verdict"] for check in json.loads(run.stdout)["checks"]]


def test_the_wheel_holds_the_whole_engine_and_runs_the_demo(environment, tmp_path):
    (installed,) = environment.glob("lib/*/site-packages/mastline")
    modules = [{path.relative_to(root) for path in root.glob("engine/**/*.py")} for root in (installed, ROOT)]
    assert modules[0] == modules[1]
    assert demo_verdicts(environment / "bin/mastline", tmp_path, HOME=str(tmp_path)) == ["fail", "pass"]


def test_a_git_url_installs_too(environment, tmp_path):
    repository = tmp_path / "any-name"
    shutil.copytree(ROOT, repository, ignore=shutil.ignore_patterns(".*", "build", "__pycache__"))
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for words in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "All"]):
        subprocess.run(["git", *words], cwd=repository, check=True)
    pip = [environment / "bin/python", "-m", "pip", "install", "-q", "--no-deps", "--target", tmp_path / "site"]
    subprocess.run([*pip, f"git+{repository.as_uri()}"], check=True)
    variables = {"HOME": str(tmp_path), "PYTHONPATH": str(tmp_path / "site")}
    assert demo_verdicts(tmp_path / "site/bin/mastline", tmp_path, **variables) == ["fail", "pass"]
