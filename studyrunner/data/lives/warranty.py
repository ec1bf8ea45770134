"""A warranty (Nevada) table: a row for each shipment, and a column for each period's returns."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray
from studyrunner.data.lives.ages import read_counts
from studyrunner.data.lives.roles import Roles
from studyrunner.data.options import DataOptions
from studyrunner.data.reading import Context, Reading
from studyrunner.data.tables import TOTAL, Table, headers
from studyrunner.data.tables.cells import is_date, is_empty
from studyrunner.data.tables.dates import month_number, rough_order
from studyrunner.errors import Notice
from studyrunner.life.data import LifeData

_FEWEST, _MOST_SHIPMENTS = 3, 5000
_SUM = re.compile(rf"total|\b(?:{TOTAL}|ytd|cum(?:ulative)?)\b")


def read_warranty(roles: Roles, options: DataOptions) -> Reading | None:
    """The lifetimes in a warranty table, or None if the table is not one.

    A warranty table has a column of shipments, with a triangle of returns to its right.
    """
    table = roles.table
    if roles.chosen.keys() - {"count"} or not _FEWEST <= table.rows <= _MOST_SHIPMENTS:
        return None
    if not any(table.named):  # a header of dates or numbers was read as a row of data
        names = [table.cell(0, column) for column in range(len(table.columns))]
        table = replace(
            table.take(np.arange(1, table.rows)), headers=names, named=[True] * len(names)
        )
    shipped = next((c for c, h in enumerate(table.headers[:3]) if headers.names_shipments(h)), None)
    if shipped is None:
        return None
    periods = [c for c in range(shipped + 1, len(table.columns)) if _is_period(table.headers[c])]
    if len(periods) < _FEWEST:
        return None
    if _run_backwards([table.headers[column] for column in periods]):
        periods.reverse()
    filled = np.array([[not is_empty(cell) for cell in table.columns[c]] for c in periods]).T
    if (elapsed := _elapsed(table, shipped, periods, filled)) is None:
        return None
    elapsed = _without_future_periods(table, periods, filled, elapsed)
    returns = np.column_stack([read_counts(table, column, blank=True) for column in periods])
    left = read_counts(table, shipped, blank=False) - returns.sum(axis=1)
    table.refuse(left < 0, shipped, "more came back than the {} that went out. Correct the row.")
    early = np.asarray(((returns > 0) & (elapsed < 0)).any(axis=1))
    table.refuse(early, shipped, "the row has returns from before its shipment. Correct it.")
    age = np.maximum(elapsed, 0.5)
    time = np.r_[age.ravel(), np.where(elapsed >= 0, age, 0).max(axis=1)]
    count, failed = np.r_[returns.ravel(), left], np.arange(len(time)) < returns.size
    lives = LifeData(time, failed, count).take((count > 0) & (time > 0))
    table.notes.append(
        f"Read {table.name} as a warranty table. A return k periods after shipment fails at the "
        "age k, and one in the same period at a half. The rest are still in service."
    )
    steps = np.diff([month_number(table.headers[column]) or 0 for column in periods])
    unit = "month" if (steps == 1).all() else None
    context, used = Context(running=lives.take(~lives.failed)), {"count": table.headers[shipped]}
    settings = {} if table.sheet is None else {"sheet": table.sheet}
    return Reading(
        {"": lives}, used, dict(settings), unit, table.notes, table.notices, {"": context}
    )


def _is_period(header: str) -> bool:
    numbered = re.search(r"\d", header) or month_number(f"{header} 2000")
    return bool(numbered) and not _SUM.search(" ".join(headers.terms(header)))


def _run_backwards(heads: list[str]) -> bool:
    """Whether the latest period comes first.

    If that went unnoticed, calendar periods would look like times in service.
    """
    months = [month_number(f"{head} 2000") or 0 for head in heads]
    if all(months):  # without years
        return bool((np.diff(months) % 12 > 6).all())
    if all(map(is_date, heads)):
        return bool((np.diff(rough_order(heads)) < 0).all())
    # Compare years first, then quarters or weeks.
    numbers = (sorted(re.findall(r"\d+", head), key=lambda n: len(n) != 4) for head in heads)
    keys = [
        [month_number(h) or 0, *map(int, digits)] for h, digits in zip(heads, numbers, strict=True)
    ]
    return all(earlier > later for earlier, later in pairwise(keys))


def _without_future_periods(
    table: Table, periods: list[int], filled: BoolArray, elapsed: FloatArray
) -> FloatArray:
    """`elapsed`, with -1 in the empty last columns if they are future periods.

    They are read as future periods unless other empty cells stand for zero returns.
    """
    end = len(periods) - int(np.argmax(filled[:, ::-1].any(axis=0)))
    if not (elapsed[:, end:] >= 0).any():
        return elapsed
    ahead = (filled | (elapsed <= 0))[:, :end].all()
    meaning = (
        "periods still to come. If they have passed without returns, write 0 in them"
        if ahead
        else "periods without returns. If they are still to come, remove them"
    )
    text = f"{table.name}: the empty columns from {table.label(periods[end])} on were read as"
    table.notices.append(Notice("assumed_end", f"{text} {meaning}."))
    return np.where(ahead & (np.arange(len(periods)) >= end), -1.0, elapsed)


def _without_padding(table: Table, periods: list[int]) -> BoolArray:
    """Which cells hold data, in a table whose unused cells are filled with zeros.

    This is the triangle with only zeros outside it, if exactly one of the two possible triangles
    fits. Otherwise it is all the cells.
    """
    used = np.array([[cell != "0" for cell in table.columns[c]] for c in periods]).T
    calendar = np.arange(len(periods)) >= np.arange(table.rows)[:, None]
    fits = [stairs for stairs in (calendar, calendar[:, ::-1]) if not used[~stairs].any()]
    return fits[0] if len(fits) == 1 and table.rows <= len(periods) else np.ones_like(used)


def _elapsed(
    table: Table, shipped: int, periods: list[int], filled: BoolArray
) -> FloatArray | None:
    """The number of periods from each shipment to each column; negative if not observed."""
    labels = table.texts(0) if shipped else []
    heads, places = [table.headers[column] for column in periods], np.arange(len(periods))
    months = np.array([month_number(text) or np.nan for text in (*labels, *heads)])
    step = np.diff(months[len(labels) :])
    if labels and np.isfinite(months).all() and step[0] > 0 and (step == step[0]).all():
        return np.asarray((months[len(labels) :] - months[: len(labels), None]) / step[0])
    if filled.all():
        filled = _without_padding(table, periods)
    first, last = filled.argmax(axis=1), len(periods) - 1 - filled[:, ::-1].argmax(axis=1)
    if (np.diff(first) == 1).all():  # columns are the calendar
        same = [label == heads[place] for label, place in zip(labels, first, strict=False)]
        ages = places - first[:, None] + (0.0 if same and all(same) else 1.0)
        return np.where(places < first[:, None], -1.0, ages)
    if (np.diff(last) == -1).all() and not first.any():  # columns are the time in service
        named = [re.fullmatch(r"\D*(\d+)\D*", head) for head in heads]
        ages = np.array([float(found[1]) if found else np.nan for found in named])
        ages_in_headers = (np.diff(ages) > 0).all() and not np.isfinite(months[len(labels) :]).any()
        return np.where(places <= last[:, None], ages if ages_in_headers else places + 1.0, -1.0)
    return None
