"""Tell a maintenance log from a table of lives, and find its columns."""

from studyrunner.data.lives import (
    Roles,
    could_be_status,
    orders,
    sorts_the_work,
    status,
    time_candidates,
)
from studyrunner.data.options import DataOptions
from studyrunner.data.tables import Table, headers
from studyrunner.errors import AmbiguousDataError, DataError, Notice
from studyrunner.words import listed, quoted

_LIFE_ROLES = ("time", "count", "entry", "lower", "upper")


def is_log(roles: Roles, options: DataOptions, has_failure_log: bool) -> bool:
    table = roles.table
    keys: list[str] = [role for role in ("date", "meter", "asset") if role in roles.chosen]
    keys += [key for key in ("start", "end") if getattr(options, key) is not None]
    keys += ["failure_log"] * has_failure_log
    of_lives = [role for role in _LIFE_ROLES if role in roles.chosen]
    if keys and of_lives:
        raise DataError(
            f"data.{keys[0]} is for a maintenance log, and data.{of_lives[0]} for a table of "
            f"lives. Remove the one that doesn't describe {table.name}."
        )
    if keys or of_lives:
        return bool(keys)

    dates = _date_columns(roles) if roles.open("date") else []
    if roles.free("lower", "upper", kind="number"):
        return False
    ages = [c for c in time_candidates(roles) if roles.kinds[c] == "number" and c not in dates]
    if not ages:
        return len(dates) == 1
    # Meter readings look just like lives, and would give a life far too long.
    assets = roles.free_named(headers.names_an_asset) or roles.free("", kind="text")
    meters = [c for c in ages if roles.hints[c] == "meter"]
    recurring = any(map(roles.repeats, assets))
    # With nothing to tell one machine from another, dated readings may all be of the same one.
    one_machine = len(dates) == 1 and not assets and not roles.free("id")
    if not roles.open("meter"):
        return False
    by_date = (
        f"for lives by the calendar, data.date={quoted(roles.setting(dates[0]))}; " if dates else ""
    )
    if meters and (recurring or one_machine):
        raise roles.question(
            "meter",
            "this looks like a maintenance log, whose lives run from one event to the next",
            *meters,
            otherwise=f"{by_date}only if a column holds each part's own age, name it in data.time",
        )
    if len(dates) == 1 and (recurring or roles.hints[ages[0]] == ""):
        raise roles.question(
            "time",
            "this could be a table of lives, or a maintenance log",
            *ages,
            otherwise=f"in a log, {by_date}for lives by a meter, name its readings in data.meter",
        )
    return False


def _date_columns(roles: Roles) -> list[int]:
    return roles.free(kind="date") or [c for c in roles.free("date") if roles.kinds[c] != "empty"]


def choose_log_columns(roles: Roles, options: DataOptions, has_failure_log: bool) -> None:
    table, chosen = roles.table, roles.chosen
    meters = roles.free("meter", kind="number") if roles.open("meter") else []
    dates = _date_columns(roles) if roles.open("date") else []
    if not chosen.keys() & {"date", "meter"} and meters and dates:
        raise roles.question(
            "meter",
            "lives could be measured by the meter or by the calendar",
            *meters,
            otherwise="for the calendar, name the dates in data.date",
        )
    if "date" not in chosen:
        roles.take("meter", meters)
    # Beside a meter, dates only serve to check the order of the readings.
    roles.take("date", dates if "meter" not in chosen or len(dates) == 1 else [])
    if not chosen.keys() & {"date", "meter"}:
        raise AmbiguousDataError(
            f"{table.name}: a log needs dates or meter readings, and none were found among "
            f"{listed(table.headers)}. Name the column in data.date or data.meter.",
            key="data.date",
        )
    roles.take("asset", roles.free_named(headers.names_an_asset))
    _event_type(roles, options, has_failure_log)
    if roles.open("asset"):
        others = [c for c in roles.free() if roles.kinds[c] in ("text", "number")]
        others = [c for c in others if roles.hints[c] not in ("comment", "other")]
        if others:
            raise _which_asset(roles, others)
        table.notes.append("There is no asset column, so the log is of one machine.")
    if roles.open("group"):
        _ask_for_group(roles)


def _which_asset(roles: Roles, columns: list[int]) -> AmbiguousDataError:
    # A machine with one event has no finished life, so a column that never repeats is no choice.
    choices = [column for column in columns if roles.repeats(column)]
    alone = "if the log is of one machine, data.asset=none"
    if choices:
        return roles.question("asset", "no column is clearly the asset", *choices, otherwise=alone)
    return AmbiguousDataError(
        f"{roles.table.name}: no column is clearly the asset, since no name recurs in "
        f"{listed(roles.table.headers[column] for column in columns)}. Set data.asset=COLUMN to "
        f"the one that names the machine; {alone}.",
        key="data.asset",
    )


