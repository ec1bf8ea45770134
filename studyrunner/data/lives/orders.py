"""Rows for work orders that were cancelled or aren't finished, and so replaced nothing."""

import numpy as np

from studyrunner.data.lives import status
from studyrunner.data.lives.roles import Roles
from studyrunner.data.tables import headers
from studyrunner.data.vocabulary import CELLS
from studyrunner.errors import DataError, Notice
from studyrunner.words import counted, listed

_CANCELLED, _DONE, _UNCERTAIN = CELLS["cancelled"], CELLS["done"], CELLS["unfinished"]


def _is_cancelled(cell: str) -> bool:
    return not _CANCELLED.isdisjoint(headers.terms(cell)[:1])


def holds_states(roles: Roles, column: int) -> bool:
    """Whether the column holds only each work order's progress, not the kind of work."""
    seen = roles.tokens(column)
    return roles.hints[column] == "workflow" or (
        bool(seen & _DONE) and seen <= _DONE | _UNCERTAIN | _CANCELLED | {""}
    )


def _is_about_the_order(roles: Roles, column: int) -> bool:
    said = set(headers.terms(roles.table.headers[column])) - {"system", "user", "current"}
    order_words = {"status", "state", "event", "type", "work", "order", "wo", "job", "task"}
    return (bool(said) and said <= order_words) or holds_states(roles, column)


def drop_cancelled(roles: Roles) -> None:
    """Remove the rows of cancelled work orders.

    Call this before reading any column: a cancelled order often has no date, type or component.
    """
    table = roles.table
    for column in (c for c, kind in enumerate(roles.kinds) if kind in ("text", "number")):
        if headers.key(table.headers[column]) in _CANCELLED:
            cells, codes = table.columns[column].coded()
            hits = [status.token(cell) in status.TRUE | status.TICKS for cell in cells]
        elif roles.kinds[column] == "text" and _is_about_the_order(roles, column):
            cells, codes = table.columns[column].coded()
            hits = [_is_cancelled(cell) for cell in cells]
        else:
            continue
        cancelled = np.array(hits)[codes]
        if cancelled.all():
            raise DataError(
                f"{table.name}, {table.label(column)}: every order was cancelled, so nothing was "
                "replaced. Export the orders that were carried out."
            )
        if cancelled.any():
            message = (
                f"{table.where(int(cancelled.argmax()), column)}: a cancelled order replaced "
                f"nothing. Left out {counted(int(cancelled.sum()), 'such row')}."
            )
            table.notices.append(Notice("skipped_rows", message))
            table.keep(~cancelled)


def warn_of_undone(roles: Roles) -> None:
    table = roles.table
    for column in roles.free(kind="text"):
        cells = table.columns[column].distinct(200) or ()
        named = {"status", "state"} & set(headers.terms(table.headers[column]))
        states = _UNCERTAIN if named or holds_states(roles, column) else frozenset()
        undone = sorted(c for c in cells if _is_cancelled(c) or status.token(c) in states)
        if undone:
            message = (
                f"{table.name}, {table.label(column)}: rows with {listed(undone)} were read like "
                "the others. Remove those where the work was not done."
            )
            table.notices.append(Notice("status_values", message))
