"""A few assets or lifetimes on a time axis, to show how the data was understood."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.data.logs import OrderLog
from studyrunner.data.reading import Reading
from studyrunner.data.tables.dates import DAY, as_text
from studyrunner.study.records import Record

_MOST_ROWS, _MOST_MARKS = 12, 150
_Row = tuple[str, list[tuple[float, float, bool]], list[tuple[float, bool]]]
"""A label, bars with their start, end and whether they end in a failure, and single events."""


def of_lifetimes(reading: Reading) -> Record | None:
    if reading.lives:
        return _of_a_log(dict(reading.lives))
    rows: list[_Row] = []
    groups = [(name, data) for name, data in reading.groups.items() if data.rows][:4]
    for name, data in groups:
        for row in np.unique(np.linspace(0, data.rows - 1, _MOST_ROWS // len(groups)).astype(int)):
            start = 0.0 if data.entry is None else float(data.entry[row])
            label = f"{name} {words.age(float(data.time[row]), reading.unit)}".strip()
            rows.append((label, [(start, float(data.time[row]), bool(data.failed[row]))], []))
    return _drawn("Some of the lifetimes, from short to long.", rows, dated=False, start=0.0)


def _of_a_log(lives: dict[str, Sequence[Any]]) -> Record | None:
    count = len(lives["time"])
    places = list(
        zip(*(lives.get(key) or [""] * count for key in ("asset", "component")), strict=True)
    )
    shown = sorted(place for place, _ in Counter(places).most_common(_MOST_ROWS))
    bars: dict[tuple[Any, ...], list[tuple[float, float, bool]]] = {place: [] for place in shown}
    for place, start, end, status in zip(
        places, lives["start"], lives["end"], lives["status"], strict=True
    ):
        if place in bars and len(bars[place]) < _MOST_MARKS:
            bars[place].append((_number(start), _number(end), status == "failed"))
    rows: list[_Row] = [(" · ".join(filter(None, place)), bars[place], []) for place in shown]
    caption = "Each bar is the lifetime of one part, from its fitting to its removal."
    if (every := len(set(places))) > len(shown):
        caption += f" These are the {len(shown)} of {every:,} positions with the most lifetimes."
    return _drawn(caption, rows, dated=count > 0 and isinstance(lives["start"][0], str))


def _number(moment: str | float) -> float:
    return float(np.datetime64(moment, "s").astype(float)) if isinstance(moment, str) else moment


def of_orders(log: OrderLog) -> Record | None:
    rows: list[_Row] = []
    for asset in np.sort(np.argsort(-np.bincount(log.asset), kind="stable")[:_MOST_ROWS]):
        own = np.flatnonzero((log.asset == asset) & log.within)
        own = own[:: max(-(-len(own) // _MOST_MARKS), 1)]
        marks = list(zip(log.when[own].tolist(), log.failed[own].tolist(), strict=True))
        rows.append((log.assets[asset], [], marks))
    some = f" These are {len(rows)} of {len(log.assets):,} assets." * (len(log.assets) > len(rows))
    return _drawn(f"Each mark is an order.{some}", rows, log.dated)


def _drawn(
    caption: str, rows: list[_Row], dated: bool, start: float | None = None
) -> Record | None:
    """The rows with their times as percentages of the axis."""
    times = [t for _, bars, marks in rows for each in (*bars, *marks) for t in each[:-1]]
    if not times:
        return None
    low, high = min(times) if start is None else start, max(times)

    def place(time: float) -> float:
        return round(1.5 + 97 * (time - low) / ((high - low) or 1), 2)

    ends = np.array([low, (low + high) / 2, high])
    return {
        "caption": caption,
        "axis": as_text(ends // DAY * DAY) if dated else [words.number(end, 3) for end in ends],
        "rows": [
            {
                "label": label,
                "bars": [[place(begin), place(end)] for begin, end, _ in bars],
                "marks": [[place(each[-2]), each[-1]] for each in (*bars, *marks)],
            }
            for label, bars, marks in rows
        ],
    }
