"""Find the column of counts in a table of lifetimes, or ask the user about a likely one."""

from studyrunner.data.lives.roles import Roles
from studyrunner.data.tables import headers
from studyrunner.words import quoted

_SMALL = 20


def choose_count(roles: Roles) -> None:
    if not roles.open("count"):
        return
    table = roles.table
    named = [c for c in roles.free("count") if roles.kinds[c] != "empty"]
    timed = roles.chosen.keys() & {"time", "upper"} or roles.free("time", "end", "", kind="number")
    for column in roles.free("failures", kind="number") if timed else ():
        header, seen = table.headers[column], roles.tokens(column)
        plural = headers.names_a_count(header) or headers.key(header).endswith("s")
        if not plural:
            continue
        # A 0 means a suspension in a status column, but no parts in a count column.
        if "0" in seen and seen <= {"0", "1"} and roles.open("status"):
            cause = f"{table.label(column)} could be a status, or the number of failures"
            otherwise = f"if the number of failures, data.count={quoted(roles.setting(column))}"
            raise roles.question("status", cause, column, otherwise=otherwise)
        # 'Failure no.' numbers the failures, and doesn't count them.
        ordinal = header.endswith("#") or headers.terms(header)[-1] in ("no", "nr", "num", "number")
        few = headers.names_a_count(header) or roles.repeats(column) or "1" in seen
        if ordinal or roles.is_index(column) or not few:
            raise roles.question("count", f"{table.label(column)} could hold counts", column)
        named.append(column)
    for column in roles.free("maybe count", "numbering", kind="number") if not named else ():
        plain = headers.key(table.headers[column]) in ("n", "num", "number", "units")
        if plain and (roles.repeats(column) or table.rows == 1):
            named.append(column)
        elif roles.hints[column] == "maybe count" or roles.repeats(column):
            cause = f"{table.label(column)} may be a count"
            raise roles.question("count", cause, column)
    if len(table.headers) == 1:
        return
    if len(named) == 1 and not headers.counts_lives(table.headers[named[0]]):
        raise roles.question(
            "count",
            f"{table.label(named[0])} may count something other than lifetimes",
            named[0],
        )
    roles.take("count", named)


def possible_counts(roles: Roles) -> list[int]:
    """The columns of whole numbers that may be counts, by their header or by being small."""
    columns = roles.free("", "id", "group", "asset", "kind", kind="number")
    return [column for column in columns if _may_count(roles, column)]


def _may_count(roles: Roles, column: int) -> bool:
    header, cells = roles.table.headers[column], roles.table.columns[column].sample()
    if not all(cell.isdigit() for cell in cells):
        return False
    numbered = headers.asks_how_many(header)
    # A plural such as 'n_pumps' or 'Bearings' suggests a count, even of large numbers.
    if numbered and any(word.endswith("s") for word in headers.words(header)):
        return set(cells) != {"1"}
    explained = headers.has_word(header, "position") or headers.has_word(header, "variety")
    if explained or (roles.hints[column] and not numbered):
        return False
    timed = bool(roles.free("time") or "time" in roles.chosen)
    plural = header.isalpha() and header.lower().endswith("s") and timed
    small = plural or 2 * sum(int(cell[:9]) <= _SMALL for cell in cells) >= len(cells)
    return small and len(set(cells)) > 1 and not roles.is_index(column)
