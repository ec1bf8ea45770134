"""The columns that hold each job's cost and downtime."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.data.lives import moments
from studyrunner.data.lives.roles import COST, Roles
from studyrunner.data.options import DataOptions
from studyrunner.data.reading import Jobs
from studyrunner.data.tables import BadRowsError, Table, headers
from studyrunner.data.tables.dates import SECONDS
from studyrunner.errors import DataError, Notice
from studyrunner.words import counted, listed

DOWNTIME = "downtime"
BOTH = (COST, DOWNTIME)
_HOURS = {unit: seconds / SECONDS["h"] for unit, seconds in ({"s": 1} | SECONDS).items()}
_MOST_COMPARED = 500  # rows


@dataclass(frozen=True, eq=False)
class Amounts:
    """Each row's cost and downtime: NaN in an empty cell, and None without such a column."""

    cost: FloatArray | None = None
    downtime: FloatArray | None = None
    in_hours: bool = True
    """False if nothing gives the unit of the downtimes."""

    def take(self, rows: slice) -> "Amounts":
        cost, downtime = (None if v is None else v[rows] for v in (self.cost, self.downtime))
        return Amounts(cost, downtime, self.in_hours)

    def times(self, share: FloatArray) -> "Amounts":
        cost, downtime = (None if v is None else v * share for v in (self.cost, self.downtime))
        return Amounts(cost, downtime, self.in_hours)

    def jobs(self, rows: IntArray, job: IntArray, failed: BoolArray, share: FloatArray) -> Jobs:
        """The jobs that these rows make up. `job` numbers them from 0, and the rest go by row."""
        totals = (
            None if values is None else added_up(values[rows] * share, job)
            for values in (self.cost, self.downtime)
        )
        return Jobs(np.bincount(job, failed) > 0, next(totals), next(totals), self.in_hours)


def added_up(values: FloatArray, group: IntArray, groups: int = 0) -> FloatArray:
    """The sum of each group's values, or NaN if it has none that is a number."""
    known = ~np.isnan(values)
    sums = np.bincount(group, np.where(known, values, 0.0), groups)
    return np.where(np.bincount(group, known, groups) > 0, sums, np.nan)


def choose_amounts(roles: Roles, wanted: Collection[str]) -> None:
    """Find the columns of the `wanted` amounts, unless the user has named them."""
    if COST in wanted and roles.open(COST):
        roles.take_costs(_cost_columns(roles))
    if DOWNTIME in wanted and roles.open(DOWNTIME) and "restored" not in roles.chosen:
        roles.take(DOWNTIME, downtime_columns(roles)[:1])


def _cost_columns(roles: Roles) -> list[int]:
    """The columns of actual costs; or only their total, if the table has one."""
    table = roles.table
    found = [
        column
        for column in roles.free(kind="number")
        if _names_a_cost(table.headers[column])
        and not headers.has_word(table.headers[column], "not_actual")
    ]
    if len(found) < 2:
        return found
    if totals := [c for c in found if headers.has_word(table.headers[c], "total")]:
        return totals[:1]
    first = table.copy().take(np.arange(min(table.rows, _MOST_COMPARED)))
    values = np.nan_to_num([_numbers(first.copy(), column) for column in found])
    for column, own in zip(found, values, strict=True):
        if (
            own.any()
            and np.isclose(2 * own, values.sum(axis=0), rtol=0.002, atol=0.02).mean() > 0.9
        ):
            return [column]
    return found


def _names_a_cost(header: str) -> bool:
    priced = any(sign in header for sign in "€$£¥") or headers.has_word(header, "currencies")
    return priced or headers.has_word(header, "cost")


def downtime_columns(roles: Roles) -> list[int]:
    """The columns whose header names a downtime, then those that name any duration."""
    names = roles.table.headers
    free = [
        column
        for column in roles.free()
        if roles.kinds[column] in ("number", "clock")
        and not (_names_a_cost(names[column]) or headers.names_a_count(names[column]))
        and not any(headers.has_word(names[column], w) for w in ("not_actual", "labour", "life"))
        and not (roles.kinds[column] == "clock" and headers.read_at_end(names[column]))
        and not (roles.kinds[column] == "clock" and headers.read_at_start(names[column]))
    ]
    kinds = ("downtime", "repair_time", "duration")
    return list(
        dict.fromkeys(c for kind in kinds for c in free if headers.has_word(names[c], kind))
    )


def read_amounts(roles: Roles, options: DataOptions, wanted: Collection[str]) -> Amounts:
    """The `wanted` amounts in the chosen columns. A cell that isn't a number counts as empty."""
    table, found = roles.table, Amounts()
    table.require(roles.costs if COST in wanted else ())
    if COST in wanted and (columns := roles.costs):
        each = np.array([_numbers(table, column) for column in columns])
        cost = np.where(np.isnan(each).all(axis=0), np.nan, np.nansum(each, axis=0))
        found = replace(found, cost=cost)
        if len(columns) > 1:
            names = listed(table.headers[column] for column in columns)
            table.notes.append(f"A row's cost is the sum of {names}.")
    if DOWNTIME not in wanted:
        return found
    table.require(roles.chosen[role] for role in ("restored", DOWNTIME) if role in roles.chosen)
    if "restored" in roles.chosen:
        downtime = _until_restored(roles, options)
    elif DOWNTIME in roles.chosen:
        downtime, in_hours = _durations(table, roles.chosen[DOWNTIME])
        found = replace(found, in_hours=in_hours)
    else:
        return found
    if negative := int((downtime < 0).sum()):
        text = f"{table.name}: left out {counted(negative, 'negative downtime')}."
        table.notices.append(Notice("unread_amounts", text))
    return replace(found, downtime=np.where(downtime < 0, np.nan, downtime))


