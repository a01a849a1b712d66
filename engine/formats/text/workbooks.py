"""The numbers of a spreadsheet: Excel's binary format (BIFF8, in a compound file) and its zipped one."""

from __future__ import annotations

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from html import unescape

import numpy as np

from ...errors import InputError

Sheets = dict[str, dict[tuple[int, int], float]]
"""By the sheet's name, then by row and column, counted from 0."""

_COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")
_MOST_BYTES = 50_000_000
_END, _SHEET, _NUMBER, _FORMULA, _RK, _MULRK = 0x0A, 0x85, 0x203, 0x06, 0x27E, 0xBD


def _workbook_stream(data: bytes) -> bytes:
    size = 1 << struct.unpack_from("<H", data, 30)[0]
    sectors = [data[start : start + size] for start in range(size, len(data), size)]
    count, directory = struct.unpack_from("<II", data, 44)
    table = np.frombuffer(b"".join(sectors[k] for k in struct.unpack_from(f"<{min(count, 109)}I", data, 76)), "<u4")

    def chain(sector: int) -> bytes:
        parts = list[bytes]()
        while sector < len(sectors) and len(parts) < len(sectors):
            parts.append(sectors[sector])
            sector = int(table[sector])
        return b"".join(parts)

    entries = chain(directory)
    start, length = struct.unpack_from("<II", entries, entries.index("Workbook\0".encode("utf-16-le")) + 116)
    return chain(start)[:length]


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while (header := struct.unpack_from("<HH", stream, at))[0] != _END:
        yield header[0], stream[at + 4 : at + 4 + header[1]]
        at += 4 + header[1]


def _short_number(body: bytes, at: int) -> float:
    (bits,) = struct.unpack_from("<i", body, at)
    value = bits >> 2 if bits & 2 else struct.unpack("<d", struct.pack("<ii", 0, bits & ~3))[0]
    return float(value / 100.0 if bits & 1 else value)


def _binary(data: bytes) -> Sheets:
    stream, sheets = _workbook_stream(data), Sheets()
    for entry in (body for kind, body in _records(stream, 0) if kind == _SHEET):
        cells = sheets.setdefault(entry[8:].decode("utf-16-le" if entry[7] & 1 else "latin-1"), {})
        for kind, body in _records(stream, struct.unpack_from("<I", entry)[0]):
            if kind in (_NUMBER, _FORMULA, _RK, _MULRK):
                row, column = struct.unpack_from("<HH", body)
                if kind in (_RK, _MULRK):
                    cells |= {(row, column + k): _short_number(body, 6 + 6 * k) for k in range((len(body) - 4) // 6)}
                else:
                    cells[row, column] = struct.unpack_from("<d", body, 6)[0]
    return sheets


def _tags(text: str, name: str) -> Iterator[dict[str, str]]:
    for tag in re.findall(rf"<(?:\w+:)?{name}\s([^>]*)>", text):
        yield {key.split(":")[-1]: unescape(value) for key, value in re.findall(r'([\w:]+)="([^"]*)"', tag)}


def _zipped(data: bytes) -> Sheets:
    sheets = Sheets()
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
            raise InputError(f"the workbook unpacks to more than {_MOST_BYTES // 10**6} MB")
        links = _tags(archive.read("xl/_rels/workbook.xml.rels").decode(), "Relationship")
        targets = {link["Id"]: "xl/" + link["Target"].removeprefix("/xl/") for link in links}
        for sheet in _tags(archive.read("xl/workbook.xml").decode(), "sheet"):
            cells = sheets.setdefault(sheet["name"], {})
            for cell in re.split(r"<(?:\w+:)?c(?=\s)", archive.read(targets[sheet["id"]]).decode())[1:]:
                place, value = re.search(r'\sr="([A-Z])(\d+)"', cell), re.search(r"<(?:\w+:)?v>([^<]+)<", cell)
                if place and value and not re.search(r'\st="[^n]', cell):
                    cells[int(place[2]) - 1, ord(place[1]) - ord("A")] = float(value[1])
    return sheets


def workbook_numbers(data: bytes) -> Sheets | None:
    """None if this is no workbook. Of a zipped one, only the columns A to Z are read."""
    try:
        return _binary(data) if data.startswith(_COMPOUND_FILE) else _zipped(data) if data[:2] == b"PK" else None
    except InputError:
        raise
    except (struct.error, zipfile.BadZipFile, zlib.error, LookupError, ValueError, RuntimeError, EOFError) as error:
        raise InputError("the workbook is damaged or locked", remedy="Save it again as .xlsx") from error
