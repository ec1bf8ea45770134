"""Detect the columns of a maintenance log, or ask the user."""

import re

from studyrunner.data.lives import (
    Roles,
    covariates,
    labels,
    orders,
    refuse_timeless,
    span_choices,
    status,
)
from studyrunner.data.logs.event_column import choose_event_type
from studyrunner.data.logs.kinds_of_work import warn_of_pooled_work
from studyrunner.data.logs.orders.work_done import says_what_was_done
from studyrunner.data.options import NO_COLUMN, DataOptions
from studyrunner.data.tables import Table, headers
from studyrunner.data.tables.dates import month_number
from studyrunner.errors import AmbiguousDataError, Choice, DataError, Notice
from studyrunner.words import listed, quoted

_MOSTLY = 0.8  # a column of event dates has at least this share of the fullest column's dates
_PERIOD = re.compile(r"(?i)(fy|year|jahr|[qh]\d)?[\s_-]*(19|20)\d\d([\s_/-]*([qh]\d|\d\d))?")
_NO_ASSET = ("comment", "other", "order", "work type", "workflow", "status", "meter", "time")


def log_files(
    roles: Roles, options: DataOptions, failures: Table | None, *, repairs: bool = False
) -> list[Roles]:
    """The column roles of the log, then those of the failure log, if there is one.

    With `repairs`, an event renews nothing, so it is reasonable to pool work on several parts.
    """
    roles.table.require(roles.chosen.values())
    _choose(roles, options, failures is not None, repairs)
    roles.table.require(roles.chosen.values())
    files = [roles] if failures is None else [roles, failure_log_columns(failures, roles, options)]
    for file in files:
        orders.warn_of_undone(file)
    if options.failed_value and "status" not in roles.chosen:
        raise DataError(
            f"data.failed_value is set, but {roles.table.name} has no column of event types. Name "
            "it in data.status, or remove data.failed_value."
        )
    return files


def _choose(roles: Roles, options: DataOptions, has_failure_log: bool, repairs: bool) -> None:
    table, chosen = roles.table, roles.chosen
    meters = roles.free("meter", kind="number") if roles.open("meter") else []
    dates = roles.dates() if roles.open("date") else []
    if not chosen.keys() & {"date", "meter"} and meters and dates:
        raise roles.question(
            "meter",
            "lifetimes could be measured by the meter or by the calendar",
            *meters,
            otherwise="for the calendar, name the dates in data.date",
            others=roles.choices("date", dates),
        )
    if "date" not in chosen:
        roles.take("meter", meters)
    _date(roles, dates)
    if not chosen.keys() & {"date", "meter"}:
        refuse_timeless(roles)
        raise AmbiguousDataError(
            f"{table.name}: a log needs dates or meter readings, and none were found among "
            f"{listed(table.headers)}. Name the column in data.date or data.meter.",
            "data.date",
            roles.choices("meter", roles.free(kind="number")),
        )
    _asset(roles)
    # A plain list of repairs needs no column of event types.
    if not repairs or any(roles.kinds[column] != "empty" for column in roles.free()):
        choose_event_type(roles, options, has_failure_log)
    if roles.open("asset"):
        if others := _possible_assets(roles):
            raise _which_asset(roles, others)
        table.notes.append("There is no asset column, so the log is of one machine.")
    if roles.open("group"):
        _ask_for_group(roles, options, repairs)


def _may_name(roles: Roles, columns: list[int]) -> list[int]:
    """Those of the columns whose cells could be the names of machines or components."""
    return [
        c for c in columns if not (labels.says_yes_or_no(roles, c) or orders.holds_states(roles, c))
    ]


