"""Find the sheet of a workbook that lists the parts still fitted, beside a sheet of removals."""

from collections.abc import Iterator
from contextlib import suppress

from studyrunner.data.lives import Roles, status, still_fitted
from studyrunner.data.options import DataOptions
from studyrunner.data.tables import Source, Table, read_table
from studyrunner.errors import AmbiguousDataError, DataError, Notice
from studyrunner.words import quoted

_MOST_SHEETS = 12


def survivors_in(source: Source, roles: Roles, options: DataOptions) -> Table | None:
    """The only other sheet that says that its parts are still fitted, if there is one.

    Any other sheet of ages without failures gets a warning: without the survivors, every part
    seems to wear out early.
    """
    table, chosen = roles.table, roles.chosen
    if table.sheet is None or chosen.keys() & {"upper", "suspensions", "suspension_count"}:
        return None
    seen = roles.tokens(chosen["status"]) if "status" in chosen else set()
    if seen & (status.IN_SERVICE | status.SUSPENSION - status.REPLACEMENT):
        return None
    clear, possible = [], []
    for other in _other_sheets(source, table, options):
        with suppress(DataError):
            if (age := still_fitted.age_column(roles, other)) is None:
                continue
            alike = other.headers == table.headers  # as for another component
            if still_fitted.says_still_fitted(other.sheet or "") or (
                still_fitted.holds_only_survivors(other)
            ):
                clear.append(other)
            elif not (alike or still_fitted.holds_failures(other)) and Roles(other).hints[age]:
                possible.append(other)
    if len(clear) == 1 and not still_fitted.holds_failures(clear[0]) | bool(options.where):
        return clear[0]
    for other in (clear + possible)[:1]:
        name = quoted(other.sheet or "")
        text = (
            f"{table.name}: the sheet {name} has ages too. If those parts are still fitted, set "
            f"data.in_service={name}, or the lifetimes will seem too short; if not, "
            "data.in_service=none."
        )
        table.notices.append(Notice("other_sheet", text))
    return None


def _other_sheets(source: Source, main: Table, options: DataOptions) -> Iterator[Table]:
    try:
        read_table(source)
    except AmbiguousDataError as question:
        titles = [choice.label for choice in question.choices[1:] if question.key == "data.sheet"]
        for title in titles[:_MOST_SHEETS]:
            with suppress(DataError):
                if title != main.sheet:
                    yield read_table(source, sheet=title, decimal=options.decimal)
    except DataError:
        return
