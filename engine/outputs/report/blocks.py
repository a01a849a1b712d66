"""What a report is made of. All text is plain, and each writer keeps it so."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple, Union

from ...formats.text.tables import heading
from ...gis.data import Row

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Heading(NamedTuple):
    text: str


class Text(NamedTuple):
    paragraphs: Sequence[str]
    is_code: bool = False


class Grid(NamedTuple):
    """`headings` holds those that differ from what a column's name gives."""

    columns: Sequence[str]
    rows: Sequence[Row]
    headings: Mapping[str, str] = MappingProxyType({})

    def heading_of(self, column: str) -> str:
        return self.headings.get(column) or heading(column)


class Picture(NamedTuple):
    title: str
    figure: Figure


Block = Union[Heading, Text, Grid, Picture]
