"""Join columns of years, months and days into a column of dates."""

import re
from dataclasses import replace

import numpy as np

from studyrunner.data.tables import headers
from studyrunner.data.tables.cells import END, Column, block_of, is_date, is_empty, is_missing
from studyrunner.data.tables.months import MONTHS
from studyrunner.data.tables.table import Table
from studyrunner.data.vocabulary import DATE_PARTS, HEADERS
from studyrunner.words import listed

_RANGES = {
    "year": range(1901, 2200),
    "month": range(1, 13),
    "day": range(1, 32),
    "hour": range(25),
    "minute": range(60),
}
_OF_A_DAY = ("year", "month", "day")
_FILLER = HEADERS["number_of"] | {"of", "the", "de", "du", "del", "da", "do", "name"}
_MOSTLY, _SAMPLE, _BLOCK_ROWS = 0.8, 200, 2048
_Parts = dict[str, int]


def with_joined_dates(table: Table) -> Table:
    """The table with a last column for each date that it gives in parts.

    Parts that only repeat a column of dates add none.
    """
    for subject, parts in _dates_in_parts(table).items():
        table = replace(table, date_parts=table.date_parts | set(parts.values()))
        if _repeats_a_date(table, parts):
            continue
        table.require(parts.values())
        header = f"{subject} date".strip().capitalize()
        if headers.key(header) in map(headers.bare_key, table.headers):
            header = f"Joined {header.lower()}"
        names = listed(table.headers[column] for column in parts.values())
        table = replace(
            table,
            headers=[*table.headers, header],
            named=[*table.named, True],
            columns=[*table.columns, _joined({p: table.columns[c] for p, c in parts.items()})],
            notes=[*table.notes, f"Joined {names} of {table.name} into the column '{header}'."],
            joined_dates=table.joined_dates | {len(table.columns)},
        )
    return table


def _dates_in_parts(table: Table) -> dict[str, _Parts]:
    """The columns of each date's parts, by the other words of their headers, such as 'failure'."""
    found: dict[str, _Parts] = {}
    for column, header in enumerate(table.headers):
        said = [word for word in headers.words(header) if word not in _FILLER]
        # In 'Day of month' and 'Failure date (year)', the smaller or the only real unit counts.
        named = {DATE_PARTS[word] for word in said if word in DATE_PARTS and word != "date"}
        named = named or ({"day"} if "date" in said else set())
        part = next((part for part in reversed(_RANGES) if part in named), None)
        if part and _holds(table.columns[column], part):
            subject = " ".join(word for word in said if word not in DATE_PARTS)
            found.setdefault(subject, {}).setdefault(part, column)
    return {
        subject: {p: parts[p] for p in _RANGES if p in parts and (p != "minute" or "hour" in parts)}
        for subject, parts in found.items()
        if parts.keys() >= set(_OF_A_DAY)
    }


def _number(cell: str, part: str) -> int | None:
    if re.fullmatch(r"[0-9]\.[0-9]+[eE]\+?0*[0-3]", cell):
        cell = f"{float(cell):g}"
    if whole := re.fullmatch(r"([0-9]{1,4})(?:[.,]0*|st|nd|rd|th)?", cell):
        number = int(whole[1])
        if part == "year" and len(whole[1]) == 2:
            number += 2000 if number < 69 else 1900
        return number if number in _RANGES[part] else None
    return MONTHS.get(headers.key(cell)) if part == "month" else None


def _holds(column: Column, part: str) -> bool:
    cells = [cell for cell in column.sample() if not is_empty(cell) and not is_missing(cell)]
    fitting = sum(_number(cell, part) is not None for cell in cells)
    # An hour or a minute that doesn't always fit is more likely a length of time.
    return bool(cells) and fitting >= (_MOSTLY if part in _OF_A_DAY else 1) * len(cells)


def _written(cell: str, part: str) -> str:
    """The part as an ISO date has it. A wrong cell is written so that its date is a bad row."""
    if (number := _number(cell, part)) is not None:
        return f"{number:02}"
    if is_empty(cell):
        return "?" if part in _OF_A_DAY else "00"
    return "xx"


def _joined(parts: dict[str, Column]) -> Column:
    written = []
    for part, column in parts.items():
        cells, codes = column.coded()
        written.append((np.array([_written(cell, part) for cell in cells], object), codes))
    form = {3: "{}-{}-{}", 4: "{}-{}-{} {}:00", 5: "{}-{}-{} {}:{}"}[len(parts)]
    blocks = (
        block_of(
            map(form.format, *(texts[codes[at : at + _BLOCK_ROWS]] for texts, codes in written))
        )
        for at in range(0, len(written[0][1]), _BLOCK_ROWS)
    )
    blank = re.compile(rf"(?<![^{END}])\?-\?-\?[^{END}]*")
    return Column([blank.sub("", block) for block in blocks])


def _repeats_a_date(table: Table, parts: _Parts) -> bool:
    """Whether the first rows' parts agree with a column of dates, in any order of day and month."""
    dates = list(_joined({part: table.columns[parts[part]].first(_SAMPLE) for part in _OF_A_DAY}))
    for column in table.columns:
        pairs = zip(dates, column, strict=False)
        same = [_figures(date) <= _figures(cell) for date, cell in pairs if date and is_date(cell)]
        if same and sum(same) >= _MOSTLY * len(same):
            return True
    return False


def _figures(date: str) -> set[int]:
    """The numbers in a date, with the month's if it is named, and without the century."""
    pieces = re.findall(r"\d+|[^\W\d]+", date)
    return {int(p) % 100 if p.isdecimal() else MONTHS.get(headers.key(p), -1) for p in pieces} - {
        -1
    }
