"""Rows for work orders that were cancelled or aren't finished, and so replaced nothing."""

import numpy as np

from studyrunner.data.lives import status
from studyrunner.data.lives.roles import Roles
from studyrunner.data.tables import headers
from studyrunner.data.vocabulary import CELLS, HEADERS, PROGRESS
from studyrunner.errors import DataError, Notice
from studyrunner.words import counted, listed

_CANCELLED = CELLS["cancelled"]
_DONE, _UNCERTAIN = (CELLS[state] | PROGRESS[state] for state in ("done", "unfinished"))
_CODES, _FLAGS = PROGRESS["cancelled"], PROGRESS["deletion_flag"]
_STATES = _DONE | _UNCERTAIN | _CANCELLED | _CODES | _FLAGS | PROGRESS["ambiguous"]
_SURE_STATES = _STATES - PROGRESS["ambiguous"] - _CODES
_PORTUGUESE_YES = {"sim", "verdadeiro"}
_MOST_STATES = 200


def _is_cancelled(cell: str) -> bool:
    return not _CANCELLED.isdisjoint(headers.terms(cell)[:1])


def _state(cell: str) -> str:
    """The state that a cell begins with, as in 'Waiting for parts' or '90 Closed'; else ""."""
    said = [term for term in headers.terms(cell) if not term.isdigit()]
    if not status.FAILURE.isdisjoint(said):
        return ""
    starts = ("".join(said[:length]) for length in (3, 2, 1))
    return next((start for start in starts if start in _STATES), "")


def holds_states(roles: Roles, column: int) -> bool:
    """Whether the column holds only each work order's progress, not the kind of work."""
    if roles.hints[column] == "workflow":
        return True
    cells = roles.table.columns[column].distinct(_MOST_STATES) or ()
    states = {cell: _state(cell) for cell in cells if status.token(cell)}
    # 'Open circuit' and 'Closed valve' only begin like states.
    titled = roles.hints[column] == "status"
    return all(states.values()) and any(
        state in _SURE_STATES and (titled or state == headers.key(cell).strip("0123456789"))
        for cell, state in states.items()
    )


def _is_about_the_order(roles: Roles, column: int) -> bool:
    said = set(headers.terms(roles.table.headers[column])) - {"system", "user", "current"}
    order_words = {"status", "state", "event", "type", "work", "order", "wo", "job", "task"}
    seen = roles.tokens(column)
    states = CELLS["done"] | CELLS["unfinished"] | _CANCELLED | {""}
    return (
        (bool(said) and said <= order_words)
        or roles.hints[column] == "workflow"
        or (bool(seen & CELLS["done"]) and seen <= states)
    )


def _is_workflow_status(roles: Roles, column: int) -> bool:
    said = set(headers.words(roles.table.headers[column])) - HEADERS["order"] - HEADERS["work"]
    return said in ({"status"}, {"statut"}, {"situacao"}) or holds_states(roles, column)


def _has_cancelling_code(cell: str) -> bool:
    said = {term for term in headers.terms(cell) if not term.isdigit()}
    if said & _FLAGS:
        return said.isdisjoint(_DONE)
    return bool(said) and said <= _CODES | _CANCELLED


def drop_cancelled(roles: Roles, *, codes: bool = True) -> None:
    """Remove the rows of cancelled work orders.

    Call this before reading any column: a cancelled order often has no date, type or component.
    With `codes`, a workflow status in any language also cancels, and by a code such as 'CAN' too.
    """
    table = roles.table
    yes = (status.TRUE if codes else status.TRUE - _PORTUGUESE_YES) | status.TICKS
    for column in (c for c, kind in enumerate(roles.kinds) if kind in ("text", "number")):
        worded = roles.kinds[column] == "text"
        coded = codes and worded and _is_workflow_status(roles, column)
        if headers.key(table.headers[column]) in _CANCELLED:
            cells, places = table.columns[column].coded()
            hits = [status.token(cell) in yes for cell in cells]
        elif coded or (worded and _is_about_the_order(roles, column)):
            cells, places = table.columns[column].coded()
            hits = [_is_cancelled(c) or (coded and _has_cancelling_code(c)) for c in cells]
        else:
            continue
        cancelled = np.array(hits)[places]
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


def _may_be_undone(cell: str) -> bool:
    said = set(headers.terms(cell))
    return bool(said & _FLAGS) or (
        bool(_state(cell)) and said.isdisjoint(_DONE) and _state(cell) not in _DONE
    )


def warn_of_undone(roles: Roles) -> None:
    table = roles.table
    for column in roles.free(kind="text"):
        cells = table.columns[column].distinct(_MOST_STATES) or set()
        undone = {cell for cell in cells if _is_cancelled(cell)}
        if holds_states(roles, column):
            undone |= {cell for cell in cells if _may_be_undone(cell)}
        elif {"status", "state"} & set(headers.terms(table.headers[column])):
            undone |= {cell for cell in cells if status.token(cell) in _UNCERTAIN}
        if undone:
            message = (
                f"{table.name}, {table.label(column)}: rows with {listed(sorted(undone))} were "
                "read like the others. Remove those where the work was not done."
            )
            table.notices.append(Notice("status_values", message))
