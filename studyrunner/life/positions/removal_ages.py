"""Today's practice in a log: the ages at which parts are replaced without having failed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray
from studyrunner.life.data import LifeData
from studyrunner.life.nonparametric.estimators import product_limit
from studyrunner.life.nonparametric.follow_up import LATEST_REPLACEMENT
from studyrunner.life.positions.first_periods import FirstPeriods

_MOST_COARSE = 8  # ages
_ROUTINE = 3  # planned replacements that show a routine
_SOON_AFTER = 1.05  # times the oldest age seen


@dataclass(frozen=True, eq=False)
class RemovalAges:
    """The distribution of the age at which a part is replaced if it doesn't fail first."""

    ages: FloatArray
    """Increasing. The last is inf if some parts are run to failure."""
    shares: FloatArray

    @classmethod
    def at(cls, age: float) -> "RemovalAges":
        return cls(np.array([age], float), np.ones(1))

    @property
    def any(self) -> bool:
        return bool(np.isfinite(self.ages[0]))

    @property
    def median(self) -> float:
        """inf if most parts are run to failure."""
        return float(self.ages[np.searchsorted(np.cumsum(self.shares), 0.5 - 1e-9)])

    @property
    def survival(self) -> tuple[FloatArray, FloatArray]:
        """The finite ages, and the share of parts that are kept past each."""
        finite = np.isfinite(self.ages)
        kept = np.r_[np.cumsum(self.shares[:0:-1])[::-1], 0.0]
        return self.ages[finite], kept[finite]

    @cached_property
    def coarse(self) -> "RemovalAges":
        """Nearly the same distribution on a few ages. The greatest two ages stay as they are."""
        if len(self.ages) <= _MOST_COARSE + 2:
            return self
        ages, shares = self.ages[:-2], self.shares[:-2]
        middle = (np.cumsum(shares) - shares / 2) / shares.sum()
        group = np.unique((middle * _MOST_COARSE).astype(int), return_inverse=True)[1]
        totals = np.bincount(group, shares)
        means = np.bincount(group, shares * ages) / totals
        return RemovalAges(np.r_[means, self.ages[-2:]], np.r_[totals, self.shares[-2:]])


def removal_ages(
    lives: LifeData, first: FirstPeriods, current_interval: float | None, without_event: float = 0
) -> RemovalAges:
    """The Kaplan-Meier estimate of the removal age. In `lives`, the events are the removals.

    The stated interval counts as one more removal. A first period shows that a part was kept for
    at least that long.
    """
    removed, first_removed = lives.failures, len(first.length) - first.failures
    oldest = float(max(lives.time.max(initial=0.0), first.length.max(initial=0.0)))
    stated = current_interval
    if not (stated or removed) and first_removed:
        stated = max(_interval_longer_than_the_log(first, without_event), _SOON_AFTER * oldest)
    if not (stated or removed):
        return RemovalAges.at(np.inf)
    extra = np.r_[first.length[first.length > 0], [stated] if stated else []]
    ended = np.arange(len(extra)) == (len(extra) - 1 if stated else -1)
    counts = np.ones(len(extra))
    if without_event and not (removed or first_removed):  # they show that no part is removed
        extra, ended = np.append(extra, first.usual_window), np.append(ended, False)
        counts, oldest = np.append(counts, without_event), max(oldest, first.usual_window)
    ages, kept = product_limit(
        LifeData(
            np.r_[lives.time, extra],
            np.r_[lives.failed, ended],
            np.r_[lives.weight, counts],
            np.r_[lives.entered, np.zeros(len(extra))],
        )
    )
    # Under a routine, a part that is a little older than any removal so far is only overdue.
    planned = removed + first_removed
    routine = planned >= _ROUTINE or (current_interval and (planned or kept[-1] <= 0.5))
    overdue = routine and oldest < LATEST_REPLACEMENT * ages[-1]
    ages = np.append(ages, _SOON_AFTER * max(oldest, ages[-1]) if overdue else np.inf)
    shares = -np.diff(np.r_[1.0, kept, 0.0])
    if not shares[-1] and oldest > ages[-2]:
        # With left truncation the estimate can reach 0, though older parts were seen later.
        shares[-1] = 1 / (lives.units + 1)
    return RemovalAges(ages[shares > 0], shares[shares > 0] / shares.sum())


def _interval_longer_than_the_log(first: FirstPeriods, without_event: float) -> float:
    """The replacement age that gives the rate of first events, if the Weibull shape is 2."""
    cycle = float(first.window.sum() + without_event * first.usual_window) / len(first.length)
    root = np.sqrt(-np.log1p(-first.failures / len(first.length)))  # of the cumulative hazard
    return cycle * (float(2 * root / np.sqrt(np.pi) / special.erf(root)) if root else 1.0)
