"""What a command prints: tables for people, or one JSON object for programs."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from ..progress import Progress, silent

_BAR = 30


class Report(NamedTuple):
    """`data` is the JSON object, less its warnings; `lines` say the same to a person."""

    data: dict[str, Any]
    lines: list[str]
    warnings: Sequence[str]


def print_report(report: Report, *, as_json: bool) -> None:
    warnings = list(dict.fromkeys(report.warnings))
    if as_json:
        print(json.dumps({**report.data, "warnings": warnings}, allow_nan=False))
        return
    print("\n".join(report.lines), flush=True)
    for text in warnings:
        print(f"Warning: {text}", file=sys.stderr)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield silent
        return

    def draw(fraction: float) -> None:
        print(f"\r[{'#' * round(_BAR * fraction):<{_BAR}}] {fraction:4.0%}", end="", file=sys.stderr, flush=True)

    try:
        yield draw
    finally:
        print("\r" + " " * (_BAR + 8) + "\r", end="", file=sys.stderr, flush=True)
