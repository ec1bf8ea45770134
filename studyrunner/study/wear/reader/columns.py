"""Find the columns of a table of readings, in long or wide form."""

import re
from dataclasses import replace

import numpy as np

from studyrunner.data.lives import Roles
from studyrunner.data.options import NO_COLUMN, DataOptions
from studyrunner.data.tables import Table, headers
from studyrunner.data.tables.cells import is_date, is_number, is_value
from studyrunner.errors import AmbiguousDataError, Choice, DataError
from studyrunner.words import listed

ALL_COLUMNS = "all"
"""As `data.reading`: each column of numbers that has no other role is one unit."""
REPLACED = re.compile(
    r"(?!.*\b(?:not?|to be|due|soon|next|needs?|should|plan\w*|order\w*|gauge|sensor|probe)\b)"
    r".*\b(?:replaced|replacement|renewed|renewal|installed|changed)\b|(?:replace|new(?: \w+)?)$",
    re.IGNORECASE,
)
_MEASURE = re.compile(
    r"wear|thick|vibrat|reading|value|depth|crack|degrad|loss|diameter|clearance|tread|rms"
    r"|^measure(?:ment|d)?$|^mm$|dicke|verschlei|messwert|usure|paisseur|espes|desgaste"
)
_NOT_MEASURED = frozenset({"limit", "nominal", "original", "initial", "no", "id", "number", "rate"})
_PLACE = frozenset({"pos", "position", "location", "point", "side", "spot", "cml", "tml"})
_REPEAT = frozenset({"rep", "repeat", "replicate", "trial", "inspector", "operator", "reading"})
_TIMED_HEADER = re.compile(r"(\D*?)[\s_=]*(\d+(?:[.,]\d+)*)[\s_]*(\D*)")


def with_header_row(table: Table) -> Table:
    """The table with its first row as the headers, if that row is a label followed by times.

    Such a row holds values, so the table's reader takes it for data.
    """
    first = [table.cell(0, column) for column in range(len(table.columns))]
    labels = [cell for cell in first if not is_value(cell)]
    is_header = (
        not any(table.named)
        and table.rows > 1
        and 0 < len(labels) < len(first) - 1
        and first[: len(labels)] == labels
        and not any(len(label) == 1 or re.search(r"\d", label) for label in labels)
        and labels[0] != table.cell(1, 0)
    )
    if not is_header:
        return table
    names = [cell or table.headers[column] for column, cell in enumerate(first)]
    body = table.take(np.arange(1, table.rows))
    return replace(body, headers=names, named=[bool(cell) for cell in first])


def header_time(header: str) -> tuple[str, str] | None:
    """The number or date in a header such as '250', '250 h' or 'Week 3', and the words with it."""
    if is_date(header):
        return header, ""
    if not (found := _TIMED_HEADER.fullmatch(header)):
        return None
    said = f"{found[1]} {found[3]}".strip(" ()")
    is_time = said.lower() in ("", "t") or headers.names_a_life(f"at {said}")
    return (found[2], said) if is_time else None


def timed_columns(table: Table) -> list[int]:
    """The columns whose headers are times, if the table has a row for each unit."""
    found = [c for c, name in enumerate(table.headers) if table.named[c] and header_time(name)]
    return found if len(found) > 1 and 2 * len(found) >= len(table.headers) else []


def assign_rows(roles: Roles, options: DataOptions) -> list[int]:
    """Find the column of names in a table with a row for each unit. Returns the readings."""
    timed = timed_columns(roles.table)
    _take_position(roles, options)
    others = [column for column in roles.free() if column not in timed]
    roles.take("asset", [c for c in roles.assets() if c in others][:1] or others[:1])
    return timed


