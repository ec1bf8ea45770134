"""The size, errors and merged cells of an xlsb sheet. Record numbers are those of [MS-XLSB]."""

import struct
from collections.abc import Iterator

from studyrunner.data.tables.workbooks.scan import ERROR, ERROR_CODES, Area, Findings, check_extent
from studyrunner.errors import DataError

_ROW = 0
_CELLS = range(2, 12)
_ERROR_CELLS = (3, 11)
_CELLS_WITHOUT_COLUMN = range(13, 19)
_SHEET = 156
_MERGED = 176
_NO_TEXT = 0xFFFFFFFF


def sheet_links(book: bytes) -> dict[str, str]:
    """Each sheet's name, and the link that leads to its part."""
    links = {}
    for kind, body in _records(book):
        if kind == _SHEET:
            link, end = _text(body, 8)
            links[_text(body, end)[0]] = link
    return links


def scan(name: str, part: bytes) -> Findings:
    findings = Findings()
    row = rows = columns = 0
    for kind, body in _records(part):
        if kind in _CELLS:
            column = int.from_bytes(body[:4], "little")
            rows, columns = max(rows, row + 1), max(columns, column + 1)
            if kind in _ERROR_CELLS:
                findings.put(row, column, ERROR_CODES.get(body[8], ERROR))
        elif kind == _ROW:
            row = int.from_bytes(body[:4], "little")
        elif kind == _MERGED:
            findings.merged.append(Area(*struct.unpack_from("<4I", body)))
        elif kind in _CELLS_WITHOUT_COLUMN:
            # The loader would skip these silently.
            raise DataError(
                f"{name} stores its cells in a short form of xlsb that can't be read. Open it, "
                "and save it as xlsx or CSV."
            )
    check_extent(name, rows, columns)
    return findings


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(part):
        kind, at = _number(part, at)
        size, at = _number(part, at)
        yield kind, part[at : at + size]
        at += size


def _number(part: bytes, at: int) -> tuple[int, int]:
    """A variable-length integer, and the offset after it.

    Each byte holds seven bits, lowest first. The eighth bit says that another byte follows.
    """
    number = 0
    for shift in (0, 7, 14, 21):
        byte = part[at]
        at += 1
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number, at


def _text(body: bytes, at: int) -> tuple[str, int]:
    (length,) = struct.unpack_from("<I", body, at)
    end = at + 4 + (0 if length == _NO_TEXT else 2 * length)
    return body[at + 4 : end].decode("utf-16-le", "replace"), end