def read_in_hours(files: Sequence[Roles], options: DataOptions, wanted: Collection[str]) -> Amounts:
    """The amounts in a log's rows, then in its failure log's. Downtimes are in hours."""
    found = []
    for file in files:
        choose_amounts(file, wanted)
        found.append(read_amounts(file, options, wanted))
        if not found[-1].in_hours:
            text = (
                f"{file.table.name}, {file.table.label(file.chosen[DOWNTIME])} has no unit, and "
                "was read as hours. If that is wrong, add the unit to the header, as in '(min)'."
            )
            file.table.notices.append(Notice("assumed_unit", text))

    def joined(columns: list[FloatArray | None]) -> FloatArray | None:
        if all(column is None for column in columns):
            return None
        pairs = zip(columns, files, strict=True)
        return np.concatenate([np.full(f.table.rows, np.nan) if c is None else c for c, f in pairs])

    return Amounts(joined([a.cost for a in found]), joined([a.downtime for a in found]))


def require(amounts: Amounts, wanted: Collection[str], table: Table) -> None:
    for name, keys in ((COST, "Ck and Cp"), (DOWNTIME, "tk and tp")):
        if name in wanted and getattr(amounts, name) is None:
            raise DataError(
                f"{table.name}: found no column of {name}s among {listed(table.headers)}. Name it "
                f"in data.{name}, or give {keys} as numbers."
            )


def _until_restored(roles: Roles, options: DataOptions) -> FloatArray:
    if "date" not in roles.chosen:
        raise DataError("data.restored needs data.date, the column with the start of each stop.")
    start = moments.read(roles, "date", options)
    options = replace(options, date_format=options.date_format or start.order)
    if roles.kinds[roles.chosen["restored"]] == "clock":
        clock = roles.chosen["restored"]
        day = SECONDS["day"]
        end = leniently(roles.table, clock, lambda rows: moments.times_of_day(rows, clock))
        return np.asarray((end - start.seconds) % day / SECONDS["h"])

    def read(rows: Table) -> FloatArray:
        return moments.read(roles.on(rows), "restored", options, blank=True).seconds

    end = leniently(roles.table, roles.chosen["restored"], read)
    return np.asarray((end - start.seconds) / SECONDS["h"])


def _durations(table: Table, column: int) -> tuple[FloatArray, bool]:
    """A column's durations, and whether their unit is known. They are then in hours."""
    cells, codes = table.columns[column].coded()
    if 2 * sum(":" in cell for cell in cells) > len(cells):
        return np.array([_clock_hours(cell) for cell in cells])[codes], True
    signs = [""]

    def read(rows: Table) -> FloatArray:
        values, signs[0] = rows.measured(column, rows.columns[column], blank=True)
        return values

    values = leniently(table, column, read)
    unit = headers.UNITS.get(signs[0]) or headers.unit_of(table.headers[column])
    return values * _HOURS.get(unit or "", 1.0), unit in _HOURS


def _clock_hours(cell: str) -> float:
    parts = cell.split(":")
    if not all(part.isascii() and part.isdigit() for part in parts):
        return np.nan
    return float(sum(float(part) / 60**place for place, part in enumerate(parts)))


def _numbers(table: Table, column: int) -> FloatArray:
    return leniently(table, column, lambda rows: rows.numbers(column, blank=True))


def leniently(table: Table, column: int, read: Callable[[Table], FloatArray]) -> FloatArray:
    """The values that `read` finds in a column, with NaN and a warning for the bad cells."""
    try:
        return read(table)
    except BadRowsError:
        values = np.full(table.rows, np.nan)
    rest = replace(table.copy(), row_numbers=np.arange(table.rows), sheet_column=None)
    while rest.rows:
        try:
            values[rest.row_numbers] = read(rest)
            break
        except BadRowsError as fault:
            rest = fault.removed_from(rest)
    bad = np.setdiff1d(np.arange(table.rows), rest.row_numbers)
    text = (
        f"{table.where(int(bad[0]), column)}: {listed([table.cell(int(bad[0]), column)])} can't be "
        f"read. Took {counted(len(bad), 'such cell')} as empty."
    )
    table.notices.append(Notice("unread_amounts", text))
    return values


def shares_of(table: Table, rows: IntArray) -> FloatArray:
    """For each of these rows: 1 over the number of them that come from its row of the file.

    A row of the file is repeated for each part that it names. Later rows are a failure log's.
    """
    share, logged = np.ones(len(rows)), rows < table.rows
    sheet = 0 if table.sheet_column is None else table.columns[table.sheet_column].coded()[1]
    origin = (sheet * (table.row_numbers.max() + 1) + table.row_numbers)[rows[logged]]
    _, same, count = np.unique(origin, return_inverse=True, return_counts=True)
    share[logged] = 1 / count[same]
    return share
