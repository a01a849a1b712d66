"""Starts the real QGIS under Xvfb."""

import json
import os
import subprocess
import sys
from pathlib import Path

from helpers import DATA, ROOT

HERE = Path(__file__).parent


def without_network():
    """QGIS tries to fetch news and fonts."""
    return ["unshare", "-n"] if subprocess.run(["unshare", "-n", "true"], capture_output=True).returncode == 0 else []


def launch(module, out, files, theme="default"):
    """Play the `steps` of the file `module` in a fresh profile, with these files at hand, and return what they saw."""
    subprocess.run([sys.executable, ROOT / "scripts/package", out / "mastline.zip"], check=True)
    start = f"import sys\nsys.path += {[str(HERE), str(module.parent)]!r}\n"
    start += f"import mouse, {module.stem}\nmouse.play({module.stem}.steps())\n"
    for name, text in {**files, "start.py": start}.items():
        (out / name).write_text(text, encoding="utf-8")
    (settings := out / "profile/profiles/default/QGIS/QGIS3.ini").parent.mkdir(parents=True)
    settings.write_text(f"[UI]\nUITheme={theme}\n")
    environment = {k: v for k, v in os.environ.items() if k not in ("QT_QPA_PLATFORM", "PYTHONPATH", "VIRTUAL_ENV")}
    environment |= {"MASTLINE_DESKTOP_OUT": str(out), "MASTLINE_ZIP": str(out / "mastline.zip"), "HOME": str(out)}
    environment |= {"MASTLINE_TEST_DATA": str(DATA), "PATH": "/usr/bin:/bin", "PYTHONDONTWRITEBYTECODE": "1"}
    qgis = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", out / "profile", "--code", out / "start.py"]
    command = [*without_network(), "xvfb-run", "-a", "-s", "-screen 0 1366x768x24", "timeout", "400", *qgis]
    run = subprocess.run(command, env=environment, cwd=out, capture_output=True, text=True)
    (out / "stderr.txt").write_text(run.stderr)
    crash = "".join(path.read_text() for path in out.glob("crash.txt"))
    assert (out / "seen.json").exists(), f"QGIS ended with {run.returncode}:\n{crash}{run.stderr[-2000:]}"
    found = json.loads((out / "seen.json").read_text())
    assert not found["exceptions"], "\n".join(found["exceptions"])
    assert found["finished"]
    return {**found, "folder": out}
