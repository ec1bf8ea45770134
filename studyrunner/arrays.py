"""Array types shared by every layer."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.float64]
BoolArray: TypeAlias = NDArray[np.bool_]
IntArray: TypeAlias = NDArray[np.intp]
# A float, or an array of floats that broadcasts against the other arguments.
Numeric: TypeAlias = Any

# Overflow to inf and underflow to 0 are right answers in the tails of a distribution, and callers
# check for NaN. Use as a decorator.
quiet = np.errstate(all="ignore")


def equal_rows(table: Numeric) -> list[IntArray]:
    """The indices of a table's rows, grouped so that the rows in each group are equal."""
    table = np.ascontiguousarray(table)
    if (table == table[:1]).all():
        return [np.arange(len(table))] if len(table) else []
    whole = table.view(np.dtype((np.void, table.shape[1] * table.itemsize)))[:, 0]
    kinds = np.unique(whole, return_inverse=True)[1]
    order = np.argsort(kinds, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1)
