"""The parts that are still fitted, where another sheet or file lists them."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from studyrunner.arrays import BoolArray
from studyrunner.data.lives import status
from studyrunner.data.lives.ages import Ages
from studyrunner.data.lives.layout import time_candidates
from studyrunner.data.lives.roles import COVARIATE, Roles
from studyrunner.data.tables import Table, headers
from studyrunner.data.tables.cells import END, Column
from studyrunner.data.vocabulary import CELLS
from studyrunner.errors import DataError
from studyrunner.words import counted, listed, quoted

_FITTED = status.IN_SERVICE | headers.SURVIVED | CELLS["still_fitted"]


def says_still_fitted(title: str) -> bool:
    """True for 'In service', 'Survivors' and 'Still fitted'."""
    words = headers.terms(title)
    said = {*words, *map("".join, pairwise(words))}
    return bool(said & _FITTED) and not said & (
        headers.FAILED | {"not", "removed", "hours", "time"}
    )


def age_column(main: Roles, other: Table) -> int | None:
    """The column of `other` that corresponds to the main table's ages or installations."""
    role = "installed" if "installed" in main.chosen else "time"
    if role not in main.chosen:
        return None
    roles = Roles(other)
    if (same := other.find(main.table.headers[main.chosen[role]])) is not None:
        return same
    found = (
        roles.free_named(headers.dates_fitting) if role == "installed" else time_candidates(roles)
    )
    return found[0] if len(found) == 1 else None


def holds_only_survivors(other: Table) -> bool:
    """Whether a column of the table says that every part is fitted or running."""
    roles = Roles(other)
    return any(seen and seen <= _FITTED for seen in map(roles.tokens, roles.free(kind="text")))


def holds_failures(other: Table) -> bool:
    roles = Roles(other)
    words = status.FAILURE - {"f", "event"}
    return any(roles.tokens(c) & words for c in roles.free(kind="text")) or bool(
        roles.free("status", "failures")
    )


def append_survivors(roles: Roles, other: Table) -> BoolArray:
    """Add the rows of `other` to the table of `roles`, and return which rows they are."""
    table, chosen = roles.table, roles.chosen
    name = (
        f"sheet {quoted(other.sheet)}" if other.name == table.name and other.sheet else other.name
    )
    if chosen.keys() & {"upper", "suspensions", "suspension_count"}:
        raise DataError(
            f"data.in_service needs {table.name} to have one lifetime in each row. Add the parts "
            "that are still fitted to it as suspensions, and remove data.in_service."
        )
    age, role = age_column(roles, other), "installed" if "installed" in chosen else "time"
    if age is None:
        raise DataError(
            f"{name}: can't tell which of {listed(other.headers)} goes with "
            f"{table.label(chosen[role])} of {table.name}. Give it the same header."
        )
    if role == "time":
        ages = Ages(other)
        ages.unit = headers.unit_of(table.headers[chosen[role]])
        ages.read(age)
    cells = {chosen[role]: other.columns[age]}
    for each, column in chosen.items():
        if each in ("group", "count", "entry") or each.startswith(COVARIATE):
            same = other.find(table.headers[column])
            if same is None and each not in ("count", "entry"):
                raise DataError(f"{name} needs {table.label(column)} too. Add it.")
            default = Column([(("1" if each == "count" else "") + END) * other.rows])
            cells[column] = default if same is None else other.columns[same]
    for column in [chosen["asset"]] if "asset" in chosen else roles.assets():
        if (same := other.find(table.headers[column])) is not None:
            cells[column] = other.columns[same]
    if "status" in chosen:  # any valid value: these rows are made suspensions afterwards
        cells[chosen["status"]] = Column([(table.cell(0, chosen["status"]) + END) * other.rows])
    empty = Column([END * other.rows])
    fitted = np.arange(table.rows + other.rows) >= table.rows
    roles.table = replace(
        table,
        columns=[
            Column(c.blocks + cells.get(n, empty).blocks) for n, c in enumerate(table.columns)
        ],
        row_numbers=np.r_[table.row_numbers, other.row_numbers],
    )
    table.notices.extend(other.notices)
    table.notes.append(
        f"Added {counted(other.rows, 'part')} still fitted, from {other.label(age)} of {name}, as "
        "suspensions. data.in_service=none leaves them out."
    )
    return fitted
