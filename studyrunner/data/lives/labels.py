"""Columns of labels, which may tell machines, components or kinds of part apart."""

from studyrunner.data.lives import status
from studyrunner.data.lives.roles import Roles

_YES_OR_NO = status.TRUE | status.FALSE | {"f", ""}


def says_yes_or_no(roles: Roles, column: int) -> bool:
    """Whether the column holds only words or ticks for yes and no. 0 and 1 may be names."""
    seen = roles.tokens(column) if roles.kinds[column] == "text" else set()
    return bool(seen) and (seen <= _YES_OR_NO or seen <= status.TICKS | {""})
