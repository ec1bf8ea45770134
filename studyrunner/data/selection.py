"""The rows that `data.where` and `data.parts` choose."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from studyrunner.arrays import BoolArray, IntArray
from studyrunner.data.lives import Roles
from studyrunner.data.lives.grouping import name_key
from studyrunner.data.options import BETWEEN_PARTS, NO_COLUMN, ORDER_COLUMNS, Condition, DataOptions
from studyrunner.data.tables import Table, headers
from studyrunner.data.tables.cells import Column, block_of
from studyrunner.errors import DataError, Notice
from studyrunner.words import counted, listed, quoted

_PADDED = re.compile(r"-?\d+\.\d*0")
_NAMES = (headers.names_an_asset, headers.names_a_group)


def select(table: Table, options: DataOptions) -> Table:
    """The selected rows, with the others in `rest`. A row appears once for each part it names."""
    table = _with_a_row_for_each_part(table)
    if not (options.where or options.parts):
        return table
    chosen, table = np.ones(table.rows, bool), replace(table, chosen_by=set())
    for condition in options.where:
        chosen &= _holds(table, condition)
    rows, part = np.flatnonzero(chosen), None
    if options.parts:
        rows, part = _parts(table, options, chosen)
    if not len(rows):
        raise DataError(
            f"No row of {table.name} meets all of data.where and data.parts. Loosen them."
        )
    ignored = np.ones(table.rows, bool)
    ignored[rows] = False
    applied = (("data.where", options.where), ("data.parts", part))
    keys = " and ".join(key for key, value in applied if value)
    if ignored.any():
        table.notes.append(f"Ignored {counted(int(ignored.sum()), 'row')}, by {keys}.")
    found = replace(table.take(rows), rest=table.take(ignored) if ignored.any() else None)
    if part:
        found.headers, found.named = [*found.headers, "data.parts"], [*found.named, True]
        found.columns, found.part_column = [*found.columns, part], len(found.columns)
    return found


def _with_a_row_for_each_part(table: Table) -> Table:
    """If the table is our own orders.csv: a row for each component that a line names."""
    if table.headers[: len(ORDER_COLUMNS)] != list(ORDER_COLUMNS):
        return table
    column = ORDER_COLUMNS.index("component")
    names = [cell.split(BETWEEN_PARTS) for cell in table.columns[column]]
    split = table.take(np.repeat(np.arange(table.rows), [len(each) for each in names]))
    split.columns[column] = Column([block_of(name for each in names for name in each)])
    split.headers = ["downtime (h)" if header == "downtime" else header for header in split.headers]
    return split


def select_failures(failures: Table, log: Table, options: DataOptions) -> Table:
    """The failure log, without the machines and components that `data.where` excludes.

    Conditions on other columns are not applied. They may select the main log's replacements, and
    say nothing about which failures count.
    """
    roles, chosen, used = Roles(log), np.ones(failures.rows, bool), set[int]()
    named = {roles.column(name, key) for key, name in _naming(options)}
    for condition in options.where:
        log_column = roles.column(condition.column, "where")
        if (column := _counterpart(failures, log, log_column)) is None:
            continue
        holds = _matches(failures, column, condition, _values(_cells(log, log_column), condition))
        holds = holds != condition.negated
        if log_column in named or any(test(log.headers[log_column]) for test in _NAMES):
            chosen &= holds
            used.add(column)
        elif holds.any() and not holds.all():
            text = (
                f"{failures.name}, {failures.label(column)}: data.where was not applied, and would "
                f"leave out {counted(int((~holds).sum()), 'row')}. Remove any that don't belong."
            )
            failures.notices.append(Notice("unused_setting", text))
    if chosen.all():
        return failures
    if not chosen.any():
        raise DataError(
            f"No row of {failures.name} meets data.where. Loosen it, or check that both files "
            "spell each name the same way."
        )
    ignored = counted(int((~chosen).sum()), "row")
    failures.notes.append(f"Ignored {ignored} of {failures.name}, by data.where.")
    return replace(failures.take(chosen), rest=failures.take(~chosen), chosen_by=used)


def select_assets(assets: Table, options: DataOptions) -> Table:
    """The list of assets, without those that `data.where` excludes by a column that it has."""
    chosen = np.ones(assets.rows, bool)
    for condition in options.where:
        if assets.find(condition.column) is not None:
            chosen &= _holds(assets, condition)
    if not chosen.any():
        raise DataError(f"No row of {assets.name} meets data.where. Loosen it.")
    if not chosen.all():
        ignored = counted(int((~chosen).sum()), "row")
        assets.notes.append(f"Ignored {ignored} of {assets.name}, by data.where.")
    return assets.take(chosen)


def _naming(options: DataOptions) -> list[tuple[str, str]]:
    given = (("asset", options.asset), ("group", options.group))
    return [(key, name) for key, name in given if name and name.strip().lower() != NO_COLUMN]


def _counterpart(failures: Table, log: Table, log_column: int) -> int | None:
    """The column of the failure log that corresponds to a column of the main log, or None.

    It has the same header, or is the only column that mostly holds the same names.
    """
    header = log.headers[log_column]
    if log.named[log_column] and (same := failures.find(header)) is not None:
        return same
    names, roles, found = (
        set(map(name_key, log.columns[log_column].coded()[0])),
        Roles(failures),
        [],
    )
    for column, other in enumerate(failures.headers):
        # Numbers may agree by chance.
        if roles.kinds[column] == "text" or any(test(header) and test(other) for test in _NAMES):
            shared = _where(failures, column, lambda cell: bool(cell) and name_key(cell) in names)
            if shared.mean() > 0.5:
                found.append(column)
    return found[0] if len(found) == 1 else None


def _where(table: Table, column: int, test: Callable[[str], bool]) -> BoolArray:
    cells, codes = table.columns[column].coded()
    return np.array([test(cell) for cell in cells])[codes]


def _squeezed(text: str) -> str:
    return "".join(name_key(text).split())


def _contains(table: Table, column: int, wanted: tuple[str, ...]) -> BoolArray:
    """Which rows contain any of the `wanted` terms.

    Spaces are ignored ('V belt' matches 'vbelt'), but such a match must start at the beginning of a
    word, so that two words don't match by chance.
    """
    terms = [name_key(term) for term in wanted if name_key(term)]
    joined = [_squeezed(term) for term in terms]

    def test(cell: str) -> bool:
        text = name_key(cell)
        words = text.split()
        return any(term in text for term in terms) or any(
            "".join(words[start:]).startswith(term)
            for start in range(len(words))
            for term in joined
        )

    return _where(table, column, test)


def _cells(table: Table, column: int) -> set[str]:
    return {_squeezed(cell) for cell in table.columns[column].coded()[0]}


def _values(cells: set[str], condition: Condition) -> tuple[str, ...]:
    """The condition's values as `cells` spell them."""
    typed = _typed_values(cells, condition)
    return typed if condition.contains else tuple(_as_in(cells, value) for value in typed)


