"""Read dates, their times of day, and the start and end of the observation period."""

import math
from dataclasses import replace

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.data.lives.roles import Roles
from studyrunner.data.options import DataOptions
from studyrunner.data.tables import Table, headers
from studyrunner.data.tables.dates import (
    DAY,
    SECONDS,
    Dates,
    read_date,
    read_dates,
    read_times_of_day,
)
from studyrunner.errors import DataError
from studyrunner.words import quoted


def calendar_unit(table: Table, unit: str | None) -> tuple[str, float]:
    """The unit for lifetimes between dates, and its length in seconds."""
    name = "day" if unit is None else headers.UNITS.get(unit.strip().lower(), "")
    if name not in SECONDS:
        raise DataError(
            f"{table.name} has dates, which can't give lifetimes in {quoted(unit or '')}. Set "
            "unit to minute, h, day, week, month or year, or name a column in data.meter."
        )
    return name, SECONDS[name]


def read(
    roles: Roles, role: str, options: DataOptions, *, beside: int | None = None, blank: bool = False
) -> Dates:
    """The dates in the column with this role, with times of day added from another column if any.

    `beside` is a second column of dates, which may settle the order of day and month.
    """
    table, column = roles.table, roles.chosen[role]
    dates = read_dates(table, column, options.date_format, beside=beside, blank=blank)
    clock = "time_of_day" if role == "date" else f"{role}_time"
    if roles.open(clock) and roles.open("time_of_day") and not np.nansum(dates.seconds % DAY):
        roles.take(clock, _time_of_day_columns(roles, column))
    if clock not in roles.chosen:
        return dates
    seconds = np.floor(dates.seconds / DAY) * DAY + read_times_of_day(table, roles.chosen[clock])
    return replace(dates, seconds=seconds)


def times_of_day(table: Table, column: int) -> FloatArray:
    """Seconds since midnight; NaN for an empty cell."""
    filled = np.array([bool(cell) for cell in table.columns[column].emptied()])
    return np.where(filled, read_times_of_day(table, column), np.nan)


def _time_of_day_columns(roles: Roles, column: int) -> list[int]:
    """The column of times of day that belongs to a date column, as a list of at most one.

    It is the next column, or the table's only such column. Its header must not suggest a duration.
    """
    table = roles.table
    clocks = [c for c in roles.free(kind="clock") if headers.names_a_time_of_day(table.headers[c])]
    alone = len(clocks) == 1 and roles.kinds.count("date") == 1
    return clocks if alone else [c for c in clocks if c == column + 1]


def window(
    start: str | None, end: str | None, date_format: str | None, order: str | None
) -> tuple[float | None, float | None]:
    first, last = (
        None if text is None else read_date(text, key, date_format, order)
        for key, text in (("data.start", start), ("data.end", end))
    )
    return first, last


def reading(text: str | None, key: str) -> float | None:
    if text is None:
        return None
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise DataError(
            f"{key} is {quoted(text)}. For lifetimes by a meter it must be a reading, written "
            "as a plain number such as 12000."
        )
    return value
