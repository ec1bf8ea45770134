"""The size, errors, uncalculated formulas, durations and merged cells of an ods file's sheets."""

import re
from xml.parsers import expat

from studyrunner.data.tables.workbooks.scan import (
    ERROR,
    UNCALCULATED,
    Area,
    Findings,
    check_extent,
    duration_text,
)

_CELL_TAGS = ("table:table-cell", "table:covered-table-cell")
_DURATION = re.compile(r"(-)?P(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d*)?)S)?)?")
_SECONDS_IN = (86_400, 3_600, 60, 1)
_ERROR_TEXT = re.compile(r"#(?:N/A|[A-Z/0]+[!?])|Err:\d+")


def scan(name: str, xml: bytes) -> list[Findings]:
    return _Scanner(name, xml).sheets


class _Scanner:
    """Scans the XML without expanding it: one element can stand for millions of repeated cells."""

    def __init__(self, name: str, xml: bytes) -> None:
        self.sheets: list[Findings] = []
        self._name = name
        self._row = self._next_row = self._column = self._next_column = self._width = 0
        self._cells = self._earlier_cells = 0
        self._texts: dict[int, str] = {}
        self._cell: dict[str, str] | None = None
        self._shown: list[str] | None = None
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._enter
        parser.EndElementHandler = self._leave
        parser.CharacterDataHandler = self._read
        parser.Parse(xml, True)

    def _enter(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELL_TAGS:
            self._enter_cell(attributes)
        elif tag == "text:p":
            # The paragraphs of a comment come first, and the cell's text last.
            self._shown = []
        elif tag == "table:table-row":
            self._row, self._next_column, self._texts = self._next_row, 0, {}
            self._next_row += _count(attributes, "rows-repeated")
        elif tag == "table:table":
            self.sheets.append(Findings())
            # All sheets of an ods file are loaded together.
            self._earlier_cells += self._cells
            self._next_row = self._width = self._cells = 0

    def _enter_cell(self, attributes: dict[str, str]) -> None:
        self._column, self._cell, self._shown = self._next_column, None, None
        self._next_column += _count(attributes, "columns-repeated")
        if not any(key.endswith(("value-type", "value", "formula")) for key in attributes):
            return
        self._cell = attributes
        self._width = max(self._width, self._next_column)
        self._cells = self._next_row * self._width
        check_extent(self._name, self._next_row + self._earlier_cells // self._width, self._width)
        rows, columns = _count(attributes, "rows-spanned"), _count(attributes, "columns-spanned")
        if rows > 1 or columns > 1:
            area = Area(self._row, self._row + rows - 1, self._column, self._column + columns - 1)
            self.sheets[-1].merged.append(area)

    def _read(self, text: str) -> None:
        if self._shown is not None:
            self._shown.append(text)

    def _leave(self, tag: str) -> None:
        if tag in _CELL_TAGS and self._cell is not None:
            shown = None if self._shown is None else "".join(self._shown).strip()
            if text := _text(self._cell, shown):
                self._texts |= dict.fromkeys(range(self._column, self._next_column), text)
        elif tag == "office:annotation":
            self._shown = None
        elif tag == "table:table-row" and self._texts:
            self.sheets[-1].texts |= dict.fromkeys(range(self._row, self._next_row), self._texts)


def _count(attributes: dict[str, str], what: str) -> int:
    return abs(int(attributes.get(f"table:number-{what}", 1)))


def _text(cell: dict[str, str], shown: str | None) -> str | None:
    """The text to use instead of the cell's value, if the loader would read it wrongly."""
    kind, formula = cell.get("office:value-type"), "table:formula" in cell
    # OpenOffice stores an error as the number 0, and only the displayed text shows the error.
    if "error" in (kind, cell.get("calcext:value-type")) or (
        formula and _ERROR_TEXT.fullmatch(shown or "")
    ):
        return shown if shown and shown.startswith("#") else ERROR
    if formula and not any(key.endswith("value") for key in cell):
        # A result that is an empty text has no type, but it has a paragraph.
        if shown is None or (kind not in (None, "string") and not shown):
            return UNCALCULATED
    elif found := _DURATION.fullmatch(cell.get("office:time-value", "")):
        sign, *parts = found.groups()
        seconds = sum(float(n or 0) * unit for n, unit in zip(parts, _SECONDS_IN, strict=True))
        return duration_text(-seconds if sign else seconds)
    return None
