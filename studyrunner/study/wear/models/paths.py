"""Wear paths as arrays, and what every model of them offers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from studyrunner.arrays import FloatArray, IntArray

Lasting = Callable[[FloatArray], FloatArray]
"""From further times shaped (..., paths), each path's chance of staying below the limit."""
DRAWS = 64
"""The sets of parameters that stand for the uncertainty of a fit."""
_HALVINGS = 18


@dataclass(frozen=True, eq=False)
class Paths:
    """A row for each part. A level rises with wear. Short rows repeat their last entry."""

    age: FloatArray
    level: FloatArray
    count: IntArray

    @classmethod
    def of(cls, ages: Sequence[FloatArray], levels: Sequence[FloatArray]) -> "Paths":
        count = np.array([len(age) for age in ages])
        places = np.minimum(np.arange(count.max()), count[:, None] - 1)
        places += (np.cumsum(count) - count)[:, None]
        return cls(np.concatenate(ages)[places], np.concatenate(levels)[places], count)

    def take(self, rows: IntArray) -> "Paths":
        return Paths(self.age[rows], self.level[rows], self.count[rows])

    def first(self, count: IntArray) -> "Paths":
        """The paths with only this many readings each."""
        places = np.minimum(np.arange(self.age.shape[1]), count[:, None] - 1)
        age, level = (np.take_along_axis(a, places, axis=1) for a in (self.age, self.level))
        return Paths(age, level, count)

    @property
    def steps(self) -> FloatArray:
        """Every change of level between two readings."""
        return np.asarray(np.diff(self.level)[np.diff(self.age) > 0])

    @property
    def worn(self) -> FloatArray:
        return self.level[:, -1] - self.level[:, 0]

    @property
    def observed(self) -> FloatArray:
        return self.age[:, -1] - self.age[:, 0]


NEW = Paths(np.zeros((1, 1)), np.zeros((1, 1)), np.ones(1, np.intp))
"""One new part, at level 0."""


class Forecaster(Protocol):
    def lasting(self, paths: Paths, limit: float | FloatArray) -> Lasting: ...


def quantiles(lasting: Lasting, shares: Sequence[float], paths: int, longest: float) -> FloatArray:
    """The further time by which each path reaches the limit with each of these probabilities.

    The result is shaped (shares, paths), and is infinite beyond `longest`. A fixed number of
    halvings and one interpolation make it a continuous function of the inputs.
    """
    wanted = np.broadcast_to(1 - np.array(shares)[:, None], (len(shares), paths))
    low, high = np.full(wanted.shape, longest * 1e-9), np.full(wanted.shape, longest)
    at_low, at_high = lasting(low), lasting(high)
    already, never = at_low <= wanted, at_high > wanted
    for _ in range(_HALVINGS):
        middle = np.sqrt(low * high)
        chance = lasting(middle)
        later = chance > wanted
        low, at_low = np.where(later, middle, low), np.where(later, chance, at_low)
        high, at_high = np.where(later, high, middle), np.where(later, at_high, chance)
    found = low + (high - low) * (at_low - wanted) / np.maximum(at_low - at_high, 1e-300)
    return np.where(already, 0.0, np.where(never, np.inf, found))


def spread_evenly(stride: int) -> FloatArray:
    """`DRAWS` evenly spaced probabilities. Different odd strides give nearly independent orders."""
    return np.asarray((np.arange(DRAWS) * stride % DRAWS + 0.5) / DRAWS)


def resampled(log_weights: FloatArray) -> tuple[IntArray, ...]:
    """The indices of `DRAWS` cells of a grid, by systematic resampling."""
    total = np.cumsum(np.exp(log_weights - log_weights.max()))
    cells = np.searchsorted(total, total[-1] * spread_evenly(1))
    return np.unravel_index(cells, log_weights.shape)


def spread_prior(spread: FloatArray) -> FloatArray:
    """The log prior density of the log of the rates' coefficient of variation: half-Cauchy(0.3)."""
    return np.asarray(np.log(spread) - np.log1p((spread / 0.3) ** 2))
