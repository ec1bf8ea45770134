"""One export of a log: its table, and the asset and the time of each row."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray
from studyrunner.data.lives import Ages, Roles, amounts, moments
from studyrunner.data.lives.grouping import name_key
from studyrunner.data.options import DataOptions
from studyrunner.data.tables import BadRowsError, Source, Table, headers, read_table
from studyrunner.data.tables.dates import DAY, read_dates
from studyrunner.errors import AmbiguousDataError, DataError
from studyrunner.words import listed, quoted

DATES = ("date", "restored")
LABELS = ("asset", "group", "status", "mode", "work", "text", "action")
"""The roles that say what a row is about."""


@dataclass(frozen=True, eq=False)
class Export:
    roles: Roles
    options: DataOptions
    times: FloatArray
    """Seconds since 1970, or meter readings. NaN where a row's time can't be read."""
    assets: list[str]
    """Each row's asset, as a `name_key`."""
    date_order: str | None

    @classmethod
    def of(cls, roles: Roles, options: DataOptions, usual_order: str | None = None) -> "Export":
        """`usual_order` settles the order of day and month, if the file's own dates don't."""
        table, order = roles.table, None
        if "date" in roles.chosen:
            options, order = _date_options(table, roles.chosen["date"], options, usual_order)
        if "meter" in roles.chosen:
            meter = roles.chosen["meter"]
            times = amounts.leniently(table.copy(), meter, lambda rows: Ages(rows).read(meter))
        else:
            times = amounts.leniently(
                table.copy(),
                roles.chosen["date"],
                lambda rows: moments.read(roles.on(rows), "date", options).seconds,
            )
        named = table.texts(roles.chosen["asset"]) if "asset" in roles.chosen else [""] * table.rows
        return cls(roles, options, times, [name_key(name) for name in named], order)

    @property
    def table(self) -> Table:
        return self.roles.table

    @property
    def dated(self) -> bool:
        return "meter" not in self.roles.chosen

    @property
    def days(self) -> FloatArray:
        """The times, with dates cut to whole days, as only one export may have times of day."""
        return self.times // DAY * DAY if self.dated else self.times

    def take(self, rows: BoolArray) -> "Export":
        assets = list(compress(self.assets, rows))
        roles = self.roles.on(self.table.take(rows))
        return replace(self, roles=roles, times=self.times[rows], assets=assets)

    def identities(self) -> list[tuple[object, ...]]:
        """For each row, what makes it the same record in another export."""
        columns = (self.roles.chosen[role] for role in LABELS if role in self.roles.chosen)
        cells = ([name_key(cell) for cell in self.table.columns[column]] for column in columns)
        days = np.nan_to_num(self.days, nan=-np.inf).tolist()
        return list(zip(days, *cells, strict=True))


def table_of(source: Source, options: DataOptions) -> Table:
    """The file's table. Rows with too many cells are left out only if the options say so."""
    return read_table(
        source,
        sheet=options.sheet,
        decimal=options.decimal,
        encoding=options.encoding,
        faults=[] if options.bad_rows == "skip" else None,
    )


def roles_by_header(table: Table, columns: Mapping[str, str]) -> Roles:
    """The roles of an earlier reading of this table. `data.parts` is no column of a file."""
    roles = Roles(table)
    roles.chosen = {r: table.headers.index(h) for r, h in columns.items() if h in table.headers}
    roles.declined = {"time_of_day"} - roles.chosen.keys()
    return roles


def counterparts(old: Roles, new: Table, options: DataOptions) -> dict[int, int]:
    """For each column of the old table that the new one has too, its index in the new one."""
    table, found = old.table, dict[int, int]()
    for column, header in enumerate(table.headers):
        if table.headers.count(header) > 1:  # such columns are told apart by their order
            same = [c for c, other in enumerate(new.headers) if other == header]
            if (earlier := table.headers[:column].count(header)) < len(same):
                found[column] = same[earlier]
        elif (other := new.find(header, headers.bare_key(header))) is not None and (
            new.headers[other] == header or new.headers[other] not in table.headers
        ):
            found[column] = other
    filters = {old.column(condition.column, "where") for condition in options.where}
    optional = ("cost", "downtime", "restored", "time_of_day")
    needed = {c for role, c in old.chosen.items() if role.split()[0] not in optional} | filters
    if missing := [table.headers[column] for column in sorted(needed - found.keys())]:
        raise DataError(
            f"{new.name} has no column {listed(missing)}, which the study read in {table.name}. "
            f"It has {listed(new.headers)}. Export the same columns, with the same headers."
        )
    for column in found.keys() & old.chosen.values():
        before, now = table.headers[column], new.headers[found[column]]
        if len({headers.unit_of(before), headers.unit_of(now)} - {None}) > 1:
            raise DataError(
                f"{new.name} has {quoted(now)} where {table.name} has {quoted(before)}. Export "
                "that column in the same unit."
            )
    return found


def _date_options(
    table: Table, column: int, options: DataOptions, usual_order: str | None
) -> tuple[DataOptions, str | None]:
    """The options under which the dates can be read, and the order of day, month and year."""
    rest = table.copy()
    while rest.rows:
        try:
            order = read_dates(rest, column, options.date_format, blank=True).order
            return replace(options, date_format=options.date_format or order), order
        except BadRowsError as fault:
            rest = fault.removed_from(rest)
        except AmbiguousDataError:
            if usual_order is None or options.date_format:
                raise
            options = replace(options, date_format=usual_order)
    return options, None
