"""A column of cells, stored compactly, and what a single cell looks like."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, compress, islice

import numpy as np

from studyrunner.arrays import BoolArray, IntArray
from studyrunner.data.tables.headers import CURRENCIES, UNITS
from studyrunner.data.vocabulary import CELLS

END = "\0"
"""The character that ends each cell in a block. No cell contains it."""
STORED = "\x01"
"""The prefix of a non-integer that a workbook stores as a number: its decimal mark is certain."""

SUFFIXES = "|".join(sorted({*UNITS, *CURRENCIES} - {"s"}, key=lambda word: (-len(word), word)))
_NUMBER = re.compile(
    rf"(?:[\x01>≥(]|>=)?[-+−]?[$€£¥]? ?[-+−]?"
    rf"[.,]?\d+(?:[.,'’]\d+|\s\d{{3}}(?!\d))*\.?(?:e[-+]?\d+)?"
    rf"\s?(?:[-+*%$€£¥)]|{SUFFIXES})?",
    re.IGNORECASE,
)
_DATE = re.compile(
    r"(?:[^\W\d]{3,9}\.?,? )?"
    r"(?:\d{1,4}([-/.]) ?\d{1,2}\1 ?\d{1,4}"
    r"|\d{1,4}(?:st|nd|rd|th|\.)?[-/ ]?[^\W\d]{3,9}\.?[-/ ,]*\d{2,4}"
    r"|\d{1,2} de [^\W\d]{3,10}\.? de \d{4}"
    r"|[^\W\d]{3,9}\.?[-/ ]\d{1,2}(?:st|nd|rd|th)?[-/ ,]+\d{2,4}|\d{8}(?=T))"
    r"\.?(?:(?:T|,? +(?:at )?)\d{1,2}[:.\d][\w:.,+\- ]*)?"
)
_CLOCK = re.compile(r"\d+:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?", re.IGNORECASE)
_MISSING = re.compile(
    r"n\.?/?a\.?|nan|nat|null|<na>|[-+]?inf(?:inity)?|unknown|missing|tbd|\?+|[-–—]+"
    r"|#(?:n/a|[a-z/0]+[!?]|#+)|err:\d+",
    re.IGNORECASE,
)
_EMPTY = re.compile(rf"(?<![^{END}])(?:[-–—]+|{'|'.join(sorted(CELLS['empty']))})(?={END})", re.I)
OPEN_AGE = re.compile(rf"(?<=\d) ?\+(?={END})|(?<![^{END}])(?:>=?|≥) ?(?=[.,]?\d)")
"""Matches the sign of '100+' or '>100' in a block. The sign marks a suspension."""
# No number or date is longer, and the patterns stay quick on a cell full of junk.
_LONGEST_VALUE = 64


def is_number(cell: str) -> bool:
    return len(cell) <= _LONGEST_VALUE and bool(_NUMBER.fullmatch(cell)) and not is_date(cell)


def is_date(cell: str) -> bool:
    if len(cell) > _LONGEST_VALUE or re.fullmatch(r"\d+\.\d+\.\d{3}", cell):
        return False
    return bool(_DATE.fullmatch(cell))


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell))


def is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell) or is_clock(cell)


def is_missing(cell: str) -> bool:
    """Whether the cell is a placeholder for a value, such as 'n/a' or a spreadsheet error."""
    return bool(_MISSING.fullmatch(cell))


def is_empty(cell: str) -> bool:
    """Whether the cell is empty, or holds a placeholder for an empty cell, such as a dash."""
    return not cell.strip("-–—") or cell.casefold() in CELLS["empty"]


def block_of(cells: Iterable[str]) -> str:
    return END.join(chain(cells, [""]))


def cells_of(block: str) -> list[str]:
    return block.split(END)[:-1]


@dataclass(frozen=True)
class Column:
    """Cells joined into a few long strings.

    A column then takes about the memory that it takes in the file, and one pattern can check
    thousands of cells in a call.
    """

    blocks: list[str]

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(cells_of(block.replace(STORED, "")) for block in self.blocks)

    def cell(self, row: int) -> str:
        for block in self.blocks:
            size = block.count(END)
            if row < size:
                return cells_of(block)[row].lstrip(STORED)
            row -= size
        raise IndexError(row)

    def first(self, rows: int) -> "Column":
        kept = []
        for block in self.blocks:
            size = block.count(END)
            kept.append(block if size <= rows else block_of(cells_of(block)[:rows]))
            rows -= size
            if rows <= 0:
                break
        return Column(kept)

    def take(self, keep: BoolArray) -> "Column":
        flags = iter(keep.tolist())
        blocks = (block_of(compress(cells_of(block), flags)) for block in self.blocks)
        return Column(list(filter(None, blocks)))

    def at(self, rows: IntArray) -> "Column":
        """A column of these rows, in this order."""
        end = int(rows.max(initial=-1)) + 1
        cells = list(islice(chain.from_iterable(map(cells_of, self.blocks)), end))
        parts = (rows[start : start + 2048].tolist() for start in range(0, len(rows), 2048))
        return Column([block_of(map(cells.__getitem__, part)) for part in parts])

    def emptied(self) -> "Column":
        """A copy in which placeholders for an empty cell, such as a dash, are empty."""
        return Column([_EMPTY.sub("", block) for block in self.blocks])

    def sample(self, size: int = 200) -> list[str]:
        """The first cells that aren't empty."""
        return list(islice(filter(None, self), size))

    def search(self, pattern: str) -> int | None:
        """The first row whose whole cell matches, in any case."""
        compiled = re.compile(f"{END}(?:{pattern})(?={END})", re.IGNORECASE)
        row = 0
        for block in self.blocks:
            if found := compiled.search(END + block):
                return row + block.count(END, 0, found.start())
            row += block.count(END)
        return None

    def distinct(self, most: int) -> set[str] | None:
        """The different cells, or None if there are more than `most`."""
        seen: set[str] = set()
        for block in self.blocks:
            seen.update(cells_of(block.replace(STORED, "")))
            if len(seen) > most:
                return None
        return seen

    def coded(self) -> tuple[list[str], IntArray]:
        """The distinct cells in order of appearance, and each row's index among them."""
        places = {cell: place for place, cell in enumerate(dict.fromkeys(self))}
        return list(places), np.fromiter(map(places.__getitem__, self), np.intp)


def has_open_ages(column: Column) -> bool:
    # Looking for the signs first is far quicker than the pattern, and most columns have none.
    signed = (block for block in column.blocks if any(s in block for s in ("+" + END, ">", "≥")))
    return any(map(OPEN_AGE.search, signed))
