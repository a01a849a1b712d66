"""A report as A4 pages, drawn by matplotlib."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

from ...formats.text.tables import shown
from .blocks import Block, Grid, Heading, Picture

_WIDTH = 595.0
_HEIGHT = 842.0
_MARGIN = 45.0
_USABLE = _WIDTH - 2.0 * _MARGIN
_EM = 0.61  # The mean width of a letter, in font sizes.
_MOST_CODE = 4000


class _Pages:
    """Lengths are in points, counted down from the top of the page."""

    def __init__(self, title: str, document: Any) -> None:
        self._title = title
        self._document = document
        self._start()

    def _start(self) -> None:
        from matplotlib.figure import Figure

        self._page = Figure(figsize=(_WIDTH / 72.0, _HEIGHT / 72.0))
        self._y = _MARGIN

    def finish(self) -> None:
        self._y = _HEIGHT - 28.0
        self._put(f"{self._title[:80]}, page {self._document.get_pagecount() + 1}", 0.0, 7.0, color="#555555")
        self._document.savefig(self._page)
        self._start()

    def make_room(self, height: float) -> bool:
        """Turn the page if need be, and say whether it was."""
        is_full = self._y + height > _HEIGHT - _MARGIN
        if is_full:
            self.finish()
        return is_full

    def _put(self, text: str, x: float, size: float, **style: Any) -> None:
        place = (_MARGIN + x) / _WIDTH, 1.0 - (self._y + size) / _HEIGHT
        self._page.text(*place, text, size=size, parse_math=False, **style)

    def write(self, text: str, size: float, before: float = 3.0, **style: Any) -> None:
        self._y += before
        for line in textwrap.wrap(text, int(_USABLE / (size * (_EM if style else 0.55)))):
            self.make_room(1.4 * size)
            self._put(line, 0.0, size, **style)
            self._y += 1.4 * size

    def grid(self, grid: Grid) -> None:
        rows = [[textwrap.wrap(shown(name, row[name]), 44) or [""] for name in grid.columns] for row in grid.rows]
        widest = [max(len(line) for row in rows for line in row[k]) for k in range(len(grid.columns))]
        head = [
            textwrap.wrap(grid.heading_of(name), max(width, 10), break_long_words=False)
            for name, width in zip(grid.columns, widest)
        ]
        widths = [2.0 + max(width, 1.15 * max(map(len, lines))) for width, lines in zip(widest, head)]
        size = min(8.0, _USABLE / (_EM * sum(widths)))
        ends = [_EM * size * end for end in accumulate(widths)]
        is_text = [any(isinstance(row[name], str) for row in grid.rows) for name in grid.columns]

        def draw(cells: list[list[str]], **style: Any) -> None:
            top = self._y
            for lines, start, end, to_left in zip(cells, [0.0, *ends], ends, is_text):
                for k, line in enumerate(lines):
                    self._y = top + 1.35 * size * k
                    cell_style = {"color": "#d55e00", "weight": "bold"} if line == "fail" else style
                    self._put(
                        line, start if to_left else end - size, size, ha="left" if to_left else "right", **cell_style
                    )
            self._y = top + 1.35 * size * max(map(len, cells))

        self._y += 6.0
        for index, row in enumerate(rows):
            line_count = max(map(len, row))
            if index == 0:
                line_count += 4  # The headings stay on the page of the first row.
            is_new_page = self.make_room(1.35 * size * line_count)
            if is_new_page or index == 0:
                draw(head, weight="bold")
            draw(row)

    def picture(self, picture: Picture) -> None:
        from matplotlib.image import imread

        data = io.BytesIO()
        picture.figure.savefig(data, format="png", dpi=130)
        pixels = imread(io.BytesIO(data.getvalue()))
        height = _USABLE * pixels.shape[0] / pixels.shape[1]
        self.make_room(height + 6.0)
        self._y += height + 6.0
        axes = self._page.add_axes((_MARGIN / _WIDTH, 1.0 - self._y / _HEIGHT, _USABLE / _WIDTH, height / _HEIGHT))
        axes.imshow(pixels, interpolation="none")
        axes.set_axis_off()


def write_pdf(path: Path, title: str, blocks: Sequence[Block]) -> None:
    from matplotlib import rc_context
    from matplotlib.backends.backend_pdf import PdfPages

    with rc_context({"pdf.fonttype": 42}), PdfPages(path, metadata={"Title": title}) as document:
        pages = _Pages(title, document)
        pages.write(title, 16.0, weight="bold")
        for block, following in zip(blocks, [*blocks[1:], None]):
            if isinstance(block, Heading):
                pages.make_room(410.0 if isinstance(following, Picture) else 90.0)
                pages.write(block.text, 12.0, 14.0, weight="bold")
            elif isinstance(block, Picture):
                pages.picture(block)
            elif isinstance(block, Grid):
                if block.rows:
                    pages.grid(block)
                else:
                    pages.write("None.", 9.0)
            elif block.is_code:
                for text in block.paragraphs:
                    rest = " … The rest is in the HTML file." if len(text) > _MOST_CODE else ""
                    pages.write(text[:_MOST_CODE] + rest, 6.5, family="monospace")
            else:
                for text in block.paragraphs:
                    pages.write(text, 9.0)
        pages.finish()
