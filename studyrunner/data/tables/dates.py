"""Parse dates in common formats to seconds since 1970."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.data.tables import headers
from studyrunner.data.tables.cells import is_date
from studyrunner.data.tables.months import MONTHS
from studyrunner.data.tables.table import Table
from studyrunner.errors import AmbiguousDataError, Choice, DataError, Notice
from studyrunner.words import quoted

DAY = 86_400.0
YEAR = 365.25 * DAY
SECONDS = {"min": 60, "h": 3600, "day": DAY, "week": 7 * DAY, "month": YEAR / 12, "year": YEAR}
_EPOCH = datetime(1970, 1, 1)
_SPREADSHEET_EPOCH = -25_569 * DAY
# Outside these years a date is a placeholder, such as 1900-01-01 or 9999-12-31, or a typo.
_YEARS = range(1901, 2200)
_WEEKDAY = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)
_TIME = re.compile(
    r"(?:T|,?\s+(?:at\s+)?)(\d{1,2})(?::(\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?=\s*[ap]\.?m))"
    r"\s*(?:([ap])\.?m\.?)?\s*(Z|UTC|GMT)?\s*(?:([-+])(\d\d?):?(\d\d)?)?$",
    re.IGNORECASE,
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:.*)?|\d{8}(?:T\d{4}.*)?")
_NO_DATE = (
    f"is not a date from {_YEARS[0]} to {_YEARS[-1]}. Write it like 2024-03-31, or give its "
    "pattern in data.date_format."
)
_MOST_HINTS = 2000
_FORMATS = {"dmy": "%d/%m/%Y", "mdy": "%m/%d/%Y", "ymd": "%Y/%m/%d"}


@dataclass(frozen=True)
class Dates:
    seconds: FloatArray
    order: str | None
    """The order of day, month and year, if the column settled one."""
    zoned: bool


def read_dates(
    table: Table,
    column: int,
    date_format: str | None,
    *,
    beside: int | None = None,
    blank: bool = False,
) -> Dates:
    """The dates in a column. An empty cell is NaN if `blank`, else an error.

    The column `beside`, and rows that were not selected, may settle the order of day and month.
    """
    spelled, codes = table.columns[column].emptied().coded()
    cells = [cell for cell in spelled if cell]
    # Empty cells get the index after the last date.
    places = {cell: place for place, cell in enumerate(cells)}
    codes = np.array([places.get(cell, len(cells)) for cell in spelled], np.intp)[codes]
    if not blank:
        table.refuse(
            codes == len(cells), column, "the date is missing. Fill it in, or remove the row."
        )
    serial = _serial_dates(table, column, cells) if date_format is None and cells else None
    if serial is not None:
        return Dates(np.append(serial, np.nan)[codes], None, False)

    def first_row(place: int) -> str:
        return table.where(int(np.argmax(codes == place)), column)

    near = [] if beside is None else table.columns[beside].sample(_MOST_HINTS)
    near += table.rest.columns[column].sample(_MOST_HINTS) if table.rest else []
    parsed, order = _parse_all(cells, date_format, first_row, near)
    table.refuse(np.array([m is None for m in parsed] + [False])[codes], column, f"{{}} {_NO_DATE}")
    moments = [moment for moment in parsed if moment is not None]
    if order and date_format is None:
        names = ", ".join({"d": "day", "m": "month", "y": "year"}[letter] for letter in order)
        note = f"Read the dates of {table.name} as {names}."
        if note not in table.notes:
            table.notes.append(note)
    if table.separator is None and order:
        _refuse_half_converted(table, column, cells, moments)
    zones = {moment.tzinfo is not None for moment in moments}
    if len(zones) > 1:
        message = (
            f"{table.name}, {table.label(column)}: only some dates have a time zone. The others "
            "were read as UTC."
        )
        table.notices.append(Notice("time_zones", message))
    return Dates(np.array([*map(_seconds, moments), np.nan])[codes], order, True in zones)


def read_date(text: str, key: str, date_format: str | None, order: str | None) -> float:
    """The date in an option, in seconds since 1970. It may be in ISO format or in the log's."""
    (moment,), _ = _parse_all([text.strip()], date_format or order, lambda _: key, [])
    if moment is None:
        raise DataError(f"{key}: {quoted(text)} {_NO_DATE}")
    return _seconds(moment)


