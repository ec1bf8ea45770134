"""A table's named columns, their numbers, and the rows that can't be read."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.data.tables import numerals
from studyrunner.data.tables.cells import END, STORED, Column, is_number
from studyrunner.data.tables.headers import UNITS, bare_key, key
from studyrunner.errors import AmbiguousDataError, Choice, DataError, Notice
from studyrunner.words import listed, quoted, series

_MOST_NAMED = 12  # the most bad rows of one kind that a message lists


@dataclass(eq=False, repr=False)
class Table:
    """Named columns of text. Rows and columns count from 0; row 0 is the first row of data."""

    name: str
    headers: list[str]
    """A column without a header is called 'column 3'."""
    named: list[bool]
    """Whether each column has a header in the file."""
    columns: list[Column]
    row_numbers: IntArray
    notes: list[str]
    notices: list[Notice]
    """Warnings. The list grows as columns are read, so collect it last."""
    sheet: str | None
    """The sheet that was read, if the file has several."""
    separator: str | None
    """The character between cells; None for a workbook."""
    decimal: str | None
    section: str
    sheet_column: int | None = None
    """If sheets were stacked: the column that holds each row's sheet name."""
    part_column: int | None = None
    """The column that `data.parts` added."""
    lacking: dict[int, list[str]] = field(default_factory=dict)
    """If sheets were stacked: for each column that only some have, the sheets without it."""
    date_parts: frozenset[int] = frozenset()
    """The columns of years, months and so on that make up a date, and have no role of their own."""
    joined_dates: frozenset[int] = frozenset()
    """The columns of dates that were added for `date_parts`."""
    chosen_by: set[int] = field(default_factory=set)
    """The columns that `data.where` and `data.parts` looked at."""
    rest: "Table | None" = None
    """The rows that weren't chosen."""
    origin: object = field(default_factory=object)
    """An identity shared by all tables that come from one reading of a file."""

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

    def copy(self) -> "Table":
        return replace(self, notes=list(self.notes), notices=list(self.notices))

    def take(self, rows: BoolArray | IntArray) -> "Table":
        """A table of these rows, which keep their row numbers in messages."""
        places = np.flatnonzero(rows) if rows.dtype == bool else np.asarray(rows, np.intp)
        columns = [
            c.take(rows.astype(bool)) if rows.dtype == bool else c.at(places) for c in self.columns
        ]
        return replace(self, columns=columns, row_numbers=self.row_numbers[places])

    def keep(self, rows: BoolArray) -> None:
        kept = self.take(rows)
        self.columns, self.row_numbers = kept.columns, kept.row_numbers

    def sheets(self) -> list[str]:
        """Each row's sheet; "" if the file has only one."""
        stacked = self.sheet_column is not None and self.texts(self.sheet_column)
        return stacked or [self.sheet or ""] * self.rows

    def require(self, columns: Iterable[int]) -> None:
        """Raise if a sheet lacks one of these columns, or one that rows were chosen by."""
        if gaps := self.lacking.keys() & {*columns, *self.chosen_by}:
            raise DataError(
                f"{self.name}: {self.label(min(gaps))} is needed, but is not on "
                f"{listed(self.lacking[min(gaps)])}. Give every sheet that column, or list only "
                "those that have it in data.sheet."
            )

    def counts(self, column: int) -> list[tuple[str, int]]:
        """Each value with its number of rows, the commonest first."""
        cells, codes = self.columns[column].coded()
        return sorted(
            zip(cells, np.bincount(codes).tolist(), strict=True), key=lambda c: (-c[1], c[0])
        )

    def tally(self, column: int, most: int = 8) -> str:
        counts = self.counts(column)
        shown = [f"{listed([cell])} ({rows:,})" for cell, rows in counts[:most]]
        if len(counts) > most:
            shown.append(f"{len(counts) - most:,} more")
        return series(shown)

    def texts(self, column: int) -> list[str]:
        return list(self.columns[column])

    def numbers(self, column: int, *, blank: bool = False) -> FloatArray:
        """A column's numbers. '95%' is 0.95, as in a spreadsheet.

        An empty cell is NaN if `blank`, else an error.
        """
        values, sign = self.measured(column, self.columns[column], blank=blank)
        return values / 100 if sign == "%" else values

    def measured(self, column: int, cells: Column, *, blank: bool) -> tuple[FloatArray, str]:
        """The numbers in `cells`, and their sign or unit. Messages refer to `column`."""
        mark, sign = self.decimal or ".", ""
        if numerals.first_misfit(cells, mark) is not None:
            cells, other = cells.emptied(), numerals.OTHER_MARK[mark]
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
        title = self.sheet if self.sheet_column is None else self.cell(row, self.sheet_column)
        sheet = f", sheet {quoted(title)}" if title else ""
        return f"{self.name}{sheet}, row {self.row_numbers[row]}, {self.label(column)}"

    def label(self, column: int) -> str:
        header = self.headers[column]
        return f"column {quoted(header)}" if self.named[column] else header

    def cell(self, row: int, column: int) -> str:
        return self.columns[column].cell(row)

    def refuse(self, bad: BoolArray, column: int, complaint: str) -> None:
        """Raise if any row is bad. `{}` in the complaint stands for its cell."""
        if bad.any():
            raise BadRowsError(self, bad, column, complaint)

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
        """A decimal mark that fits every cell. If none fits, the error names the cell at fault."""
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
            texts, codes = Column([b.replace(STORED, "") for b in cells.blocks]).coded()
            complaint = numerals.complaint(cell)
            alike = [
                numerals.complaint(text) == complaint
                and all(numerals.first_misfit(Column([text + END]), m) is not None for m in ".,")
                for text in texts
            ]
            bad = np.array(alike)[codes]
            bad[row] = True
            raise BadRowsError(self, bad, column, complaint)
        if self.decimal:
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
        """The column's decimal mark, given that `mark` fits every cell.

        If the other mark fits too, as for '8,243', look at the other columns or ask the user.
        """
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
            if notice not in self.notices:
                self.notices.append(notice)
            return "."
        point, comma = (numerals.convert(Column([cell + END]), mark)[0] for mark in ".,")
        raise AmbiguousDataError(
            f"{self.where(row, column)}: {quoted(cell)} could be {point:g} or {comma:g}. Name the "
            f"decimal mark: {self.section}.decimal=point for {point:g}, or "
            f"{self.section}.decimal=comma for {comma:g}.",
            key := f"{self.section}.decimal",
            [Choice(f"{point:g}", {key: "point"}), Choice(f"{comma:g}", {key: "comma"})],
        )


