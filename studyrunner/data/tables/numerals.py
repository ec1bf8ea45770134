"""Parse numbers with a decimal point or a decimal comma."""

import re

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.data.tables.cells import (
    END,
    STORED,
    SUFFIXES,
    Column,
    block_of,
    cells_of,
    is_clock,
    is_date,
)
from studyrunner.data.tables.workbooks.scan import UNCALCULATED

MARKS = {".": ".", "point": ".", "dot": ".", "period": ".", ",": ",", "comma": ","}
OTHER_MARK = {".": ",", ",": "."}
_SPACES = " \u00a0\u202f\u2009'’"
_SIGNED = re.compile(rf"([-+−]?)([$€£¥]?)\s?(.*?)\s?([$€£¥%]|{SUFFIXES})?", re.I | re.DOTALL)


def _run_of_numbers(mark: str) -> re.Pattern[str]:
    point, other = re.escape(mark), re.escape(OTHER_MARK[mark])
    grouped = rf"[1-9]\d{{0,2}}(?:(?:{other}\d{{3}})+|(?:[{_SPACES}]\d{{3}})+)"
    if mark == ".":
        grouped += r"|[1-9]\d?(?:,\d\d)+,\d{3}"  # lakhs and crores
    plain = rf"(?:\d++(?:{point}\d*+)?|{point}\d++)(?:[eE][-+]?\d++)?"
    number = rf"[-+−]?(?:{plain}|(?:{grouped})(?:{point}\d*)?)|{STORED}[-+\d.e]+"
    return re.compile(rf"(?:(?:{number}|){END})*+", re.ASCII)


_RUNS = {mark: _run_of_numbers(mark) for mark in OTHER_MARK}


def first_misfit(column: Column, mark: str) -> int | None:
    """The first row that is neither empty nor a number with this decimal mark."""
    row = 0
    for block in column.blocks:
        run = _RUNS[mark].match(block)
        end = run.end() if run else 0
        row += block.count(END, 0, end)
        if end < len(block):
            return row
    return None


def first_marked(column: Column) -> int | None:
    """The first row whose value depends on the decimal mark."""
    if not any("." in block or "," in block for block in column.blocks):
        return None
    return column.search(f"(?!{STORED})[^{END}.,]*+[.,][^{END}]*")


def convert(column: Column, mark: str) -> FloatArray:
    """The values of a column in which `first_misfit` finds nothing; NaN for an empty cell."""
    parts = []
    for block in column.blocks:
        if STORED in block:
            cells = [c[1:] if c[:1] == STORED else _plain(c, mark) for c in cells_of(block)]
        else:
            cells = cells_of(_plain(block, mark))
        if "" in cells:
            cells = [cell or "nan" for cell in cells]
        parts.append(np.fromiter(map(float, cells), np.float64, len(cells)))
    return np.concatenate(parts)


def _plain(text: str, mark: str) -> str:
    for separator in OTHER_MARK[mark] + _SPACES:
        text = text.replace(separator, "")
    return text.replace(",", ".").replace("−", "-")


def without_signs(column: Column) -> tuple[Column, dict[str, int]]:
    """The column without currency signs, % and units, and the first row with each such sign.

    The key "" stands for a number without a sign.
    """
    signs: dict[str, int] = {}
    blocks, row = [], 0
    for block in column.blocks:
        cells = cells_of(block)
        for place, cell in enumerate(cells):
            found = _SIGNED.fullmatch(cell) if len(cell) < 64 else None
            if found and found[3][-1:].isdigit():
                signs.setdefault((found[2] + (found[4] or "")).lower(), row + place)
                cells[place] = found[1] + found[3]
        blocks.append(block_of(cells))
        row += len(cells)
    return Column(blocks), signs


def complaint(cell: str) -> str:
    """The message that says why a cell is not a number, and how to correct it. {} is the cell."""
    if cell == UNCALCULATED:
        return (
            "the formula has no stored result. Open the workbook, recalculate it (Ctrl+Shift+F9 "
            "in LibreOffice), and save it."
        )
    if cell.startswith("#"):
        return "{} is a spreadsheet error. Correct the formula, or remove the row."
    if is_date(cell):
        return (
            "{} is a date, not a number. If a spreadsheet turned a number into a "
            "date, format the cell as a number and type it again."
        )
    if is_clock(cell):
        return (
            "{} is a duration or a time of day. Write it as a plain number: in a "
            "spreadsheet, multiply by 24 for hours, and format the result as a number."
        )
    return "{} is not a number. Correct it, or remove the row."
