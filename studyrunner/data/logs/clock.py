"""When a log's events happened, by the calendar or by a meter, and the window of observation."""

from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import FloatArray, IntArray
from studyrunner.data.lives import Ages, Roles, moments
from studyrunner.data.logs import odometer
from studyrunner.data.logs.last_seen import last_sightings
from studyrunner.data.options import LAST_RECORD, DataOptions
from studyrunner.data.tables.dates import DAY, Dates, as_text
from studyrunner.errors import AmbiguousDataError, Choice, DataError, Notice
from studyrunner.words import counted, series

_SUSPENDED = "Each part still in place is suspended at"
_MOST_NAMED = 12
_MOST_STALE = 0.34  # of a log's readings; more is a meter that was replaced, or the wrong column


@dataclass(frozen=True)
class Clock:
    when: FloatArray
    """For each row of the log, then each row of the failure log."""
    start: float | None
    ends: FloatArray
    """For each asset."""
    last_records: FloatArray
    """For each asset, also among the rows that were passed over."""
    per_unit: float
    unit: str | None
    dated: bool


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
    when = _joined(dates)
    if len(when) > table.rows and (when != np.concatenate([d.seconds for d in dates])).any():
        table.notes.append("Only one of the two files has times of day, so whole days were used.")
    elif len({column.zoned for column in dates}) > 1:
        message = "Only one of the two files has time zones. The other's times were read as UTC."
        table.notices.append(Notice("time_zones", message))
    last, seen = last_sightings(files, options, [d.order for d in dates], assets, asset, when)
    own_ends = options.end == LAST_RECORD
    given = None if own_ends else options.end
    start, end = moments.window(options.start, given, options.date_format, dates[0].order)
    if end is None:
        end = float(seen.max())
        _warn_of_stray_date(files[0], seen)
    shown = as_text(np.array([end]))[0]
    if start is not None and start >= end:
        raise DataError(f"data.start must be before the end of observation, {shown}.")
    source = f"{shown}, " + ("data.end" if given else "the log's last date")
    source = "its asset's last record" if own_ends else source
    table.notes.append(f"{ending} {source}.")
    ends = last if own_ends else np.full(len(assets), end)
    return Clock(when, start, ends, last, per_unit, name, dated=True)


def _joined(dates: list[Dates]) -> FloatArray:
    """A replacement dated at midnight mustn't come before the failure that caused it."""
    when = np.concatenate([column.seconds for column in dates])
    mixed = len({bool((column.seconds % DAY).any()) for column in dates}) > 1
    return np.floor(when / DAY) * DAY if mixed else when


def _warn_of_stray_date(roles: Roles, when: FloatArray) -> None:
    """One mistyped year would lengthen every life that is still running."""
    days = np.unique(when)
    if len(days) >= 10 and days[-1] - days[-2] > days[-2] - days[0]:
        before, last = as_text(days[-2:])
        message = (
            f"The log's last date, {last}, is long after all the others, which end at {before}. "
            "Correct it, or set data.end: running lives are counted up to it."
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
    mend = options.stale_readings == "interpolate"
    if (dated := all("date" in file.chosen for file in files)) is False and mend:
        raise DataError("data.stale_readings=interpolate needs dates. Name them in data.date.")
    for file in files:
        ages = Ages(file.table)
        ages.unit = found
        readings.append(ages.read(file.chosen["meter"], blank=mend))
        found = ages.unit
        # A log has other amounts with units too, such as labour.
        for column in file.free(kind="text"):
            if column == file.chosen["meter"] + 1 or file.hints[column] == "meter":
                ages.unit_in(column)
    when = np.concatenate(readings)
    if dated:
        when = _in_order(files, options, asset, when)
    else:
        _warn_of_backwards(files[0], asset[: table.rows], readings[0])

    given = None if options.end == LAST_RECORD else options.end
    start, end = moments.reading(options.start, "data.start"), moments.reading(given, "data.end")
    last, _ = last_sightings(files, options, [None] * len(files), assets, asset, when)
    if end is None:
        table.notes.append(f"{ending} its asset's highest reading.")
    else:
        table.notes.append(f"{ending} {end:g}, on every asset.")
    ends = last if end is None else np.full(len(assets), end)
    if start is not None and start >= ends.max():
        raise DataError(f"data.start must be below the last reading, {ends.max():g}.")
    return Clock(when, start, ends, last, 1.0, found or unit, dated=False)


def _in_order(
    files: list[Roles], options: DataOptions, asset: IntArray, when: FloatArray
) -> FloatArray:
    """The readings, mended if that is asked for. Those that the dates contradict are bad rows."""
    date, mend = _joined([moments.read(f, "date", options) for f in files]), options.stale_readings
    stale, known = np.isnan(when), ~np.isnan(when)
    stale[known] = odometer.out_of_order(asset[known], date[known], when[known], bool(mend))
    if not stale.any():
        return when
    mended = odometer.interpolated(asset, date, when, stale)
    splits = np.cumsum([file.table.rows for file in files])[:-1]
    places = [
        (file, np.flatnonzero(own))
        for file, own in zip(files, np.split(stale, splits), strict=True)
    ]
    rows = series([f"{f.table.row_numbers[row]}" for f, own in places for row in own[:_MOST_NAMED]])
    count = int(stale.sum())
    rows = f"{'rows' if count > 1 else 'row'} {rows}{' and more' * (count > _MOST_NAMED)}"
    file, own = next(place for place in places if len(place[1]))
    where = f"{file.table.name}, {rows}, {file.table.label(file.chosen['meter'])}"
    advice = "if the meter was replaced, add the old meter's last reading to the later ones."
    if mend:
        for file, lost in zip(files, np.split(np.isnan(mended), splits), strict=True):
            complaint = f"no good reading lies on each side of it. Correct it; {advice}"
            file.table.refuse(lost, file.chosen["meter"], complaint)
        text = f"{where}: interpolated {counted(count, 'reading')} by date."
        files[0].table.notices.append(Notice("stale_readings", text))
        return mended
    cause = "the meter runs backwards, by the dates."
    if options.bad_rows == "skip":
        bad = np.isin(np.arange(file.table.rows), own)
        file.table.refuse(bad, file.chosen["meter"], f"at {{}} {cause}")
    if stale.mean() > _MOST_STALE or np.isnan(mended).any():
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