def _event_type(roles: Roles, options: DataOptions, has_failure_log: bool) -> None:
    if not roles.open("status"):
        return
    wanted = {status.token(value.strip()) for value in options.failed_value or ()}
    words = (status.FAILURE | status.REPLACEMENT) - status.VERDICTS - {"f", "s", "new"}
    named = [
        c for c in roles.free("status", "failures", "suspensions") if roles.kinds[c] != "empty"
    ]
    plain = roles.free("", "kind", "other", kind="text")
    # A work order's 'Status' is often just 'closed', with the event in a column such as 'Type'.
    telling = [c for c in named + plain if roles.tokens(c) & (wanted or words)]
    telling = telling or [c for c in plain if roles.tokens(c) == {"f", "s"}]
    roles.take("status", telling)
    if has_failure_log or "mode" in roles.chosen or not roles.open("status"):
        return
    named = [c for c in named if not orders.holds_states(roles, c)]
    roles.take("status", named or [c for c in roles.free() if sorts_the_work(roles, c)])
    if roles.open("status") and not _only_failures(roles):
        raise AmbiguousDataError(
            f"{roles.table.name} looks like a maintenance log, but nothing says which events were "
            "failures. Name the column in data.status, or a file of failures in data.failure_log, "
            "or set data.status=none if every event was a failure.",
            key="data.status",
        )


def _only_failures(roles: Roles) -> bool:
    """The dates are named as those of failures, and no other column says otherwise."""
    when = roles.chosen.get("date")
    if when is None or not headers.dates_failures(roles.table.headers[when]):
        return False
    return not any(
        could_be_status(roles, c, roles.tokens(c))
        for c in roles.free()
        if roles.kinds[c] != "empty"
    )


def _ask_for_group(roles: Roles) -> None:
    """Pooled, the replacement of one component would end the life of another."""
    table = roles.table
    for column in roles.free_named(headers.names_a_group):
        names = sorted(set(table.columns[column]) - {""})
        if len({name.casefold() for name in names}) > 1:
            raise roles.question(
                "group",
                f"{table.label(column)} names several components, {listed(names, most=4)}",
                column,
                otherwise="if every event renews the same part, data.group=none",
            )
    for column in roles.free("", "kind", kind="text"):
        if len(roles.tokens(column)) > 1 and roles.repeats(column):
            message = (
                f"{table.name}: every event was read as renewing the same part. If "
                f"{table.label(column)} names components, set data.group="
                f"{quoted(roles.setting(column))}; if not, data.group=none."
            )
            table.notices.append(Notice("pooled_groups", message))


def failure_log_columns(table: Table, main: Roles) -> Roles:
    """The same roles in the file of failures, whose headers may differ."""
    roles = Roles(table)
    orders.drop_cancelled(roles)
    needed = [role for role in ("date", "meter", "asset", "group") if role in main.chosen]
    for role in needed:
        column = main.chosen[role]
        found = table.find(main.table.headers[column]) if main.table.named[column] else None
        if found is not None:
            roles.chosen[role] = found
    for role in needed:
        if role in roles.chosen:
            continue
        candidates = _like(roles, role, main)
        if len(candidates) == 1:
            roles.chosen[role] = candidates[0]
        elif not (role == "date" and "meter" in needed):
            raise DataError(
                f"{table.name}: can't tell which of {listed(table.headers)} is the {role} column. "
                f"Give it the header that it has in {main.table.name}, "
                f"{quoted(main.table.headers[main.chosen[role]])}."
            )
    harmless = (status.SUSPENSION - status.VERDICTS) | status.REPLACEMENT | {"inspection"}
    for column in roles.free("status", "kind", "failures", "suspensions", ""):
        seen = roles.tokens(column)
        flagged = (
            roles.hints[column] in ("status", "failures") and seen <= status.TRUE | status.FALSE
        )
        if seen & (harmless - {"c", "s", "right"}) or (flagged and len(seen) > 1):
            raise DataError(
                f"{table.name}, {table.label(column)}: not every row seems to be a failure. Keep "
                "only failures in data.failure_log, or remove this column."
            )
    return roles


def _like(roles: Roles, role: str, main: Roles) -> list[int]:
    if role == "date":
        return _date_columns(roles)
    if role == "meter":
        return roles.free("meter", "time", kind="number")
    known = {name.casefold() for name in set(main.table.columns[main.chosen[role]])}
    sharing = [
        column
        for column in roles.free()
        if 2 * sum(cell.casefold() in known for cell in roles.table.columns[column])
        > roles.table.rows
    ]
    named = roles.free_named(headers.names_an_asset if role == "asset" else headers.names_a_group)
    return named if len(named) == 1 else sharing
