"""Rows of a text file whose cells slid to the right, at a separator that wasn't quoted."""

import numpy as np

from studyrunner.data.tables.cells import is_value
from studyrunner.data.tables.table import Table

_MOST_CODES = 50


def refuse_shifted(table: Table) -> None:
    """The sign is a column's usual value in the next column, with a stranger in its own place.

    Such a row is as wide as the others if its last cell was empty, or was cut off.
    """
    worded = False
    for column in range(1, len(table.columns) - 1 if table.separator else 0):
        worded = worded or not all(map(is_value, table.columns[column - 1].sample(20)))
        if not worded or table.columns[column].distinct(_MOST_CODES) is None:
            continue
        cells, codes = table.columns[column].coded()
        counts = np.bincount(codes)
        usual = {c for c, n in zip(cells, counts, strict=True) if n > 2 and c and not is_value(c)}
        strangers = np.array([bool(cell) and cell not in usual for cell in cells])[codes]
        if not usual or not strangers.any():
            continue
        beside, places = table.columns[column + 1].coded()
        slid = np.array([cell in usual for cell in beside])[places]
        if slid.any() and not (slid & ~strangers).any():
            table.refuse(
                slid,
                column,
                f"{{}} belongs to the cell before it, which has a stray {table.separator!r}. Put "
                "quotation marks around that cell.",
            )
