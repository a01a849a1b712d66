"""NEC-2 input decks, with 4nec2's symbols. +X is east and +Y is the antenna's 0°."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...antenna.pattern import Pattern
from ...antenna.wires.free import FreeWire, WireFeed, WireLine, WireLoad, Wires
from ...antenna.wires.ground import Ground
from ...antenna.wires.joints import MAX_WIRES
from ...errors import InputError, require_range
from ...units import Array, floats
from .common import Document, in_row
from .nec_symbols import evaluate

# These only choose what NEC prints, or how it approximates.
_IGNORED = ("CM", "CE", "EK", "KH", "NE", "NH", "PQ", "PT", "XQ", "PL", "CP")


class _Wire(NamedTuple):
    tag: int
    segments: int
    ends: Array
    radius_m: float
    row: int


def matches(document: Document) -> bool:
    return all(
        re.search(rf"^\s*{card}", document.text, re.MULTILINE | re.IGNORECASE)
        for card in (r"(G[WAH]|S[PM])[\s,\d]", r"GE\b")
    )


def _turn(x_deg: float, y_deg: float, z_deg: float) -> Array:
    """About X, then Y, then Z, each by the right-hand rule."""
    matrix = np.eye(3)
    for axis, angle in enumerate(np.radians([x_deg, y_deg, z_deg])):
        plane = [(axis + 1) % 3, (axis + 2) % 3]
        step = np.eye(3)
        step[np.ix_(plane, plane)] = [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]
        matrix = step @ matrix
    return matrix


class _Deck:
    """Each card is a method of its name, given the card's ten fields."""

    def __init__(self, document: Document) -> None:
        self.notes = document.notes
        self.row = 0
        self.wires: list[_Wire] = []
        self.feeds: list[WireFeed] = []
        self.loads: list[WireLoad] = []
        self.lines: list[WireLine] = []
        self.conductivities: dict[int, float] = {}
        self.ground: Ground | None = None
        self.joins_ground = False
        self.pattern_mode = 4
        self.frequency_mhz: float | None = None

    def _copy(self, wires: list[_Wire], matrix: Array, shift: Array, tag_step: int) -> list[_Wire]:
        if len(self.wires) > MAX_WIRES:
            raise InputError(f"there are more than {MAX_WIRES} wires")
        return [w._replace(tag=w.tag and w.tag + tag_step, ends=w.ends @ matrix.T + shift) for w in wires]

    def GW(self, f: list[float]) -> None:
        if f[8] <= 0.0:
            raise InputError("a wire without a radius, tapered by a GC card, is not supported")
        require_range("segments", f[1], 1, 2000)
        self.wires.append(_Wire(int(f[0]), int(f[1]), floats([f[2:5], f[5:8]]), f[8], self.row))

    def GM(self, f: list[float]) -> None:
        first = next((k for k, wire in enumerate(self.wires) if wire.tag == int(f[8]) or not int(f[8])), None)
        if first is None or not float(f[8]).is_integer():
            raise InputError(f"no wire has the tag {f[8]:g}")
        group = self.wires[first:]
        if not f[1]:
            del self.wires[first:]
        for _ in range(int(f[1]) or 1):
            group = self._copy(group, _turn(*f[2:5]), floats(f[5:8]), int(f[0]))
            self.wires += group

    def GR(self, f: list[float]) -> None:
        group = list(self.wires)
        for _ in range(int(f[1]) - 1 if group else 0):
            group = self._copy(group, _turn(0.0, 0.0, 360.0 / int(f[1])), np.zeros(3), int(f[0]))
            self.wires += group

    def GX(self, f: list[float]) -> None:
        tag_step = int(f[0])
        for axis in (2, 1, 0):
            if int(f[1]) // 10 ** (2 - axis) % 10:
                self.wires += self._copy(
                    self.wires, np.diag(np.where(np.arange(3) == axis, -1.0, 1.0)), np.zeros(3), tag_step
                )
                tag_step *= 2

    def GS(self, f: list[float]) -> None:
        if f[0] or f[1]:
            raise InputError("scaling only some tags is not supported")
        self.wires = [wire._replace(ends=wire.ends * f[2], radius_m=wire.radius_m * f[2]) for wire in self.wires]

    def GE(self, f: list[float]) -> None:
        self.joins_ground = f[0] == 1

    def GN(self, f: list[float]) -> None:
        if f[0] not in (-1, 0, 1, 2, 3) or (f[0] in (0, 2, 3) and not f[1] and any(f[6:])):
            raise InputError("this kind of ground, or a second medium, is not supported")
        radials = (int(f[1]), f[6], 2.0 * f[7]) if f[1] else (0, 0.0, Ground.radial_diameter_m)
        self.ground = None if f[0] == -1 else Ground() if f[0] == 1 else Ground(f[5], f[4], *radials)

    def _segments(self, tag: float, first: float = 0, last: float = 0) -> list[tuple[int, int]]:
        """Wire and segment, for a range of the segments that have a tag. Tag 0 counts through all; range 0 is all."""
        every = [
            (k, n + 1) for k, wire in enumerate(self.wires, 1) if tag in (0, wire.tag) for n in range(wire.segments)
        ]
        if not every or not 0 <= first <= max(first, last) <= len(every):
            raise InputError(f"tag {tag:g} has no segment {max(first, last):g}")
        return every[int(first) - 1 : int(last or first)] if first else every

    def _segment(self, tag: float, number: float) -> tuple[int, int]:
        require_range("segment", number, 1)
        return self._segments(tag, number)[0]

    def EX(self, f: list[float]) -> None:
        if f[0] not in (0, 5, 6):
            raise InputError(f"type {f[0]:g} is not supported; a source is a voltage (0 or 5) or a current (6)")
        size, phase = cmath.polar(complex(f[4], f[5]) or 1.0)
        self.feeds.append(WireFeed(*self._segment(f[1], f[2]), size, size if f[0] == 6 else None, math.degrees(phase)))

    def LD(self, f: list[float]) -> None:
        places = self._segments(*f[1:4])
        if f[0] == 5 and len(places) == sum(self.wires[k - 1].segments for k in {k for k, _ in places}):
            self.conductivities |= {k: f[4] for k, _ in places}
        elif f[0] == 4:
            self.loads += [WireLoad(*place, f[4], f[5]) for place in places]
        elif f[0] in (0, 1):
            circuit = "parallel" if f[0] else "series"
            self.loads += [WireLoad(*place, f[4], 0.0, f[5] * 1e6, f[6] * 1e12, circuit) for place in places]
        else:
            raise InputError(f"type {f[0]:g} is not supported here; types 0, 1 and 4 are, and 5 on whole wires")

    def TL(self, f: list[float]) -> None:
        self.lines.append(
            WireLine(*self._segment(f[0], f[1]), *self._segment(f[2], f[3]), f[4], f[5] or None, tuple(f[6:10]))
        )

    def FR(self, f: list[float]) -> None:
        if self.frequency_mhz is None and f[1] > 1:
            self.notes.append(f"the deck sweeps {f[1]:g} frequencies. The first, {f[4]:g} MHz, is only the default.")
        self.frequency_mhz = self.frequency_mhz or f[4]

    def RP(self, f: list[float]) -> None:
        if f[0] not in (0, 4):
            raise InputError(f"mode {f[0]:g} is not supported; only 0, and 4 for radials, are")
        self.pattern_mode = int(f[0])

    def antenna(self, document: Document) -> Wires:
        ground = self.ground or (Ground() if self.joins_ground and "GN" not in document.text.upper() else None)
        if ground and ground.radials and self.pattern_mode == 0:
            self.notes.append("the RP card asks for mode 0, in which the radials do not shape the pattern.")
            ground = replace(ground, radials=0)
        if ground and not self.joins_ground and any((wire.ends[:, 2] == 0.0).any() for wire in self.wires):
            self.notes.append("wires that end on the ground are joined to it, though the GE card does not say 1.")
        wires = []
        for number, (tag, segments, (start, end), radius_m, row) in enumerate(self.wires, 1):
            with in_row(row):
                ends = (tuple(start.tolist()), tuple(end.tolist()))
                label = f"wire {number} (tag {tag}, row {row})"
                wires.append(FreeWire(*ends, 2.0 * radius_m, segments, self.conductivities.get(number), label))
        parts = tuple(wires), tuple(self.feeds), tuple(self.loads), tuple(self.lines)
        return Wires(*parts, ground, document.source(self.frequency_mhz))


def read(document: Document) -> Pattern:
    deck = _Deck(document)
    symbols: dict[str, float] = {}
    has_run = False
    for deck.row, line in document.lines:
        card = line[:2].upper()
        text = line[2:].split("'")[0].strip(" \t,")
        if card == "EN":
            break
        if card in _IGNORED or line[0] in "'#!":
            continue
        try:
            if card == "SY":
                for name, _, formula in (each.partition("=") for each in text.split(",")):
                    symbols[name.strip().lower()] = evaluate(formula, symbols)
                continue
            method: Callable[[list[float]], None] | None = getattr(deck, card, None) if card.isalpha() else None
            if method is None:
                raise InputError("this card is not supported")
            if has_run and card not in ("RP", "FR"):
                raise InputError("the deck changes the antenna after a run", remedy="Keep one run to a file")
            fields = [evaluate(each, symbols) for each in re.split(r"[\s,]+", text) if each]
            method([*fields, *[0.0] * 10][:10])
            if card == "RP":
                has_run = True
        except InputError as error:
            raise error.within(row=deck.row, field=f"card {card}") from None
    if not deck.feeds:
        raise InputError("the deck has no source (EX card)")
    return deck.antenna(document)
