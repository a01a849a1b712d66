"""The numbers of the ITU's workbook for P.1546, in Excel's binary format or its zipped one.

GDAL reads the zipped format. Its driver for the binary one (BIFF8, in a compound file) cannot open this workbook, and
QGIS need not have xlrd, so the numbers of that format are read here. Other workbooks go through `sheets`.
"""

from __future__ import annotations

import io
import re
import struct
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from html import unescape
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...gis import gdal
from ...gis.data import Features, GisError

Sheets = dict[str, dict[tuple[int, int], float]]
"""By the sheet's name, then by row and column, counted from 0."""

_COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")
_MOST_BYTES = 50_000_000
_DAMAGE = (GisError, struct.error, zipfile.BadZipFile, zlib.error, LookupError, ValueError, RuntimeError, EOFError)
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
    stream = _workbook_stream(data)
    sheets = Sheets()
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


def _bare_sheets(archive: zipfile.ZipFile) -> Sheets:
    """The columns A to Z of an archive that lacks the list of contents, without which GDAL does not open it."""
    sheets = Sheets()
    links = _tags(archive.read("xl/_rels/workbook.xml.rels").decode(), "Relationship")
    targets = {link["Id"]: "xl/" + link["Target"].removeprefix("/xl/") for link in links}
    for sheet in _tags(archive.read("xl/workbook.xml").decode(), "sheet"):
        cells = sheets.setdefault(sheet["name"], {})
        for cell in re.split(r"<(?:\w+:)?c(?=\s)", archive.read(targets[sheet["id"]]).decode())[1:]:
            place = re.search(r'\sr="([A-Z])(\d+)"', cell)
            value = re.search(r"<(?:\w+:)?v>([^<]+)<", cell)
            if place and value and not re.search(r'\st="[^n]', cell):
                cells[int(place[2]) - 1, ord(place[1]) - ord("A")] = float(value[1])
    return sheets


def _numbers(table: Features) -> dict[tuple[int, int], float]:
    """GDAL counts rows from 1, and gives every cell of a column as text if one of them is."""
    cells = {}
    for row, values in zip(table.ids, table.rows):
        for column, value in enumerate(values.values()):
            with suppress(TypeError, ValueError):
                cells[row - 1, column] = float(value)
    return cells


def _zipped(data: bytes) -> Sheets:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
            raise InputError(f"the workbook unpacks to more than {_MOST_BYTES // 10**6} MB")
        if "[Content_Types].xml" not in archive.namelist():
            return _bare_sheets(archive)
    # GDAL knows a workbook by its ending, which the user's file need not have.
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "workbook.xlsx")
        copy.write_bytes(data)
        return {name: _numbers(gdal().read_table(str(copy), name)) for name in gdal().layer_names(str(copy))}


def workbook_numbers(data: bytes) -> Sheets | None:
    """None if this is no workbook."""
    try:
        if data.startswith(_COMPOUND_FILE):
            return _binary(data)
        return _zipped(data) if data.startswith(b"PK") else None
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError("the workbook is damaged or locked", remedy="Save it again as .xlsx") from error
