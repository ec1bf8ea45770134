"""Constraints on the interval, and each criterion's best interval within them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, Numeric, quiet
from studyrunner.life.distributions.base import Lifetime
from studyrunner.numerics import boundary, finite_or_worst, join
from studyrunner.policy.model import Model, Values
from studyrunner.policy.optimum import Optimum, can_run_to_failure, search_grid

MARGIN = 0.01  # twice the relative error of rounding an interval to three digits
_MOST_BOUNDARIES = 6
_SLACK = 1e-13  # relative; keeps a boundary feasible despite rounding error


def safe_ages(life: Lifetime) -> FloatArray | None:
    """The candidate intervals for a step-function reliability: `MARGIN` before each jump.

    None for a smooth distribution.
    """
    return None if life.jump_times is None else life.jump_times * (1 - MARGIN)


def loss(values: Values, criterion: str) -> Numeric:
    """A criterion's values, with the sign chosen so that lower is better."""
    return values[criterion] if criterion == "cost" else -values[criterion]


@dataclass(frozen=True)
class Limit:
    """A constraint: a maximum cost, or a minimum availability or reliability."""

    criterion: str
    bound: float

    def excess(self, value: Numeric) -> Numeric:
        """By how much a value of the criterion is worse than the bound."""
        return value - self.bound if self.criterion == "cost" else self.bound - value

    def holds(self, values: Values, slack: float = 0.0) -> Numeric:
        certain = self.bound == 1 and self.criterion != "cost"
        return self.excess(values[self.criterion]) <= (0.0 if certain else slack * self.bound)


def allowed(values: Values, criteria: Sequence[str], limits: Sequence[Limit]) -> BoolArray:
    """A mask that is true where every constraint holds and every criterion is finite."""
    passes = np.isfinite(values["cost"])
    for criterion in criteria:
        passes = passes & np.isfinite(values[criterion])
    for limit in limits:
        passes = passes & limit.holds(values, _SLACK)
    return np.asarray(passes)


@quiet
def best_allowed(
    model: Model,
    optima: Mapping[str, Optimum],
    criteria: Sequence[str],
    limits: Sequence[Limit],
    longest: float = np.inf,
) -> FloatArray:
    """The best feasible interval for each criterion, one column each; NaN if none is feasible.

    0 and inf mean the same as in `Optimum.interval`. A finite `longest` rules out longer intervals,
    and running to failure.
    """
    zero = 0 * optima["cost"].value
    tables = model.downtime is not None and model.downtime.tables
    tabled = tables and "availability" in (*criteria, *(limit.criterion for limit in limits))
    safe = safe_ages(model.life)
    if not limits and not tabled and np.isinf(longest) and safe is None:
        return np.hstack([optima[c].interval if c in optima else zero for c in criteria])
    grid = (search_grid(model) if tabled else model.life.landmarks) + zero
    # A constrained optimum is at an end of the range, a local optimum or a constraint boundary.
    if safe is None:
        inner = _minima_and_boundaries(model, optima, limits, grid)
    else:
        inner = [safe, *(_boundaries(model, limit, grid) * (1 - MARGIN) for limit in limits)]
    ends = [grid[:, -1:]] if tabled or np.isfinite(longest) else []
    points = np.minimum(join(grid[:, :1], *inner, *ends), longest)
    values = model.values(points)
    passes = allowed(values, criteria, limits)
    may_fail = allowed(model.run_to_failure, criteria, limits) & np.isinf(longest)
    columns = []
    for criterion in criteria:
        losses = np.where(passes, finite_or_worst(loss(values, criterion)), np.inf)
        best, least = losses.argmin(axis=1)[:, None], losses.min(axis=1, keepdims=True)
        interval = np.where((best == 0) & (not tabled), 0.0, np.take_along_axis(points, best, 1))
        failing = loss(model.run_to_failure, criterion) <= least
        if not can_run_to_failure(model):
            failing = np.zeros_like(failing)
        if criterion in optima:
            failing |= np.isinf(optima[criterion].interval)
        interval = np.where(np.isinf(least), np.nan, interval)
        columns.append(np.where(failing & may_fail, np.inf, interval))
    return np.hstack(columns)


@quiet
def allowed_spans(
    model: Model, limits: Sequence[Limit], ages: FloatArray
) -> list[tuple[float, float]]:
    """The ranges of intervals that meet every constraint, for a single life distribution.

    0 and inf stand for the first and the last of `ages`.
    """
    edges = [_boundaries(model, limit, ages[None])[0] for limit in limits]
    cuts = np.unique(np.concatenate([ages[[0, -1]], *edges]))
    passes = allowed(model.values(np.sqrt(cuts[1:] * cuts[:-1])[None]), (), limits)[0]
    cuts[0], cuts[-1] = 0.0, np.inf
    return list(zip(cuts[:-1][passes].tolist(), cuts[1:][passes].tolist(), strict=True))


def _minima_and_boundaries(
    model: Model, optima: Mapping[str, Optimum], limits: Sequence[Limit], grid: FloatArray
) -> list[FloatArray]:
    local_minima = join(*(optimum.local_minima for optimum in optima.values()))
    local_minima = np.where(np.isnan(local_minima), grid[:, :1], local_minima)
    ages = np.sort(join(grid, local_minima), axis=-1)
    return [local_minima, *(_boundaries(model, limit, ages) for limit in limits)]


def _boundaries(model: Model, limit: Limit, ages: FloatArray) -> FloatArray:
    """The ages at which a constraint starts or stops holding.

    A row with fewer boundaries than the others is padded with its first age.
    """

    def excess(age: FloatArray) -> Numeric:
        return limit.excess(model.value(limit.criterion, age))

    passes = excess(ages) <= 0
    flips = passes[:, 1:] != passes[:, :-1]
    kept = min(max(int(flips.sum(axis=1).max()), 1), _MOST_BOUNDARIES)
    rows, index = np.arange(len(ages))[:, None], np.argsort(~flips, axis=1, kind="stable")[:, :kept]
    inside, real = passes[rows, index], flips[rows, index]
    ends = (np.where(real, ages[rows, index + side], ages[:, :1]) for side in (~inside, inside))
    return boundary(excess, *ends)
