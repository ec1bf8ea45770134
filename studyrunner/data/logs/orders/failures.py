"""Which orders are failures, for an overview. It asks only if nothing in the log tells."""

from dataclasses import dataclass, field

import numpy as np

from studyrunner.arrays import BoolArray
from studyrunner.data.lives import FLAGS, Roles, amounts, orders, sorts_the_work, status
from studyrunner.data.logs.event_kinds import Kind, kind_of_word
from studyrunner.data.logs.orders.work_done import WorkDone
from studyrunner.data.options import DataOptions
from studyrunner.data.tables import headers
from studyrunner.data.work import Descriptions, Work
from studyrunner.errors import AmbiguousDataError, Notice
from studyrunner.words import listed, percent

_MOST_TYPES = 40
# A type marks failures if this share of its texts names a fault, and half the highest share does.
_FAULTS, _OF_THE_HIGHEST = 0.1, 0.5
_NO_FAILURES = (Work.INSPECT, Work.SERVICE, Work.OTHER)


@dataclass(frozen=True, eq=False)
class Failures:
    failed: BoolArray
    retires: BoolArray
    """The rows that say that the asset left service."""
    settings: dict[str, str | list[str]] = field(default_factory=dict)
    """The keys under `data` that give a study of lifetimes the same failures."""


def choose_type(roles: Roles, options: DataOptions) -> None:
    """Take the column of event types, if there is one."""
    if not roles.open("status"):
        return
    table, wanted = roles.table, {status.token(v.strip()) for v in options.failed_value or ()}
    free = [
        column
        for column in roles.free(
            "", "kind", "other", "status", "failures", "suspensions", "work type", "comment"
        )
        if 0 < len(roles.tokens(column)) <= _MOST_TYPES and not orders.holds_states(roles, column)
    ]
    worded = [
        column
        for column in free
        if any(_meaning(c) is not None for c in set(table.columns[column]) if len(c) > 1)
        and (roles.hints[column] != "comment" or headers.names_the_work(table.headers[column]))
        and roles.kinds[column] == "text"
        and not headers.names_a_failure_mode(table.headers[column])
    ]
    worded.sort(key=lambda c: not any(map(_meaning, set(table.columns[c]))))
    flags = [
        column
        for column in free
        if roles.tokens(column) <= FLAGS | status.TICKS | {"s"}
        and roles.hints[column] in ("status", "failures", "suspensions")
    ]
    coded = [c for c in free if roles.hints[c] == "work type" or sorts_the_work(roles, c)]
    holding = [column for column in flags + worded + coded + free if roles.tokens(column) & wanted]
    roles.take("status", (holding if wanted else flags + worded + coded)[:1])


def _meaning(cell: str) -> bool | None:
    """Whether an event type is a failure; None if its words don't say."""
    if (kind := kind_of_word(status.token(cell))) is not None:
        return kind == Kind.FAILURE
    said = {kind_of_word(word) for word in headers.terms(cell) if len(word) > 1}
    said &= {Kind.FAILURE, Kind.SERVICE, Kind.READING}
    if said and not {"no", "non", "not"} & set(headers.terms(cell)):
        return Kind.FAILURE in said if len(said) == 1 else None
    return False if Descriptions([cell]).kinds[0] in (Work.INSPECT, Work.SERVICE) else None


