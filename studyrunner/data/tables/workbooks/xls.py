"""The size, errors, uncalculated formulas and merged cells of each sheet of an xls file.

Record numbers are those of [MS-XLS].
"""

import struct
from collections.abc import Iterator

from studyrunner.data.tables.workbooks.compound import workbook_stream
from studyrunner.data.tables.workbooks.scan import (
    ERROR,
    ERROR_CODES,
    UNCALCULATED,
    Area,
    Findings,
    Results,
    check_extent,
)
from studyrunner.errors import DataError

_BEGIN, _END = 0x0809, 0x000A
_PASSWORD = 0x002F
_SHEET = 0x0085
_CALCULATED_BY = 0x01C1
_DIMENSIONS = 0x0200
_MERGED = 0x00E5
_FORMULA, _FLAG_OR_ERROR, _SEVERAL_NUMBERS = 0x0006, 0x0205, 0x00BD
_CELLS = {_FORMULA, _FLAG_OR_ERROR, _SEVERAL_NUMBERS, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x027E}
_NO_NUMBER = b"\xff\xff"
_ERROR_RESULT, _EMPTY_RESULT = 2, 3


def scan(name: str, content: bytes) -> list[Findings]:
    stream = workbook_stream(content)
    starts, calculated = [], False
    for kind, body, _ in _records(stream, 0):
        if kind == _PASSWORD:
            raise DataError(f"{name} is protected by a password. Save a copy without one.")
        if kind == _SHEET:
            starts.append(int.from_bytes(body[:4], "little"))
        calculated |= kind == _CALCULATED_BY
    return [_sheet(name, stream, start, calculated) for start in starts]


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes, bool]]:
    """A sheet's records from offset `at`: kind, body, and whether each belongs to a chart."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if kind == _END and depth <= 0:
            return
        yield kind, stream[at + 4 : at + 4 + size], depth > 1
        at += 4 + size


def _sheet(name: str, stream: bytes, start: int, calculated: bool) -> Findings:
    findings, results = Findings(), Results()
    rows = columns = 0
    for kind, body, in_chart in _records(stream, start):
        if kind == _DIMENSIONS:
            _check_declared(name, body)
        elif in_chart:
            continue
        elif kind in _CELLS:
            row, column = struct.unpack_from("<HH", body)
            last = int.from_bytes(body[-2:], "little") if kind == _SEVERAL_NUMBERS else column
            rows, columns = max(rows, row + 1), max(columns, last + 1)
            result = body[6] if kind == _FORMULA and body[12:14] == _NO_NUMBER else None
            if kind == _FLAG_OR_ERROR and body[7]:
                findings.put(row, column, ERROR_CODES.get(body[6], ERROR))
            elif result == _ERROR_RESULT:
                findings.put(row, column, ERROR_CODES.get(body[8], ERROR))
            # An empty text is what xlwt stores for every formula.
            elif result == _EMPTY_RESULT and not calculated:
                results.doubted.append(Area(row, row, column, column))
            elif kind == _FORMULA:
                results.calculated_columns.add(column)
        elif kind == _MERGED:
            areas = body[2 : 2 + 8 * int.from_bytes(body[:2], "little")]
            findings.merged += map(Area._make, struct.iter_unpack("<4H", areas))
    check_extent(name, rows, columns)
    for row, column in results.placeholders():
        findings.put(row, column, UNCALCULATED)
    return findings


def _check_declared(name: str, body: bytes) -> None:
    """Check the size that a sheet declares, because the loader reserves memory for it."""
    top, bottom, left, right = struct.unpack_from("<IIHH" if len(body) >= 14 else "<4H", body)
    if bottom and right and (top > bottom or left > right):
        raise ValueError("the sheet ends before it starts")
    check_extent(name, bottom, right)
