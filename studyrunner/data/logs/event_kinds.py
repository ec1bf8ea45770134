"""The kind of event (failure, overhaul, installation, ...) in each row of a repair log."""

from enum import IntEnum

import numpy as np

from studyrunner.arrays import IntArray
from studyrunner.data.lives import Roles, status
from studyrunner.data.options import DataOptions
from studyrunner.data.tables import Table
from studyrunner.errors import AmbiguousDataError, Notice
from studyrunner.words import listed


class Kind(IntEnum):
    """Kinds of event, in the order used for equal times: a failure before its overhaul."""

    FAILURE = 0
    READING = 1
    SERVICE = 2
    END = 3
    OVERHAUL = 4
    INSTALL = 5
    START = 6


_REPAIRS = {"repair", "repaired", "reparatur", "reparation", "reparacion"}
_OVERHAULS = {"overhaul", "overhauled", "majoroverhaul", "rebuild", "rebuilt", "uberholung"}
TELLING = frozenset(_REPAIRS | _OVERHAULS)
"""Words that mark a column as the event type."""
INSTALLATIONS = frozenset(
    {"install", "installed", "installation", "new", "fitted", "einbau"}
    | {"commissioned", "commissioning"}
)
_WORDS = {
    Kind.FAILURE: (status.FAILURE | _REPAIRS) - status.VERDICTS - {"event"},
    Kind.OVERHAUL: _OVERHAULS,
    Kind.INSTALL: INSTALLATIONS,
    Kind.START: {"start", "begin", "entry", "startofobservation"},
    Kind.END: {"end", "e", "endofobservation", "censored", "censor", "rightcensored"}
    | {"retired", "scrapped", "sold", "decommissioned"},
    Kind.READING: status.READING | status.IN_SERVICE | {"inspection"},
    Kind.SERVICE: status.REPLACEMENT | {"service", "serviced"},
}
_MEANINGS = {
    Kind.FAILURE: "a failure, whose repair leaves the machine as old as it was",
    Kind.READING: "a sign that it was in service",
    Kind.SERVICE: "no failure and no overhaul",
    Kind.END: "the end of its observation",
    Kind.OVERHAUL: "an overhaul, which makes it as new",
    Kind.INSTALL: "a new machine",
    Kind.START: "the start of its observation",
}


def kind_of_word(token: str) -> Kind | None:
    return next((kind for kind, words in _WORDS.items() if token in words), None)


def read_kinds(files: list[Roles], options: DataOptions) -> IntArray:
    """The `Kind` of each row of the log, then of each row of the failure log, if there is one."""
    table, chosen = files[0].table, files[0].chosen
    if "status" in chosen:
        kinds = _kinds_in_column(table, chosen["status"], options.failed_value, len(files) > 1)
    else:
        kind = Kind.FAILURE if len(files) == 1 else Kind.SERVICE
        table.notes.append(f"Every row of {table.name} is {_MEANINGS[kind]}.")
        kinds = np.full(table.rows, kind)
    for other in (file.table for file in files[1:]):
        other.notes.append(f"Every row of {other.name} is a failure.")
        kinds = np.r_[kinds, np.full(other.rows, Kind.FAILURE)]
    return kinds


def _kinds_in_column(
    table: Table, column: int, failed_value: tuple[str, ...] | None, has_failure_log: bool
) -> IntArray:
    cells, codes = table.columns[column].coded()
    tokens = [status.token(cell) for cell in cells]
    known = [kind_of_word(word) for word in tokens]
    flags = set(tokens) <= status.TRUE | status.FALSE | status.TICKS | {"f", ""}
    if failed_value or (flags and set(tokens) != {"f"}):
        # Use a copy: the notes that read_status adds are about replaced parts, not repairs.
        failed = status.read_status(table.copy(), column, failed_value)[0]
        failing = set(codes[failed].tolist())
        odd = [
            cell
            for place, (cell, kind) in enumerate(zip(cells, known, strict=True))
            if kind in (None, Kind.FAILURE) and place not in failing and not flags
        ]
        known = [
            Kind.FAILURE if place in failing else kind or Kind.SERVICE
            for place, kind in enumerate(known)
        ]
        if odd:
            message = (
                f"{table.name}, {table.label(column)}: read {listed(sorted(odd))} as no failure "
                "and no overhaul. Add any failures to data.failed_value, and call any overhauls "
                "'overhaul'."
            )
            table.notices.append(Notice("status_values", message))
    elif None in known or (Kind.FAILURE not in known and not has_failure_log):
        odd = [cell for cell, kind in zip(cells, known, strict=True) if kind is None]
        raise _which_failed(table, column, sorted(odd))
    descriptions = (
        f"{listed(sorted(values))} as {meaning}"
        for kind, meaning in _MEANINGS.items()
        if (values := [cell for cell, found in zip(cells, known, strict=True) if found == kind])
    )
    table.notes.append(f"In {table.label(column)}, read {'; '.join(descriptions)}.")
    return np.array(known, np.intp)[codes]


def _which_failed(table: Table, column: int, odd: list[str]) -> AmbiguousDataError:
    cause = f"{listed(odd)} could be any kind of event" if odd else "no row is called a failure"
    return AmbiguousDataError(
        f"{table.name}, {table.label(column)}: {cause}. Set data.failed_value=VALUE, where VALUE "
        f"is whichever of {table.tally(column, status.MOST_CHOICES)} means a repair after a "
        "failure (or several, with commas between). Only 'install' and 'overhaul' make a machine "
        "new.",
        "data.failed_value",
        status.failure_choices(table, column),
        several=True,
    )
