"""The size, errors, uncalculated formulas and merged cells of an xlsx or xlsm sheet.

Regular expressions read the XML, because exports often hold characters that an XML parser refuses
and the loader accepts.
"""

import re
from functools import lru_cache
from xml.etree import ElementTree

from studyrunner.data.tables.workbooks.scan import (
    ERROR,
    UNCALCULATED,
    Area,
    Findings,
    Results,
    check_extent,
)

_PREFIX = rb"(?:[\w.-]+:)?"
_IS = rb"""\s*=\s*["']"""
_ROW_OR_CELL = re.compile(
    rb"<%b(row|c)(?=[\s/>])(?=(?:[^<>]*?\sr%b([A-Za-z]*)(\d+))?)([^<>]*)>(\s*<%bf[\s/>])?"
    % (_PREFIX, _IS, _PREFIX)
)
_CELL_END = re.compile(rb"</%bc\s*>|\Z" % _PREFIX)
_TYPE = re.compile(rb"\st%b(\w+)" % _IS)
_VALUE = re.compile(rb"<%b(?:v|is)(?:\s[^<>]*)?(?:/>|>([^<]*))" % _PREFIX)
_RANGE = rb"\s(?:[^<>]*?\s)?ref%b\$?([A-Za-z]+)\$?(\d+):\$?([A-Za-z]+)\$?(\d+)" % _IS
_MERGED = re.compile(rb"mergeCell" + _RANGE)
_ARRAY = re.compile(rb"<%bf(?=[^<>]*\st%barray)%b" % (_PREFIX, _IS, _RANGE))
_XLSXWRITER_CALCULATION = "124519"


def sheet_links(book: ElementTree.Element) -> dict[str, str]:
    """Each sheet's name, and the link that leads to its part."""
    return {
        sheet.get("name", ""): link
        for sheet in book.iterfind(".//{*}sheet")
        for attribute, link in sheet.items()
        if attribute.endswith("}id")
    }


def awaits_calculation(book: ElementTree.Element) -> bool:
    """Whether the file is marked for Excel to calculate. Excel removes this mark when it saves."""
    return any(
        settings.get("fullCalcOnLoad") in ("1", "true")
        # In manual mode, XlsxWriter leaves the mark out.
        or (settings.get("calcId"), settings.get("calcOnSave")) == (_XLSXWRITER_CALCULATION, "0")
        for settings in book.iterfind("{*}calcPr")
    )


def scan(name: str, xml: bytes, *, doubt_zeros: bool) -> Findings:
    findings, results = Findings(), Results()
    # The sheet's declared dimension is often wrong, so the cells themselves are measured.
    row = column = last_row = last_column = -1
    for found in _ROW_OR_CELL.finditer(xml):
        tag, letters, digits, attributes, formula = found.groups()
        # A row or a cell without an address follows the one before it.
        if tag == b"row":
            row, column = int(digits) - 1 if digits else row + 1, -1
            continue
        if letters:
            row, column = int(digits) - 1, _column(letters)
        else:
            column += 1
        if attributes.endswith(b"/"):
            continue
        if row > last_row:
            last_row = row
        if column > last_column:
            last_column = column
        if formula or b'"e"' in attributes or b"'e'" in attributes:
            end = next(_CELL_END.finditer(xml, found.start())).start()
            inside = xml[found.end(4) : end]
            if fault := _fault(attributes, inside):
                findings.put(row, column, fault)
            elif doubt_zeros and formula:
                _note_result(results, row, column, attributes, inside)
    check_extent(name, last_row + 1, last_column + 1)

    results.doubted = [
        area for area in results.doubted if area.bottom <= last_row and area.right <= last_column
    ]
    for row, column in results.placeholders():
        findings.put(row, column, UNCALCULATED)
    findings.merged = list(map(_area, _MERGED.finditer(xml)))
    return findings


def _type(attributes: bytes) -> bytes:
    return found[1] if (found := _TYPE.search(attributes)) else b"n"


def _fault(attributes: bytes, inside: bytes) -> str | None:
    kind, value = _type(attributes), _VALUE.search(inside)
    text = (value[1] or b"").strip() if value else b""
    if kind == b"e":
        return text.decode(errors="replace") if text.startswith(b"#") else ERROR
    # A formula whose result is an empty text is an empty cell.
    if text or (value and kind in (b"str", b"inlineStr")):
        return None
    return UNCALCULATED


def _note_result(results: Results, row: int, column: int, attributes: bytes, inside: bytes) -> None:
    value = _VALUE.search(inside)
    if not (value and value[1] == b"0" and _type(attributes) == b"n"):
        results.calculated_columns.add(column)
    # Only the first cell of an array has the formula. The others hold a bare 0.
    elif array := _ARRAY.search(inside):
        results.doubted.append(_area(array))
    else:
        results.doubted.append(Area(row, row, column, column))


def _area(found: re.Match[bytes]) -> Area:
    return Area(int(found[2]) - 1, int(found[4]) - 1, _column(found[1]), _column(found[3]))


@lru_cache(maxsize=4096)
def _column(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = number * 26 + letter - ord("@")
    return number - 1
