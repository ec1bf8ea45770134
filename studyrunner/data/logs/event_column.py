"""Find the column of event types in a maintenance log, or ask the user."""

from studyrunner.data.lives import FLAGS, Roles, could_be_status, orders, sorts_the_work, status
from studyrunner.data.options import NO_COLUMN, DataOptions
from studyrunner.data.tables import headers
from studyrunner.data.tables.cells import END
from studyrunner.errors import AmbiguousDataError, Choice

_FEW_CODES = 12
_NO_LENGTH = rf"[^1-9{END}]*"


def choose_event_type(roles: Roles, options: DataOptions, has_failure_log: bool) -> None:
    if not roles.open("status"):
        return
    wanted = {status.token(value.strip()) for value in options.failed_value or ()}
    words = (status.FAILURE | status.REPLACEMENT) - status.VERDICTS - {"f", "s", "new"}
    named = [
        c
        for c in roles.free("status", "failures", "suspensions")
        if roles.kinds[c] not in ("empty", "date")
    ]
    # 'Breakdown duration' is named like a status, and a workflow's codes can look like events.
    named = [c for c in named if roles.kinds[c] == "text" or 0 < len(roles.tokens(c)) <= _FEW_CODES]
    plain = roles.free("", "kind", "other", kind="text") + roles.free("work type")
    # Of a workflow's states, only data.failed_value can make one an event.
    states = {c for c in roles.free(kind="text") if orders.holds_states(roles, c)}
    # A work order's 'Status' is often just 'closed', with the event in a column such as 'Type'.
    with_events = [
        c
        for c in named + plain
        if roles.tokens(c) & (wanted or words) and (wanted or c not in states)
    ]
    with_events = with_events or [c for c in plain if roles.tokens(c) == {"f", "s"}]
    roles.take("status", with_events)
    if has_failure_log or "mode" in roles.chosen or not roles.open("status"):
        return
    lengths = roles.free_named(headers.names_a_breakdowns_length)
    others = [c for c in roles.free() if roles.kinds[c] != "empty" and c not in states]
    named = [c for c in named if c in others and c not in lengths]
    # If there is an order type column, a 'Status' that names no event is the order's progress.
    types = [c for c in roles.free("work type") if c in others]
    flags = [c for c in named if roles.tokens(c) <= FLAGS]
    roles.take("status", flags or types or named or [c for c in others if sorts_the_work(roles, c)])
    if roles.open("status") and not _only_failures(roles, others, lengths):
        raise AmbiguousDataError(
            f"{roles.table.name} looks like a maintenance log, but nothing says which events were "
            "failures. Name the column in data.status, or a file of failures in data.failure_log, "
            "or set data.status=none if every event was a failure.",
            "data.status",
            [
                *roles.choices(
                    "status",
                    [
                        c
                        for c in others
                        if 1 < len(roles.tokens(c)) <= _FEW_CODES
                        and roles.repeats(c)
                        and roles.hints[c] != "group"
                        and (not roles.tokens(c) <= FLAGS or _may_mark_planned_stops(roles, c))
                    ],
                ),
                Choice("every event was a failure", {"data.status": NO_COLUMN}),
            ],
        )


def _only_failures(roles: Roles, others: list[int], lengths: list[int]) -> bool:
    """Whether the rows are stops or are dated as failures, and none of `others` may be a status.

    `lengths` are the columns for the length of a breakdown. Other work leaves them empty or 0.
    """
    table, when = roles.table, roles.chosen.get("date")
    if "restored" in roles.chosen or any(
        table.columns[c].search(_NO_LENGTH) is None for c in lengths
    ):
        others = [c for c in others if _may_mark_planned_stops(roles, c)]
    elif when is None or not headers.dates_failures(table.headers[when]):
        return False
    return not any(could_be_status(roles, c, roles.tokens(c)) for c in others)


def _may_mark_planned_stops(roles: Roles, column: int) -> bool:
    """Whether the column has words, or flags under a header such as 'Planned'."""
    if roles.tokens(column) and roles.tokens(column) <= FLAGS:
        header = roles.table.headers[column]
        events = status.FAILURE | status.REPLACEMENT
        return headers.dates_an_intention(header) or not events.isdisjoint(headers.words(header))
    return roles.kinds[column] == "text"
