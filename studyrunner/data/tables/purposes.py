"""What a column of one sheet is for, so that other sheets' columns can be matched to it."""

from studyrunner.data.tables import headers
from studyrunner.data.tables.cells import is_date, is_missing, is_value
from studyrunner.data.tables.table import Table
from studyrunner.data.vocabulary import CELLS

AGE, _DATE, _STATUS, _ASSET = "age", "date", "status", "asset"
_AGE_ROLES = ("time", "lower", "upper", "meter")
_STATUS_ROLES = ("status", "failures", "suspensions")
_EVENTS = (headers.FAILED | headers.SURVIVED).union(
    *(CELLS[kind] for kind in ("failure", "preventive", "replacement", "suspension"))
)
_VAGUE = CELLS["verdicts"] | {"f", "s", "c", "right", "new", "ok", "good", "active"}
_MOST_EVENTS = 30
_KINDS_OF_DATE = (
    headers.dates_fitting,
    headers.dates_removal,
    headers.dates_an_intention,
    headers.read_at_start,
    headers.read_at_end,
)


def purpose(table: Table, column: int) -> str:
    """Whether the column holds an age, a date, a status or an asset; "" for anything else."""
    header = table.headers[column]
    role = headers.role_of(header)
    cells = [cell for cell in table.columns[column].sample() if not is_missing(cell)]
    if not cells:
        return ""
    if role == "date" or 2 * sum(map(is_date, cells)) > len(cells):
        return _DATE
    if headers.names_an_asset(header):
        return _ASSET
    if role in _AGE_ROLES and any(map(is_value, cells)):
        return AGE
    sorts = headers.names_the_work(header) and not headers.describes(header)
    return _STATUS if role in _STATUS_ROLES or sorts or _names_events(table, column) else ""


def meaning(table: Table, column: int) -> tuple[object, ...]:
    """A key that is equal for columns that can be stacked; empty if only the header can tell.

    Ages and flags have none: 'Hours' may be a meter's, and 1 may mean failed or censored.
    """
    header, found = table.headers[column], purpose(table, column)
    if found == _DATE:
        return (found, *(test(header) for test in _KINDS_OF_DATE))
    if found == _ASSET:
        return (found,)
    if found == _STATUS:
        return (found,) if _names_events(table, column) else ()
    if headers.names_a_group(header) or headers.names_a_part_number(header):
        return ("component", headers.names_a_part_number(header))
    return ("description",) if not found and headers.describes(header) else ()


def _names_events(table: Table, column: int) -> bool:
    """Whether every cell is a word such as 'breakdown' or 'PM'."""
    header = table.headers[column]
    cells = (table.columns[column].distinct(_MOST_EVENTS) or set()) - {""}
    # Under 'Failed', F may mean false; under 'Grade', C is no suspension.
    titled = headers.role_of(header) == "status" or headers.names_the_work(header)
    known = _EVENTS if titled else _EVENTS - _VAGUE
    return bool(cells) and all(headers.key(cell) in known for cell in cells)
