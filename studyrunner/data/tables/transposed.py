"""Detect a table that has its headers down the first column, and a record in each other one."""

from itertools import pairwise

from studyrunner.data.tables import headers
from studyrunner.data.tables.cells import is_date, is_empty, is_missing, is_number, is_value
from studyrunner.errors import DataError
from studyrunner.words import listed

_MOST_CELLS = 200
_TIMES = ("time", "date", "meter", "lower", "upper")
_VALUES = ("number", "date")


def refuse_transposed(name: str, rows: list[list[str]]) -> None:
    """Raise if each of these rows, which are a whole file's, is a header and its values."""
    wide = (row for row in rows if sum(map(bool, row)) > 2)
    first = min((next(place for place, cell in enumerate(row) if cell) for row in wide), default=0)
    fields = [(row[first], cells) for row in rows if len(cells := _cells(row[first + 1 :])) > 1]
    labels = [label for label, _ in fields if label]
    if not labels or len(set(labels)) < len(labels) or any(map(is_value, labels)):
        return
    if not _has_header_row(fields) and _run_across([field for field in fields if field[0]]):
        raise DataError(
            f"{name} has its headers down the first column ({listed(labels, most=4)}), and a "
            "record in each other column. Transpose it, so that the headers are in the first row "
            "and each lifetime or event has a row of its own."
        )


def _cells(row: list[str]) -> list[str]:
    cells = [cell for cell in row[:_MOST_CELLS] if not is_empty(cell) and not is_missing(cell)]
    has_unit = len(cells) > 1 and headers.is_unit(cells[0]) and is_number(cells[1])
    return cells[has_unit:]


def _kind(cells: list[str]) -> str:
    for kind, test in (("number", is_number), ("date", is_date)):
        if all(map(test, cells)):
            return kind
    return "mixed" if any(map(is_number, cells)) or any(map(is_date, cells)) else "text"


def _names_times(cell: str, roles: tuple[str, ...] = _TIMES) -> bool:
    # 'Week 3' and 'Cycle 1' are labels of rows.
    return headers.role_of(cell) in roles and not any(map(str.isdigit, cell))


def _has_header_row(fields: list[tuple[str, list[str]]]) -> bool:
    """Whether a row of different words, above a row of values, names ages or dates."""
    return any(
        _kind(cells) == "text"
        and _kind(below) != "text"
        and len(set(cells)) == len(cells)
        and any(map(_names_times, cells))
        for (_, cells), (_, below) in pairwise(fields)
    )


def _run_across(fields: list[tuple[str, list[str]]]) -> bool:
    """Whether the rows, and not the columns, each hold one kind of cell."""
    kinds = [_kind(cells) for _, cells in fields]
    valued = [place for place, kind in enumerate(kinds) if kind in _VALUES]
    if not valued or 2 * kinds.count("mixed") >= len(kinds):
        return False
    # Words below values can't be a header, and nor can a few words that repeat.
    above = fields[valued[0] - 1][1] if valued[0] else []
    if "text" in kinds[valued[0] :] or 0 < 2 * len(set(above)) <= len(above):
        return True
    named = any(_names_times(fields[p][0], (*_TIMES, "failures", "suspensions")) for p in valued)
    wide = max(len(cells) for _, cells in fields) > len(fields)
    return named and (wide or all(headers.role_of(label) for label, _ in fields))
