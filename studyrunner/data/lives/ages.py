"""Columns of ages, meter readings and counts."""

import re

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.data.tables import Table, headers, limits
from studyrunner.data.tables.cells import END, STORED, Column, is_empty
from studyrunner.errors import DataError
from studyrunner.words import listed

_DURATION = re.compile(rf"(?<![^{END}])(\d{{1,9}}):([0-5]\d)(?::([0-5]\d))?(?={END})")


def _are_durations(cells: Column, header: str) -> bool:
    """Whether cells such as '12:30' are durations, not times of day.

    They are if some value reaches 24 hours, or if the header's unit is hours.
    """
    first = [_DURATION.match(cell + END) for cell in cells.sample() if not is_empty(cell)]
    hours = [int(found[1]) for found in first if found]
    return 2 * len(hours) > len(first) and (max(hours) >= 24 or headers.unit_of(header) == "h")


def _hours(found: re.Match[str]) -> str:
    return STORED + repr(int(found[1]) + int(found[2]) / 60 + int(found[3] or 0) / 3600)


class Ages:
    """Reads columns of ages, and checks that they all have the same unit."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.unit: str | None = None

    def read(self, column: int, *, blank: bool = False, cells: Column | None = None) -> FloatArray:
        table, cells = self.table, cells or self.table.columns[column]
        if _are_durations(cells, table.headers[column]):
            cells = Column([_DURATION.sub(_hours, block) for block in cells.blocks])
            self.agree(column, "h")
        values, sign = table.measured(column, cells, blank=blank)
        if sign and sign not in headers.UNITS:
            table.refuse(~np.isnan(values), column, "{} is not an age. Choose another column.")
        table.refuse(values < 0, column, "{} is negative. Correct it, or remove the row.")
        self.agree(column, sign)
        self.agree(column, headers.unit_of(table.headers[column]))
        return values

    def unit_in(self, column: int) -> str | None:
        """The unit in a column of units, or None for any other column. All rows must agree."""
        table = self.table
        cells = (table.columns[column].distinct(20) or set()) - {""}
        named = {"unit", "units", "uom"} & set(headers.terms(table.headers[column]))
        if not cells or not all(
            c.lower() in headers.UNITS and (named or len(c) > 1) for c in cells
        ):
            return None
        if len(units := {headers.UNITS[cell.lower()] for cell in cells}) > 1:
            raise DataError(
                f"{table.name}, {table.label(column)}: the rows have different units, "
                f"{listed(sorted(cells))}. Convert the ages to one unit."
            )
        return units.pop()

    def agree(self, column: int, unit: str | None) -> None:
        if unit and self.unit not in (None, unit):
            raise DataError(
                f"{self.table.name}, {self.table.label(column)}: some ages are in '{unit}' and "
                f"some in '{self.unit}'. Convert them all to one unit."
            )
        self.unit = unit or self.unit


def read_counts(table: Table, column: int, *, blank: bool) -> FloatArray:
    values, sign = table.measured(column, table.columns[column], blank=blank)
    values = np.nan_to_num(values)
    bad = (values < 0) | (values != np.floor(values)) | (values > limits.MAX_COUNT) | bool(sign)
    complaint = (
        f"{{}} is not a count, a whole number from 0 to {limits.MAX_COUNT:.0e}. Correct it, or "
        "set data.count=none if the column holds something else."
    )
    table.refuse(bad, column, complaint)
    return values
