"""Positions as stationary renewal processes: the likelihood of their first periods.

With the replacement age T, a cycle has the mean length M(T), the integral of R up to T. A position
that has long been in use, and is then observed for the time W, has

- its first failure after the time x with the density (R(x) - R(T))/M(T),
- its first planned replacement with the density R(T)/M(T), and
- no event with the probability (M(T) - M(W))/M(T).

Where T varies, each numerator and the denominator is a mean over T. Where the parts were new
when observation began, the first periods are ordinary lifetimes instead.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray, quiet
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.positions.first_periods import FirstPeriods
from studyrunner.life.positions.removal_ages import RemovalAges
from studyrunner.numerics import Function

_MOST_LENGTHS, _MOST_WINDOWS = 48, 4  # more are binned
_CONFLICT = 7.0  # a loss of log-likelihood that has p < 0.001, with two parameters
_RARE = 0.001
_AGE_STEPS = np.geomspace(1, 1e3, 64)  # times the window, for a part that has had no event


@dataclass(frozen=True, eq=False)
class Positions:
    """A component's positions. Methods take lives with a row each, and return a value for each."""

    first: FirstPeriods
    removals: RemovalAges
    without_event: float | None
    """The positions that had no event. None: any number up to the limit is equally probable."""

    @cached_property
    def _failure_times(self) -> tuple[FloatArray, FloatArray]:
        return _binned(self.first.length[self.first.failed], _MOST_LENGTHS)

    @cached_property
    def _windows(self) -> tuple[FloatArray, FloatArray]:
        return _binned(self.first.window, _MOST_WINDOWS)

    @quiet
    def loglik(self, lives: Lifetime) -> FloatArray:
        first, periods = self.first, len(self.first.length)
        cycle = self.mean_cycle(lives)
        total = self._from_new(lives) if first.from_new else self._stationary(lives, cycle)
        if self.without_event is None and periods:
            # The sum over the unknown number of positions is a truncated negative binomial series.
            windows, sizes = self._windows
            chance = self._chance_within(lives, windows, cycle) @ sizes / periods
            total = total + _log_series(periods + 1, first.most_without_event, chance)
        elif self.without_event:
            total = total + self.without_event * np.log1p(-self.chance_of_event(lives, cycle))
        return np.where(np.isnan(total) | (total == np.inf), -np.inf, total)

    def _from_new(self, lives: Lifetime) -> FloatArray:
        times, counts = self._failure_times
        removed, sizes = _binned(self.first.length[~self.first.failed], _MOST_LENGTHS)
        density = _at(lambda age: lives.distribution.log_density(age, *lives.values), lives, times)
        return density @ counts - _at(lives.cumulative_hazard, lives, removed) @ sizes

    def _stationary(self, lives: Lifetime, cycle: FloatArray) -> FloatArray:
        first, practice = self.first, self.removals.coarse
        (times, counts), periods = self._failure_times, len(first.length)
        failing = _at(lives.failure_probability, lives, np.r_[practice.ages, times])
        at_removal, at_time = np.split(failing, [len(practice.ages)], axis=1)
        still_in = practice.shares[:, None] * (practice.ages[:, None] >= times)
        later = at_removal @ still_in - at_time * still_in.sum(axis=0)
        total = np.log(np.maximum(later, 0.0)) @ counts
        if planned := periods - first.failures:
            removed = (1 - at_removal) @ (practice.shares * np.isfinite(practice.ages))
            total = total + planned * np.log(removed)
        return np.asarray(total - periods * np.log(cycle) if periods else total)

    def mean_cycle(self, lives: Lifetime) -> FloatArray:
        """The mean time between two replacements of a position."""
        practice = self.removals.coarse
        finite = np.isfinite(practice.ages)
        cycle = _at(lives.restricted_mean, lives, practice.ages[finite]) @ practice.shares[finite]
        return cycle if finite.all() else cycle + practice.shares[-1] * np.ravel(lives.mean)

    def _time_within(self, lives: Lifetime, ages: FloatArray) -> FloatArray:
        """The mean time that a cycle spends below each age."""
        practice = self.removals.coarse
        ends, place = np.unique(np.minimum.outer(ages, practice.ages), return_inverse=True)
        served = _at(lives.restricted_mean, lives, ends)[:, place.reshape(len(ages), -1)]
        return np.asarray(served @ practice.shares)

    def _chance_within(self, lives: Lifetime, windows: FloatArray, cycle: FloatArray) -> FloatArray:
        """The probability that a position has an event in each of these times."""
        if not self.first.from_new:
            return np.minimum(self._time_within(lives, windows) / cycle[:, None], 1.0)
        practice = self.removals.coarse
        removed = (practice.ages <= windows[:, None]) @ practice.shares
        return np.asarray(removed + (1 - removed) * _at(lives.failure_probability, lives, windows))

    def chance_of_event(self, lives: Lifetime, cycle: FloatArray | None = None) -> FloatArray:
        """The probability that a position has an event in the usual window."""
        cycle = self.mean_cycle(lives) if cycle is None else cycle
        return self._chance_within(lives, np.array([self.first.usual_window]), cycle)[:, 0]

    @quiet
    def mean_without_event(self, lives: Lifetime) -> FloatArray:
        """The expected number of positions that had no event."""
        if self.without_event is not None:
            return np.full(lives.count, float(self.without_event))
        size, most = len(self.first.length) + 1, self.first.most_without_event
        if size == 1 or not most:
            return np.zeros(lives.count)
        chance = np.maximum(self.chance_of_event(lives), 1e-300)
        ratio = np.exp(_log_series(size + 1, most - 1, chance) - _log_series(size, most, chance))
        return np.asarray(np.clip(np.nan_to_num(size * (1 - chance) * ratio), 0, most))

    @quiet
    def draw_without_event(self, lives: Lifetime, rng: np.random.Generator) -> FloatArray:
        """For each life, a random number of positions that had no event."""
        mean, size = self.mean_without_event(lives), len(self.first.length) + 1
        if self.without_event is not None or not mean.any():
            return np.round(mean)
        chance = self.chance_of_event(lives)
        most = self.first.most_without_event
        quantile = rng.random(lives.count) * special.betainc(size, most + 1, chance)
        drawn = np.ceil(special.nbdtrik(quantile, size, chance))
        return np.asarray(np.where((drawn >= 0) & (drawn <= most), drawn, np.round(mean)))

    @quiet
    def ages_without_event(self, lives: Lifetime) -> tuple[FloatArray, FloatArray]:
        """The age of a part that has had no event: ages, and each life's distribution function."""
        ages = self.first.usual_window * _AGE_STEPS
        if self.first.from_new:
            return ages, np.ones((lives.count, len(ages)))
        within = self._time_within(lives, ages)
        within = np.maximum.accumulate(within - within[:, :1], axis=1)
        return ages, np.nan_to_num(within / within[:, -1:], nan=1.0)


