"""Work out the layout of a table of lives, or ask."""

from studyrunner.data import headers, status
from studyrunner.data.cells import END
from studyrunner.data.options import DataOptions
from studyrunner.data.roles import Roles
from studyrunner.data.wording import listed, quoted
from studyrunner.errors import AmbiguousDataError, DataError

_STILL_GOING = (
    rf"[^{END}]*?\b(?:suspen(?:ded|sion)|censored|surviv(?:ed|or)|not (?:yet )?failed|no failure"
    rf"|did(?: not|n.t) fail|still (?:running|working|operating|ok|good|in)"
    rf"|preventive|overhaul)[^{END}]*"
)
PAIRED = ("suspensions", "suspension_count")
_FLAGS = status.TRUE | status.FALSE | {"f", "x", ""}


def choose_columns(roles: Roles, options: DataOptions) -> None:
    """Fill `roles.chosen`.

    Beside the options' roles there are `suspensions` (their ages, beside the failures' in `time`)
    and `suspension_count` (their number, beside the failures' in `count`).
    """
    table = roles.table
    if table.rows == 1 and not any(table.named) and len(roles.free(kind="number")) > 2:
        raise DataError(f"{table.name} has all its numbers on one row. Put each life on its own.")
    _window(roles)
    _entry(roles)
    _failures_beside_suspensions(roles)
    _count(roles)
    _status(roles, options)
    if "upper" not in roles.chosen:
        _time(roles)
    if options.failed_value and "status" not in roles.chosen:
        raise AmbiguousDataError(
            f"data.failed_value is set, but no status column was found in {table.name}. Name it "
            "in data.status, or remove data.failed_value.",
            key="data.status",
        )


def _numeric(roles: Roles, *hints: str) -> list[int]:
    return roles.free(*hints, kind="number")


def _window(roles: Roles) -> None:
    chosen = roles.chosen
    if roles.declined & {"lower", "upper"} and not chosen.keys() & {"lower", "upper"}:
        return
    for role in ("lower", "upper"):
        roles.take(role, [c for c in roles.free(role) if roles.kinds[c] != "date"])
    found = [role for role in ("lower", "upper") if role in chosen]
    if not found:
        return
    label = roles.table.label(chosen[found[0]])
    if len(found) == 1 or "time" in chosen:
        other = "upper" if found[0] == "lower" else "lower"
        lack = f"data.{other} is missing" if len(found) == 1 else "data.time is set too"
        raise AmbiguousDataError(
            f"{roles.table.name}: {label} looks like one end of an inspection window, but {lack}. "
            f"For inspection data, set data.lower and data.upper and no data.time; otherwise set "
            f"data.{found[0]}=none.",
            key=f"data.{other if len(found) == 1 else found[0]}",
        )


def _entry(roles: Roles) -> None:
    if not roles.open("entry"):
        return
    table = roles.table
    named = [c for c in roles.free("entry") if roles.kinds[c] not in ("date", "empty")]
    if len(named) == 1 and roles.is_index(named[0]):
        cause = f"{table.label(named[0])} could number the rows, or be the age at entry"
        raise roles.question("entry", cause, named[0])
    roles.take("entry", named)
    starts = _numeric(roles, "start")
    # With a start, an end and a time, the time is the life and the others say when it was.
    spanned = _numeric(roles, "end") and ("time" in roles.chosen or _numeric(roles, "time"))
    if starts and not spanned and roles.open("entry"):
        raise roles.question(
            "entry",
            f"{table.label(starts[0])} could be the age when observation began",
            starts[0],
            otherwise="data.lower and data.upper if a failure lies between two inspections, or "
            "data.entry=none to ignore it",
        )


def _failures_beside_suspensions(roles: Roles) -> None:
    """Two columns of ages, or two columns of counts at the age in a third."""
    table, chosen = roles.table, roles.chosen
    if not roles.open("status"):
        return
    survivors = [c for c in roles.free("suspensions") if roles.kinds[c] in ("number", "empty")]
    if len(survivors) != 1:
        return
    survived = survivors[0]
    flags = bool(seen := roles.tokens(survived)) and seen <= _FLAGS
    failed = [
        column
        for column, header in enumerate(table.headers)
        if not headers.FAILED.isdisjoint(headers.words(header))
        and roles.hints[column] in ("failures", "time")
        and roles.kinds[column] in ("number", "empty")
    ]
    counts = [c for c in failed if roles.hints[c] == "failures" and c != chosen.get("time")]
    timed = chosen.keys() & {"time", "upper"} or _numeric(roles, "time", "end")
    if len(counts) == 1 and timed and not headers.names_a_life(table.headers[survived]):
        if chosen.get("count", counts[0]) == counts[0] and "count" not in roles.declined:
            chosen.update(count=counts[0], suspension_count=survived)
        return
    if (flags and roles.kinds[survived] != "empty") or "upper" in chosen:
        return
    if len(failed) == 1 and chosen.get("time", failed[0]) == failed[0]:
        others = [c for c in _numeric(roles, "", "time") if c not in failed]
        others = [c for c in others if not roles.is_index(c) or table.named[c]]
        if "time" not in chosen and (others or headers.names_a_count(table.headers[failed[0]])):
            raise roles.question(
                "time",
                f"{listed(table.headers[c] for c in (failed[0], survived))} could hold ages, or "
                "the numbers of parts at an age in another column",
                (others or failed)[0],
                otherwise=f"data.time={quoted(roles.setting(failed[0]))} if they hold ages",
            )
        chosen.update(time=failed[0], suspensions=survived)
    elif headers.names_a_life(table.headers[survived]):
        _time(roles)
        if chosen["time"] != survived:
            chosen["suspensions"] = survived


