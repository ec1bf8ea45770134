"""The search for the optimal interval, shared by all policies and criteria.

It scans a grid of quantiles of the life distribution, so the time unit doesn't matter. It then
refines every local minimum, and keeps the best only if that beats running to failure.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import FloatArray, quiet
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.estimation.batching import map_groups
from studyrunner.numerics import Function, find_local_minima, finite_or_worst, root
from studyrunner.policy.base import PolicyTraits
from studyrunner.policy.model import Costs, Model
from studyrunner.policy.replacement import AgeReplacement

# A smaller relative gain over running to failure may be rounding error.
REAL_GAIN = 1e-9
_JUST_BEFORE = 1 - 1e-12


@dataclass(frozen=True)
class Optimum:
    """The optimum of one criterion. Each field has a row for each resample."""

    interval: FloatArray
    """The optimal interval. inf: run to failure. 0: a shorter interval is always better."""
    value: FloatArray
    local_minima: FloatArray
    """The intervals of all local optima, best first, padded with NaN."""


def highest_cost_ratio(traits: PolicyTraits) -> float:
    """The Cp/Ck up to which running to failure is an alternative; -inf if it never is.

    Under minimal repair, a Ck below Cp is the price of a repair, and can't buy a new part.
    """
    if not traits.can_run_to_failure:
        return -np.inf
    return 1.0 if traits.repair == "minimal" else np.inf


def can_run_to_failure(model: Model) -> bool:
    """Whether the policy, at these costs, may be compared with replacing only at failure."""
    limit = highest_cost_ratio(model.traits)
    if np.isinf(limit):
        return limit > 0
    return bool(model.costs.preventive <= limit * model.costs.corrective)


@quiet
def cost_optimum(model: Model) -> Optimum:
    baseline = model.run_to_failure["cost"]
    if (jump_times := model.life.jump_times) is not None:
        return _among(model.cost, jump_times * _JUST_BEFORE, baseline)
    ages, rival = model.life.landmarks, can_run_to_failure(model)
    # A discounted cost curve is flat at long intervals, because late costs are discounted to 0.
    rise = REAL_GAIN if model.costs.discount_rate else 0.0
    return _search(model.cost, ages, model.landmark_costs, baseline, rival, rise=rise)


def cost_optima(models: Sequence[Model]) -> list[Optimum]:
    """The `cost_optimum` of models that each have one life, and one pair of costs.

    Age replacement of lives of one family is searched as the rows of one model, which is faster.
    No result depends on the other models.
    """
    kinds = [
        type(model.policy) is AgeReplacement
        and type(model.life) is Lifetime
        and not (model.costs.discount_rate or model.costs.by_mode)
        and model.life.distribution
        for model in models
    ]

    def search(family: object, places: list[int]) -> Iterator[Optimum]:
        alike = [models[place] for place in places]
        if not family:
            yield from map(cost_optimum, alike)
            return
        # A lone model is doubled, because a number and an array may round differently.
        rows = alike * 2 if len(alike) == 1 else alike
        lives = Lifetime.of_rows(rows[0].life.distribution, np.array([m.life.values for m in rows]))
        prices = np.array([[[m.costs.corrective], [m.costs.preventive]] for m in rows], float)
        found = cost_optimum(Model(lives, AgeReplacement(), Costs(prices[:, 0], prices[:, 1])))
        for row in range(len(alike)):
            yield Optimum(found.interval[[row]], found.value[[row]], found.local_minima[[row]])

    return map_groups(kinds, search)


@quiet
def availability_optimum(model: Model) -> Optimum:
    assert model.downtime is not None
    baseline = model.failure_down_per_up + 0 * model.run_to_failure["reliability"]
    grid, bounded = search_grid(model), bool(model.downtime.tables)
    if (jump_times := model.life.jump_times) is not None:
        found = _among(
            model.down_per_up,
            np.append(jump_times * _JUST_BEFORE, grid if bounded else []),
            baseline,
        )
    else:
        values = model.down_per_up(np.atleast_2d(grid), None if bounded else model.landmark_cycle)
        rival = can_run_to_failure(model)
        found = _search(model.down_per_up, grid, values, baseline, rival, bounded)
    return Optimum(found.interval, 1 / (1 + found.value), found.local_minima)


def search_grid(model: Model) -> FloatArray:
    """A grid of ages fine enough for every criterion, within the range of any downtime tables."""
    if model.downtime is None or not model.downtime.tables:
        return model.life.landmarks
    low, high = model.downtime.limits
    low = max(low, high * 1e-9)
    knots = np.array([age for table in model.downtime.tables for age, _ in table])
    between = np.r_[np.linspace(low, high, 129), np.geomspace(low, high, 48)]
    # Points just inside the ends distinguish an optimum at an end from one close to the end.
    ages = np.r_[knots, low, low * (1 + 1e-6), high * (1 - 1e-6), high]
    apart = np.abs(between[:, None] / ages - 1).min(axis=1) > 1e-5
    ages = np.r_[ages, between[apart]]
    return np.unique(ages[(ages >= low) & (ages <= high)])


def _among(loss: Function, ages: FloatArray, baseline: FloatArray) -> Optimum:
    """The optimum among `ages`, for a step-function reliability.

    The loss only decreases between jumps, so the optimum is just before a jump.
    """
    values = finite_or_worst(loss(ages + np.zeros(baseline.shape)))
    best, least = ages[values.argmin(axis=1)][:, None], values.min(axis=1, keepdims=True)
    pays = least < baseline * (1 - REAL_GAIN)
    local_minima = np.where(best < ages.max(), best, np.nan)
    return Optimum(np.where(pays, best, np.inf), np.where(pays, least, baseline), local_minima)


def _search(
    loss: Function,
    ages: FloatArray,
    losses: FloatArray,
    baseline: FloatArray,
    rival: bool,
    bounded: bool = False,
    rise: float = 0.0,
) -> Optimum:
    """The optimum of a smooth `loss`, whose values at `ages` are `losses`."""

    def at(log_age: FloatArray) -> FloatArray:
        return finite_or_worst(loss(np.exp(log_age)))

    zeros = np.zeros(baseline.shape)
    values = finite_or_worst(losses) + zeros
    places, least = find_local_minima(at, np.log(ages) + zeros, values, rise=rise)
    ages = ages + zeros
    local_minima = np.where(np.isfinite(least), np.exp(places), np.nan)
    interval, value = local_minima[:, :1], least[:, :1]
    shortest = values[:, :1] <= value
    interval = np.where(shortest, ages[:, :1] if bounded else 0.0, interval)
    value = np.minimum(values[:, :1], value)
    if bounded:
        interval = np.where(values[:, -1:] < value, ages[:, -1:], interval)
        value = np.minimum(values[:, -1:], value)
    pays = value < (baseline if rival else values[:, -1:]) * (1 - REAL_GAIN)
    return Optimum(np.where(pays, interval, np.inf), np.where(pays, value, baseline), local_minima)


@quiet
def near_optimal(model: Model, optimum: Optimum, margin: float) -> tuple[float, float]:
    """The range of intervals around a finite cost optimum that cost at most `margin` more."""
    best, ceiling = optimum.interval.item(), optimum.value.item() * (1 + margin)
    ages = model.life.landmarks
    too_costly = ages[~(model.landmark_costs[0] <= ceiling)]
    shorter, longer = too_costly[too_costly < best], too_costly[too_costly > best]
    low, high = shorter.max(initial=ages[0]), longer.min(initial=ages[-1])
    within = np.append(ages[(ages > low) & (ages < high)], best)
    inner, outer = np.array([[[within.min(), within.max()]], [[low, high]]])
    low, high = root(lambda age: model.cost(age) - ceiling, inner, outer)[0]
    return float(low), float(high) if len(longer) else np.inf
