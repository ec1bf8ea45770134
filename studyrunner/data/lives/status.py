"""Which rows are failures: the words and flags of a status or event-type column."""

import re
from itertools import pairwise

import numpy as np

from studyrunner.arrays import BoolArray
from studyrunner.data.tables import Table, complaint, headers
from studyrunner.data.tables.cells import is_empty, is_missing
from studyrunner.data.vocabulary import CELLS
from studyrunner.errors import AmbiguousDataError, Choice, DataError, Notice
from studyrunner.words import counted, listed, quoted

FAILURE = headers.FAILED | CELLS["failure"]
_PREVENTIVE = CELLS["preventive"]
SUSPENSION = _PREVENTIVE | headers.SURVIVED | CELLS["suspension"]
VERDICTS = CELLS["verdicts"]
"""Words such as 'pass': about the part under a status header, ambiguous elsewhere or in a log."""
REPLACEMENT = _PREVENTIVE | CELLS["replacement"]
IN_SERVICE = CELLS["in_service"]
"""Words for a suspension whose part is still installed."""
READING = CELLS["reading"]
"""Words for a log row that shows the asset in service, with nothing replaced."""
TRUE, FALSE, TICKS = CELLS["true"], CELLS["false"], CELLS["ticks"]
_PADDING = frozenset({"maintenance", "replacement", "repair", "work"})
_NEITHER = frozenset({"left", "leftcensored", "interval", "intervalcensored"})
_PLAIN_STATUS = headers.FAILED | {
    "event",
    "status",
    "observed",
    "uncensored",
    "corrective",
}
MOST_CHOICES = 20
_STAYED = "Leave out any rows where the part stayed in place, with data.where"


def token(cell: str) -> str:
    """A normalized status: the same for 'Failed' and ' FAILED.', or for '1', '1.0' and '1,00'."""
    if is_empty(cell):
        return ""
    if whole := re.fullmatch(r"\+?(-?\d+)(?:[.,]0*(?:[eE]\+?0+)?)?", cell):
        return whole[1]
    if re.fullmatch(r"[-\d.,]+", cell):
        return cell
    parts = headers.terms(cell)
    # 'Corrective maintenance' and 'planned replacement' are identified by their first word.
    if len(parts) == 2 and parts[1] in _PADDING and parts[0] in FAILURE | _PREVENTIVE:
        return parts[0]
    return headers.key(cell)


def read_status(
    table: Table,
    column: int,
    failed_value: tuple[str, ...] | None,
    *,
    log: bool = False,
    renews: BoolArray | None = None,
) -> tuple[BoolArray, BoolArray]:
    """For each row, whether it is a failure, and whether it is only a reading in a log.

    `renews` marks the rows that renew a part, if the log says what was done. A value that only the
    other rows have changes no lifetime, so it needn't be understood.
    """
    cells, codes = table.columns[column].coded()
    tokens = [token(cell) for cell in cells]
    used = set(tokens) if renews is None else {tokens[c] for c in np.unique(codes[renews]).tolist()}
    idle = set(tokens) - used if used else set()
    matter = [cell for cell, word in zip(cells, tokens, strict=True) if word not in idle]
    named = {token(value.strip()) for value in failed_value or ()}

    def among(chosen: set[str] | frozenset[str]) -> BoolArray:
        return np.array([word in chosen for word in tokens])[codes]

    unknown = {token(cell) for cell in cells if is_missing(cell) and not is_empty(cell)} - named
    errors = np.array([cell.startswith("#") for cell in cells])[codes] & among(unknown)
    if errors.any():
        table.refuse(errors, column, complaint(cells[codes[errors.argmax()]]))
    table.refuse(among(unknown), column, "{} is not a status. Correct it, or remove the row.")
    table.refuse(
        among(_NEITHER - named),
        column,
        "{} needs the ages between which the part failed. Give them in columns 'lower' and "
        "'upper', and set data.status=none.",
    )
    # A log that says what was done needs no warning that a part may have stayed in place.
    said = renews is not None and not renews.all()
    if named:
        failures = frozenset(named)
        _check_named(table, column, cells, named, log, idle, said)
    else:
        failures = _failures(table, column, matter, log, said)
    readings = (READING | idle) - failures if log else frozenset()

    others = "a replacement without failure" if log else "a suspension"
    meanings: dict[str, list[str]] = {"a failure": [], others: [], "no replacement": []}
    for cell, word in sorted(zip(cells, tokens, strict=True)):
        meaning = "a failure" if word in failures else others
        meanings["no replacement" if word in readings else meaning].append(cell)
    summary = "; ".join(
        f"{listed(seen)} as {meaning}" for meaning, seen in meanings.items() if seen
    )
    table.notes.append(f"In {table.label(column)}, read {summary}.")
    return among(failures), among(readings)


