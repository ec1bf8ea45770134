"""Find the column of event types in a maintenance log, or ask the user."""

from studyrunner.data.lives import FLAGS, Roles, could_be_status, orders, sorts_the_work, status
from studyrunner.data.options import NO_COLUMN, DataOptions
from studyrunner.data.tables import headers
from studyrunner.errors import AmbiguousDataError, Choice

_FEW_CODES = 12


def choose_event_type(roles: Roles, options: DataOptions, has_failure_log: bool) -> None:
    if not roles.open("status"):
        return
    wanted = {status.token(value.strip()) for value in options.failed_value or ()}
    words = (status.FAILURE | status.REPLACEMENT) - status.VERDICTS - {"f", "s", "new"}
    named = [
        c for c in roles.free("status", "failures", "suspensions") if roles.kinds[c] != "empty"
    ]
    # 'Breakdown duration' is named like a status, and a workflow's codes can look like events.
    named = [c for c in named if roles.kinds[c] == "text" or 0 < len(roles.tokens(c)) <= _FEW_CODES]
    plain = roles.free("", "kind", "other", kind="text") + roles.free("work type")
    # A work order's 'Status' is often just 'closed', with the event in a column such as 'Type'.
    with_events = [c for c in named + plain if roles.tokens(c) & (wanted or words)]
    with_events = with_events or [c for c in plain if roles.tokens(c) == {"f", "s"}]
    roles.take("status", with_events)
    if has_failure_log or "mode" in roles.chosen or not roles.open("status"):
        return
    named = [c for c in named if not orders.holds_states(roles, c)]
    # If there is an order type column, a 'Status' that names no event is the order's progress.
    types = [c for c in roles.free("work type") if roles.kinds[c] != "empty"]
    flags = [c for c in named if roles.tokens(c) <= FLAGS]
    roles.take(
        "status", flags or types or named or [c for c in roles.free() if sorts_the_work(roles, c)]
    )
    if roles.open("status") and not _only_failures(roles):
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
                        for c in roles.free()
                        if 1 < len(roles.tokens(c)) <= _FEW_CODES
                        and roles.repeats(c)
                        and roles.hints[c] != "group"
                    ],
                ),
                Choice("every event was a failure", {"data.status": NO_COLUMN}),
            ],
        )


def _only_failures(roles: Roles) -> bool:
    """Whether the date header says that the rows are failures, and no column may be a status."""
    when = roles.chosen.get("date")
    if when is None or not headers.dates_failures(roles.table.headers[when]):
        return False
    return not any(
        could_be_status(roles, c, roles.tokens(c))
        for c in roles.free()
        if roles.kinds[c] != "empty"
    )
