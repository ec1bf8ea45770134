"""Put each unit's readings in order of time, and average those taken at one time."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.study.wear.reader.rows import Rows

_SHORTEST_RUN = 3  # rows; shorter runs of rising times occur in a file that is merely unsorted


@dataclass(frozen=True, eq=False)
class Series:
    """The readings of one unit, or of one of the parts that it had in turn."""

    name: str
    time: FloatArray
    value: FloatArray
    date: FloatArray
    """In seconds since 1970; NaN without dates."""
    marked: BoolArray
    renewed: bool = False
    """Whether the series follows a replacement without a restart of the clock."""
    current: bool = True
    """Whether the part is still fitted."""

    def at(self, rows: slice | BoolArray | IntArray) -> "Series":
        time, value, date = self.time[rows], self.value[rows], self.date[rows]
        return replace(self, time=time, value=value, date=date, marked=self.marked[rows])

    def split(self, starts: list[int], same_clock: bool) -> list["Series"]:
        """The series cut before each of these places."""
        edges = [0, *starts, len(self.time)]
        return [
            replace(
                self.at(slice(first, end)),
                renewed=same_clock if first else self.renewed,
                current=self.current and end == edges[-1],
            )
            for first, end in pairwise(edges)
        ]


def in_order(rows: Rows, time: FloatArray) -> list[Series]:
    """Each unit's series, cut where its clock starts again."""
    date = np.full(len(time), np.nan) if rows.date is None else rows.date
    kept = np.flatnonzero(~np.isnan(rows.value) | rows.marked)
    kept = kept[np.argsort(rows.unit[kept], kind="stable")]
    everything = Series("", time, rows.value, date, rows.marked)
    units = [
        replace(everything.at(own), name=rows.names[rows.unit[own[0]]])
        for own in np.split(kept, np.flatnonzero(np.diff(rows.unit[kept])) + 1)
    ]
    if rows.date is not None:
        units = [unit.at(np.lexsort((unit.time, unit.date))) for unit in units]
    restarts = [_restarts(unit.time) for unit in units]
    if rows.date is None and not all(map(_runs_again, units, restarts)):
        restarts = [[] for _ in units]
    parts = [
        part
        for unit, starts in zip(units, restarts, strict=True)
        for part in unit.split(starts, same_clock=False)
    ]
    return [part.at(np.lexsort((part.value, part.time))) for part in parts]


def _restarts(time: FloatArray) -> list[int]:
    return [int(place) + 1 for place in np.flatnonzero(time[1:] < time[:-1] / 2)]


def _runs_again(unit: Series, starts: list[int]) -> bool:
    """Whether the file lists the unit's parts one after another, each from a low age."""
    runs = np.split(unit.time, starts)
    return all((np.diff(run) >= 0).all() for run in runs) and all(
        len(run) >= _SHORTEST_RUN and after[0] <= run[1] and after[-1] >= run[0]
        for run, after in pairwise(runs)
    )


def averaged(series: Series, direction: int, far: float) -> Series:
    """The series with one reading for each time.

    Readings at one time that are `far` apart stay two, the more worn first: they may be of the
    old part and of the new one.
    """
    times, which = np.unique(series.time, return_inverse=True)
    if len(times) == len(which):
        return series
    level = direction * series.value
    high, low = np.full(len(times), -np.inf), np.full(len(times), np.inf)
    np.fmax.at(high, which, level)
    np.fmin.at(low, which, level)
    newer = np.isnan(level) | (high[which] - level > np.maximum(far, level - low[which]))
    _, first, group = np.unique(2 * which + newer, return_index=True, return_inverse=True)
    value = np.bincount(group, series.value) / np.bincount(group)
    return replace(series.at(first), value=value, marked=np.bincount(group, series.marked) > 0)
