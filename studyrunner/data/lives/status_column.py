"""Find the status column of a table of lifetimes, or ask the user about a likely one."""

import re

from studyrunner.data.lives import status
from studyrunner.data.lives.roles import Roles
from studyrunner.data.options import DataOptions
from studyrunner.data.tables import headers
from studyrunner.data.tables.cells import END, has_open_ages

_STILL_GOING = (
    rf"[^{END}]*?\b(?:suspen(?:ded|sion)|censored|surviv(?:ed|or)|not (?:yet )?failed|no failure"
    rf"|did(?: not|n.t) fail|still (?:running|working|operating|ok|good|in)"
    rf"|preventive|overhaul)[^{END}]*"
)
PAIRED = ("suspensions", "suspension_count")
FLAGS = status.TRUE | status.FALSE | {"f", "x", ""}
# Kinds of work that don't say for certain whether the part had failed, and SAP's order types.
_KIND_OF_WORK = re.compile(r"(?:reactive|proactive|predictive|routine|inspection).*|[pz]m0\d")
# A column with more different values than this holds job names or numbers, not job types.
_MOST_KINDS = 30
_AGES = ("time", "upper", "removed")


def choose_status(roles: Roles, options: DataOptions) -> None:
    table = roles.table
    paired = roles.chosen.keys() & PAIRED
    if not roles.open("status") or len(table.headers) == 1:
        return
    free = [c for c in roles.free() if roles.kinds[c] in ("number", "text", "date")]
    named = [c for c in roles.free("status", "failures", "suspensions") if c in free]
    named = [c for c in named if roles.kinds[c] != "date"]
    if (
        "upper" not in roles.chosen
        and not roles.chosen.keys() & {"time", "removed"}
        and not roles.free("time", kind="number")
    ):
        # Then a lone column of numbers under 'Failures' holds the ages.
        named = [c for c in named if roles.kinds[c] == "text" or roles.tokens(c) & {"0", "1"}]
    if paired:
        if named:
            cause = f"{table.label(named[0])} looks like a status"
            raise roles.question("status", cause, named[0])
        return
    tokens = {c: roles.tokens(c) for c in free}
    wanted = {status.token(value.strip()) for value in options.failed_value or ()}
    if len(named) > 1 and wanted:
        named = [c for c in named if tokens[c] & wanted] or named
    roles.take("status", named)
    if not roles.open("status") or "mode" in roles.chosen:
        return

    # Under another header, 'pass' and 'NOK' could be the verdict of any test.
    words = (status.FAILURE | status.SUSPENSION) - status.VERDICTS
    plain = [c for c in free if roles.hints[c] in ("", "kind", "comment") and tokens[c]]
    work = [c for c in free if sorts_the_work(roles, c)]
    plain = plain + [c for c in work if c not in plain]
    worded = [c for c in plain if tokens[c] <= words and tokens[c] & status.FAILURE]
    # For flags without a header, read_status will ask which value means a failure.
    flags = [c for c in plain if tokens[c] <= FLAGS and not table.named[c]]
    holding = [c for c in plain if tokens[c] & wanted and not roles.is_index(c)]
    roles.take("status", worded or flags or holding)
    if not roles.open("status"):
        return
    # Interval-censored data and ages such as '100+' already show which rows are failures.
    failures_known = "upper" in roles.chosen or any(
        has_open_ages(column)
        for column, kind, hint in zip(table.columns, roles.kinds, roles.hints, strict=True)
        if (kind, hint) == ("number", "time")
    )
    doubtful = [
        c
        for c in free
        if (c in work and not failures_known) or could_be_status(roles, c, tokens[c])
    ]
    if doubtful:
        labels = " or ".join(table.label(column) for column in doubtful[:4])
        raise roles.question(
            "status",
            f"{labels} may say which parts failed and which did not",
            *doubtful,
            otherwise="to do without a status, data.status=none",
            safe=len(doubtful) == 1 and headers.names_a_failure_mode(table.headers[doubtful[0]]),
        )


def sorts_the_work(roles: Roles, column: int) -> bool:
    """Whether the column holds job types, one of which may be a planned replacement."""
    named = headers.names_the_work(roles.table.headers[column])
    if roles.kinds[column] == "date" or not (named or roles.hints[column] in ("", "kind")):
        return False
    seen = roles.tokens(column)
    if not 1 < len(seen) <= _MOST_KINDS:
        return False
    # Numbers under 'Service' or 'Job' are more likely ages or job numbers.
    coded = roles.kinds[column] == "text" or roles.hints[column] in ("kind", "work type", "id")
    return (named and coded and roles.repeats(column)) or any(map(_KIND_OF_WORK.fullmatch, seen))


def could_be_status(roles: Roles, column: int, seen: set[str]) -> bool:
    hint = roles.hints[column]
    if hint in ("id", "order", "workflow", "asset", "group", "other", "numbering"):
        return False
    # A part without a date of failure or removal is still running.
    if roles.kinds[column] == "date":
        beside_ages = column in roles.table.joined_dates and roles.chosen.keys() & _AGES
        return not beside_ages and roles.table.columns[column].search("") is not None
    if "atrisk" in headers.key(roles.table.headers[column]):
        return True
    if seen and seen <= FLAGS and (hint != "time" or "0" in seen):
        return True
    if roles.kinds[column] == "number":
        return hint in ("", "kind") and seen == {"1", "2"} and roles.table.rows > 2
    # Single letters and sides are more often a plant, a grade or a position.
    if seen & ((status.SUSPENSION | status.FAILURE) - {"c", "f", "right"}):
        return True
    # A failure mode is left empty for the parts that haven't failed.
    if hint == "kind" and seen & {"", "-", "none", "na"}:
        return True
    return roles.table.columns[column].search(_STILL_GOING) is not None
