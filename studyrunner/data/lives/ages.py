"""Columns of ages or meter readings."""

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.data.tables import Table, headers
from studyrunner.data.tables.cells import Column
from studyrunner.errors import DataError


class Ages:
    """Reads columns of ages, and sees that they all have one unit."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.unit: str | None = None

    def read(self, column: int, *, blank: bool = False, cells: Column | None = None) -> FloatArray:
        table = self.table
        values, sign = table.measured(column, cells or table.columns[column], blank=blank)
        if sign and sign not in headers.UNITS:
            table.refuse(~np.isnan(values), column, "{} is not an age. Choose another column.")
        table.refuse(values < 0, column, "{} is negative. Correct it, or remove the row.")
        self.agree(column, sign)
        self.agree(column, headers.unit_of(table.headers[column]))
        return values

    def agree(self, column: int, unit: str | None) -> None:
        if unit and self.unit not in (None, unit):
            raise DataError(
                f"{self.table.name}, {self.table.label(column)}: some ages are in '{unit}' and "
                f"some in '{self.unit}'. Convert them all to one unit."
            )
        self.unit = unit or self.unit