def _as_in(cells: set[str], value: str) -> str:
    """1.5 for 1.50, if no cell has a trailing zero: a workbook's numbers never do."""
    if not _PADDED.fullmatch(value) or _squeezed(value) in cells:
        return value
    short = value.rstrip("0").rstrip(".")
    return short if short in cells and not any(map(_PADDED.fullmatch, cells)) else value


def _typed_values(cells: set[str], condition: Condition) -> tuple[str, ...]:
    """The condition's values, split at commas unless the whole value is one of `cells`.

    The command line gives several values with commas between them.
    """
    return tuple(
        part.strip()
        for value in condition.values
        for part in ([value] if _squeezed(value) in cells else value.split(","))
    )


def _matches(table: Table, column: int, condition: Condition, values: tuple[str, ...]) -> BoolArray:
    if condition.contains:
        return _contains(table, column, values)
    wanted = set(map(_squeezed, values))
    return _where(table, column, lambda cell: _squeezed(cell) in wanted)


def _holds(table: Table, condition: Condition) -> BoolArray:
    column = Roles(table).column(condition.column, "where")
    table.chosen_by.add(column)
    values = _values(cells := _cells(table, column), condition)
    found = _matches(table, column, condition, values)
    for typed, value in zip(_typed_values(cells, condition), values, strict=True):
        if typed != value:
            text = (
                f"{table.name}, {table.label(column)}: no row has {quoted(typed)} (data.where), so "
                f"it was read as the number {value}. If these are different codes, correct it."
            )
            table.notices.append(Notice("similar_names", text))
    absent = [
        v for v in values if not (found.any() if condition.contains else _squeezed(v) in cells)
    ]
    if absent:
        verb = "contains" if condition.contains else "has"
        text = (
            f"{table.name}, {table.label(column)}: no row {verb} {listed(absent)} (data.where). "
            f"It holds {table.tally(column)}."
        )
        if not (found.any() or condition.negated):
            raise DataError(text)
        table.notices.append(Notice("unused_setting", text))
    return ~found if condition.negated else found


def _parts(table: Table, options: DataOptions, chosen: BoolArray) -> tuple[IntArray, Column]:
    roles = Roles(table)
    if options.group is not None:
        raise DataError("data.parts takes the place of data.group. Keep one of them.")
    if options.text is not None:
        column = roles.column(options.text, "text")
    elif len(described := roles.free_named(headers.describes)) == 1:
        column = described[0]
    else:
        choices = described or roles.free(kind="text")
        raise roles.question(
            "text", "data.parts needs the column that describes the work", *choices
        )
    table.chosen_by.add(column)
    rows, names = [], list[str]()
    for name, terms in options.parts:
        split = tuple(part for term in terms for part in term.split(","))
        rows.append(np.flatnonzero(_contains(table, column, split) & chosen))
        names += [name] * len(rows[-1])
        if not len(rows[-1]):
            text = f"No chosen row of {table.name} has {listed(split)} in {table.label(column)}"
            table.notices.append(
                Notice("unknown_component", f"{text}, so {quoted(name)} has no lifetimes.")
            )
    order = np.argsort(np.concatenate(rows), kind="stable")
    return np.concatenate(rows)[order], Column([block_of(names[place] for place in order.tolist())])