def _count(roles: Roles) -> None:
    if not roles.open("count"):
        return
    table = roles.table
    named = [c for c in roles.free("count") if roles.kinds[c] != "empty"]
    timed = roles.chosen.keys() & {"time", "upper"} or _numeric(roles, "time", "end", "")
    for column in _numeric(roles, "failures") if timed else ():
        header, seen = table.headers[column], roles.tokens(column)
        plural = headers.names_a_count(header) or headers.key(header).endswith("s")
        if not plural:
            continue
        # A 0 is a suspension in a status column, and nothing at all in a count column.
        if "0" in seen and seen <= {"0", "1"} and roles.open("status"):
            cause = f"{table.label(column)} could be a status, or the number of failures"
            otherwise = f"data.count={quoted(roles.setting(column))}"
            raise roles.question("status", cause, column, otherwise=otherwise)
        # 'Failure no.' numbers the failures, and doesn't count them.
        ordinal = header.endswith("#") or headers.words(header)[-1] in ("no", "nr", "num", "number")
        few = headers.names_a_count(header) or roles.repeats(column) or "1" in seen
        if ordinal or roles.is_index(column) or not few:
            raise roles.question("count", f"{table.label(column)} could hold counts", column)
        named.append(column)
    for column in _numeric(roles, "maybe count", "numbering") if not named else ():
        plain = headers.key(table.headers[column]) in ("n", "num", "number", "units")
        if plain and (roles.repeats(column) or table.rows == 1):
            named.append(column)
        elif roles.hints[column] == "maybe count" or roles.repeats(column):
            cause = f"{table.label(column)} could be the number of parts that each row stands for"
            raise roles.question("count", cause, column)
    if len(table.headers) > 1:
        roles.take("count", named)


def _status(roles: Roles, options: DataOptions) -> None:
    table = roles.table
    paired = roles.chosen.keys() & PAIRED
    if not roles.open("status") or len(table.headers) == 1:
        return
    free = [c for c in roles.free() if roles.kinds[c] in ("number", "text", "date")]
    named = [c for c in roles.free("status", "failures", "suspensions") if c in free]
    named = [c for c in named if roles.kinds[c] != "date"]
    if "upper" not in roles.chosen and "time" not in roles.chosen and not _numeric(roles, "time"):
        # Then a lone column of numbers under 'Failures' holds the ages.
        named = [c for c in named if roles.kinds[c] == "text" or roles.tokens(c) & {"0", "1"}]
    if paired:
        if named:
            raise roles.question("status", f"{table.label(named[0])} looks like a status", named[0])
        return
    tokens = {c: roles.tokens(c) for c in free}
    wanted = {status.token(value.strip()) for value in options.failed_value or ()}
    if len(named) > 1 and wanted:
        named = [c for c in named if tokens[c] & wanted] or named
    roles.take("status", named)
    if not roles.open("status"):
        return

    words = status.FAILURE | status.SUSPENSION
    plain = [c for c in free if roles.hints[c] in ("", "kind", "comment") and tokens[c]]
    worded = [c for c in plain if tokens[c] <= words and tokens[c] & status.FAILURE]
    # Under a header that says nothing, reading the flags will ask which of them is the failure.
    flags = [c for c in plain if tokens[c] <= _FLAGS and not table.named[c]]
    holding = [c for c in plain if tokens[c] & wanted and not roles.is_index(c)]
    roles.take("status", worded or flags or holding)
    for column in free if roles.open("status") else ():
        if _could_be_status(roles, column, tokens[column]):
            cause = f"{table.label(column)} may say which parts failed and which did not"
            raise roles.question(
                "status", cause, column, otherwise="data.status=none to do without it"
            )


def _could_be_status(roles: Roles, column: int, seen: set[str]) -> bool:
    hint = roles.hints[column]
    if hint in ("id", "asset", "group", "other", "numbering"):
        return False
    # A part without a date of failure or removal is still running.
    if roles.kinds[column] == "date":
        return roles.table.columns[column].search("") is not None
    if "atrisk" in headers.key(roles.table.headers[column]):
        return True
    if seen and seen <= _FLAGS and (hint != "time" or "0" in seen):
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


def time_candidates(roles: Roles) -> list[int]:
    """The columns named like a life, or failing that, any numbers that nothing else explains."""
    named = [c for c in roles.free("time") if roles.kinds[c] in ("number", "clock")]
    if named:
        # A calendar year or a time of day isn't a rival to a plain number of hours.
        return ([c for c in named if roles.kinds[c] == "number"] or named) + _numeric(
            roles, "meter"
        )
    unknown = _numeric(roles, "", "failures", "end", "meter")
    return [c for c in unknown if not roles.is_index(c)] or unknown


def _time(roles: Roles) -> None:
    table = roles.table
    if "time" in roles.chosen:
        return
    candidates = time_candidates(roles) or roles.free("time")
    if len(table.headers) == 1 and roles.hints[0] != "suspensions" and roles.kinds[0] != "date":
        candidates = roles.free()
    roles.take("time", candidates)
    if "time" not in roles.chosen:
        dates = (
            " For a maintenance log, set data.date; for lives from one date to another, add a "
            "column with the difference."
        )
        raise AmbiguousDataError(
            f"{table.name}: found no column of ages among {listed(table.headers)}. Name it in "
            f"data.time.{dates if 'date' in roles.kinds else ''}",
            key="data.time",
        )
