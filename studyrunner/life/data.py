"""Observed lives: failures and suspensions, with counts, late entry and inspection windows."""

from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class LifeData:
    """One row for each life, along the last axis. A leading axis holds resamples.

    Whoever builds one has checked it: times are finite and above 0, counts are whole and above 0,
    `entry <= after <= time`, and a failure has `entry < time`.
    """

    time: FloatArray
    """Age at the failure or suspension; for an inspected failure, the age when it was found."""
    failed: BoolArray
    count: FloatArray | None = None
    """How many units the row stands for. None: one each."""
    entry: FloatArray | None = None
    """Age when observation began. None: all from new."""
    after: FloatArray | None = None
    """Last age seen working: below `time` for an inspected failure, else equal. None: all equal."""

    @property
    def rows(self) -> int:
        return int(self.time.shape[-1])

    @property
    def weight(self) -> FloatArray:
        return np.ones(self.rows) if self.count is None else self.count

    @property
    def last_seen(self) -> FloatArray:
        return self.time if self.after is None else self.after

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
        """The same lives, without the columns that say nothing."""
        return LifeData(
            self.time,
            self.failed,
            None if self.count is None or (self.count == 1).all() else self.count,
            None if self.entry is None or not self.entry.any() else self.entry,
            None if self.after is None or (self.after == self.time).all() else self.after,
        )
