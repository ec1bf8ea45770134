"""Reading back the CSV files that an earlier study wrote, such as lives.csv.

A spreadsheet would run a name like -K1 as a formula, so a CSV file has it as '-K1. A table that is
meant to be read back then gets a last column that says which cells were changed. No other
apostrophe is ever removed.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from studyrunner.data.tables.cells import Column, block_of, cells_of
from studyrunner.data.tables.table import Table

APOSTROPHES = "apostrophe_added_to"
"""The header of that column. Its cells have the headers of the changed cells, between spaces."""
_LIFETIMES = re.compile(r"(asset,)?(component,)?start,end,time,status(,entry)?(,mode)?")


class Rereadable(dict[str, Sequence[Any]]):
    """The columns of a table whose CSV file can be the data of another study."""


def as_written(table: Table) -> Table:
    """The table without the apostrophes that were added to it, and with a note on what it lacks."""
    if table.headers[-1] == APOSTROPHES and len(table.headers) > 1:
        *columns, marks = table.columns
        changed = [cell.split() for cell in marks]
        restored = [
            _restored(column, [header in row for row in changed])
            for header, column in zip(table.headers, columns, strict=False)
        ]
        table = replace(table, headers=table.headers[:-1], named=table.named[:-1], columns=restored)
    if _LIFETIMES.fullmatch(",".join(table.headers)):
        table.notes.append(
            f"{table.name} looks like the lifetimes from a log. They give the same fit, but the "
            "advice may differ: only the log has the failures at unknown ages, today's practice "
            "and the parts in service. Set unit as for the log."
        )
    return table


def _restored(column: Column, changed: list[bool]) -> Column:
    flags = iter(changed)
    return Column(
        [
            block_of(c.removeprefix("'").strip() if next(flags) else c for c in cells_of(block))
            for block in column.blocks
        ]
    )
