"""The smallest workbooks that spreadsheets open, written by hand."""

import struct
import zipfile
from xml.sax.saxutils import escape

OPEN_XML = "http://schemas.openxmlformats.org"
OASIS = "urn:oasis:names:tc:opendocument:xmlns"


def _worksheet(rows):
    def cell(row, column, value):
        place = f'r="{chr(65 + column)}{row}"'
        text = f'<c {place} t="inlineStr"><is><t>{escape(str(value))}</t></is></c>'
        return "" if value is None else text if isinstance(value, str) else f"<c {place}><v>{value}</v></c>"

    body = "".join(
        f'<row r="{row}">{"".join(cell(row, *each) for each in enumerate(cells))}</row>'
        for row, cells in enumerate(rows, 1)
    )
    return f"<worksheet><sheetData>{body}</sheetData></worksheet>"


def _xlsx(sheets):
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
    links = f"{OPEN_XML}/officeDocument/2006/relationships"
    parts, types, names, targets = {}, "", "", ""
    for n, (name, rows) in enumerate(sheets.items(), 1):
        parts[f"xl/worksheets/sheet{n}.xml"] = _worksheet(rows)
        types += f'<Override PartName="/xl/worksheets/sheet{n}.xml" ContentType="{kind}"/>'
        names += f'<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>'
        targets += f'<Relationship Id="r{n}" Type="{links}/worksheet" Target="worksheets/sheet{n}.xml"/>'
    return {
        "[Content_Types].xml": f'<Types xmlns="{OPEN_XML}/package/2006/content-types">{types}</Types>',
        "xl/workbook.xml": f'<workbook xmlns:r="{links}"><sheets>{names}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{targets}</Relationships>",
        **parts,
    }


def _ods(rows):
    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        filled = f"<table:table-cell office:value-type={kind}><text:p>{escape(str(value))}</text:p></table:table-cell>"
        return "<table:table-cell/>" if value is None else filled

    body = "".join(f"<table:table-row>{''.join(map(cell, cells or [None]))}</table:table-row>" for cells in rows)
    spaces = " ".join(f'xmlns:{name}="{OASIS}:{name}:1.0"' for name in ("office", "table", "text"))
    return {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Sites">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>",
    }


def _record(kind, body=b""):
    return struct.pack("<HH", kind, len(body)) + body


def _biff8(rows):
    """One sheet, in the records of [MS-XLS]."""
    texts, cells = [], b""
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            if isinstance(value, str):
                cells += _record(0xFD, struct.pack("<HHHI", row, column, 0, len(texts)))
                texts.append(struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
            elif value is not None:
                cells += _record(0x203, struct.pack("<HHHd", row, column, 0, value))
    book_start, sheet_start = (_record(0x809, struct.pack("<HH12x", 0x600, kind)) for kind in (0x05, 0x10))
    end = _record(0x0A)
    head = book_start + _record(0x42, struct.pack("<H", 1200)) + _record(0xE0, bytes(20))
    tail = _record(0xFC, struct.pack("<II", len(texts), len(texts)) + b"".join(texts)) + end
    name = b"\x05\x00Sites"
    entry = _record(0x85, struct.pack("<IH", len(head) + 10 + len(name) + len(tail), 0) + name)
    size = _record(0x200, struct.pack("<IIHHH", 0, len(rows), 0, max(map(len, rows)), 0))
    return head + entry + tail + sheet_start + size + cells + end


def _compound_file(stream):
    """[MS-CFB]: a header, the table of sectors, the directory, and the stream in 16 sectors."""
    assert len(stream) <= 16 * 512
    free, last, table_mark = -1, -2, -3

    def entry(name, kind, child, start, size):
        name = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBBiii36xiQ", name, len(name), kind, 1, free, free, child, start, size)

    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H6x", 0x3E, 3, 0xFFFE, 9, 6)
    header += struct.pack("<10i", 0, 1, 1, 0, 4096, last, 0, last, 0, 0)
    table = struct.pack("<18i", table_mark, last, *range(3, 18), last)
    directory = entry("Root Entry", 5, 1, last, 0) + entry("Workbook", 2, free, 2, 16 * 512)
    return (
        header.ljust(512, b"\xff")
        + table.ljust(512, b"\xff")
        + directory.ljust(512, b"\0")
        + stream.ljust(16 * 512, b"\0")
    )


def _write_zip(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path


def write_xlsx(path, sheets):
    """`sheets` has the rows of each sheet, by its name."""
    return _write_zip(path, _xlsx(sheets))


def write_workbook(path, rows):
    if path.suffix == ".xls":
        path.write_bytes(_compound_file(_biff8(rows)))
        return path
    return _write_zip(path, _ods(rows) if path.suffix == ".ods" else _xlsx({"Sites": rows}))
