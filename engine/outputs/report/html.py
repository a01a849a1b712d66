"""A report as one HTML file that needs no other."""

from __future__ import annotations

import base64
import io
from collections.abc import Sequence
from html import escape

from ...formats.text.tables import shown
from .blocks import Block, Grid, Heading, Picture

_STYLE = """
body { font: 15px/1.45 sans-serif; max-width: 62em; margin: 2em auto; padding: 0 1em; color: #1a1a1a; background: #fff }
h2 { border-bottom: 1px solid #999; margin-top: 1.8em } img { max-width: 100% } p { margin: .4em 0 }
table { border-collapse: collapse; margin: 1em 0; font-size: 90% } th { background: #eee }
td, th { border: 1px solid #ccc; padding: .2em .6em } .number { text-align: right }
.fail { background: #d55e00; color: #fff } .unknown { background: #777; color: #fff }
pre { white-space: pre-wrap; overflow-wrap: anywhere; font-size: 80%; max-height: 30em; overflow: auto }
"""


def _cell(column: str, value: object) -> str:
    if column == "verdict":
        kind = value
    elif isinstance(value, str):
        kind = "text"
    else:
        kind = "number"
    return f'<td class="{kind}">{escape(shown(column, value))}</td>'


def _element(block: Block) -> str:
    if isinstance(block, Heading):
        return f"<h2>{escape(block.text)}</h2>"
    if isinstance(block, Grid):
        head = "".join(f"<th>{escape(block.heading_of(column))}</th>" for column in block.columns)
        rows = "\n".join(f"<tr>{''.join(_cell(name, row[name]) for name in block.columns)}</tr>" for row in block.rows)
        return f"<table><tr>{head}</tr>\n{rows}</table>" if block.rows else "<p>None.</p>"
    if isinstance(block, Picture):
        data = io.BytesIO()
        block.figure.savefig(data, format="png", dpi=100)
        encoded = base64.b64encode(data.getvalue()).decode()
        return f'<img alt="{escape(block.title)}" src="data:image/png;base64,{encoded}">'
    tag = "pre" if block.is_code else "p"
    return "\n".join(f"<{tag}>{escape(text)}</{tag}>" for text in block.paragraphs)


def html_text(title: str, blocks: Sequence[Block]) -> str:
    head = f'<head><meta charset="utf-8"><title>{escape(title)}</title><style>{_STYLE}</style></head>'
    body = "\n".join(map(_element, blocks))
    return f'<!DOCTYPE html>\n<html lang="en">{head}\n<body><h1>{escape(title)}</h1>\n{body}\n</body></html>\n'