def is_plausible(positions: Positions, life: Lifetime) -> bool:
    """Whether so many positions could have had no event, under a life that doesn't rest on them."""
    if not (count := round(positions.without_event or 0)):
        return True
    lasting = 1 - positions.chance_of_event(life).item()
    return bool(special.bdtrc(count - 1, count + positions.first.with_event, lasting) > _RARE)


def agrees(loglik_alone: float, loglik_jointly: float) -> bool:
    """Whether an estimate with first periods still explains the lifetimes, by their likelihood."""
    return loglik_alone - loglik_jointly < _CONFLICT


def _at(curve: Function, lives: Lifetime, ages: FloatArray) -> FloatArray:
    """A function of age, with a row for each life."""
    grid = np.broadcast_to(ages, (lives.count, len(ages)))
    return np.asarray(curve(grid)) if len(ages) else np.empty(grid.shape)


def _log_series(size: int, most: int, chance: FloatArray) -> FloatArray:
    """ln of the sum of C(size - 1 + k, k)·(1 - chance)^k over k from 0 to `most`."""
    chance = np.clip(chance, 1e-300, 1.0)
    share = special.betainc(size, most + 1, chance)
    # Where the share underflows, the last terms make up the sum, and fall geometrically from it.
    last = special.xlog1py(most, -chance) - special.betaln(size, most + 1) - np.log(size + most)
    step = most / (size - 1 + most) / (1 - chance)
    tail = last - np.log1p(-np.minimum(step, 1 - 1 / (most + 1)))
    return np.asarray(np.where(share > 1e-280, np.log(share) - size * np.log(chance), tail))


def _binned(values: FloatArray, most: int) -> tuple[FloatArray, FloatArray]:
    """Values and their counts: the distinct ones, or else the means of groups of equal size."""
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) <= most:
        return distinct, counts.astype(float)
    groups = np.array_split(np.sort(values), most)
    return np.array([group.mean() for group in groups]), np.array(list(map(len, groups)), float)
