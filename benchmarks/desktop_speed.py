"""The job of coverage_speed.py, on the screen of the real QGIS: python benchmarks/desktop_speed.py

It finds its terrain through MASTLINE_TEST_DATA. Each ratio is to the first whole map of the same run.
"""

import sys
import tempfile
import time
from pathlib import Path

LIST = "name,lat,lon,frequency_mhz,height_agl_m,erp_kw,antenna\nSite,-23,-46,98,100,10,library:fm-yagi\n"


def steps():
    """This runs inside QGIS."""
    import qgis.utils
    from main_window import DATA, idle, install, load_list, project
    from mouse import OUT, pause, seen, until
    from qgis.PyQt.QtCore import QTimer

    yield from install()
    main_window, canvas = qgis.utils.plugins["mastline"].main_window, qgis.utils.iface.mapCanvas()
    yield from load_list(main_window, OUT / "list.csv", OUT / "plan.gpkg")
    options, times = main_window.dock.options, seen.setdefault("times", {})
    options.choose("terrain", main_window.loader.add_terrain([str(DATA / "terrain/sao-paulo")]).id())
    options.boxes["radius_km"].setValue(100)
    options.boxes["cell_m"].setValue(90)
    yield from pause(3)
    ticks, begun, drawn, clock = [], [], [], QTimer(interval=10)
    clock.timeout.connect(lambda: ticks.append(time.monotonic()))
    clock.start()
    canvas.renderStarting.connect(lambda: begun.append({layer.id() for layer in canvas.layers()}))
    canvas.mapCanvasRefreshed.connect(lambda: drawn.append((time.monotonic(), begun[-1])))

    def shown(name, act):
        before, start = set(project.mapLayers()), time.monotonic()
        act()
        yield from idle(main_window)
        yield from until(lambda: not canvas.isDrawing(), "the map")
        times.setdefault(name, []).append(next(at for at, layers in drawn if at > start and layers - before) - start)
        return drawn[-1][0] - start

    seen["whole"] = yield from shown("first picture", lambda: main_window.run("coverage"))
    for azimuth_deg in (40.0, 130.0, 250.0):
        yield from shown("new aim", lambda to=azimuth_deg: main_window.workspace.edit("Aim", {"azimuth_deg": to}))
    for percent, seconds in ((1, 0.3), (2, 1.0), (5, 2.0), (10, 3.0)):
        options.boxes["time_percent"].setValue(percent)
        main_window.run("coverage")
        yield from pause(seconds)
        start = time.monotonic()
        main_window.tasks.cancel()
        yield from until(lambda: main_window.tasks.is_idle, "the cancel")
        times.setdefault("cancel", []).append(time.monotonic() - start)
    times["longest freeze"] = [max(later - earlier for earlier, later in zip(ticks, ticks[1:]))]


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
    from desktop.launch import launch

    with tempfile.TemporaryDirectory() as folder:
        found = launch(Path(__file__).resolve(), Path(folder), {"list.csv": LIST})
    print(f"QGIS {found['qgis']}; the whole map: {found['whole']:.2f} s")
    for name, seconds in found["times"].items():
        print(
            f"{name}: {', '.join(f'{each:.2f}' for each in seconds)} s; worst ratio {max(seconds) / found['whole']:.2f}"
        )
