"""The job of coverage_speed.py, on the screen of the real QGIS: python benchmarks/desktop_speed.py

Run it with Mastline installed. It finds its terrain through MASTLINE_TEST_DATA.
Each ratio is to the first whole map of the same run.
Then the aim is dragged with 50 neighbours: a step lasts until the table, the plots and the lost ground are painted.
"""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

LIST = "name,lat,lon,frequency_mhz,height_agl_m,erp_kw,antenna\nSite,-23,-46,98,100,10,library:fm-yagi\n"
NEIGHBOURS = "".join(f"N{k},{-23.6 + 0.2 * (k // 7):.2f},{-46.7 + 0.2 * (k % 7):.2f},98,30,0.001,\n" for k in range(50))


def drag(main_window, times, ticks):
    """This runs inside QGIS."""
    from controls import load_list
    from mouse import OUT, pause, screenshot, until
    from qgis.PyQt.QtWidgets import QApplication

    yield from load_list(main_window, OUT / "neighbours.csv", OUT / "neighbours.gpkg")
    # A step works out no path, so a smooth earth and small services will do.
    main_window.dock.options.boxes["threshold_dbuvm"].setValue(60)
    main_window.dock.options.boxes["protection_cell_m"].setValue(500)
    main_window.dock.tabs.setCurrentIndex(1)
    main_window.run("protection")
    yield from until(lambda: main_window.tasks.is_idle, "the protection study", 300)
    yield from screenshot("neighbours")
    workspace = main_window.workspace
    for azimuth_deg in range(30, 360, 40):
        start = time.monotonic()
        workspace.preview(replace(workspace.station, azimuth_deg=float(azimuth_deg)))
        QApplication.processEvents()
        times.setdefault("drag step", []).append(time.monotonic() - start)
        yield from pause(0.5)
    yield from screenshot("neighbours_dragged")
    del ticks[:-1]
    workspace.preview(None)
    workspace.edit("Aim", {"azimuth_deg": 120.0})
    yield from until(lambda: main_window.tasks.is_idle, "the new layers")
    times["layers after the drop"] = [time.monotonic() - ticks[0]]
    yield from pause(1)
    times["longest freeze after the drop"] = [longest_gap(ticks)]


def longest_gap(ticks):
    return max(later - earlier for earlier, later in zip(ticks, ticks[1:]))


def steps():
    """This runs inside QGIS."""
    import qgis.utils
    from controls import DATA, idle, install, load_list, project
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
    times["longest freeze"] = [longest_gap(ticks)]
    yield from drag(main_window, times, ticks)


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
    from desktop.launch import launch

    with tempfile.TemporaryDirectory() as folder:
        found = launch(Path(__file__).resolve(), Path(folder), {"list.csv": LIST, "neighbours.csv": LIST + NEIGHBOURS})
    print(f"QGIS {found['qgis']}; the whole map: {found['whole']:.2f} s")
    for name, seconds in found["times"].items():
        print(
            f"{name}: {', '.join(f'{each:.3f}' for each in seconds)} s; worst ratio {max(seconds) / found['whole']:.2f}"
        )