def read_times_of_day(table: Table, column: int) -> FloatArray:
    """Seconds since midnight; 0 for an empty cell."""
    cells, codes = table.columns[column].emptied().coded()
    midnight = datetime(2000, 1, 1)
    moments = [_parse(f"2000/01/01 {cell or '0:00'}", "ymd", None) for cell in cells]
    complaint = "{} is not a time of day. Correct it, or set data.time_of_day=none."
    table.refuse(np.array([moment is None for moment in moments])[codes], column, complaint)
    return np.array([_seconds(moment or midnight) - _seconds(midnight) for moment in moments])[
        codes
    ]


def month_number(text: str) -> int | None:
    """Months since the year 0, for 'Feb 2023', 'Feb-23', '2023-02' or a date."""
    text = text.strip()
    for whole, order in ((text, "ymd"), (f"1 {text}", "dmy"), (f"{text}-1", "ymd")):
        if (moment := _parse(whole, order, None)) and moment.year in _YEARS:
            return 12 * moment.year + moment.month
    return None


def rough_order(cells: list[str]) -> FloatArray:
    """Sort keys for these dates or numbers; NaN for other cells. Never raises an error."""
    if not any(map(is_date, cells[:20])):
        digits = (re.sub(r"[.,]\d{1,2}$|\.\d{4,}$|\D", "", cell) for cell in cells)
        return np.array([float(text[:18] or "nan") for text in digits])
    readings = [[_parse(cell, order, None) for cell in cells] for order in _FORMATS]
    best = min(readings, key=lambda moments: moments.count(None))
    return np.array([_seconds(moment) if moment else np.nan for moment in best])


def as_text(seconds: FloatArray) -> list[str]:
    unit = "s" if (seconds % DAY).any() else "D"
    moments = np.round(seconds).astype("int64").astype("datetime64[s]").astype(f"M8[{unit}]")
    return [text.replace("T", " ") for text in moments.astype(str).tolist()]


def _seconds(moment: datetime) -> float:
    if moment.tzinfo is not None:
        moment = moment.astimezone(UTC).replace(tzinfo=None)
    return (moment - _EPOCH).total_seconds()


def _order_in(date_format: str) -> str:
    """The order of day, month and year in a format: 'dmy' for '%d/%m/%Y' or 'DD.MM.YYYY hh:mm'."""
    if "%" in date_format:
        letters = "".join(re.findall(r"%-?([dmbByY])", date_format)).lower().replace("b", "m")
    else:
        letters = "".join(dict.fromkeys(re.sub(r"[^a-z]|h.*", "", date_format.lower())))[:3]
    if letters not in (*_FORMATS, "ydm"):
        raise DataError(
            f"data.date_format is {quoted(date_format)}. It must give the order of day, month "
            "and year: dmy, mdy, ymd, or a pattern such as '%d/%m/%Y'."
        )
    return letters


def _parse_all(
    cells: list[str], date_format: str | None, where: Callable[[int], str], near: list[str]
) -> tuple[list[datetime | None], str | None]:
    """The parsed cells (None if not a date), and the order of day, month and year if settled.

    Each order is tried on all the cells. Exactly one interpretation must fit all that are dates.
    """
    orders = list(_FORMATS) if date_format is None else [_order_in(date_format)]
    pattern = date_format if date_format and "%" in date_format else None

    def dated(cell: str, order: str) -> datetime | None:
        moment = _parse(cell, order, pattern)
        return moment if moment and moment.year in _YEARS else None

    readings = {order: [dated(cell, order) for cell in cells] for order in orders}
    fewest = min(moments.count(None) for moments in readings.values())
    orders = [order for order in orders if readings[order].count(None) == fewest]
    for place, moment in enumerate(readings[orders[0]] if fewest else ()):
        if moment is None and any(dated(cells[place], order) for order in _FORMATS):
            other = quoted(date_format) if date_format else "the other dates"
            raise DataError(
                f"{where(place)}: {quoted(cells[place])} has day and month in another order than "
                f"{other}. Write all dates one way."
            )
    if any(readings[order] != readings[orders[0]] for order in orders[1:]):
        misses = {order: sum(dated(cell, order) is None for cell in near) for order in orders}
        orders = [order for order in orders if misses[order] == min(misses.values())]
    order, *rivals = orders
    for rival in rivals:
        for place, (one, two) in enumerate(zip(readings[order], readings[rival], strict=True)):
            if one and two and one != two:
                key = "data.date_format"
                raise AmbiguousDataError(
                    f"{where(place)}: {quoted(cells[place])} could be {one:%d %B %Y} or "
                    f"{two:%d %B %Y}. Set {key}={order} for the first, or {key}={rival} for the "
                    "second.",
                    key,
                    [
                        Choice(f"{one:%d %B %Y}", {key: order}),
                        Choice(f"{two:%d %B %Y}", {key: rival}),
                    ],
                )
    return readings[order], None if rivals else order


