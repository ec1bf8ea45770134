"""Detect the columns of a table of lifetimes, or ask the user."""

from studyrunner.data.lives import labels
from studyrunner.data.lives.count_column import choose_count, possible_counts
from studyrunner.data.lives.roles import Roles
from studyrunner.data.lives.spans import span_choices
from studyrunner.data.lives.status_column import FLAGS, choose_status
from studyrunner.data.options import NO_COLUMN, DataOptions
from studyrunner.data.tables import headers
from studyrunner.errors import AmbiguousDataError, Choice, DataError
from studyrunner.words import listed

_NO_AGES = "if not, add a column of ages, or name two in data.installed and data.removed"


def choose_columns(roles: Roles, options: DataOptions) -> None:
    """Assign roles to the columns, in `roles.chosen`.

    Two roles have no option: `suspensions` holds suspension ages when `time` holds failure ages,
    and `suspension_count` holds numbers of suspensions when `count` holds numbers of failures.
    """
    table = roles.table
    table.require(roles.chosen.values())
    if table.rows == 1 and not any(table.named) and len(roles.free(kind="number")) > 2:
        raise DataError(
            f"{table.name} has all its numbers on one row. Put each lifetime on its own."
        )
    refuse_timeless(roles)
    if "removed" in roles.chosen:
        choose_count(roles)
        _status_of_spans(roles, options)
    else:
        _censoring_interval(roles)
        _entry(roles)
        _failures_beside_suspensions(roles)
        choose_count(roles)
        choose_status(roles, options)
        if "upper" not in roles.chosen:
            _time(roles)
    table.require(roles.chosen.values())
    named = options.time or options.upper or options.removed
    if roles.open("count") and not named and (counts := possible_counts(roles)):
        raise roles.question("count", f"{table.label(counts[0])} may be a count", *counts)
    if options.failed_value and "status" not in roles.chosen:
        raise AmbiguousDataError(
            f"data.failed_value is set, but no status column was found in {table.name}. Name it "
            "in data.status, or remove data.failed_value.",
            "data.status",
            roles.choices("status", roles.free()),
        )
    # If components are pooled too, the warning about them names the better column to split by.
    pooled = [table.headers[column] for column in labels.pooled(roles)]
    if all(map(headers.names_a_part_number, filter(headers.names_a_group, pooled))):
        labels.ask_about_part_numbers(roles, "to pool their lifetimes")


def _status_of_spans(roles: Roles, options: DataOptions) -> None:
    table = roles.table
    if not roles.free("status", "failures", "suspensions") and "mode" not in roles.chosen:
        modes = roles.free_named(headers.names_a_failure_mode)
        roles.take("status", [column for column in modes if "" in roles.tokens(column)])
    choose_status(roles, options)
    failures_known = "mode" in roles.chosen or headers.has_word(
        table.headers[roles.chosen["removed"]], "failed"
    )
    if roles.open("status") and not failures_known:
        raise AmbiguousDataError(
            f"{table.name}: nothing says which removals were failures. Name the column in "
            "data.status, or set data.status=none if every one was.",
            "data.status",
            [
                Choice("every removal was a failure", {"data.status": NO_COLUMN}),
                *roles.choices("status", roles.free(kind="text")),
            ],
        )


def _numeric(roles: Roles, *hints: str) -> list[int]:
    return roles.free(*hints, kind="number")


def _censoring_interval(roles: Roles) -> None:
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
            f"data.{other if len(found) == 1 else found[0]}",
            [
                *roles.choices(other, _numeric(roles) if len(found) == 1 else []),
                Choice(
                    "these are no inspection windows",
                    dict.fromkeys(("data.lower", "data.upper"), NO_COLUMN),
                ),
            ],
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
    if roles.open("entry"):
        _ask_about_start(roles)


def _ask_about_start(roles: Roles) -> None:
    """Ask whether start and end columns hold the part's ages or the machine's meter readings."""
    table = roles.table
    time = [roles.chosen["time"]] if "time" in roles.chosen else []
    ages = _numeric(roles, "time", "meter", "end")
    starts = _numeric(roles, "start")
    if len(time + ages) > 1:
        starts += [c for c in ages if headers.read_at_start(table.headers[c])]
    ages = [c for c in ages if c not in starts]
    ends = _numeric(roles, "end") or [c for c in ages if headers.read_at_end(table.headers[c])]
    lives = time or [c for c in ages if roles.hints[c] == "time" and c not in ends]
    # With a start, an end and a time, the time is the lifetime and the others say when it ran.
    if not starts or (ends and lives):
        return
    start = table.label(starts[0])
    end = next((table.label(c) for c in ends + lives + ages), "the next column")
    raise AmbiguousDataError(
        f"{table.name}: {start} and {end} may be readings of the machine's meter when the part "
        "went in and came out. The lifetime is then their difference: name them in "
        "data.installed and data.removed. Only if they are the part's own ages, counted from new, "
        "set data.entry=COLUMN to the one at which observation began, or data.lower and "
        f"data.upper if a failure lies between them. If {start} has no bearing on the lifetimes, "
        "set data.entry=none.",
        "data.entry",
        [
            *span_choices(roles, starts + ends + lives + ages),
            *roles.choices("entry", starts),
            Choice(f"{start} has no bearing on the lifetimes", {"data.entry": NO_COLUMN}),
        ],
    )


