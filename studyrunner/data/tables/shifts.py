"""Detect rows of a text file whose cells were shifted right by an unquoted separator."""

import numpy as np

from studyrunner.data.tables.cells import is_value
from studyrunner.data.tables.table import Table

_MOST_CODES = 50


def refuse_shifted(table: Table) -> None:
    """Raise `BadRowsError` for rows whose cells were shifted one column to the right.

    In such a row, a column holds an unusual value, and one of its usual values is in the next
    column. The row is as wide as the others if its last cell was empty, or was cut off.
    """
    worded = False
    for column in range(1, len(table.columns) - 1 if table.separator else 0):
        worded = worded or not all(map(is_value, table.columns[column - 1].sample(20)))
        if not worded or table.columns[column].distinct(_MOST_CODES) is None:
            continue
        cells, codes = table.columns[column].coded()
        counts = np.bincount(codes)
        usual = {c for c, n in zip(cells, counts, strict=True) if n > 2 and c and not is_value(c)}
        unusual = np.array([bool(cell) and cell not in usual for cell in cells])[codes]
        if not usual or not unusual.any():
            continue
        beside, places = table.columns[column + 1].coded()
        shifted = np.array([cell in usual for cell in beside])[places]
        if shifted.any() and not (shifted & ~unusual).any():
            table.refuse(
                shifted,
                column,
                f"{{}} belongs to the cell before it, which has a stray {table.separator!r}. Put "
                "quotation marks around that cell.",
            )
