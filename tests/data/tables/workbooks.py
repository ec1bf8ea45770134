"""Workbooks in each format, built byte by byte where no library writes them."""

import io
import re
import struct
import zipfile
from dataclasses import dataclass
from xml.sax.saxutils import escape

import xlsxwriter
import xlwt
from xlwt.CompoundDoc import XlsDoc

CODES = {"#DIV/0!": 0x07, "#REF!": 0x17, "#N/A": 0x2A}
SHEET = "xl/worksheets/sheet1.xml"
LINKS = "xl/_rels/workbook.xml.rels"


@dataclass
class Hours:
    """A duration, typed in or the result of a formula."""

    hours: float
    pattern: str = "[h]:mm"
    formula: bool = False


def cells(rows):
    places = ((r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row))
    return [place for place in places if place[2] != ""]


def is_error(cell):
    return isinstance(cell, str) and cell.startswith("#")


def zipped(parts):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return buffer.getvalue()


def unzipped(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name).decode() for name in archive.namelist()}


def edited(content, pattern, replacement, part=SHEET):
    parts = unzipped(content)
    parts[part], changes = re.subn(pattern, replacement, parts[part])
    assert changes
    return zipped(parts)


def written(fill, **options):
    with xlsxwriter.Workbook(buffer := io.BytesIO(), options) as book:
        fill(book, book.add_worksheet())
    return buffer.getvalue()


def xlsx(rows, merged=(), **options):
    """Areas are (top, bottom, left, right), from 0."""

    def fill(book, sheet):
        for r, c, cell in cells(rows):
            if isinstance(cell, Hours):
                style = book.add_format({"num_format": cell.pattern})
                days = cell.hours / 24
                sheet.write(r, c, *(("=1*1", style, days) if cell.formula else (days, style)))
            elif is_error(cell):
                sheet.write_formula(r, c, "=NA()", None, cell)
            else:
                sheet.write(r, c, cell)
        # merge_range would write every cell of the area.
        sheet.merge += [[top, left, bottom, right] for top, bottom, left, right in merged]

    return written(fill, **options)


def xlsm(rows, merged=()):
    plain = r"openxmlformats-officedocument\.spreadsheetml\.sheet\.main"
    macros = "ms-excel.sheet.macroEnabled.main"
    return edited(xlsx(rows, merged), plain, macros, "[Content_Types].xml")


def biff(kind, body=b""):
    return struct.pack("<HH", kind, len(body)) + body


def xls(rows, merged=(), *, after_cells=b"", first_sheet=None):
    """`after_cells` and `first_sheet` are records for this sheet, and for one before it."""
    book = xlwt.Workbook()

    def add_sheet(title, records):
        sheet = book.add_sheet(title)
        plain = sheet.get_biff_data
        window = b"\x3e\x02\x12\x00"
        sheet.get_biff_data = lambda: plain().replace(window, records() + window)
        return sheet

    if first_sheet is not None:
        add_sheet("Chart", lambda: first_sheet).write(0, 0, "Lives")
    extra = []
    sheet = add_sheet("Sheet1", lambda: b"".join(extra))
    for r, c, cell in cells(rows):
        if isinstance(cell, Hours):
            style = xlwt.easyxf(num_format_str=cell.pattern)
            if cell.formula:
                head = struct.pack("<3Hd", r, c, book.add_style(style), cell.hours / 24)
                extra.append(biff(0x0006, head + bytes(6) + b"\x03\x00\x1e\x01\x00"))
            else:
                sheet.write(r, c, cell.hours / 24, style)
        elif is_error(cell):
            sheet.row(r).set_cell_error(c, CODES[cell])
        else:
            sheet.write(r, c, xlwt.Formula(cell[1:]) if str(cell)[0] == "=" else cell)
    extra.append(after_cells)
    extra += [biff(0x00E5, struct.pack("<5H", 1, *area)) for area in merged]
    XlsDoc().save(buffer := io.BytesIO(), book.get_biff_data())
    return buffer.getvalue()


def record(kind, body=b""):
    def number(n):
        return bytes([n]) if n < 128 else bytes([n & 127 | 128]) + number(n >> 7)

    return number(kind) + number(len(body)) + body


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(rows, merged=(), *, after_cells=b""):
    body, patterns = b"", ["General"]
    for r, row in enumerate(rows):
        body += record(0, struct.pack("<I", r) + bytes(13))
        for _, c, cell in cells([row]):
            head = struct.pack("<II", c, 0)
            if isinstance(cell, Hours):
                value = struct.pack("<IId", c, len(patterns), cell.hours / 24)
                body += record(9, value + bytes(10)) if cell.formula else record(5, value)
                patterns.append(cell.pattern)
            elif is_error(cell):
                # Both kinds of error cell: the result of a formula, and a constant.
                code = head + bytes([CODES[cell]])
                body += record(11, code + bytes(10)) if r % 2 else record(3, code)
            elif isinstance(cell, str):
                body += record(6, head + wide(cell))
            else:
                body += record(5, head + struct.pack("<d", cell))
    sheet = record(129) + record(148, bytes(16)) + record(145) + body + after_cells + record(146)
    sheet += b"".join(record(176, struct.pack("<4I", *area)) for area in merged) + record(130)
    count, numbered = struct.pack("<I", len(patterns)), list(enumerate(patterns, 164))
    styles = record(615, count)
    styles += b"".join(record(44, struct.pack("<H", n) + wide(text)) for n, text in numbered)
    styles += record(616) + record(617, count)
    styles += b"".join(record(47, struct.pack("<HH", 0, n) + bytes(12)) for n, _ in numbered)
    book = record(131) + record(143) + record(156, bytes(8) + wide("rId1") + wide("Sheet1"))
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = '<Relationships><Relationship Id="rId1" Type="{}/{}" Target="{}"/></Relationships>'
    return zipped(
        {
            "_rels/.rels": link.format(kinds, "officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": book + record(144) + record(157, bytes(26)) + record(132),
            "xl/_rels/workbook.bin.rels": link.format(kinds, "worksheet", "worksheets/sheet1.bin"),
            "xl/styles.bin": styles + record(618),
            "xl/worksheets/sheet1.bin": sheet,
        }
    )


def ods_of(rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "calcext")
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Sheet1">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


def ods(rows, merged=()):
    spans = {
        (top, left): f' table:number-rows-spanned="{bottom - top + 1}"'
        f' table:number-columns-spanned="{right - left + 1}"'
        for top, bottom, left, right in merged
    }

    def element(r, c, cell):
        if cell == "":
            return "<table:table-cell/>"
        if isinstance(cell, Hours):
            hours, seconds = divmod(round(abs(cell.hours) * 3600), 3600)
            value = f"{'-' * (cell.hours < 0)}PT{hours:02}H{seconds // 60:02}M{seconds % 60:02}S"
            kind = f'"time" office:time-value="{value}"'
        elif is_error(cell):
            kind = '"string" office:string-value="" calcext:value-type="error"'
        else:
            kind = '"string"' if isinstance(cell, str) else f'"float" office:value="{cell}"'
        return (
            f"<table:table-cell office:value-type={kind}{spans.get((r, c), '')}>"
            f"<text:p>{escape(str(cell))}</text:p></table:table-cell>"
        )

    lines = ("".join(element(r, *cell) for cell in enumerate(row)) for r, row in enumerate(rows))
    return ods_of("".join(f"<table:table-row>{line}</table:table-row>" for line in lines))