def _check_named(
    table: Table,
    column: int,
    cells: list[str],
    named: set[str],
    log: bool,
    idle: set[str],
    said: bool,
) -> None:
    """Check `data.failed_value` against the values in the column.

    Every value that it doesn't name counts as a non-failure, so a mistake there must be reported.
    """
    seen = {token(cell): cell for cell in sorted(cells)}
    if named.isdisjoint(seen):
        raise DataError(
            f"{table.name}, {table.label(column)}: no row has {listed(sorted(named))}, the value "
            f"of data.failed_value. The column holds {listed(seen.values())}."
        )
    rest = {word: cell for word, cell in seen.items() if word not in named | idle}
    harmless = (REPLACEMENT | READING if log else SUSPENSION) | TRUE | FALSE
    doubtful = [
        cell
        for word, cell in rest.items()
        if word not in harmless
        and (word in FAILURE - {"f"} or (not said and (len(rest) > 1 or (log and "insp" in word))))
    ]
    if doubtful:
        meaning = (
            f"a replacement without failure. {_STAYED}"
            if log
            else "a suspension. Add any that mean a failure to data.failed_value"
        )
        message = f"{table.name}, {table.label(column)}: read {listed(doubtful)} as {meaning}."
        table.notices.append(Notice("status_values", message))


def _failures(table: Table, column: int, cells: list[str], log: bool, said: bool) -> frozenset[str]:
    seen = {token(cell) for cell in cells}
    header = table.headers[column]
    one_is_failed = one_means_failed(header)
    # F means false if the column also has T. Alone under 'failed', it may mean false or failed.
    flags = seen <= TRUE | FALSE | ({"f"} if "t" in seen else set())
    lone_f = seen == {"f"} and headers.role_of(header) == "failures"
    # A tick says yes to its header, so the header must name an outcome: 'Status' names none.
    outcome = not (headers.FAILED | headers.SURVIVED).isdisjoint(headers.terms(header))
    ticked = outcome and bool(seen & TICKS) and seen <= TICKS | {""}
    if (flags or ticked) and one_is_failed is not None:
        if log and len(seen) > 1 and not said:
            message = (
                f"{table.name}, {table.label(column)}: every row that is no failure was read as a "
                f"replacement. {_STAYED}; setting data.failed_value ends this warning."
            )
            table.notices.append(Notice("status_values", message))
        return TRUE | TICKS if one_is_failed else FALSE | {"f", ""}
    known = FAILURE | (REPLACEMENT | READING if log else SUSPENSION)
    # In a log, 'event' can mean any event, not only a failure.
    known -= VERDICTS | {"event"} if log else set()
    if seen <= known and not lone_f:
        return FAILURE
    if "" in seen and headers.names_a_failure_mode(header) and not flags:
        return frozenset(seen - SUSPENSION - REPLACEMENT - CELLS["no_mode"] - {""})

    if flags or lone_f:
        place = f"{table.name}, {table.label(column)}"
        cause = "it is not clear which value means a failure"
    else:
        expected = known if seen & known else TRUE | FALSE
        odd = next((cell for cell in cells if token(cell) not in expected), cells[0])
        row = next(row for row, cell in enumerate(table.columns[column]) if cell == odd)
        place = table.where(row, column)
        cause = f"{quoted(odd)} is not a known status" if odd else "the cell is empty"
    rest = "a replacement, unless data.where leaves it out" if log else "a suspension"
    raise AmbiguousDataError(
        f"{place}: {cause}. Set data.failed_value=VALUE, where VALUE is whichever of "
        f"{listed(sorted(cells), MOST_CHOICES)} means a failure (or several, with commas between);"
        f" any other value is then {rest}. Their rows: {table.tally(column, MOST_CHOICES)}. If "
        "this column is no status, set data.status to the right one, or to none.",
        "data.failed_value",
        failure_choices(table, column),
        several=True,
    )


def failure_choices(table: Table, column: int) -> list[Choice]:
    """A `Choice` of `data.failed_value` for each of the column's most common values."""
    return [
        Choice(f"{listed([cell])} ({counted(rows, 'row')})", {"data.failed_value": cell})
        for cell, rows in table.counts(column)[:MOST_CHOICES]
        if cell
    ]


def one_means_failed(header: str) -> bool | None:
    """Whether 1 or yes means a failure under this header; None where conventions differ."""
    parts = set(headers.terms(header))
    # A header such as 'status (0 = failed)' or 'not failed' reverses the usual meaning.
    if parts & {"0", "1", "not", "no", "non", "without", "free", "ok", "pass", "left"}:
        return None
    if parts & {"censor", "censoring", "cens", "censorship", "interval", "mode", "code", "type"}:
        return None
    if parts & headers.SURVIVED or headers.has_word(header, "planned"):
        return None if parts & headers.FAILED else False
    # 'Active status' or 'planned event' may also reverse the meaning.
    said = parts | set(map("".join, pairwise(headers.terms(header))))
    if not parts & headers.FAILED and any(len(word) > 1 for word in said & SUSPENSION):
        return None
    return True if parts & _PLAIN_STATUS else None


def in_service(table: Table, column: int) -> BoolArray | None:
    """Which rows are marked as still in service, or None if no row is."""
    if IN_SERVICE.isdisjoint(map(token, table.columns[column].distinct(200) or ())):
        return None
    cells, codes = table.columns[column].coded()
    return np.array([token(cell) in IN_SERVICE for cell in cells])[codes]
