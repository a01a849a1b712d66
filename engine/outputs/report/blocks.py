"""What a report is made of. All text is plain, and each writer keeps it so."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Union

from ...gis.data import Row

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Heading(NamedTuple):
    text: str


class Text(NamedTuple):
    paragraphs: Sequence[str]
    is_code: bool = False


class Grid(NamedTuple):
    columns: Sequence[str]
    rows: Sequence[Row]


class Picture(NamedTuple):
    title: str
    figure: Figure


Block = Union[Heading, Text, Grid, Picture]