def _possible_assets(roles: Roles) -> list[int]:
    found = [
        c
        for c in _may_name(roles, roles.free())
        if roles.hints[c] not in _NO_ASSET
        and not headers.describes(roles.table.headers[c])
        # Numbers that never repeat are rarely asset names: one event gives no complete lifetime.
        and (roles.kinds[c] == "text" or (roles.kinds[c] == "number" and roles.repeats(c)))
    ]
    # Zeros and ones are flags too, unless they are all that could tell two machines apart.
    return found if len(found) == 1 else [c for c in found if roles.tokens(c) - {""} != {"0", "1"}]


def _date(roles: Roles, dates: list[int]) -> None:
    """Choose the date column. Among several, prefer the date of the failure.

    Columns of planned dates, and columns that are often empty, are ignored.
    """
    table = roles.table
    if len(dates) > 1 and roles.open("date"):
        filled = {c: sum(map(bool, table.columns[c].emptied())) for c in dates}
        real = [c for c in dates if not headers.dates_an_intention(table.headers[c])] or dates
        full = [c for c in real if filled[c] >= _MOSTLY * max(filled[c] for c in real)]
        failure_dates = [
            c
            for c in full
            if headers.dates_the_malfunction(table.headers[c]) and filled[c] == table.rows
        ]
        spans = [] if roles.free("order", "work type", "workflow") else span_choices(roles, real)
        same = all(table.columns[c] == table.columns[full[0]] for c in full)
        # With a meter, dates are used only to check the order of the readings.
        if "meter" in roles.chosen or (not spans and (same or len(failure_dates) == 1)):
            dates = (failure_dates or full)[:1]
            dates = dates if "meter" not in roles.chosen or filled[dates[0]] == table.rows else []
        else:
            span_hint = (
                "if each row is a lifetime from one date to another, name them in "
                "data.installed and data.removed"
            )
            raise roles.question(
                "date",
                "several columns hold dates",
                *(full if spans else failure_dates + [c for c in full if c not in failure_dates]),
                otherwise=span_hint if spans else "",
                others=spans,
            )
    roles.take("date", dates)


def _asset(roles: Roles) -> None:
    table, named = roles.table, _may_name(roles, roles.free_named(headers.names_an_asset))
    # A machine may be a covariate too.
    named += [c for c in covariates.columns(roles) if headers.names_an_asset(table.headers[c])]
    if len(named) > 1:
        named = [c for c in named if roles.repeats(c)] or named
        # A location column and a machine column are equivalent, unless machines move.
        pairs = set(zip(*(table.columns[c] for c in named), strict=True))
        if all(len(set(table.columns[c])) == len(pairs) for c in named):
            named = named[:1]
    sheets = [c for c in roles.free() if c == table.sheet_column]
    if not named and sheets and roles.open("asset") and are_periods(table, sheets[0]):
        raise AmbiguousDataError(
            f"{table.name}: no column names the asset, and the sheets seem to be periods. If the "
            "log is of one machine, set data.asset=none; else name the column in data.asset.",
            "data.asset",
            [
                Choice("the log is of one machine", {"data.asset": NO_COLUMN}),
                *roles.choices("asset", _may_name(roles, roles.free(kind="text")) + sheets),
            ],
        )
    roles.take("asset", named or sheets)


def are_periods(table: Table, column: int) -> bool:
    return all(
        _PERIOD.fullmatch(name) or month_number(name) or month_number(f"{name} 2000")
        for name in set(table.columns[column])
    )


def _which_asset(roles: Roles, columns: list[int]) -> AmbiguousDataError:
    # One event per machine gives no complete lifetime, so offer columns whose values repeat.
    choices = [column for column in columns if roles.repeats(column)]
    alone = "if the log is of one machine, data.asset=none"
    if choices:
        return roles.question("asset", "no column is clearly the asset", *choices, otherwise=alone)
    return AmbiguousDataError(
        f"{roles.table.name}: no column is clearly the asset, since no name recurs in "
        f"{listed(roles.table.headers[column] for column in columns)}. Set data.asset=COLUMN to "
        f"the one that names the machine; {alone}.",
        "data.asset",
        [
            Choice("the log is of one machine", {"data.asset": NO_COLUMN}),
            *roles.choices("asset", columns),
        ],
    )


