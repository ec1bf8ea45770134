"""A look inside a workbook before it is loaded.

The loader allocates a full rectangle for each sheet, and aborts the process if that is too large.
It also hands over error cells as empty ones, which would drop a life or suspend it unnoticed.
"""

import io
import posixpath
import re
import struct
import zipfile
from xml.etree import ElementTree
from xml.parsers import expat

from studyrunner.data.tables import limits
from studyrunner.errors import DataError

Faults = dict[tuple[int, int], str]
"""The text to show for each error cell, by 0-based row and column."""

ERROR = "#ERROR!"
UNCALCULATED = "#FORMULA!"

_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>""")
_ROW = re.compile(
    rb"""row\s[^>]*?\br\s*=\s*["'](\d+)["'][^>]*(?<!/)>\s*<(?:\w+:)?c(?:>|\s(?!r=))"""
)
_ERROR_CELL = re.compile(rb"""\st=["']e["'][^>]*>(?:.{0,2000}?v>(#[^<]*)<)?""", re.DOTALL)
_NO_RESULT = re.compile(rb"(?:</f>|<f\b[^>]*/>)\s*(?:<v\s*/>|<v></v>)?\s*</c>")


def check_extent(name: str, rows: int, columns: int) -> None:
    if rows * columns > limits.MAX_SHEET_CELLS:
        raise DataError(
            f"{name} has a sheet that reaches row {rows:,} and column {columns:,}: the limit is "
            f"{limits.MAX_SHEET_CELLS:,} cells. Delete stray cells far from the table, or save "
            "it as CSV."
        )


class Scan:
    """Checks a workbook's size when it is made, and a sheet's before that sheet is loaded."""

    def __init__(self, name: str, content: bytes) -> None:
        self._name = name
        self._parts: dict[str, str] = {}
        self._faults: list[Faults] = []
        if not content.startswith(b"PK"):
            self._faults = _xls_faults(name, content)
            return
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(part.file_size for part in self._archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            raise DataError(
                f"{name} unpacks to more than {limits.MAX_UNPACKED_BYTES // limits.MEGABYTE} MB, "
                "which is the limit. Save the sheet as CSV."
            )
        inside = self._archive.namelist()
        if "xl/workbook.xml" in inside:
            self._parts = self._sheet_parts()
        elif "content.xml" in inside:
            self._faults = _OpenDocument(name, self._archive.read("content.xml")).faults
        else:
            kind = "a binary workbook (xlsb)" if "xl/workbook.bin" in inside else "a zip archive"
            raise DataError(f"{name} is {kind}, which can't be read. Save it as xlsx or CSV.")

    def sheet(self, title: str, position: int) -> Faults:
        if self._parts:
            return _xlsx_faults(self._name, self._archive.read(self._parts[title]))
        return self._faults[position] if position < len(self._faults) else {}

    def _sheet_parts(self) -> dict[str, str]:
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        book = ElementTree.fromstring(self._archive.read("xl/workbook.xml"))
        return {
            sheet.get("name", ""): posixpath.normpath(posixpath.join("/xl", targets[link]))[1:]
            for sheet in book.iterfind(".//{*}sheet")
            for attribute, link in sheet.items()
            if attribute.endswith("}id")
        }


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = number * 26 + letter - ord("@")
    return number


def _xlsx_faults(name: str, xml: bytes) -> Faults:
    # The sheet's declared dimension is often wrong, so the cells themselves are measured.
    last_row, letters = max(map(int, _ROW.findall(xml)), default=0), {b"A"}
    for found in _ADDRESS.finditer(xml):
        letters.add(found[1])
        last_row = max(last_row, int(found[2]))
    check_extent(name, last_row, max(map(_column_number, letters)))

    faults = {}
    for pattern in (_NO_RESULT, _ERROR_CELL):
        for found in pattern.finditer(xml):
            opening = b"<c " if pattern is _NO_RESULT else b"<"
            start = xml.rfind(opening, max(0, found.start() - 10_000), found.start())
            tag = xml[start : xml.find(b">", start) + 1]
            # A formula whose result is an empty text is an empty cell.
            if (address := _ADDRESS.search(tag)) and b't="str"' not in tag:
                text = UNCALCULATED if pattern is _NO_RESULT else (found[1] or b"").decode()
                faults[int(address[2]) - 1, _column_number(address[1]) - 1] = text or ERROR
    return faults


_XLS_SHEET = re.compile(rb"\x09\x08[\x08\x10]\x00\x00[\x05\x06][\x10\x20\x40]\x00")
_XLS_ERROR = re.compile(
    # A BOOLERR record that holds an error, or a FORMULA record whose result is one.
    rb"\x05\x02\x08\x00(...\x00)..[\x00\x07\x0f\x17\x1d\x24\x2a]\x01"
    rb"|\x06\x00..(...\x00)..\x02.[\x00\x07\x0f\x17\x1d\x24\x2a]...\xff\xff",
    re.DOTALL,
)
_XLS_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00(.{12})\x00\x00", re.DOTALL)


def _xls_faults(name: str, content: bytes) -> list[Faults]:
    """Found by their bytes: the sheets' records lie in order in the file."""
    sheets = []
    for records in _XLS_SHEET.split(content)[1:]:
        if declared := _XLS_DIMENSIONS.search(records):
            top, bottom, left, right = struct.unpack("<IIHH", declared[1])
            if top > bottom or left > right:
                raise ValueError("the sheet ends before it starts")
            check_extent(name, bottom, right)
        places = (found[1] or found[2] for found in _XLS_ERROR.finditer(records))
        sheets.append({struct.unpack("<HH", place): ERROR for place in places})
    return sheets


class _OpenDocument:
    """Walks an ods file, where one element can stand for millions of repeated cells."""

    def __init__(self, name: str, xml: bytes) -> None:
        self.faults: list[Faults] = []
        self._name = name
        self._row = self._next_row = self._column = self._width = 0
        self._cells = self._earlier_cells = 0
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._enter
        parser.Parse(xml, True)

    def _enter(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.faults.append({})
            # All sheets of an ods file are loaded together.
            self._earlier_cells += self._cells
            self._next_row = self._width = self._cells = 0
        elif tag == "table:table-row":
            self._row, self._column = self._next_row, 0
            self._next_row += abs(int(attributes.get("table:number-rows-repeated", 1)))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            first = self._column
            self._column += abs(int(attributes.get("table:number-columns-repeated", 1)))
            if not any(key.endswith(("value-type", "value", "formula")) for key in attributes):
                return
            self._width = max(self._width, self._column)
            self._cells = self._next_row * self._width
            check_extent(
                self._name, self._next_row + self._earlier_cells // self._width, self._width
            )
            if attributes.get("calcext:value-type") == "error":
                self.faults[-1][self._row, first] = ERROR
            elif "table:formula" in attributes and "office:value-type" not in attributes:
                self.faults[-1][self._row, first] = UNCALCULATED
