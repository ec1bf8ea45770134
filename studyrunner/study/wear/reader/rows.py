"""A table of any form as one list of readings."""

import re
from dataclasses import dataclass, replace

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.data.lives import Roles, grouping, moments, status
from studyrunner.data.options import DataOptions
from studyrunner.data.tables import Table, headers
from studyrunner.data.tables.cells import Column, block_of, is_date
from studyrunner.data.tables.dates import read_dates
from studyrunner.study.wear.reader import columns

_WITH_UNIT = re.compile(r"[-+]?[\d.,]+ ?(mm|cm|[uµμ]m|in|inch|mils?|mm/s|in/s|g|ppm)")


@dataclass(frozen=True, eq=False)
class Rows:
    """One entry for each cell of readings, in the file's order. An empty cell is NaN."""

    names: list[str]
    unit: IntArray
    time: FloatArray | None
    date: FloatArray | None
    """In seconds since 1970."""
    value: FloatArray
    marked: BoolArray
    """Whether the row says that the part was replaced."""
    time_unit: str | None


def rows_of(roles: Roles, options: DataOptions) -> Rows:
    if columns.timed_columns(roles.table) and not options.reading:
        return _unit_in_each_row(roles, options)
    table, readings = roles.table, columns.assign(roles, options)
    values = np.column_stack([_values(table, column) for column in readings])
    marked = _marked(roles)
    used = ~np.isnan(values).all(axis=1) | marked
    if used.any():
        table.keep(used)
        values, marked = values[used], marked[used]
    time = date = time_unit = None
    if "date" in roles.chosen:
        date = np.repeat(moments.read(roles, "date", options).seconds, len(readings))
    if (column := roles.chosen.get("time")) is not None:
        time, sign = table.measured(column, table.columns[column], blank=False)
        table.refuse(time < 0, column, "{} is a negative time. Correct it.")
        time = np.repeat(time, len(readings))
        time_unit = headers.unit_of(table.headers[column]) or headers.unit_of(f"in {sign}")
        time_unit = time_unit or headers.unit_of(f"in {table.headers[column]}")
    names, unit = _names(roles, table.headers[readings[0]])
    if len(readings) > 1:
        table.notes.append(f"Read each of {len(readings):,} columns of readings as one unit.")
        prefixes = [f"{name} / " for name in names] if "asset" in roles.chosen else [""]
        names = [prefix + table.headers[column] for prefix in prefixes for column in readings]
        unit = (unit[:, None] * len(readings) + np.arange(len(readings))).ravel()
    return Rows(
        names, unit, time, date, values.ravel(), np.repeat(marked, len(readings)), time_unit
    )


def _unit_in_each_row(roles: Roles, options: DataOptions) -> Rows:
    table, timed = roles.table, columns.assign_rows(roles, options)
    cells, said = zip(
        *(columns.header_time(table.headers[c]) or ("", "") for c in timed), strict=True
    )
    heading = replace(
        table,
        headers=["the headers"],
        named=[False],
        columns=[Column([block_of(cells)]), *table.columns],
        row_numbers=np.full(len(timed), table.row_numbers[0] - 1),
        sheet_column=None,
        origin=object(),
    )
    dated = is_date(cells[0])
    when = read_dates(heading, 0, options.date_format).seconds if dated else heading.numbers(0)
    when = np.tile(when, table.rows)
    values = np.column_stack([_values(table, column) for column in timed]).ravel()
    if "asset" in roles.chosen:
        names, unit = _names(roles, "")
    else:
        names, unit = [f"row {number}" for number in table.row_numbers], np.arange(table.rows)
    table.notes.append(f"Read each row as one unit, and {len(timed):,} headers as times.")
    table.chosen_by = table.chosen_by | set(timed)
    time, date = (None, when) if dated else (when, None)
    time_unit = headers.unit_of(f"in {said[0]}") or headers.unit_of(table.headers[0])
    unit = np.repeat(unit, len(timed))
    return Rows(names, unit, time, date, values, np.zeros(len(values), bool), time_unit)


def _values(table: Table, column: int) -> FloatArray:
    """The readings as they are written: '5%' is 5, as the limit would be."""
    cells = table.columns[column]
    units = {found[1] for cell in cells.sample() if (found := _WITH_UNIT.fullmatch(cell))}
    if len(units) == 1:
        unit = units.pop()
        cells = Column([block_of(cell.removesuffix(unit).rstrip() for cell in cells)])
    return table.measured(column, cells, blank=True)[0]


def _names(roles: Roles, only: str) -> tuple[list[str], IntArray]:
    """The units' names, and each row's unit. `only` names the unit if no column does."""
    table = roles.table
    parts = [
        grouping.read_names([(table, roles.chosen[role])])
        for role in ("asset", "position")
        if role in roles.chosen
    ]
    if not parts:
        return [only], np.zeros(table.rows, np.intp)
    pairs, unit = np.unique(np.column_stack([p[1] for p in parts]), axis=0, return_inverse=True)
    names = [" / ".join(p[0][code] for p, code in zip(parts, pair, strict=True)) for pair in pairs]
    return names, unit.ravel()


def _marked(roles: Roles) -> BoolArray:
    if (column := roles.chosen.get("status")) is None:
        return np.zeros(roles.table.rows, bool)
    cells, codes = roles.table.columns[column].coded()
    yes = status.TRUE | status.TICKS | {"1"}
    return np.array([status.token(c) in yes or bool(columns.REPLACED.match(c)) for c in cells])[
        codes
    ]