def read_failures(roles: Roles, options: DataOptions, work: WorkDone, alone: bool) -> Failures:
    """`alone` says that there is no failure log, so the failures must be among these rows."""
    table, column = roles.table, roles.chosen.get("status")
    nothing = np.zeros(table.rows, bool)
    if column is None:
        if options.failed_value:
            cause = "data.failed_value is set, but no column has that value"
            raise roles.question("status", cause, *roles.free(kind="text"))
        return Failures(_without_types(roles, work) if alone else nothing, nothing)
    cells, codes = table.columns[column].coded()
    retires = np.array([kind_of_word(status.token(cell)) == Kind.END for cell in cells])[codes]
    if options.failed_value or roles.tokens(column) <= FLAGS | status.TICKS | {"s"}:
        failed = status.read_status(table.copy(), column, options.failed_value)[0]
        _note(roles, [cells[code] for code in np.unique(codes[failed]).tolist()])
        return Failures(failed, retires & ~failed, {"status": roles.setting(column)})
    meanings = [_meaning(cell) for cell in cells]
    known = np.array([bool(meaning) for meaning in meanings])
    unknown = np.array([meaning is None for meaning in meanings]) & alone
    assumed = _by_faults(roles, work, known, unknown) if unknown.any() else unknown
    names = sorted(cell for cell, failure in zip(cells, known | assumed, strict=True) if failure)
    _note(roles, names)
    failed = known[codes] | (assumed[codes] & ~np.isin(work.kinds, _NO_FAILURES))
    plain = all(
        status.token(c) in status.FAILURE | status.REPLACEMENT | {"inspection"} for c in cells
    )
    keys: dict[str, str | list[str]] = {"status": roles.setting(column), "failed_value": names}
    return Failures(failed, retires, {} if plain or not any(names) else keys)


def _note(roles: Roles, names: list[str]) -> None:
    label = roles.table.label(roles.chosen["status"])
    found = f"{listed(sorted(names))} as a failure" if names else "no value as a failure"
    roles.table.notes.append(f"In {label}, read {found}.")


def _by_faults(roles: Roles, work: WorkDone, known: BoolArray, unknown: BoolArray) -> BoolArray:
    """Which of the `unknown` event types mark failures, by how often their texts name a fault."""
    table, column = roles.table, roles.chosen["status"]
    cells, codes = table.columns[column].coded()
    rows = np.bincount(codes)
    # One more row without a fault keeps a rare type from being decided by chance.
    share = np.bincount(codes, work.reports_fault) / (rows + 1)
    usual = share[rows >= min(rows.max(), 10)].max()
    assumed = unknown & ((share >= max(_FAULTS, _OF_THE_HIGHEST * usual)) | (len(cells) == 1))
    if not (assumed.any() or known.any()):
        raise AmbiguousDataError(
            f"{table.name}, {table.label(column)}: it is not clear which values mean a failure. "
            f"Set data.failed_value=VALUE, where VALUE is whichever of "
            f"{table.tally(column, status.MOST_CHOICES)} does (or several, with commas between).",
            "data.failed_value",
            status.failure_choices(table, column),
            several=True,
        )
    yes, no = (sorted(np.array(cells, object)[which]) for which in (assumed, unknown & ~assumed))
    clauses = [f"took {listed(no, most=4)} for no failure"] if no else []
    if yes:
        faults = percent(work.reports_fault[assumed[codes]].mean(), 0)
        why = "the only value" if len(cells) == 1 else f"as {faults} of those texts name a fault"
        clauses.insert(0, f"took {listed(yes, most=4)} for a failure, {why}")
    text = (
        f"{table.name}, {table.label(column)}: {', and '.join(clauses)}. Check that, and list the "
        "values that mean a failure in data.failed_value."
    )
    table.notices.append(Notice("assumed_failures", text))
    return np.asarray(assumed)


def _without_types(roles: Roles, work: WorkDone) -> BoolArray:
    table, chosen = roles.table, roles.chosen
    named = [
        *(chosen.get(role) for role in ("date", "downtime", "group")),
        *amounts.downtime_columns(roles),
    ]
    of_failures = "restored" in chosen or any(
        headers.has_word(table.headers[column], "failed") for column in named if column is not None
    )
    if of_failures or "status" in roles.declined:
        table.notes.append(f"Every row of {table.name} is a failure.")
        return np.ones(table.rows, bool)
    failed = ~np.isin(work.kinds, _NO_FAILURES)
    but = "" if failed.all() else " but inspections, services and other jobs"
    text = (
        f"Nothing in {table.name} says which rows are failures, so all{but} count. If some were "
        "planned, name their types in data.status, or a file of failures in data.failure_log; "
        "if not, set data.status=none."
    )
    table.notices.append(Notice("assumed_failures", text))
    return failed
