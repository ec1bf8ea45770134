"""The one reader for every table: text or workbook in, named columns out."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from studyrunner.data.tables import decoding, delimited, numerals
from studyrunner.data.tables.cells import END, STORED
from studyrunner.data.tables.date_parts import with_joined_dates
from studyrunner.data.tables.framing import frame
from studyrunner.data.tables.own_files import as_written
from studyrunner.data.tables.source import Source, check_size
from studyrunner.data.tables.stacking import stacked
from studyrunner.data.tables.table import BadRowsError, Table
from studyrunner.errors import DataError, Notice
from studyrunner.words import quoted

_WORKBOOK_STARTS = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")


def read_table(
    source: Source,
    *,
    sheet: str | int | tuple[str | int, ...] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    section: str = "data",
    faults: list[BadRowsError] | None = None,
    of_names: bool = False,
) -> Table:
    """Read a text file or a workbook into a `Table`.

    `section` is the prefix of the keys that messages name, as in `matrix.decimal`. Rows that are
    too long go into `faults` if that is given, and are an error if not. A table `of_names`, such
    as 'Pump 1', is never split at spaces.
    """
    name = source.name
    check_size(name, len(source.content))
    mark = None if decimal is None else numerals.MARKS.get(decimal.strip().lower())
    if decimal is not None and mark is None:
        raise DataError(f"{section}.decimal is {quoted(decimal)}. It must be point or comma.")
    notes: list[str] = []
    notices: list[Notice] = []
    separator = None
    if source.content.startswith(_WORKBOOK_STARTS):
        from studyrunner.data.tables.workbooks.reader import read_sheets

        sheets = read_sheets(source, sheet, section, notes)
    else:
        text = decoding.as_utf8(source, encoding, section, notes, notices)
        rows, separator = delimited.split(name, text, mark, section, notices, not of_names)
        sheets = [(rows, None)]
        if sheet is not None:
            notes.append(f"{name} is a text file, so {section}.sheet has no effect.")
    blank = Table(
        name, [], [], [], np.empty(0, np.intp), notes, notices, None, separator, mark, section
    )
    tables = [_framed(replace(blank, sheet=title), rows, faults) for rows, title in sheets]
    if len(tables) > 1 and section != "data":
        raise DataError(f"{section}.sheet must name one sheet of {name}.")
    table = as_written(stacked(tables) if len(tables) > 1 else tables[0])
    return with_joined_dates(table) if section == "data" and not of_names else table


def _framed(blank: Table, rows: Iterator[list[str]], faults: list[BadRowsError] | None) -> Table:
    found = frame(blank.name, rows, of_lives=blank.section == "data")
    width = len(found.columns)
    names = [header.replace(STORED, "") for header in found.names]
    names += [""] * (width - len(names))
    filled = [any(block.strip(END) for block in column.blocks) for column in found.columns]
    # Drop empty columns at the edges. Keep the inner ones, so that column numbers don't shift.
    used = [place for place in range(width) if names[place] or filled[place]]
    kept = range(used[0], used[-1] + 1)
    table = replace(
        blank,
        headers=[names[place] or f"column {place - used[0] + 1}" for place in kept],
        named=[bool(names[place]) for place in kept],
        columns=[found.columns[place] for place in kept],
        row_numbers=found.numbers,
        notes=blank.notes + found.notes,
        notices=blank.notices + found.notices,
    )
    if table.separator is not None and found.names and used[-1] >= len(found.names):
        return _without_long_rows(table, max(len(found.names) - used[0], 1), faults)
    if not found.names and table.section != "data":
        message = f"{table.name} has no row of column names, so its first row was read as data."
        table.notices.append(Notice("no_header", message))
    return table


def _without_long_rows(table: Table, width: int, faults: list[BadRowsError] | None) -> Table:
    """The table without the rows that have more cells than the header.

    An unquoted separator inside a cell shifts the cells after it into the wrong columns.
    """
    long = np.fromiter(map(any, zip(*table.columns[width:], strict=True)), bool)
    fault = BadRowsError(
        table,
        long,
        0,
        f"the row has more cells than the {width} of the header. Name every column, and put "
        f"quotation marks around any cell that holds the separator {table.separator!r}.",
    )
    if faults is None or long.mean() >= 0.5:  # then it is the header that is wrong
        raise DataError(str(fault))
    faults.append(fault)
    kept = slice(width)
    return replace(
        table, headers=table.headers[kept], named=table.named[kept], columns=table.columns[kept]
    ).take(~long)
