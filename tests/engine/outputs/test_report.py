import csv
import html
import re
import shlex

import pytest
from helpers import run_json

NAME = '=<script>x</script> $"a"$'


def test_the_report_is_whole_keeps_text_as_text_and_can_be_repeated(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [
        ["name", "lat", "lon", "frequency_mhz", "height_agl_m", "erp_kw", "antenna"],
        [NAME, 50, 10, 98, 90, 1, "library:fm-yagi"],
    ]
    with open("list.csv", "w", newline="") as file:
        csv.writer(file).writerows(
            [*rows, [f"{NAME}2", 51, 10, 98.1, 60, 1, ""], ["Lost", 49, 10, 98, 60, 1, "gone.msi"]]
        )
    options = ("--station", NAME, "--rule", "multiplication", "--model", "p1546", "--radius-km", 20, "--cell-m", 1000)
    found = run_json("report", "list.csv", *options, "--out", "first.pdf")
    page = (tmp_path / "first.html").read_text(encoding="utf-8")
    assert "<script>" not in page and html.escape(NAME) in page and not re.search(r'(src|href)="(?!data:)', page)
    headings = [
        "Station",
        "Protection",
        "Interference received",
        "Maps",
        "Patterns",
        "Beam tilt",
        "Methods",
        "Warnings",
        "Inputs",
    ]
    assert re.findall("<h2>(.*?)</h2>", page) == headings and page.count("<img") == 3
    assert all(html.escape(text) in page for text in found["warnings"]) and "gone.msi" in page and "73.316" in page
    assert (tmp_path / "first.pdf").read_bytes().count(b"/Type /Page ") >= 4
    table = {row["victim"]: row for row in csv.DictReader((tmp_path / "first_protection.csv").read_text().splitlines())}
    check = next(check for check in found["checks"] if check["victim"] != "Lost")
    assert float(table[f"'{NAME}2"]["margin_db"]) == pytest.approx(check["margin_db"])
    command = shlex.split(html.unescape(re.search("<pre>(mastline .*?)</pre>", page)[1]))
    assert run_json(*command[1:])["checks"] == found["checks"]
