"""The columns of `data.covariates`, and unused ones that could be named there."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from studyrunner.arrays import IntArray
from studyrunner.data.lives import grouping
from studyrunner.data.lives.roles import COVARIATE, Roles
from studyrunner.data.tables import Table, headers
from studyrunner.errors import DataError
from studyrunner.life.data import LifeData
from studyrunner.life.estimation.covariates import Covariate, Covariates

_MOST_LEVELS, _MOST_TRIED_LEVELS = 30, 12
_MOST_TRIED, _MOST_TRIED_ROWS = 12, 20_000
# Under these headers, numbers are labels and not amounts.
_NUMBERED = ("", "id", "numbering", "order", "asset", "group", "kind", "work type", "comment")


def columns(roles: Roles) -> list[int]:
    return [column for role, column in roles.chosen.items() if role.startswith(COVARIATE)]


def named(roles: Roles) -> tuple[Covariate, ...]:
    """The covariates in `data.covariates`, each with a value for every row of the table."""
    return tuple(_read(roles, roles.table, column, _MOST_LEVELS) for column in columns(roles))


def _read(roles: Roles, table: Table, column: int, most: int) -> Covariate:
    header = table.headers[column]
    # Numbers that are labels are categorical: batch 3 isn't three times batch 1.
    labelled = headers.has_word(header, "variety") or roles.hints[column] in ("asset", "id", "kind")
    if roles.kinds[column] == "number" and not labelled:
        values = table.measured(column, table.columns[column], blank=False)[0]
        table.refuse(np.abs(values) > 1e100, column, "{} is too large. Correct it.")
        return Covariate(header, values)
    names, places = grouping.read_names([(table, column)])
    if len(names) > most:
        raise DataError(
            f"{table.name}, {table.label(column)} has {len(names):,} different values, too many "
            f"for a covariate that is no number. Merge them into at most {most}."
        )
    return Covariate(header, places.astype(float), tuple(names))


def unused(roles: Roles, lives: LifeData, rows: IntArray) -> Covariates | None:
    """The unused columns that could be covariates, or None if there are none.

    `rows` gives the table row of each lifetime. Columns that depend on the lifetime are left out.
    """
    table = roles.table
    # A year is no age, but the lives may differ by it.
    idle = sorted({*roles.free(), *table.date_parts} - set(roles.chosen.values()))
    free = [column for column in idle if roles.kinds[column] in ("number", "text")]
    likely = [
        column
        for column in free
        if roles.hints[column] in ("", "asset")
        or any(headers.has_word(table.headers[column], w) for w in ("condition", "variety"))
    ][:_MOST_TRIED]
    labelled = [column for column in free if _holds_labels(roles, column)]
    # The warning about pooled components names their column, with the better remedy.
    if roles.open("group"):
        labelled = [c for c in labelled if not headers.names_a_group(table.headers[c])]
    if not (likely or labelled) or not len(rows):
        return None
    some = slice(None, None, -(-len(rows) // _MOST_TRIED_ROWS))
    quiet, found = replace(table.take(rows[some]), notes=[], notices=[]), {}
    for column in likely:
        with suppress(DataError):
            found[column] = _read(roles, quiet, column, _MOST_TRIED_LEVELS)
    for column in [c for c in labelled if c not in found][:_MOST_TRIED]:
        if covariate := _levels(quiet, column):
            found[column] = covariate
    return Covariates(lives.take(some), tuple(found.values())) if found else None


def _holds_labels(roles: Roles, column: int) -> bool:
    """Whether the column seems to hold a few labels. A failure mode follows from the life."""
    cells = roles.table.columns[column].sample()
    return (
        (roles.kinds[column] == "text" or roles.hints[column] in _NUMBERED)
        and len(set(cells)) <= min(_MOST_LEVELS, len(cells) // 2)
        and not headers.names_a_failure_mode(roles.table.headers[column])
    )


def _levels(table: Table, column: int) -> Covariate | None:
    """The column as a categorical covariate, in which empty cells are a level too."""
    cells, codes = table.columns[column].coded()
    keys = [grouping.name_key(cell) for cell in cells]
    if not 1 < len(names := sorted(set(keys))) <= _MOST_LEVELS:
        return None
    places = np.array([names.index(key) for key in keys], float)
    return Covariate(table.headers[column], places[codes], tuple(names))