def _parse(cell: str, order: str, pattern: str | None) -> datetime | None:
    if len(cell) > 64:
        return None
    if pattern:
        with suppress(ValueError, re.error):
            return datetime.strptime(cell, pattern)
    if order != "ydm" and _ISO.fullmatch(cell):
        with suppress(ValueError):
            return datetime.fromisoformat(cell)
    weekday = _WEEKDAY.match(cell)
    text = cell[weekday.end() :] if weekday else cell
    clock = _TIME.search(text)
    try:
        day = _day(text[: clock.start()] if clock else text, order)
        return _at_time(day, clock) if clock else day
    except (ValueError, KeyError, OverflowError):
        return None


def _day(text: str, order: str) -> datetime:
    parts = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b| (?:of|de)\b", "", text))
    if len(parts) != 3 or re.match(r"\W", text):
        raise ValueError(text)
    named = [place for place, part in enumerate(parts) if not part.isdigit()]
    if len(parts[0]) == 4 and parts[0].isdigit():
        order = "ydm" if order == "ydm" else "ymd"
    elif named:
        # Nobody writes 24-Jan-15 for a day in 2024.
        order = "mdy" if named == [0] else "dmy"
    by_letter = dict(zip(order, parts, strict=True))
    year, month, day = (by_letter[letter] for letter in "ymd")
    # A two-digit year comes first only in dates like 24-03-31, with two digits throughout.
    if len(year) not in (2, 4) or (order == "ymd" and len(year) == 2 and len(month + day) < 4):
        raise ValueError(text)
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    number = int(month) if month.isdigit() else MONTHS[headers.key(month)]
    return datetime(century + int(year), number, int(day))


def _at_time(day: datetime, clock: re.Match[str]) -> datetime:
    hours, minutes, seconds, half, zone, sign, zone_hours, zone_minutes = clock.groups("")
    hour, minute, second = int(hours), int(minutes or 0), float(seconds.replace(",", ".") or 0)
    if hour > (12 if half else 24) or minute > 59 or second >= 61:
        raise ValueError(clock[0])
    if half:
        hour = hour % 12 + (12 if half.lower() == "p" else 0)
    moment = day + timedelta(hours=hour, minutes=minute, seconds=second)
    if sign:
        offset = timedelta(hours=int(zone_hours), minutes=int(zone_minutes or 0))
        moment -= offset if sign == "+" else -offset
    return moment.replace(tzinfo=UTC) if zone or sign else moment


def _serial_dates(table: Table, column: int, cells: list[str]) -> FloatArray | None:
    """Seconds since 1970 if the cells are spreadsheet day numbers or Unix times, else None."""
    if headers.role_of(table.headers[column]) != "date":
        return None
    for pattern, kind, scale, origin in (
        (r"[2-6]\d{4}(?:[.,]\d+)?", "a spreadsheet's day numbers", DAY, _SPREADSHEET_EPOCH),
        (r"1\d{9}(?:\.\d+)?", "Unix times in seconds", 1.0, 0.0),
        (r"1\d{12}", "Unix times in milliseconds", 1e-3, 0.0),
    ):
        if all(re.fullmatch(pattern, cell) for cell in cells):
            table.notes.append(f"Read the dates of {table.name} as {kind}.")
            values = np.array([float(cell.replace(",", ".")) for cell in cells])
            return np.asarray(np.round(values * scale + origin))
    return None


def _refuse_half_converted(
    table: Table, column: int, cells: list[str], moments: list[datetime]
) -> None:
    """Raise an error if a spreadsheet seems to have swapped day and month.

    A spreadsheet that expects the other order converts the dates that it can, and leaves the rest
    as text.
    """
    converted = {m.day > 12 for c, m in zip(cells, moments, strict=True) if _ISO.fullmatch(c)}
    left = {m.day > 12 for c, m in zip(cells, moments, strict=True) if not _ISO.fullmatch(c)}
    if converted == {False} and left == {True}:
        raise DataError(
            f"{table.name}, {table.label(column)}: the dates up to the 12th of a month are stored "
            "as dates, and the later ones as text, so the spreadsheet has probably swapped day "
            "and month. Use the original export, or type all the dates one way."
        )
