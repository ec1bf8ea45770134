"""The times of a log's events, by calendar or by meter, and the observation period."""

from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import FloatArray, IntArray
from studyrunner.data.lives import Ages, Roles, moments
from studyrunner.data.logs import odometer
from studyrunner.data.logs.last_seen import Records, all_records
from studyrunner.data.options import LAST_RECORD, DataOptions
from studyrunner.data.tables.dates import DAY, Dates, as_text
from studyrunner.errors import AmbiguousDataError, Choice, DataError, Notice
from studyrunner.words import counted, series

_SUSPENDED = "Each part still in place is suspended at"
_MOST_NAMED = 12
_MOST_STALE = 0.34  # share of the readings; more suggests a replaced meter or the wrong column


@dataclass(frozen=True)
class Clock:
    when: FloatArray
    """The time of each row of the log, then of each row of the failure log."""
    start: float | None
    ends: FloatArray
    """The end of observation for each asset."""
    last_records: FloatArray
    """The time of each asset's last record, including rows that were not selected."""
    per_unit: float
    unit: str | None
    dated: bool
    records: Records


def by_calendar(
    files: list[Roles],
    options: DataOptions,
    assets: list[str],
    asset: IntArray,
    unit: str | None,
    ending: str = _SUSPENDED,
) -> Clock:
    table = files[0].table
    name, per_unit = moments.calendar_unit(table, unit)
    dates = [moments.read(file, "date", options) for file in files]
    when = _joined_dates(dates)
    if len(when) > table.rows and (when != np.concatenate([d.seconds for d in dates])).any():
        table.notes.append("Only one of the two files has times of day, so whole days were used.")
    elif len({column.zoned for column in dates}) > 1:
        message = "Only one of the two files has time zones. The other's times were read as UTC."
        table.notices.append(Notice("time_zones", message))
    records = all_records(files, options, [d.order for d in dates], assets, asset, when)
    last, seen = records.last_times(len(assets)), records.when
    ends_per_asset = options.end == LAST_RECORD
    given = None if ends_per_asset else options.end
    start, end = moments.window(options.start, given, options.date_format, dates[0].order)
    if end is None:
        end = float(seen.max())
        _warn_of_stray_date(files[0], seen)
    shown = as_text(np.array([end]))[0]
    if start is not None and start >= end:
        raise DataError(f"data.start must be before the end of observation, {shown}.")
    source = f"{shown}, " + ("data.end" if given else "the log's last date")
    source = "its asset's last record" if ends_per_asset else source
    table.notes.append(f"{ending} {source}.")
    ends = last if ends_per_asset else np.full(len(assets), end)
    return Clock(when, start, ends, last, per_unit, name, dated=True, records=records)


def _joined_dates(dates: list[Dates]) -> FloatArray:
    """The dates of all files in seconds, rounded down to days if only one has times of day.

    Otherwise a replacement dated at midnight would come before the failure that caused it.
    """
    when = np.concatenate([column.seconds for column in dates])
    mixed = len({bool((column.seconds % DAY).any()) for column in dates}) > 1
    return np.floor(when / DAY) * DAY if mixed else when


def _warn_of_stray_date(roles: Roles, when: FloatArray) -> None:
    """Warn if the last date is far after the rest: a mistyped year lengthens every running life."""
    days = np.unique(when)
    if len(days) >= 10 and days[-1] - days[-2] > days[-2] - days[0]:
        before, last = as_text(days[-2:])
        message = (
            f"The log's last date, {last}, is long after all the others, which end at {before}. "
            "Correct it, or set data.end: the ages of running parts are counted up to it."
        )
        roles.table.notices.append(Notice("stray_date", message))


