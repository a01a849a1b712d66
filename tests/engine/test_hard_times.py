"""Kills, full disks, locked files, huge inputs and strange names."""

import json
import os
import resource
import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import mastline
import pytest
from helpers import ROOT, antenna, away, sector_antenna, station
from mastline import InputError, StationList
from mastline.engine.formats.plan import store_antenna

LIST = "name,lat,lon,frequency_mhz,height_agl_m,erp_kw\nA,50,10,98,100,1\n"
MAP = ("coverage", "list.csv", "--station", "A", "--model", "free-space", "--radius-km", 20)


@pytest.fixture
def apart(tmp_path):
    """The command in a process of its own, under caps."""
    (tmp_path / "mastline").symlink_to(ROOT)
    (tmp_path / "list.csv").write_text(LIST)

    def apart(*words, first="", **caps):
        def cap():
            for name, size in {"RLIMIT_AS": 2 * 10**9, "RLIMIT_CPU": 20, **caps}.items():
                resource.setrlimit(getattr(resource, name), (size, size))

        code = f"import os, sys\n{first}\nfrom mastline.engine.cli.main import main\nsys.exit(main())"
        command = [sys.executable, "-B", "-c", code, *map(str, words)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, preexec_fn=cap)

    return apart


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("out.*")}


@pytest.mark.parametrize("name", ["out.tif", "out.gpkg", "out.kmz"])
def test_a_kill_or_a_full_disk_leaves_the_earlier_output(apart, tmp_path, name):
    assert apart(*MAP, "--cell-m", 2000, "--out", name).returncode == 0
    before = contents(tmp_path)
    assert apart(*MAP, "--out", name, first="os.fsync = lambda _: os.kill(os.getpid(), 9)").returncode == -9
    full = apart(*MAP, "--out", name, RLIMIT_FSIZE=3000)
    assert full.returncode == 2 and "cannot be written" in full.stderr and "Traceback" not in full.stderr
    assert contents(tmp_path) == before


def test_a_locked_file_among_several_leaves_them_all_as_they_were(tmp_path, monkeypatch):
    maps = [mastline.coverage(station(), radius_km, 500) for radius_km in (3, 5)]
    mastline.export(maps[0], tmp_path / "out.tif")
    before, replace = contents(tmp_path), os.replace

    def as_on_windows(source, target):
        if str(target).endswith("out.tif"):
            raise PermissionError(13, "in use by another program")
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    with pytest.raises(InputError, match="in use"):
        mastline.export(maps[1], tmp_path / "out.tif")
    assert contents(tmp_path) == before and len(before) == 3


def test_a_locked_plan_is_left_whole(tmp_path):
    mastline.write_plan(path := tmp_path / "plan.gpkg", [station()])
    hold = f"import sqlite3; held = sqlite3.connect({str(path)!r}); held.execute('BEGIN IMMEDIATE'); input('held\\n')"
    with subprocess.Popen([sys.executable, "-c", hold], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        with pytest.raises(InputError, match=r"plan\.gpkg"):
            store_antenna(path, antenna(sector_antenna()), "new")
    assert list(mastline.read_stations(path).stations) == [station()]


def nested(depth, count):
    inner = {"type": "dipole"}
    for _ in range(depth):
        inner = {"type": "stack", "antenna": inner, "bays": count, "spacing_m": 1}
    return json.dumps({"format": 1, **inner})


def test_what_is_beyond_the_limits_is_refused_at_once(apart, tmp_path):
    with open(tmp_path / "huge.csv", "w") as file:
        file.truncate(10**10)
    with (
        zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a", "w") as file,
    ):
        for _ in range(41):
            file.write(bytes(10**7))
    files = {
        "rows.csv": LIST + "\n" * 1_100_000 + "B",
        "deep.json": '{"format": 1, "a": ' + "[" * 10**6,
        "nested.json": nested(20, 1),
        "elements.json": nested(6, 64),
        "wire.nec": "CE\nGW 1 900000 0 0 0 0 0 1000 0.001\nGE 0\nEX 0 1 1 0 1\nFR 0 1 0 0 98\nEN\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    for words, said in (
        (("stations", "huge.csv"), "limit of 200 MB"),
        (("stations", "bomb.xlsx"), "limit of 400 MB"),
        (("stations", "rows.csv"), "limit of 1000000 rows"),
        (("pattern", "deep.json"), "nested too deeply"),
        (("pattern", "nested.json"), "more than 8 deep"),
        (("pattern", "elements.json"), "the limit is 1024"),
        (("pattern", "wire.nec"), "2000"),
        ((*MAP, "--radius-km", 1000, "--cell-m", 5, "--out", "a.tif"), "the limit is 60 million"),
    ):
        done = apart(*words, RLIMIT_CPU=5)
        assert done.returncode == 2 and said in done.stderr, (words, done.stderr)


@pytest.mark.parametrize(
    "name", ["=cmd|' /C calc'!A0", '<b>&amp;"x"</b> $\\frac$ ../../a\'; DROP TABLE x;--', "东京 Ελλάς عمان"]
)
def test_a_strange_name_stays_text(tmp_path, name):
    ours = station(name, network=name)
    stations = StationList((ours, station(f"{name}2", *away(ours, 90, 150), erp_dbw=0)))
    protection = mastline.protect(ours, stations, settings := mastline.Settings(model="free-space"))
    for suffix in (".csv", ".gpkg", ".geojson"):
        mastline.write_stations(tmp_path / f"list{suffix}", stations.stations)
        assert mastline.read_stations(tmp_path / f"list{suffix}").named(name).network == name
        mastline.export(protection, tmp_path / f"out{suffix}")
    mastline.export(protection, tmp_path / "out.kmz")
    with zipfile.ZipFile(tmp_path / "out.kmz") as archive:
        assert name in "".join(ElementTree.fromstring(archive.read("doc.kml")).itertext())
    assert name in "".join(ElementTree.parse(tmp_path / "out.qmd").getroot().itertext())
    mastline.report(ours, stations, tmp_path / "report.html", settings, radius_km=5, cell_m=500)
    assert "<b>&amp;" not in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert not any(
        line.startswith(("=", '"=')) or ",=" in line
        for path in tmp_path.glob("*.csv")
        for line in path.read_text("utf-8").splitlines()
    )
