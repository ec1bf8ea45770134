"""Convert a table of lifetimes to `LifeData`, checking every cell."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.data.lives import (
    amounts,
    covariates,
    grouping,
    modes,
    orders,
    running_rows,
    warnings,
)
from studyrunner.data.lives.ages import Ages, read_counts
from studyrunner.data.lives.layout import choose_columns
from studyrunner.data.lives.roles import Roles
from studyrunner.data.lives.spans import read_spans
from studyrunner.data.lives.status import in_service, read_status
from studyrunner.data.lives.status_column import PAIRED
from studyrunner.data.lives.still_fitted import append_survivors
from studyrunner.data.options import DataOptions
from studyrunner.data.reading import Context, Reading
from studyrunner.data.tables import TOTAL, Table
from studyrunner.data.tables.cells import END, OPEN_AGE, Column, has_open_ages
from studyrunner.errors import DataError
from studyrunner.life.data import LifeData
from studyrunner.life.estimation.covariates import Covariates
from studyrunner.words import counted

_MOST_SPLIT = 50  # with more components, unused columns are not tried as covariates
_SUMMARY = rf"(?:{TOTAL}|mean|average|[^{END}]* (?:sub)?total):?"
_INFINITY = re.compile(rf"(?<![^{END}])\+?(?:inf|infinity|∞)(?={END})", re.IGNORECASE)


@dataclass
class _Lives:
    """Lifetimes before the final checks, each with its table row. A row gives none, one or two."""

    row: IntArray
    time: FloatArray
    failed: BoolArray
    after: FloatArray | None = None
    count: FloatArray | None = None
    entry: FloatArray | None = None
    running: BoolArray | None = None
    """For each row, whether the part is known to be in service."""
    as_of: float | None = None


def read_life_table(
    roles: Roles,
    options: DataOptions,
    unit: str | None,
    survivors: Callable[[Roles], Table | None] = lambda roles: None,
) -> Reading:
    """`survivors` gives any table of the parts still fitted, once the columns are chosen."""
    choose_columns(roles, options)
    amounts.choose_amounts(roles, options.amounts)
    warnings.warn_of_unused(roles)
    orders.warn_of_undone(roles)
    _refuse_subtotals(roles)
    other = survivors(roles)
    fitted = np.zeros(roles.table.rows, bool) if other is None else append_survivors(roles, other)
    table, chosen = roles.table, roles.chosen
    ages = Ages(table)
    labels = None
    if "mode" in chosen and chosen.keys() & PAIRED:
        raise DataError(
            f"data.mode needs each lifetime on a row of its own, but {table.name} has failures and "
            "suspensions side by side. Put them in one column, or remove data.mode."
        )
    if "suspensions" in chosen:
        lives = _side_by_side(roles, ages)
    else:
        marked_failed = None
        if "status" in chosen:
            marked_failed, _ = read_status(table, chosen["status"], options.failed_value)
        elif "mode" in chosen and "upper" not in chosen:
            labels = modes.read_modes(roles, None)
            marked_failed = labels.codes >= 0
        if other is not None and not ("removed" in chosen and marked_failed is None):
            marked_failed = ~fitted if marked_failed is None else marked_failed & ~fitted
        if "removed" in chosen:
            lives = _spans(roles, options, ages, marked_failed, unit)
        else:
            lives = (_interval_censored if "upper" in chosen else _times)(
                roles, ages, marked_failed
            )
        if "mode" in chosen:
            labels = labels or modes.read_modes(roles, lives.failed)
    if "count" in chosen:
        lives = _with_counts(roles, lives)
    entry = _entry(roles, ages, lives) if "entry" in chosen else lives.entry
    for unit_named in map(ages.unit_in, roles.free(kind="text")):
        ages.unit = ages.unit or unit_named

    if options.time is None and "time" in chosen and len(lives.time) == table.rows:
        warnings.warn_of_meter_readings(roles, lives.time)

    keep = _informative(roles, lives)
    every = LifeData(lives.time, lives.failed, lives.count, entry, lives.after)
    data = every if keep.all() else every.take(keep)
    row, names, group = lives.row[keep], [""], None
    if "group" in chosen:
        names, group = grouping.read_names([(table, chosen["group"])])
    rows = grouping.split(names, None if group is None else group[row])
    groups = {name: data.take(group_rows) for name, group_rows in rows.items()}
    status_column = chosen.get("status", chosen.get("mode"))
    running = (
        lives.running
        if status_column is None or lives.running is not None
        else in_service(table, status_column)
    )
    if other is not None:
        running = fitted if running is None else running | fitted
    asset, listed = None, {}
    if running is not None:
        asset = running_rows.asset_column(roles, running)
        assets = None if asset is None else table.texts(asset)
        listed = running_rows.by_component(every, lives.row, running, assets, (names, group))
    warnings.warn_of_narrow_lives(roles, data)
    ignored = modes.ignored_modes(roles, options.failed_value)
    named = covariates.named(roles)
    given = Covariates(
        data,
        tuple(covariate.take(row) for covariate in named),
        None if running is None else running[row],
    )
    contexts = {
        name: Context(
            covariates=given.take(group_rows).in_order() if named else None,
            unused=None
            if named or other is not None or len(rows) > _MOST_SPLIT
            else covariates.unused(roles, groups[name], row[group_rows]),
            running=None if running is None else groups[name].take(running[row[group_rows]]),
            running_rows=replace(listed[name], as_of=lives.as_of) if listed else None,
            modes=modes.lives_by_mode(groups[name], labels.take(row[group_rows])) if labels else {},
            ignored_modes=ignored.take(row[group_rows]).present if ignored.names else (),
        )
        for name, group_rows in rows.items()
    }
    jobs = {}
    if options.amounts:
        found = amounts.read_amounts(roles, options, options.amounts)
        amounts.require(found, options.amounts, table)
        for name, group_rows in rows.items():
            done = slice(None) if running is None else ~running[row[group_rows]]
            own, failed = row[group_rows][done], groups[name].failed[done]
            jobs[name] = found.jobs(own, np.arange(len(own)), failed, np.ones(len(own)))
    roles.note_unused(asset)
    used, settings = roles.headers_used(), roles.settings(options)
    if other is not None:
        used["in_service"] = other.sheet or other.name
    return Reading(
        groups, used, settings, ages.unit, table.notes, table.notices, contexts, jobs=jobs
    )


def _times(roles: Roles, ages: Ages, marked_failed: BoolArray | None) -> _Lives:
    table, column = roles.table, roles.chosen["time"]
    cells = table.columns[column]
    failed = np.ones(table.rows, bool) if marked_failed is None else marked_failed
    if has_open_ages(cells):
        beyond = np.fromiter((bool(OPEN_AGE.search(cell + END)) for cell in cells), bool)
        if marked_failed is not None:
            complaint = (
                "the sign in {} marks a suspension, but the status says failed. Correct one."
            )
            table.refuse(beyond & marked_failed, column, complaint)
        failed = failed & ~beyond
        if cells.search(rf"[^{END}]*\+") is not None:
            table.notes.append("Read an age that ends in + as a suspension.")
        if cells.search(f"[>≥][^{END}]*") is not None:
            table.notes.append("Read an age that starts with > as a suspension.")
        cells = Column([OPEN_AGE.sub("", block) for block in cells.blocks])
    elif marked_failed is None and "suspension_count" not in roles.chosen:
        table.notes.append("There is no status column, so every row is a failure.")
    time = ages.read(column, cells=cells)
    warnings.warn_of_bare_total(table, column, time)
    return _Lives(np.arange(table.rows), time, failed)


def _spans(
    roles: Roles,
    options: DataOptions,
    ages: Ages,
    marked_failed: BoolArray | None,
    unit: str | None,
) -> _Lives:
    table, column = roles.table, roles.chosen["removed"]
    spans = read_spans(roles, options, ages, unit)
    if marked_failed is not None:
        empty = np.array([not cell for cell in table.columns[column].emptied()])
        table.refuse(
            marked_failed & empty, column, "a part that failed needs its removal. Fill it in."
        )
    failed = spans.removed if marked_failed is None else spans.removed & marked_failed
    marked_running = in_service(table, roles.chosen["status"]) if "status" in roles.chosen else None
    # A file may give the day of its export as the end of the lives that are still running.
    running = spans.fitted | (False if marked_running is None else marked_running & spans.removed)
    lives = _Lives(np.arange(table.rows), spans.age, failed, entry=spans.entry, as_of=spans.as_of)
    known = running.any() or not spans.removed.all()
    return replace(lives, running=running) if known else lives


def _side_by_side(roles: Roles, ages: Ages) -> _Lives:
    table = roles.table
    left, right = roles.chosen["time"], roles.chosen["suspensions"]
    both = np.stack([ages.read(left, blank=True), ages.read(right, blank=True)])
    given = ~np.isnan(both)
    table.refuse(
        ~(given[0] | given[1]), left, "the row has no age. Fill one in, or remove the row."
    )
    if roles.chosen.keys() & {"count", "entry"}:
        complaint = (
            "one count or entry age can't serve two lifetimes. Give each lifetime its own row."
        )
        table.refuse(given[0] & given[1], right, complaint)
    table.notes.append(
        f"Read the ages in {table.label(left)} as failures, and those in {table.label(right)} as "
        "suspensions."
    )
    side, row = np.nonzero(given)
    for place, column in enumerate((left, right)):
        warnings.warn_of_bare_total(table, column, both[place, given[place]])
    return _Lives(row, both[given], side == 0)


def _interval_censored(roles: Roles, ages: Ages, marked_failed: BoolArray | None) -> _Lives:
    table = roles.table
    left, right = roles.chosen["lower"], roles.chosen["upper"]
    lower = ages.read(left, blank=True)
    cells = Column([_INFINITY.sub("", block) for block in table.columns[right].blocks])
    upper = ages.read(right, blank=True, cells=cells)
    failed = ~np.isnan(upper)
    table.refuse(np.isnan(lower) & ~failed, left, "the row has no age. Fill one in, or remove it.")
    table.refuse(lower > upper, right, "{} is below the lower age. Correct one of them.")
    if marked_failed is not None:
        table.refuse(marked_failed & ~failed, right, "a failure needs an upper age. Fill it in.")
        complaint = "the row is a suspension, so its upper age must be empty or equal the lower."
        table.refuse(~marked_failed & failed & (lower != upper), right, complaint)
        failed = marked_failed
    lower = np.nan_to_num(lower)
    table.notes.append(
        f"Each failure lies between the ages in {table.label(left)} and {table.label(right)}. "
        "A row without an upper age is a suspension."
    )
    return _Lives(np.arange(table.rows), np.where(failed, upper, lower), failed, after=lower)


def _with_counts(roles: Roles, lives: _Lives) -> _Lives:
    table, column = roles.table, roles.chosen["count"]
    other = roles.chosen.get("suspension_count")
    count = read_counts(table, column, blank=other is not None)[lives.row]
    if other is None:
        table.notes.append(f"Each row stands for the number of parts in {table.label(column)}.")
        return replace(lives, count=count)
    survivors = read_counts(table, other, blank=True)
    complaint = "the row counts failures, but its age marks a suspension. Correct one of them."
    table.refuse(~lives.failed & (count > 0), column, complaint)
    if lives.after is not None:
        complaint = "these suspensions need one age. Put them on a row without an upper age."
        table.refuse((survivors > 0) & (lives.after < lives.time), other, complaint)
    # Counts that fall by each period's failures are numbers at risk, not suspensions.
    order = np.argsort(lives.time)
    if table.rows > 2 and count.any() and (-np.diff(survivors[order]) == count[order][1:]).all():
        raise DataError(
            f"{table.name}, {table.label(other)}: these look like the parts still running after "
            "each age, which would be counted again and again. Give only those that left "
            "observation at that age: the last row's, if none left earlier."
        )
    table.notes.append(
        f"Read {table.label(column)} and {table.label(other)} as the numbers of failures and of "
        "suspensions at each age."
    )
    counts = np.concatenate([count, survivors])
    row = np.tile(lives.row, 2)[counts > 0]
    failed = (np.arange(len(counts)) < table.rows)[counts > 0]
    after = None if lives.after is None else lives.after[row]
    return _Lives(row, lives.time[row], failed, after, counts[counts > 0])


def _refuse(table: Table, lives: _Lives, bad: BoolArray, column: int, complaint: str) -> None:
    rows = np.zeros(table.rows, bool)
    rows[lives.row[bad]] = True
    table.refuse(rows, column, complaint)


def _entry(roles: Roles, ages: Ages, lives: _Lives) -> FloatArray:
    table, column = roles.table, roles.chosen["entry"]
    given = ages.read(column, blank=True)
    entry: FloatArray = np.nan_to_num(given)[lives.row]
    if lives.after is not None:
        # A part that had failed by its first inspection was still working when it entered.
        lives.after = np.where(lives.failed & (lives.after == 0), entry, lives.after)
    seen = lives.time if lives.after is None else lives.after
    late = (entry > seen) | (lives.failed & (entry >= lives.time) & (entry > 0))
    complaint = (
        "the entry age {} is not before the row's own age. Both count from new: correct them, or "
        "set data.entry=none if the column holds something else."
    )
    _refuse(table, lives, late, column, complaint)
    empty = "; an empty cell is 0" if np.isnan(given).any() else ""
    table.notes.append(f"Observation began at the age in {table.label(column)}{empty}.")
    return entry


def _informative(roles: Roles, lives: _Lives) -> BoolArray:
    table = roles.table
    column = next(
        roles.chosen[role] for role in ("upper", "removed", "time") if role in roles.chosen
    )
    some = np.ones(len(lives.time), bool) if lives.count is None else lives.count > 0
    zero = some & (lives.time == 0)
    complaint = (
        "a failure at age 0 has no lifetime to fit. Enter its real age, or remove the row if the "
        "part never worked."
    )
    _refuse(table, lives, zero & lives.failed, column, complaint)
    if not some.all():
        table.notes.append(f"Left out {counted(int((~some).sum()), 'row')} with a count of 0.")
    if zero.any():
        units = int(zero.sum() if lives.count is None else lives.count[zero].sum())
        table.notes.append(
            f"Left out {counted(units, 'suspension')} at age 0, which says nothing about life."
        )
    keep: BoolArray = some & ~zero
    if not keep.any():
        raise DataError(f"{table.name} has no lifetimes: every row has an age or a count of 0.")
    return keep


def _refuse_subtotals(roles: Roles) -> None:
    table = roles.table
    group = [roles.chosen["group"]] if "group" in roles.chosen else []
    for column in roles.free() + group:
        row = table.columns[column].search(_SUMMARY)
        # Outside the first column and the last rows, 'total' or 'average' is likely a comment.
        if row is not None and (column == 0 or row >= table.rows - 2):
            totals = np.array(
                [bool(re.fullmatch(_SUMMARY, c, re.I)) for c in table.columns[column]]
            )
            totals[row] = True
            complaint = "{} looks like a total, not a lifetime. Remove the row, or reword the cell."
            table.refuse(totals, column, complaint)