def by_meter(
    files: list[Roles],
    options: DataOptions,
    assets: list[str],
    asset: IntArray,
    unit: str | None,
    ending: str = _SUSPENDED,
) -> Clock:
    table = files[0].table
    readings, found = [], None
    interpolate = options.stale_readings == "interpolate"
    if (dated := all("date" in file.chosen for file in files)) is False and interpolate:
        raise DataError("data.stale_readings=interpolate needs dates. Name them in data.date.")
    for file in files:
        ages = Ages(file.table)
        ages.unit = found
        readings.append(ages.read(file.chosen["meter"], blank=interpolate))
        found = ages.unit
        # A log has other amounts with units too, such as labour.
        for column in file.free(kind="text"):
            if column == file.chosen["meter"] + 1 or file.hints[column] == "meter":
                ages.unit_in(column)
    when = np.concatenate(readings)
    if dated:
        when = _checked_readings(files, options, asset, when)
    else:
        _warn_of_backwards(files[0], asset[: table.rows], readings[0])

    given = None if options.end == LAST_RECORD else options.end
    start, end = moments.reading(options.start, "data.start"), moments.reading(given, "data.end")
    records = all_records(files, options, [None] * len(files), assets, asset, when)
    last = records.last_times(len(assets))
    if end is None:
        table.notes.append(f"{ending} its asset's highest reading.")
    else:
        table.notes.append(f"{ending} {end:g}, on every asset.")
    ends = last if end is None else np.full(len(assets), end)
    if start is not None and start >= ends.max():
        raise DataError(f"data.start must be below the last reading, {ends.max():g}.")
    return Clock(when, start, ends, last, 1.0, found or unit, dated=False, records=records)


def _checked_readings(
    files: list[Roles], options: DataOptions, asset: IntArray, when: FloatArray
) -> FloatArray:
    """The meter readings, checked against the dates.

    Readings that the dates contradict are interpolated if the user asks, and are bad rows if not.
    """
    date, interpolate = (
        _joined_dates([moments.read(f, "date", options) for f in files]),
        options.stale_readings,
    )
    stale, known = np.isnan(when), ~np.isnan(when)
    stale[known] = odometer.out_of_order(asset[known], date[known], when[known], bool(interpolate))
    if not stale.any():
        return when
    corrected = odometer.interpolated(asset, date, when, stale)
    splits = np.cumsum([file.table.rows for file in files])[:-1]
    places = [
        (file, np.flatnonzero(is_stale))
        for file, is_stale in zip(files, np.split(stale, splits), strict=True)
    ]
    rows = series(
        [
            f"{f.table.row_numbers[row]}"
            for f, stale_rows in places
            for row in stale_rows[:_MOST_NAMED]
        ]
    )
    count = int(stale.sum())
    rows = f"{'rows' if count > 1 else 'row'} {rows}{' and more' if count > _MOST_NAMED else ''}"
    file, stale_rows = next(place for place in places if len(place[1]))
    where = f"{file.table.name}, {rows}, {file.table.label(file.chosen['meter'])}"
    advice = "if the meter was replaced, add the old meter's last reading to the later ones."
    if interpolate:
        for file, lost in zip(files, np.split(np.isnan(corrected), splits), strict=True):
            complaint = f"no good reading lies on each side of it. Correct it; {advice}"
            file.table.refuse(lost, file.chosen["meter"], complaint)
        text = f"{where}: interpolated {counted(count, 'reading')} by date."
        files[0].table.notices.append(Notice("stale_readings", text))
        return corrected
    cause = "the meter runs backwards, by the dates."
    if options.bad_rows == "skip":
        bad = np.isin(np.arange(file.table.rows), stale_rows)
        file.table.refuse(bad, file.chosen["meter"], f"at {{}} {cause}")
    if stale.mean() > _MOST_STALE or np.isnan(corrected).any():
        raise DataError(f"{where}: {cause} Correct the readings; {advice}")
    key = "data.stale_readings"
    raise AmbiguousDataError(
        f"{where}: {cause} Correct the readings, or set {key}=interpolate to estimate them by "
        f"date; {advice}",
        key,
        [
            Choice("estimate them by date", {key: "interpolate"}),
            Choice("go on without those rows", {"data.bad_rows": "skip"}),
        ],
        safe=True,
    )


def _warn_of_backwards(roles: Roles, asset: IntArray, when: FloatArray) -> None:
    """Warn of a meter reading below the previous one, in a log without dates.

    Without dates, this can be detected only if the file is otherwise in order.
    """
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
