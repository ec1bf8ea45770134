"""A workbook's sheets as one table."""

from collections import Counter
from dataclasses import replace

import numpy as np

from studyrunner.data.tables.cells import END, Column
from studyrunner.data.tables.headers import key
from studyrunner.data.tables.table import Table
from studyrunner.errors import DataError
from studyrunner.words import listed, quoted

SHEET = "sheet"
"""The header of the added column, which holds each row's sheet name."""


def stacked(tables: list[Table]) -> Table:
    """One table with the rows of all the sheets. Columns are matched by header, in any order."""
    first, places = tables[0], [_places(table) for table in tables]
    for table, indices in zip(tables, places, strict=True):
        if odd := indices.keys() ^ places[0].keys():
            names = [
                t.headers[p[k]]
                for t, p in ((first, places[0]), (table, indices))
                for k in p
                if k in odd
            ]
            raise DataError(
                f"{first.name}: the sheets {quoted(first.sheet or '')} and "
                f"{quoted(table.sheet or '')} don't both have {listed(names)}. Give them the same "
                "headers, or list only those that belong together in data.sheet."
            )
    columns = [
        Column(
            [
                b
                for table, indices in zip(tables, places, strict=True)
                for b in table.columns[indices[name]].blocks
            ]
        )
        for name in places[0]
    ]
    kept, titles = list(places[0].values()), [table.sheet or "" for table in tables]
    return replace(
        first,
        headers=[
            *(first.headers[c] for c in kept),
            SHEET if (SHEET, 1) not in places[0] else f"{SHEET} name",
        ],
        named=[*(first.named[c] for c in kept), True],
        columns=[
            *columns,
            Column([(t + END) * table.rows for t, table in zip(titles, tables, strict=True)]),
        ],
        row_numbers=np.concatenate([table.row_numbers for table in tables]),
        notes=list(dict.fromkeys(note for table in tables for note in table.notes)),
        notices=list(dict.fromkeys(notice for table in tables for notice in table.notices)),
        sheet=None,
        sheet_column=len(columns),
    )


def _places(table: Table) -> dict[tuple[str, int], int]:
    """The index of each non-empty column, keyed by (header, occurrence of that header)."""
    seen, places = Counter[str](), {}
    for column, header in enumerate(map(key, table.headers)):
        if table.named[column] or table.columns[column].sample(1):
            seen[header] += 1
            places[header, seen[header]] = column
    return places
