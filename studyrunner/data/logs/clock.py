"""When a log's events happened, by the calendar or by a meter, and the window of observation."""

import math
from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import FloatArray, IntArray
from studyrunner.data.lives import Ages, Roles
from studyrunner.data.options import DataOptions
from studyrunner.data.tables import headers
from studyrunner.data.tables.dates import DAY, as_text, read_date, read_dates
from studyrunner.errors import DataError, Notice
from studyrunner.words import quoted

_YEAR = 365.25 * DAY
_SECONDS = {"min": 60, "h": 3600, "day": DAY, "week": 7 * DAY, "month": _YEAR / 12, "year": _YEAR}


@dataclass(frozen=True)
class Clock:
    when: FloatArray
    """For each row of the log, then each row of the failure log."""
    start: float | None
    ends: FloatArray
    """For each asset."""
    per_unit: float
    unit: str | None
    dated: bool


def by_calendar(files: list[Roles], options: DataOptions, assets: int, unit: str | None) -> Clock:
    table = files[0].table
    name = "day" if unit is None else headers.UNITS.get(unit.strip().lower(), "")
    if name not in _SECONDS:
        raise DataError(
            f"{table.name} is a log of dates, which can't give lives in {quoted(unit or '')}. Set "
            "unit to minute, h, day, week, month or year, or name a column in data.meter."
        )
    dates = [read_dates(file.table, file.chosen["date"], options.date_format) for file in files]
    when = np.concatenate([column.seconds for column in dates])
    # Otherwise a replacement dated at midnight would come before the failure that caused it.
    if len({bool((column.seconds % DAY).any()) for column in dates}) > 1:
        when = np.floor(when / DAY) * DAY
        table.notes.append("Only one of the two files has times of day, so whole days were used.")
    elif len({column.zoned for column in dates}) > 1:
        message = "Only one of the two files has time zones. The other's times were read as UTC."
        table.notices.append(Notice("time_zones", message))

    if _SECONDS[name] < DAY and not (when % DAY).any() and files[0].free(kind="clock"):
        message = (
            f"{table.name}: times of day in a column of their own are not used, so lives are "
            "whole days. Join date and time in one column to count the hours."
        )
        table.notices.append(Notice("unused_column", message))

    start, end = (
        None if text is None else read_date(text, key, options.date_format, dates[0].order)
        for key, text in (("data.start", options.start), ("data.end", options.end))
    )
    if end is None:
        end = float(when.max())
        _warn_of_stray_date(files[0], when)
    shown = as_text(np.array([end]))[0]
    if start is not None and start >= end:
        raise DataError(f"data.start must be before the end of observation, {shown}.")
    source = "the log's last date" if options.end is None else "data.end"
    table.notes.append(f"Each part still in place is suspended at {shown}, {source}.")
    return Clock(when, start, np.full(assets, end), _SECONDS[name], name, dated=True)


def _warn_of_stray_date(roles: Roles, when: FloatArray) -> None:
    """One mistyped year would lengthen every life that is still running."""
    days = np.unique(when)
    if len(days) >= 10 and days[-1] - days[-2] > days[-2] - days[0]:
        before, last = as_text(days[-2:])
        message = (
            f"The log's last date, {last}, is long after all the others, which end at {before}. "
            "Every running life is counted up to it: correct it, or set data.end."
        )
        roles.table.notices.append(Notice("stray_date", message))


def by_meter(files: list[Roles], options: DataOptions, asset: IntArray, unit: str | None) -> Clock:
    table = files[0].table
    readings, found = [], None
    for file in files:
        ages = Ages(file.table)
        ages.unit = found
        readings.append(ages.read(file.chosen["meter"]))
        found = ages.unit
    when = np.concatenate(readings)
    if all("date" in file.chosen for file in files):
        _refuse_backwards(files, options, asset, when)
    else:
        _warn_of_backwards(files[0], asset[: table.rows], readings[0])

    start, end = _reading(options.start, "data.start"), _reading(options.end, "data.end")
    ends = np.zeros(int(asset.max()) + 1)
    np.maximum.at(ends, asset, when)
    if end is None:
        table.notes.append("Each part still in place is suspended at its asset's highest reading.")
    else:
        ends[:] = end
        table.notes.append(f"Each part still in place is suspended at {end:g}, on every asset.")
    if start is not None and start >= ends.max():
        raise DataError(f"data.start must be below the last reading, {ends.max():g}.")
    return Clock(when, start, ends, 1.0, found or unit, dated=False)


def _reading(text: str | None, key: str) -> float | None:
    if text is None:
        return None
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise DataError(
            f"{key} is {quoted(text)}. For a log of meter readings it must be a reading, written "
            "as a plain number such as 12000."
        )
    return value


def _refuse_backwards(
    files: list[Roles], options: DataOptions, asset: IntArray, when: FloatArray
) -> None:
    dates = [read_dates(f.table, f.chosen["date"], options.date_format).seconds for f in files]
    seconds = np.concatenate(dates)
    if len({bool((column % DAY).any()) for column in dates}) > 1:
        seconds = np.floor(seconds / DAY)
    order = np.lexsort((when, seconds, asset))
    back = np.flatnonzero((np.diff(asset[order]) == 0) & (np.diff(when[order]) < 0))
    if len(back):
        before, row = (int(place) for place in order[back[0] : back[0] + 2])
        rows = files[0].table.rows
        file, place = (files[0], row) if row < rows else (files[1], row - rows)
        raise DataError(
            f"{file.table.where(place, file.chosen['meter'])}: the meter runs backwards, from "
            f"{when[before]:g} at an earlier date to {when[row]:g}. Correct the reading; if the "
            "meter was replaced, add the old meter's last reading to the later ones."
        )


def _warn_of_backwards(roles: Roles, asset: IntArray, when: FloatArray) -> None:
    """Without dates, only a file that is otherwise in order can show a meter that fell back."""
    table = roles.table
    table.notes.append("There are no dates, so the events were put in order of their readings.")
    group = np.zeros(table.rows, np.intp)
    if "group" in roles.chosen:
        _, group = table.columns[roles.chosen["group"]].coded()
    order = np.lexsort((group, asset))
    same = (np.diff(asset[order]) == 0) & (np.diff(group[order]) == 0)
    steps = np.where(same, np.diff(when[order]), 0)
    if 0 < 4 * (steps < 0).sum() <= (steps > 0).sum():
        row = int(order[np.argmax(steps < 0) + 1])
        message = (
            f"{table.where(row, roles.chosen['meter'])}: the reading is below the one before it. "
            "If the meter was replaced or mistyped, correct the readings."
        )
        table.notices.append(Notice("meter_backwards", message))
