"""The results of scanning a workbook before the loader (python-calamine) reads it.

The loader allocates a full rectangle for each sheet, and aborts the process if that is too large.
It also returns error cells and merged cells as empty ones, which would silently drop a lifetime or
make it a suspension. Each format has a module that looks for these problems.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from studyrunner.data.tables import limits
from studyrunner.errors import DataError

ERROR = "#ERROR!"
UNCALCULATED = "#FORMULA!"

ERROR_CODES = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}
"""Spreadsheet errors, by their codes in xls and xlsb files."""


class Area(NamedTuple):
    """A rectangle of cells, counted from 0, with both ends included."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass
class Findings:
    """What the loader would get wrong in one sheet."""

    texts: dict[int, dict[int, str]] = field(default_factory=dict)
    """The text that takes the place of a cell, by row and then column, from 0."""
    merged: list[Area] = field(default_factory=list)

    def put(self, row: int, column: int, text: str) -> None:
        self.texts.setdefault(row, {})[column] = text


@dataclass
class Results:
    """The stored results of formulas, in a file from a program that calculates nothing.

    Such a program stores a placeholder, unless it was handed the result. A true result can look
    just like it, and is believed only if another formula in its column has a different one.
    """

    doubted: list[Area] = field(default_factory=list)
    calculated_columns: set[int] = field(default_factory=set)

    def placeholders(self) -> Iterable[tuple[int, int]]:
        for area in self.doubted:
            if area.left not in self.calculated_columns:
                for row in range(area.top, area.bottom + 1):
                    yield from ((row, column) for column in range(area.left, area.right + 1))


def check_extent(name: str, rows: int, columns: int) -> None:
    if rows * columns > limits.MAX_SHEET_CELLS:
        raise DataError(
            f"{name} has a sheet that reaches row {rows:,} and column {columns:,}: the limit is "
            f"{limits.MAX_SHEET_CELLS:,} cells. Delete stray cells far from the table, or save "
            "it as CSV."
        )


def duration_text(seconds: float) -> str:
    """A duration as H:MM:SS, where the hours may exceed 24."""
    whole = round(seconds)
    minutes, rest = divmod(abs(whole), 60)
    sign = "-" if whole < 0 else ""
    return f"{sign}{minutes // 60}:{minutes % 60:02}:{rest:02}"
