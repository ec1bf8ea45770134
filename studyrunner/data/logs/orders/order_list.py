"""orders.csv: how each row of a log was read."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.data.lives import Roles, amounts, moments, status
from studyrunner.data.lives.amounts import Amounts
from studyrunner.data.logs.orders.work_done import NAMES, WorkDone
from studyrunner.data.options import BETWEEN_PARTS, DataOptions
from studyrunner.data.tables import Rereadable, Table
from studyrunner.data.tables.dates import as_text
from studyrunner.data.work import Work
from studyrunner.errors import DataError


@dataclass(frozen=True, eq=False)
class Lines:
    """The readings of a table's rows."""

    roles: Roles
    dates: FloatArray
    """In seconds; NaN if unknown."""
    components: Sequence[str]
    work: IntArray
    failed: Sequence[bool | None]
    amounts: Amounts


def order_list(parts: Sequence[Lines]) -> dict[str, Sequence[Any]]:
    """The columns of orders.csv, with a line for each row of each file, in the file's order."""
    tables = [part.roles.table for part in parts]
    files = list(dict.fromkeys(table.name for table in tables))
    dates = np.concatenate([part.dates for part in parts])
    shown = np.full(len(dates), "", object)
    shown[~np.isnan(dates)] = as_text(dates[~np.isnan(dates)])
    columns: dict[str, Any] = {
        "row": np.concatenate([table.row_numbers for table in tables]),
        "asset": _objects([_cells(part.roles, "asset") for part in parts]),
        "date": shown,
        "component": _objects([part.components for part in parts]),
        "work": np.array(NAMES, object)[np.concatenate([part.work for part in parts])],
        "failed": _objects([part.failed for part in parts]),
    }
    for name in amounts.BOTH:
        given = zip((getattr(part.amounts, name) for part in parts), tables, strict=True)
        columns[name] = np.concatenate(
            [np.full(t.rows, np.nan) if v is None else v for v, t in given]
        )
    file = np.concatenate([np.full(table.rows, files.index(table.name)) for table in tables])
    keys = [columns["row"], file]
    if any(table.sheet_column is not None for table in tables):
        columns["sheet"] = _objects([table.sheets() for table in tables])
        keys.insert(1, np.unique(columns["sheet"].astype(str), return_inverse=True)[1])
    if len(files) > 1:
        columns["file"] = np.array(files, object)[file]
    order = np.lexsort([np.concatenate([part.work for part in parts]), *keys])
    columns = {name: values[order] for name, values in columns.items()}
    # A row that names several parts has the work that renews most, and the parts that got it.
    first = np.r_[True, np.diff(np.array(keys)[:, order]).any(axis=0)]
    lead = np.maximum.accumulate(np.where(first, np.arange(len(first)), 0))
    for line in np.flatnonzero(~first & (columns["work"] == columns["work"][lead])).tolist():
        columns["component"][lead[line]] += BETWEEN_PARTS + columns["component"][line]
    return Rereadable({name: values[first].tolist() for name, values in columns.items()})


def _objects(lists: Sequence[Sequence[Any]]) -> Any:
    return np.concatenate([np.array(values, object) for values in lists])


def _cells(roles: Roles, role: str) -> list[str]:
    table, column = roles.table, roles.chosen.get(role, len(roles.hints))
    return table.texts(column) if column < len(roles.hints) else [""] * table.rows


def _lines_of(
    roles: Roles, options: DataOptions, work: IntArray, failed: Sequence[bool | None]
) -> Lines:
    """The readings of a table's rows. A date or an amount that can't be read is left empty."""
    own, dates, found = roles.on(roles.table.copy()), np.full(roles.table.rows, np.nan), Amounts()

    def read(rows: Table) -> FloatArray:
        return moments.read(own.on(rows), "date", options).seconds

    with suppress(DataError):
        if "date" in own.chosen:
            dates = amounts.leniently(own.table, own.chosen["date"], read)
    with suppress(DataError):
        found = amounts.read_in_hours([own], options, amounts.BOTH)
    return Lines(roles, dates, _cells(roles, "group"), work, failed, found)


def unselected_lines(
    roles: Roles, options: DataOptions, failed: Sequence[bool | None]
) -> list[Lines]:
    """The readings of the rows that `data.where` and `data.parts` ignored, if there are any."""
    if (rest := roles.table.rest) is None:
        return []
    other = roles.on(rest)
    meanings = dict(zip(_cells(roles, "status"), failed, strict=True))
    cells = _cells(other, "status")
    named = {status.token(value.strip()) for value in options.failed_value or ()}
    for cell in set(cells) - set(meanings):
        meanings[cell] = status.token(cell) in (named or status.FAILURE)
    return [_lines_of(other, options, WorkDone.of(other).kinds, [meanings[c] for c in cells])]


def orders_as_read(
    files: list[Roles], options: DataOptions, kinds: IntArray, failed: BoolArray
) -> dict[str, Sequence[Any]]:
    """orders.csv for a study of lifetimes, given the readings of the rows that it selected."""
    main, flags = files[0], failed[: files[0].table.rows].tolist()
    lines = [_lines_of(main, options, kinds, flags), *unselected_lines(main, options, flags)]
    for other in files[1:]:
        rows = other.table.rows
        lines.append(_lines_of(other, options, np.full(rows, Work.UNKNOWN), [True] * rows))
    return order_list(lines)
