"""Lifetime data: failures and suspensions, with counts, left truncation and interval censoring."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class LifeData:
    """Lifetimes, one row each, along the last axis. A leading axis holds resamples.

    The caller must check the values: times are finite and above 0, counts are whole and above 0,
    `entry <= after <= time`, and a failure has `entry < time`.
    """

    time: FloatArray
    """Age at the failure or suspension; for an inspected failure, the age when it was found."""
    failed: BoolArray
    count: FloatArray | None = None
    """How many units the row stands for. None: one each."""
    entry: FloatArray | None = None
    """Age when observation began (left truncation). None: all were observed from new."""
    after: FloatArray | None = None
    """Last age seen working. None: equal to `time` in every row.

    It is below `time` for an interval-censored failure, and equal to `time` otherwise.
    """

    @property
    def rows(self) -> int:
        return int(self.time.shape[-1])

    @property
    def samples(self) -> int:
        return max(len(c) if c is not None and c.ndim == 2 else 1 for c in (self.time, self.count))

    @property
    def weight(self) -> FloatArray:
        return np.ones(self.rows) if self.count is None else self.count

    @property
    def last_seen(self) -> FloatArray:
        return self.time if self.after is None else self.after

    @property
    def middle(self) -> FloatArray:
        """The age, or the midpoint of the interval for an interval-censored failure."""
        return self.time if self.after is None else (self.time + self.after) / 2

    @property
    def entered(self) -> FloatArray:
        return np.zeros(self.rows) if self.entry is None else self.entry

    @property
    def units(self) -> int:
        return self.rows if self.count is None else int(self.count.sum())

    @property
    def failures(self) -> int:
        if self.count is None:
            return int(np.count_nonzero(self.failed))
        return int(self.count @ self.failed)

    @property
    def suspensions(self) -> int:
        return self.units - self.failures

    def take(self, rows: IntArray | BoolArray | slice) -> "LifeData":
        """The chosen rows of a single sample."""
        extras = (self.count, self.entry, self.after)
        count, entry, after = (None if column is None else column[rows] for column in extras)
        return LifeData(self.time[rows], self.failed[rows], count, entry, after).simplified()

    def simplified(self) -> "LifeData":
        """The same data, with None in place of each column that has only default values."""
        return LifeData(
            self.time,
            self.failed,
            None if self.count is None or (self.count == 1).all() else self.count,
            None if self.entry is None or not self.entry.any() else self.entry,
            None if self.after is None or (self.after == self.time).all() else self.after,
        )

    def sample(self, index: int) -> "LifeData":
        """One resample, without the rows whose count is 0."""
        columns: tuple[Any, ...] = (self.time, self.failed, self.count, self.entry, self.after)
        one = LifeData(*(c[index] if c is not None and c.ndim == 2 else c for c in columns))
        return one if one.count is None else one.take(one.count > 0)

    def canonical(self) -> "LifeData":
        """The data in a standard form: sorted by age, failures first, equal rows merged."""
        keys = [c for c in (self.after, self.entry) if c is not None] + [~self.failed, self.time]
        ordered, starts = self._grouped(keys)
        merged = ordered.take(starts)
        count = np.add.reduceat(ordered.weight, starts) if self.rows else None
        return LifeData(merged.time, merged.failed, count, merged.entry, merged.after).simplified()

    def condensed(self, most: int = 4096) -> "LifeData":
        """Binned data with nearly the same likelihood: close ages are merged at their mean.

        Exact ages fall into `most` bins. With left truncation or interval censoring, the bins are
        much wider.
        """
        ages = [c for c in (self.after, self.entry, self.time) if c is not None]
        cells = (most, 96, 24)[len(ages) - 1]
        low, high = np.log(self.time.min()), np.log(self.time.max())
        width = (high - low) / cells or 1.0
        keys = [np.floor((np.log(np.maximum(c, 1e-300)) - low) / width) for c in ages]
        ordered, starts = self._grouped([*keys, self.failed, self.last_seen == self.time])
        count = np.add.reduceat(ordered.weight, starts)
        time, entry, after = (
            np.add.reduceat(c * ordered.weight, starts) / count
            for c in (ordered.time, ordered.entered, ordered.last_seen)
        )
        return LifeData(time, ordered.failed[starts], count, entry, after).simplified()

    def _grouped(self, keys: list[Any]) -> tuple["LifeData", IntArray]:
        """The rows sorted by the keys, last key first, and where each run of equal keys starts."""
        order = np.lexsort(keys)
        changes = np.arange(self.rows) == 0
        for key in keys:
            ordered = key[order]
            changes[1:] |= ordered[1:] != ordered[:-1]
        return self.take(order), np.flatnonzero(changes)


_MOST_DISTINCT = 0.8  # distinct ages per failure; with fewer ties, rounding doesn't matter


def grid_step(data: LifeData) -> float | None:
    """The step to which the failure ages were rounded. None unless many ages are tied."""
    ages = np.unique(data.time[data.failed])
    if data.after is not None or not 1 < len(ages) <= _MOST_DISTINCT * data.failures:
        return None
    for step in np.diff(ages, prepend=0.0).min() / np.arange(1, 6):
        if np.abs(ages / step - np.round(ages / step)).max() < 1e-3:
            return float(step)
    return None


def as_windows(data: LifeData, step: float) -> list[LifeData]:
    """Two interval-censored versions of data whose failure ages were rounded to `step`.

    The first assumes rounding up. The second assumes rounding to the nearest step, but never to 0.
    """
    versions = []
    for offset in (0.0, step / 2):
        time = np.where(data.failed, data.time + offset, data.time)
        after = np.where(data.time < 1.5 * step, 0.0, time - step)
        after = np.where(data.failed, np.maximum(after, data.entered), time)
        versions.append(replace(data, time=time, after=after).canonical())
    return versions
