"""The smallest workbooks that spreadsheets open, written by hand."""

import zipfile
from xml.sax.saxutils import escape

OPEN_XML = "http://schemas.openxmlformats.org"
OASIS = "urn:oasis:names:tc:opendocument:xmlns"


def _xlsx(rows):
    def cell(row, column, value):
        place = f'r="{chr(65 + column)}{row}"'
        text = f'<c {place} t="inlineStr"><is><t>{escape(str(value))}</t></is></c>'
        return "" if value is None else text if isinstance(value, str) else f"<c {place}><v>{value}</v></c>"

    body = "".join(
        f'<row r="{row}">{"".join(cell(row, *each) for each in enumerate(cells))}</row>'
        for row, cells in enumerate(rows, 1)
    )
    kind, links = (
        "application/vnd.openxmlformats-officedocument.spreadsheetml",
        f"{OPEN_XML}/officeDocument/2006/relationships",
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{OPEN_XML}/package/2006/content-types">'
        f'<Override PartName="/xl/worksheets/sheet1.xml" ContentType="{kind}.worksheet+xml"/></Types>',
        "xl/workbook.xml": f'<workbook xmlns:r="{links}"><sheets>'
        '<sheet name="Sites" sheetId="1" r:id="a"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f'<Relationships><Relationship Id="a" Type="{links}/worksheet" '
        'Target="worksheets/sheet1.xml"/></Relationships>',
        "xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{body}</sheetData></worksheet>",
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


def write_workbook(path, rows):
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in (_ods if path.suffix == ".ods" else _xlsx)(rows).items():
            archive.writestr(name, text)
    return path
