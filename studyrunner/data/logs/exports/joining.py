"""Two exports of a log as one CSV file, in which no record appears twice."""

import csv
import io
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray
from studyrunner.data.lives import Roles, amounts, moments
from studyrunner.data.lives.grouping import name_key
from studyrunner.data.logs.exports import continuity
from studyrunner.data.logs.exports.export import (
    DATES,
    LABELS,
    Export,
    counterparts,
    roles_by_header,
    table_of,
)
from studyrunner.data.logs.exports.overlap import overlap
from studyrunner.data.logs.layout import failure_log_columns
from studyrunner.data.options import DataOptions
from studyrunner.data.reading import Reading
from studyrunner.data.tables import Source, Table
from studyrunner.data.tables.dates import as_text, read_dates
from studyrunner.errors import DataError, Notice
from studyrunner.words import counted, listed

_FORMAT = ("sheet", "decimal", "encoding", "date_format")


@dataclass(frozen=True)
class JoinedLog:
    """The joined files are CSV text, with ISO dates and decimal points."""

    text: str
    failure_log: str | None
    last_records: dict[str, float]
    """The time of each asset's last row, by its `name_key`."""
    absent: set[str]
    """The assets that the new export doesn't seem to cover."""
    notes: list[str]
    notices: list[Notice]


def join_exports(
    reading: Reading,
    options: DataOptions,
    logs: tuple[Source, Source],
    failure_logs: tuple[Source, Source] | None,
    given: DataOptions,
) -> JoinedLog:
    """Join the old and the new export in `logs`. Raises DataError unless one continues the other.

    The old export was read with `options`, and gave `reading`. `given` holds what the user says
    about the new one.
    """
    timeline = reading.timeline
    assert timeline is not None
    roles = roles_by_header(table_of(logs[0], options), reading.columns)
    if logs[0].name == logs[1].name:
        roles.table.name = f"the earlier {logs[0].name}"
    old = Export.of(roles, options)
    new, columns = _read_like(old, logs[1], given)
    continuity.refuse_nothing_later(old, new, timeline)
    old = old.take(~continuity.superseded(old, new, timeline))
    found = overlap(old, new, timeline)
    notices = [*new.table.notices, *found.notices, *_new_labels(old, new)]
    if not found.repeated:
        notices += continuity.check_gap(old, new, timeline, _start(new, given))
    notes = [
        f"{new.table.name} adds {counted(int(found.added.sum()), 'row')} to {old.table.name}, "
        f"and repeats {found.repeated:,}."
    ]
    failures, exports = None, [old, new]
    if failure_logs:
        plain = replace(options, sheet=None, where=())
        before = Export.of(
            failure_log_columns(table_of(failure_logs[0], plain), roles, options), plain
        )
        after, same = _read_like(before, failure_logs[1], replace(given, sheet=None))
        more = overlap(before, after, timeline)
        failures, notices = _as_csv(before, after, same, more.added), notices + more.notices
        exports += [before, after]
    absent = found.dropped_assets | continuity.absent_assets(old, new, timeline)
    text, last = _as_csv(old, new, columns, found.added), continuity.last_records(*exports)
    return JoinedLog(text, failures, last, absent, notes, notices)


def _read_like(old: Export, source: Source, given: DataOptions) -> tuple[Export, dict[int, int]]:
    """The new export with the old one's roles, and each old column's index in it.

    A file of the same kind is first tried with the study's sheet, encoding and formats.
    """
    stated = {key: value for key in (*_FORMAT, "bad_rows") if (value := getattr(given, key))}

    def read(options: DataOptions) -> tuple[Export, dict[int, int]]:
        table = table_of(source, options)
        columns, roles = counterparts(old.roles, table, options), Roles(table)
        roles.chosen = {role: columns[c] for role, c in old.roles.chosen.items() if c in columns}
        roles.declined = {"time_of_day"} - roles.chosen.keys()
        return Export.of(roles, options, old.date_order), columns

    with suppress(DataError):
        found = read(replace(old.options, **stated))
        if found[0].table.separator == old.table.separator:
            return found
    detected: dict[str, Any] = dict.fromkeys(_FORMAT)
    return read(replace(old.options, **(detected | stated)))


def _start(new: Export, given: DataOptions) -> float | None:
    if new.dated:
        return moments.window(given.start, None, new.options.date_format, None)[0]
    return moments.reading(given.start, "data.start")


def _new_labels(old: Export, new: Export) -> list[Notice]:
    """A warning if `data.failed_value` was chosen without knowing some types of event."""
    if not old.options.failed_value or "status" not in old.roles.chosen:
        return []
    known = {name_key(cell) for cell in old.table.columns[old.roles.chosen["status"]]}
    column = new.roles.chosen["status"]
    fresh = sorted(cell for cell in set(new.table.columns[column]) if name_key(cell) not in known)
    text = (
        f"{new.table.name}, {new.table.label(column)}: the study never saw {listed(fresh)}. If "
        "any of them is a failure, give data.failed_value with all the values that are."
    )
    return [Notice("new_event_types", text)] if fresh else []


def _as_csv(old: Export, new: Export, columns: dict[int, int], added: BoolArray) -> str:
    """The old rows and then the added ones, with the columns of both."""
    pairs: list[tuple[int | None, int | None]] = [
        (column, columns.get(column))
        for column in range(len(old.table.headers))
        if column not in old.table.date_parts
    ]
    used = {*columns.values(), *new.table.date_parts, new.table.sheet_column}
    pairs += [(None, c) for c, named in enumerate(new.table.named) if named and c not in used]
    joined = []
    for before, after in pairs:
        header = new.table.headers[after or 0] if before is None else old.table.headers[before]
        later = np.array(_cells(new, after), object)[added].tolist()
        joined.append([header, *_cells(old, before), *later])
    csv.writer(text := io.StringIO(newline="")).writerows(zip(*joined, strict=True))
    return text.getvalue()


def _cells(export: Export, column: int | None) -> list[str]:
    """A column's cells, with dates and decimal numbers in a form that needs no options."""
    table, roles = export.table, export.roles
    if column is None:
        return [""] * table.rows
    cells, own = table.texts(column), {r for r, c in roles.chosen.items() if c == column}
    filters = {table.find(condition.column) for condition in export.options.where}
    if own & set(DATES) and roles.kinds[column] != "clock":

        def dates(rows: Table) -> FloatArray:
            return read_dates(rows, column, export.options.date_format, blank=True).seconds

        seconds = amounts.leniently(table.copy(), column, dates)
        texts = as_text(np.nan_to_num(seconds))
        return [c if np.isnan(s) else t for c, s, t in zip(cells, seconds, texts, strict=True)]
    if roles.kinds[column] != "number" or own & set(LABELS) or column in filters:
        return cells
    try:
        return _numbers(table, column, cells)
    except DataError:
        if own:
            raise
        return cells


def _numbers(table: Table, column: int, cells: list[str]) -> list[str]:
    signs = [""]

    def read(rows: Table) -> FloatArray:
        values, signs[0] = rows.measured(column, rows.columns[column], blank=True)
        return values

    values = amounts.leniently(table.copy(), column, read).tolist()
    return [
        cell if np.isnan(value) or cell.isdigit() else f"{value:.15g} {signs[0]}".strip()
        for cell, value in zip(cells, values, strict=True)
    ]