def _divides_assets(roles: Roles, sheets: int) -> bool:
    """Whether some asset appears on several sheets, and the sheets are not years or months."""
    table, asset = roles.table, roles.chosen.get("asset")
    if asset is None or are_periods(table, sheets):
        return False
    names = table.columns[asset]
    return len(set(zip(names, table.columns[sheets], strict=True))) > len(set(names))


def _ask_for_group(roles: Roles, options: DataOptions, repairs: bool) -> None:
    """Ask or warn if the log seems to cover several components.

    If they were pooled, the replacement of one component would end the lifetime of another.
    """
    table = roles.table
    sheets = [c for c in roles.free() if c == table.sheet_column and _divides_assets(roles, c)]
    named = roles.free_named(headers.names_a_group)
    for column in named:
        if labels.says_yes_or_no(roles, column) and len(roles.tokens(column)) > 1 and not repairs:
            message = (
                f"{table.name}: every event was read as renewing the part, whatever "
                f"{table.label(column)} says. Leave out those that renewed nothing with data.where."
            )
            table.notices.append(Notice("status_values", message))
    for column in _may_name(roles, named) or sheets:
        names = sorted(set(table.columns[column]) - {""})
        if len({name.casefold() for name in names}) > 1:
            verb = "may name" if column in sheets else "names"
            raise roles.question(
                "group",
                f"{table.label(column)} {verb} several components, {listed(names, most=4)}",
                column,
                otherwise="to study each machine as a whole, data.group=none"
                if repairs
                else "if every event renews the same part, data.group=none",
            )
    if repairs:
        if "status" not in roles.chosen:
            warn_of_pooled_work(roles, options, "a repair after a failure")
        return
    labels.ask_about_part_numbers(roles, "if every event renews the same part")
    warn_of_pooled_work(roles, options, "renewing the same part")
    for column in _may_name(roles, roles.free("", "kind", "group", kind="text")):
        if (
            not headers.describes(table.headers[column])
            and not (options.reads_work and says_what_was_done(roles, column))
            and column != table.sheet_column
            and len(labels.given(roles, column)) > 1
            and roles.repeats(column)
        ):
            message = (
                f"{table.name}: every event was read as renewing the same part. If "
                f"{table.label(column)} names components, set data.group="
                f"{quoted(roles.setting(column))}; if not, data.group=none."
            )
            table.notices.append(Notice("pooled_groups", message))


def failure_log_columns(table: Table, main: Roles, options: DataOptions) -> Roles:
    """Find the main log's column roles in the failure log, whose headers may differ."""
    roles = Roles(table)
    roles.declined = main.declined & {"time_of_day"}
    orders.drop_cancelled(roles, codes=options.reads_work)
    needed = [role for role in ("date", "meter", "asset", "group") if role in main.chosen]
    for role in needed:
        column = main.chosen[role]
        found = table.find(main.table.headers[column]) if main.table.named[column] else None
        if found is not None:
            roles.chosen[role] = found
    for role in needed:
        if role in roles.chosen:
            continue
        candidates = _matching_columns(roles, role, main)
        if len(candidates) == 1:
            roles.chosen[role] = candidates[0]
        elif not (role == "date" and "meter" in needed):
            raise DataError(
                f"{table.name}: can't tell which of {listed(table.headers)} is the {role} column. "
                f"Give it the header that it has in {main.table.name}, "
                f"{quoted(main.table.headers[main.chosen[role]])}."
            )
    harmless = (status.SUSPENSION - status.VERDICTS) | status.REPLACEMENT | {"inspection"}
    for column in roles.free("status", "kind", "work type", "failures", "suspensions", ""):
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


def _matching_columns(roles: Roles, role: str, main: Roles) -> list[int]:
    if role == "date":
        return roles.dates()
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