def assign(roles: Roles, options: DataOptions) -> list[int]:
    """Give the columns their roles. Returns the columns of readings: one, or one for each unit."""
    named = [name for name in options.reading or () if name.lower() != ALL_COLUMNS]
    if len(named) == 1 and roles.table.find(named[0]) is None:
        named = named[0].split(",")
    _take_readings(roles, [roles.column(name, "reading") for name in named])
    _take_position(roles, options)
    _take_clock(roles)
    roles.take("status", [c for c in roles.free() if _marks_replacements(roles, c)][:1])
    if not named and options.reading:
        _take_readings(roles, _numeric(roles))
    if len(_readings(roles)) < 2:
        _take_units(roles)
    if not _readings(roles):
        _take_readings(roles, _find_readings(roles))
    return _readings(roles)


def _readings(roles: Roles) -> list[int]:
    return [column for role, column in roles.chosen.items() if role.startswith("reading")]


def _take_readings(roles: Roles, columns: list[int]) -> None:
    for role, column in roles.chosen.items():
        if column in columns:
            raise DataError(
                f"data.{role} and data.reading both name {roles.table.label(column)} of "
                f"{roles.table.name}. A column can play only one of these roles."
            )
    roles.chosen |= {f"reading {n}" if n > 1 else "reading": c for n, c in enumerate(columns, 1)}


def _take_position(roles: Roles, options: DataOptions) -> None:
    if options.position and options.position.strip().lower() == NO_COLUMN:
        roles.declined.add("position")
    elif options.position:
        roles.chosen["position"] = roles.column(options.position, "position")


def _says(roles: Roles, column: int, words: frozenset[str]) -> bool:
    return not words.isdisjoint(headers.words(roles.table.headers[column]))


def _measures(roles: Roles, column: int) -> bool:
    header = roles.table.headers[column]
    return (
        any(map(_MEASURE.search, headers.words(header)))
        and not _says(roles, column, _NOT_MEASURED | _PLACE)
        and not headers.names_a_life(header)
    )


def _numeric(roles: Roles) -> list[int]:
    """The free columns of numbers, without a row number."""
    numbers = roles.free(kind="number")
    return [c for c in numbers if _measures(roles, c) or c > 0 or not roles.is_index(c)]


def _take_clock(roles: Roles) -> None:
    table = roles.table
    if "meter" in roles.chosen and "time" not in roles.chosen:
        roles.chosen["time"] = roles.chosen.pop("meter")
    if "time" in roles.chosen and roles.kinds[roles.chosen["time"]] == "date":
        roles.chosen["date"] = roles.chosen.pop("time")
        roles.declined.add("time")
    dated = "date" in roles.chosen
    dates = [c for c in roles.dates() if not headers.dates_fitting(table.headers[c])]
    roles.take("date", [c for c in dates if roles.kinds[c] == "date"] or dates)
    numbers = [column for column in roles.free(kind="number") if not _measures(roles, column)]
    times = [column for column in numbers if roles.hints[column] in ("time", "meter")]
    if not dated:
        roles.take("time", times)
    if {"time", "date"}.isdisjoint(roles.chosen):
        if not numbers:
            raise DataError(
                f"{table.name} has no column that says when each reading was taken. Add the "
                "hours or the dates, and name them in data.time or data.date."
            )
        raise roles.question("time", "no header says when a reading was taken", *numbers[:20])


def _marks_replacements(roles: Roles, column: int) -> bool:
    if roles.kinds[column] in ("date", "empty"):
        return False
    cells = roles.table.columns[column].distinct(200) or ()
    if REPLACED.match(roles.table.headers[column].replace("_", " ")):
        return len(cells) <= 3
    return not headers.names_an_asset(roles.table.headers[column]) and any(
        REPLACED.match(cell) for cell in cells
    )


def _distinct(table: Table, columns: list[int]) -> int:
    return len(set(zip(*(table.texts(column) for column in columns), strict=True)))