class BadRowsError(DataError):
    """An error in some rows, all with one kind of fault. The other rows may be valid."""

    def __init__(self, table: Table, bad: BoolArray, column: int, complaint: str) -> None:
        self._rows, self._column, self._complaint = table.take(bad), column, complaint
        self.ids = dict.fromkeys(_ids(self._rows))
        text = f"{self._rows.where(0, column)}: {self._reason(self._rows.cell(0, column))}"
        if others := list(self.ids)[1:]:
            stacked = table.sheet_column is not None
            named = [
                f"{row} of {quoted(sheet)}" if stacked else f"{row}"
                for sheet, row in others[:_MOST_NAMED]
            ]
            if len(others) > _MOST_NAMED:
                named.append("more")
            rows = "rows" if len(others) > 1 else "row"
            text += f" Other rows like it: {len(others):,} ({rows} {series(named)})."
        super().__init__(text)

    def _reason(self, cell: str) -> str:
        return self._complaint.replace("{}", quoted(cell))

    def removed_from(self, table: Table) -> Table:
        if table.origin is not self._rows.origin:
            return table
        return table.take(np.array([row not in self.ids for row in _ids(table)], bool))

    def listing(self) -> list[tuple[str, str, int, str, str]]:
        """For each row: its file, sheet, number, column and reason."""
        rows, header = self._rows, self._rows.headers[self._column]
        cells = dict(zip(_ids(rows), rows.texts(self._column), strict=True))
        return [(rows.name, *row, header, self._reason(cell)) for row, cell in cells.items()]


def _ids(table: Table) -> Iterator[tuple[str, int]]:
    return zip(table.sheets(), table.row_numbers.tolist(), strict=True)


def _all_three_decimals(cells: Column) -> bool:
    return cells.search(rf"(?![-+]?\d+\.\d{{3}}{END})[^{END}]+") is None


def _shown_mark(column: Column) -> str | None:
    """The decimal mark of a column that is all numbers, and can be read in only one way."""
    if not all(map(is_number, column.sample(20))) or numerals.first_marked(column) is None:
        return None
    fitting = [mark for mark in ".," if numerals.first_misfit(column, mark) is None]
    return fitting[0] if len(fitting) == 1 else None
