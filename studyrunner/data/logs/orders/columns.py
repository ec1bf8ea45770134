"""Choose a log's columns for an overview, which does without those that are unclear."""

from studyrunner.data.lives import FLAGS, Roles
from studyrunner.data.logs.layout import are_periods
from studyrunner.data.logs.recognition import rises
from studyrunner.data.options import NO_COLUMN
from studyrunner.data.tables import headers
from studyrunner.errors import AmbiguousDataError, Notice
from studyrunner.words import listed, quoted

_MOSTLY = 0.8  # a column of event dates has at least this share of the fullest column's dates


def choose_date(roles: Roles) -> dict[str, str]:
    """Take the failure's date or else the first real one, and return any key that says so."""
    table, chosen = roles.table, roles.chosen
    if "time" in chosen:
        chosen["time_of_day"] = chosen.pop("time")
    dates = roles.dates() if roles.open("date") else []
    if not dates:
        if chosen.keys() & {"date", "meter"}:
            return {}
        raise AmbiguousDataError(
            f"{table.name}: a log needs dates or meter readings, and none were found among "
            f"{listed(table.headers)}. Name the column in data.date or data.meter.",
            "data.date",
            roles.choices("meter", roles.free("", "time", "meter", kind="number")),
        )
    filled = {column: sum(map(bool, table.columns[column].emptied())) for column in dates}
    real = [c for c in dates if not headers.dates_an_intention(table.headers[c])] or dates
    full = [c for c in real if filled[c] >= _MOSTLY * max(filled[other] for other in real)]
    best = max(full, key=lambda c: (filled[c], headers.dates_the_malfunction(table.headers[c])))
    if "meter" in chosen and filled[best] < table.rows:
        return {}
    chosen["date"] = best
    numbers = roles.free("", "time", "meter", "end", kind="number")
    # Whether lives run by the calendar or by a meter is for the user to say.
    metered = any(roles.hints[c] == "meter" or rises(roles, c, best) for c in numbers)
    return {"date": roles.setting(best)} if (len(dates) > 1 or numbers) and not metered else {}


def choose_asset(roles: Roles) -> dict[str, str]:
    """Take the column that names the asset, if one does, and return any key that says so."""
    if not roles.open("asset"):
        return {}
    table, named = roles.table, roles.assets()
    sheets = [c for c in roles.free() if c == table.sheet_column and not are_periods(table, c)]
    if not (found := [c for c in named if roles.repeats(c)] or named or sheets):
        return {}
    best = max(found, key=lambda column: sum(map(bool, table.columns[column])))
    plain = len(found) == 1 and headers.names_an_asset(table.headers[best])
    roles.chosen["asset"] = best
    return {} if plain else {"asset": roles.setting(best)}


def warn_of_missing_asset(roles: Roles) -> None:
    if not roles.open("asset"):
        return
    table = roles.table
    possible = [
        column
        for column in roles.free("", "id", "kind", kind="text")
        if len(set(table.columns[column].sample())) > 1
        and roles.repeats(column)
        and not (roles.tokens(column) and roles.tokens(column) <= FLAGS)
    ]
    if not possible:
        table.notes.append("There is no asset column, so the log is of one machine.")
        return
    text = (
        f"{table.name}: no column is clearly the asset, so the figures are for the whole log as "
        f"one machine. If {table.label(possible[0])} names machines, set data.asset="
        f"{quoted(roles.setting(possible[0]))}; if no column does, data.asset={NO_COLUMN}."
    )
    table.notices.append(Notice("no_asset", text))


def choose_group(roles: Roles) -> None:
    """Take a column of components; or, if nothing describes the work, one of failure modes."""
    if not roles.open("group"):
        return
    table, found = roles.table, roles.free_named(headers.names_a_group)
    if not found and "text" not in roles.chosen:
        found = [
            column
            for column in roles.free(kind="text")
            if roles.hints[column] == "failures" or headers.has_word(table.headers[column], "mode")
        ]
        found = [c for c in found if not roles.tokens(c) <= FLAGS and roles.repeats(c)]
    roles.take("group", [c for c in found if len(set(table.columns[c])) > 1][:1])