def _take_units(roles: Roles) -> None:
    """Find the columns that tell units apart: without them, different units would be averaged."""
    table = roles.table
    labels = [c for c in roles.free(kind="text") if roles.repeats(c) and not _is_remark(roles, c)]
    labels = [column for column in labels if not _measures(roles, column)]
    roles.take("asset", roles.assets()[:1] or (labels if len(labels) == 1 else []))
    for role in ("asset", "position"):
        keys = [roles.chosen[r] for r in ("time", "date", "asset", "position") if r in roles.chosen]
        if not roles.open(role):
            continue
        seen = _distinct(table, keys)
        splitting = [
            column
            for column in roles.free()
            if not _measures(roles, column)
            and not _is_remark(roles, column)
            and (roles.kinds[column] == "text" or 2 * _distinct(table, [column]) <= table.rows)
            and seen < table.rows
            and _distinct(table, [*keys, column]) >= 1.3 * seen
        ]
        places = [c for c in roles.free() if _says(roles, c, _PLACE) and roles.repeats(c)]
        if role == "asset":
            texts = [c for c in splitting if roles.kinds[c] == "text"]
            alone = len(roles.free(kind="number")) == 1 and not _readings(roles)
            others = [c for c in splitting if c not in places and not alone]
            roles.take(role, texts or others or labels)
        elif places := [c for c in places if _varies_within_units(roles, c)]:
            roles.take(role, places)
        elif splitting and (_readings(roles) or set(_numeric(roles)) - set(splitting)):
            cause = "some units have several readings at one time, which may be of different places"
            otherwise = "to average them, data.position=none"
            raise roles.question(role, cause, *splitting[:20], otherwise=otherwise)


def _varies_within_units(roles: Roles, column: int) -> bool:
    asset = [roles.chosen["asset"]] if "asset" in roles.chosen else []
    return _distinct(roles.table, [*asset, column]) > max(_distinct(roles.table, asset), 1)


def _is_remark(roles: Roles, column: int) -> bool:
    return roles.hints[column] in ("comment", "status") or _says(roles, column, _REPEAT)


def _find_readings(roles: Roles) -> list[int]:
    table, numbers = roles.table, _numeric(roles)
    # Cells such as '20.2 mm' count as text.
    numbers = numbers or [c for c in roles.free(kind="text") if _measures(roles, c)][:1]
    if not numbers:
        raise DataError(
            f"{table.name} has no column of readings beside the times. Name it in data.reading. "
            "For a table of lifetimes, remove analysis=wear."
        )
    measured = [column for column in numbers if _measures(roles, column)]
    if len(numbers) == 1 or len(measured) == 1:
        return measured or numbers
    candidates = measured or numbers
    wide = "asset" not in roles.chosen
    stems = {re.sub(r"\d+|(?<![a-z])[a-z](?![a-z])", "", table.headers[c].lower()) for c in numbers}
    if wide and (len(stems) == 1 or (not measured and _start_alike(table, numbers))):
        return numbers
    each = [Choice("each column of numbers is one unit", {"data.reading": ALL_COLUMNS})] * wide
    names = listed((table.headers[column] for column in candidates), most=20)
    raise AmbiguousDataError(
        f"{table.name}: {names} could each hold the readings. Set data.reading=COLUMN"
        + (f", or data.reading={ALL_COLUMNS} if each column is one unit." if wide else "."),
        "data.reading",
        [*each, *roles.choices("reading", candidates[:20])],
    )


def _start_alike(table: Table, columns: list[int]) -> bool:
    """Whether the columns' first values are closer to each other than the values move over time."""
    cells = [[c for c in table.columns[column].sample() if is_number(c)] for column in columns]
    values = [table.numbers(column, blank=True) for column in columns]
    values = [each[~np.isnan(each)] for each, found in zip(values, cells, strict=True) if found]
    moved = np.median([np.ptp(each) for each in values])
    return bool(min(np.ptp([each[end] for each in values]) for end in (0, -1)) <= 0.5 * moved)
