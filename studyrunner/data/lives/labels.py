"""Columns of labels, which may tell machines, components or kinds of part apart."""

from studyrunner.data.lives import status
from studyrunner.data.lives.grouping import name_key
from studyrunner.data.lives.roles import Roles
from studyrunner.data.tables import headers
from studyrunner.data.tables.cells import is_empty
from studyrunner.words import listed

_YES_OR_NO = status.TRUE | status.FALSE | {"f", ""}
_SAMPLE = 10_000


def given(roles: Roles, column: int) -> set[str]:
    """The column's tokens, without the empty cells of stacked sheets that lack it."""
    return roles.tokens(column) - ({""} if column in roles.table.lacking else set())


def says_yes_or_no(roles: Roles, column: int) -> bool:
    """Whether the column holds only words or ticks for yes and no. 0 and 1 may be names."""
    seen = roles.tokens(column) if roles.kinds[column] == "text" else set()
    return bool(seen) and (seen <= _YES_OR_NO or seen <= status.TICKS | {""})


def pooled(roles: Roles) -> list[int]:
    """The unused columns of a table of lifetimes that name several components or kinds of part."""
    if not roles.open("group"):
        return []
    table = roles.table
    modes = [c for c in roles.free("kind") if roles.kinds[c] == "text"]
    varieties = roles.free_named(lambda header: headers.has_word(header, "variety"))
    varieties += [c for c in roles.free() if c == table.sheet_column]
    return [
        column
        for column in roles.free_named(headers.names_a_group) or dict.fromkeys(modes + varieties)
        if roles.repeats(column)
        and len({name.casefold() for name in set(table.columns[column])} - {""}) > 1
        and not says_yes_or_no(roles, column)
    ]


def ask_about_part_numbers(roles: Roles, to_pool: str) -> None:
    """Ask before pooling several part numbers. `to_pool` says when that is right."""
    table = roles.table
    for column in roles.free_named(headers.names_a_part_number) if roles.open("group") else ():
        if (names := _recurring(roles, column)) and not says_yes_or_no(roles, column):
            cause = f"{table.label(column)} holds several part numbers, {listed(names, most=4)}"
            raise roles.question("group", cause, column, otherwise=f"{to_pool}, data.group=none")


def _recurring(roles: Roles, column: int) -> list[str]:
    """The column's labels, if there are several and they come twice on average; else none."""
    cells = roles.table.columns[column]
    sample = cells.sample(_SAMPLE)
    if 2 * len(set(sample)) > len(sample):
        return []
    names = {name_key(cell): cell for cell in sorted(set(cells)) if not is_empty(cell)}
    return sorted(names.values()) if len(names) > 1 else []
