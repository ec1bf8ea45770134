"""The one reader for every table: text or workbook in, named columns out."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.data.tables import decoding, delimited, numerals
from studyrunner.data.tables.cells import END, STORED, Column, is_number
from studyrunner.data.tables.framing import frame
from studyrunner.data.tables.headers import UNITS, bare_key, key
from studyrunner.data.tables.source import Source, check_size
from studyrunner.errors import AmbiguousDataError, DataError, Notice
from studyrunner.words import listed, quoted

_WORKBOOK_STARTS = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")


@dataclass(eq=False, repr=False)
class Table:
    """Rows and columns count from 0, from the first row of data."""

    name: str
    headers: list[str]
    """A column without a header is called 'column 3'."""
    named: list[bool]
    """Whether each column has a header of its own."""
    columns: list[Column]
    row_numbers: IntArray
    notes: list[str]
    notices: list[Notice]
    """Grows as columns are read, so collect it last."""
    sheet: str | None
    """The sheet that was read, if the file has several."""
    separator: str | None
    """None for a workbook."""
    decimal: str | None
    section: str

    @property
    def rows(self) -> int:
        return len(self.row_numbers)

    def find(self, *names: str) -> int | None:
        """The column with the first of these headers, in any case, spacing or unit."""
        forms: tuple[Callable[[str], str], ...] = (str.strip, key, bare_key)
        for name in names:
            for form in forms:
                wanted = name.strip() if form is str.strip else key(name)
                found = [c for c, header in enumerate(self.headers) if form(header) == wanted]
                if len(found) > 1:
                    raise DataError(
                        f"{self.name}: columns {found[0] + 1} and {found[1] + 1} both match "
                        f"{quoted(name)}. Rename one of them."
                    )
                if found:
                    return found[0]
        return None

    def keep(self, rows: BoolArray) -> None:
        """Drop the other rows. Those that stay keep their numbers in messages."""
        self.columns = [column.take(rows) for column in self.columns]
        self.row_numbers = self.row_numbers[rows]

    def texts(self, column: int) -> list[str]:
        return list(self.columns[column])

    def numbers(self, column: int, *, blank: bool = False) -> FloatArray:
        """An empty cell is NaN if `blank`, else an error. '95%' is 0.95, as in a spreadsheet."""
        values, sign = self.measured(column, self.columns[column], blank=blank)
        return values / 100 if sign == "%" else values

    def measured(self, column: int, cells: Column, *, blank: bool) -> tuple[FloatArray, str]:
        """The numbers in `cells`, which stand for this column, and the sign or unit they carry."""
        mark, sign = self.decimal or ".", ""
        if numerals.first_misfit(cells, mark) is not None:
            other = numerals.OTHER_MARK[mark]
            if numerals.first_misfit(cells, other) is not None:
                cells, sign = self._unsigned(column, cells)
            mark = self._only_mark(column, cells)
        if self.decimal is None:
            mark = self._settled_mark(column, cells, mark)
        values = numerals.convert(cells, mark)
        self.refuse(np.isinf(values), column, "{} is too large. Correct it.")
        if not blank:
            self.refuse(np.isnan(values), column, "the cell is empty. Fill it, or remove the row.")
        return values, sign

    def where(self, row: int, column: int) -> str:
        sheet = f", sheet {quoted(self.sheet)}" if self.sheet else ""
        return f"{self.name}{sheet}, row {self.row_numbers[row]}, {self.label(column)}"

    def label(self, column: int) -> str:
        header = self.headers[column]
        return f"column {quoted(header)}" if self.named[column] else header

    def cell(self, row: int, column: int) -> str:
        return self.columns[column].cell(row)

    def refuse(self, bad: BoolArray, column: int, complaint: str) -> None:
        """Raise for the first bad row. `{}` in the complaint stands for its cell."""
        if bad.any():
            row, others = int(bad.argmax()), int(bad.sum()) - 1
            text = complaint.replace("{}", quoted(self.cell(row, column)))
            more = f" Other rows like it: {others:,}." if others else ""
            raise DataError(f"{self.where(row, column)}: {text}{more}")

    def _unsigned(self, column: int, cells: Column) -> tuple[Column, str]:
        cells, found = numerals.without_signs(cells)
        signs = {UNITS.get(sign, sign): row for sign, row in reversed(found.items())}
        if len(signs) > 1:
            first, second = sorted(signs.values())[:2]
            pair = listed([self.cell(second, column), self.cell(first, column)])
            raise DataError(
                f"{self.where(second, column)}: {pair} don't have the same unit or sign. Write "
                "the whole column as plain numbers in one unit."
            )
        return cells, next(iter(signs), "")

    def _only_mark(self, column: int, cells: Column) -> str:
        """A decimal mark that fits every cell, or the error for the cell that breaks the run."""
        marks = [self.decimal] if self.decimal else [".", ","]
        misfits = []
        for mark in marks:
            misfit = numerals.first_misfit(cells, mark)
            if misfit is None:
                return mark
            misfits.append(misfit)
        row = max(misfits)
        alone = Column([cells.cell(row) + END])
        cell = self.cell(row, column)
        if all(numerals.first_misfit(alone, mark) is not None for mark in ".,"):
            cause = numerals.complaint(cell)
        elif self.decimal:
            cause = (
                f"{quoted(cell)} is not a number with {quoted(self.decimal)} as the decimal mark. "
                f"Correct it, or change {self.section}.decimal."
            )
        else:
            cause = (
                f"{quoted(cell)} and {quoted(self.cell(min(misfits), column))} in row "
                f"{self.row_numbers[min(misfits)]} have different decimal marks. Use one of them."
            )
        raise DataError(f"{self.where(row, column)}: {cause}")

    def _settled_mark(self, column: int, cells: Column, mark: str) -> str:
        """`mark` fits every cell. If the other fits too, as for '8,243', look further or ask."""
        row = numerals.first_marked(cells)
        if row is None or numerals.first_misfit(cells, numerals.OTHER_MARK[mark]) is not None:
            return mark
        cell = cells.cell(row)
        shown = {found for other in self.columns if (found := _shown_mark(other))}
        if "." in cell and self.separator == ",":
            if "," not in shown:
                return "."
        elif len(shown) == 1:
            mark = shown.pop()
            self.notes.append(
                f"Read {quoted(mark)} as the decimal mark of {self.label(column)}, as in the "
                f"other columns of {self.name}."
            )
            return mark
        elif not shown and self.separator != ";" and _all_three_decimals(cells):
            # Programs write this all the time. With every cell alike, the other reading would
            # only change the unit by 1000, so a warning is enough.
            notice = Notice(
                "decimal_mark",
                f"{self.name}, {self.label(column)}: every number has three digits after a point, "
                f"which was read as a decimal point. If it separates thousands, set "
                f"{self.section}.decimal=comma; {self.section}.decimal=point ends this warning.",
            )
            self.notices += [notice] * (notice not in self.notices)
            return "."
        point, comma = (numerals.convert(Column([cell + END]), mark)[0] for mark in ".,")
        raise AmbiguousDataError(
            f"{self.where(row, column)}: {quoted(cell)} could be {point:g} or {comma:g}. Name the "
            f"decimal mark: {self.section}.decimal=point for {point:g}, or "
            f"{self.section}.decimal=comma for {comma:g}.",
            key=f"{self.section}.decimal",
        )


def _all_three_decimals(cells: Column) -> bool:
    return cells.search(rf"(?![-+]?\d+\.\d{{3}}{END})[^{END}]+") is None


def _shown_mark(column: Column) -> str | None:
    """The decimal mark of a column that is all numbers, and can be read in only one way."""
    if not all(map(is_number, column.sample(20))) or numerals.first_marked(column) is None:
        return None
    fitting = [mark for mark in ".," if numerals.first_misfit(column, mark) is None]
    return fitting[0] if len(fitting) == 1 else None


def read_table(
    source: Source,
    *,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    section: str = "data",
) -> Table:
    """`section` is the prefix of the keys that messages name, as in `matrix.decimal`."""
    name = source.name
    check_size(name, len(source.content))
    mark = None if decimal is None else numerals.MARKS.get(decimal.strip().lower())
    if decimal is not None and mark is None:
        raise DataError(f"{section}.decimal is {quoted(decimal)}. It must be point or comma.")
    notes: list[str] = []
    notices: list[Notice] = []
    title = separator = None
    if source.content.startswith(_WORKBOOK_STARTS):
        from studyrunner.data.tables.workbook import read_sheets

        ((rows, title),) = read_sheets(source, sheet, section, notes)
    else:
        text = decoding.as_utf8(source, encoding, section, notes, notices)
        rows, separator = delimited.split(name, text, mark, section, notices)
        if sheet is not None:
            notes.append(f"{name} is a text file, so {section}.sheet has no effect.")
    found = frame(name, rows, of_lives=section == "data")

    width = len(found.columns)
    names = [header.replace(STORED, "") for header in found.names]
    names += [""] * (width - len(names))
    filled = [any(block.strip(END) for block in column.blocks) for column in found.columns]
    # Empty columns at the edges are margins. Those inside keep the others' numbers.
    used = [place for place in range(width) if names[place] or filled[place]]
    kept = range(used[0], used[-1] + 1)
    table = Table(
        name=name,
        headers=[names[place] or f"column {place - used[0] + 1}" for place in kept],
        named=[bool(names[place]) for place in kept],
        columns=[found.columns[place] for place in kept],
        row_numbers=found.numbers,
        notes=notes + found.notes,
        notices=notices + found.notices,
        sheet=title,
        separator=separator,
        decimal=mark,
        section=section,
    )
    if separator is not None and found.names and used[-1] >= len(found.names):
        _refuse_long_row(table, found.columns[len(found.names) :], len(found.names))
    if not found.names and section != "data":
        message = f"{name} has no row of column names, so its first row was read as data."
        table.notices.append(Notice("no_header", message))
    return table


def _refuse_long_row(table: Table, extra: list[Column], width: int) -> None:
    """An unquoted separator inside a cell shifts the cells after it into the wrong columns."""
    row = min(found for column in extra if (found := column.search(f"[^{END}]+")) is not None)
    cells = (table.cell(row, column) for column in range(len(table.columns)))
    line = re.sub(r"\W+$", "", (table.separator or "").join(cells))
    raise DataError(
        f"{table.name}, row {table.row_numbers[row]}: {quoted(line)} has more cells than the "
        f"{width} of the header. Name every column, and put quotation marks around any cell "
        f"that holds the separator {table.separator!r}."
    )