def _failures_beside_suspensions(roles: Roles) -> None:
    """Detect separate columns for failures and suspensions.

    They hold either ages, or counts at the age given in a third column.
    """
    table, chosen = roles.table, roles.chosen
    if not roles.open("status"):
        return
    survivors = [c for c in roles.free("suspensions") if roles.kinds[c] in ("number", "empty")]
    if len(survivors) != 1:
        return
    survived = survivors[0]
    flags = bool(seen := roles.tokens(survived)) and seen <= FLAGS
    failed = [
        column
        for column, header in enumerate(table.headers)
        if not headers.FAILED.isdisjoint(headers.terms(header))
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
                *others,
                failed[0],
            )
        chosen.update(time=failed[0], suspensions=survived)
    elif headers.names_a_life(table.headers[survived]):
        _time(roles)
        if chosen["time"] != survived:
            chosen["suspensions"] = survived


def time_candidates(roles: Roles) -> list[int]:
    """The columns that may hold lifetimes: by header, or else any unexplained numeric column."""
    named = [c for c in roles.free("time") if roles.kinds[c] in ("number", "clock")]
    if named:
        # Prefer a plain number of hours to a calendar year or a time of day.
        return ([c for c in named if roles.kinds[c] == "number"] or named) + _numeric(
            roles, "meter"
        )
    unknown = _numeric(roles, "", "failures", "end", "meter")
    unknown = [c for c in unknown if c != roles.table.sheet_column]
    if roles.free("order", "work type", "workflow", "comment"):
        unknown = [c for c in unknown if not _ranks_an_order(roles, c)]
    return [c for c in unknown if not roles.is_index(c)] or unknown


def _ranks_an_order(roles: Roles, column: int) -> bool:
    """Whether the column is only a priority, a crew, a year or the like."""
    said = headers.words(roles.table.headers[column])
    return all(headers.has_word(word, "position") for word in said)


def refuse_timeless(roles: Roles) -> None:
    """Raise if no column could hold ages, dates or meter readings."""
    table = roles.table
    timed = ("time", "lower", "upper", "date", "meter")
    if (
        roles.chosen.keys() & {*timed, "removed"}
        or "date" in roles.kinds
        or roles.free(*timed)
        or _numeric(roles, "suspensions", "start", "entry")
        or time_candidates(roles)
        # A lone column of figures is one of ages, and its faults are reported row by row.
        or (len(table.columns) == 1 and any(c[0].isdigit() for c in table.columns[0].sample()))
    ):
        return
    numbers = listed(table.headers[column] for column in _numeric(roles))
    raise DataError(
        f"{table.name} is neither a maintenance log nor a table of lifetimes: there are no dates "
        f"and no ages among {listed(table.headers)}. Export it with the date or meter reading of "
        "each event, or with each part's age."
        + (
            f" If ages are in {numbers} after all, name their column in data.time."
            if numbers
            else ""
        )
    )


def _time(roles: Roles) -> None:
    table = roles.table
    if "time" in roles.chosen:
        return
    candidates = time_candidates(roles) or roles.free("time")
    if len(table.headers) == 1 and roles.hints[0] != "suspensions" and roles.kinds[0] != "date":
        candidates = roles.free()
    if len(candidates) == 1 and _may_be_no_age(roles, candidates[0]):
        cause = f"{table.label(candidates[0])} has a header that doesn't say that it holds ages"
        raise roles.question("time", cause, *candidates, otherwise=_NO_AGES)
    roles.take("time", candidates)
    if "time" not in roles.chosen:
        dates = (
            " For a maintenance log, set data.date; for lifetimes from one date to another, "
            "data.installed and data.removed."
        )
        raise AmbiguousDataError(
            f"{table.name}: found no column of ages among {listed(table.headers)}. Name it in "
            f"data.time.{dates if 'date' in roles.kinds else ''}",
            "data.time",
            roles.choices("time", _numeric(roles)),
        )


def _may_be_no_age(roles: Roles, column: int) -> bool:
    """Whether a numeric column might hold something other than ages.

    Without a clear header, numbers count as ages only if the table has no other plausible meaning.
    """
    if roles.hints[column] in ("time", "failures") or roles.kinds[column] != "number":
        return False
    cells = roles.table.columns[column].sample()
    # Serial numbers are long integers that begin with the same digit.
    serial = len(cells) > 2 and all(c.isdigit() and len(c) == len(cells[0]) > 4 for c in cells)
    others = [c for c in roles.free() if c != column and roles.kinds[c] != "empty"]
    others = [c for c in others if roles.hints[c] != "group" and not roles.is_index(c)]
    return (
        bool(others)
        or (serial and len({cell[0] for cell in cells}) == 1)
        or roles.hints[column] in ("order", "id")
    )
