"""The regret of an interval under each bootstrap model of the life distribution."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from studyrunner.arrays import FloatArray, Numeric, quiet
from studyrunner.config.option import Option
from studyrunner.life.selection.selected_model import SelectedModel
from studyrunner.numerics import Function
from studyrunner.policy.availability import Downtime
from studyrunner.policy.model import Costs, Model
from studyrunner.policy.optimum import can_run_to_failure
from studyrunner.study.evidence import HIGH_REGRET, SMALL_SAVING
from studyrunner.study.part.recommend.advice import Advice
from studyrunner.study.part.recommend.cost_curves import bootstrap_curves, curves_for

_SLACK = 1e-6  # allows for rounding, and for numerical oscillation in the renewal function


@dataclass(frozen=True)
class RegretSummary:
    """Counts of bootstrap models by regret, and the mean regret.

    Regret is the share by which a loss (cost or downtime) exceeds the lowest possible loss. With
    many pairs of Ck and Cp, each field except `lives` has a value for each pair.
    """

    lives: int
    beats_failure: Numeric
    n_over_10pct: Numeric
    """The number of models with a regret above HIGH_REGRET."""
    n_over_1pct: Numeric
    """The number of models with a regret above SMALL_SAVING."""
    mean_regret: Numeric
    mean_excess: Numeric
    """The mean of the loss minus the lowest possible loss."""


@lru_cache(maxsize=1024)
@quiet
def cost_regret(
    model: Model, basis: SelectedModel, policy: Option, interval: float
) -> RegretSummary:
    losses = []
    for curves in curves_for(model, basis, policy):
        possible, rate = replace(model, life=curves.model.life), model.costs.rate
        losses.append(_losses(possible.cost, rate(curves.cycle), rate(curves.failing), interval))
    return _summary(losses, can_run_to_failure(model))


@lru_cache(maxsize=1024)
@quiet
def downtime_regret(
    basis: SelectedModel,
    policy: Option,
    formula: Option,
    downtime: Downtime,
    may_fail: bool,
    interval: float,
) -> RegretSummary:
    losses = []
    for curves in bootstrap_curves(basis, policy, 0.0, False):
        possible = replace(curves.model, downtime=downtime, availability=formula.strategy)
        everywhere = possible.down_per_up(curves.ages, curves.cycle)
        losses.append(
            _losses(possible.down_per_up, everywhere, possible.failure_down_per_up, interval)
        )
    return _summary(losses, may_fail)


def _losses(
    loss: Function, everywhere: FloatArray, failing: Numeric, interval: float
) -> FloatArray:
    """Three losses for each model: at the interval, at the best age, and when run to failure."""
    least = np.fmin.reduce(everywhere, axis=1, keepdims=True)
    failing = failing + np.zeros(least.shape)
    at_interval = failing if np.isinf(interval) else loss(np.full(least.shape, interval))
    return np.hstack([at_interval, least, failing])


def _summary(losses: list[FloatArray], may_fail: bool) -> RegretSummary:
    at_interval, least, failing = np.concatenate([np.empty((0, 3)), *losses]).T
    return _counted(at_interval, np.fmin(least, failing) if may_fail else least, failing)


def _counted(at_interval: FloatArray, least: FloatArray, failing: FloatArray) -> RegretSummary:
    """The regret summary over the bootstrap models, which lie along the last axis."""
    regret, lives = (
        np.where(at_interval > least, at_interval / least - 1, 0.0),
        at_interval.shape[-1],
    )
    counts = np.sum([at_interval < failing, regret > HIGH_REGRET, regret > SMALL_SAVING], axis=-1)
    excess = np.where(at_interval > least, at_interval - least, 0.0)
    means = (each.sum(axis=-1) / max(lives, 1) for each in (regret, excess))
    return RegretSummary(lives, counts[0], counts[1], counts[2], *means)


@quiet
def cost_regret_bounds(
    model: Model, basis: SelectedModel, policy: Option, ratios: FloatArray, intervals: FloatArray
) -> tuple[RegretSummary, RegretSummary]:
    """Lower and upper bounds on `cost_regret` within each of many ranges of cost ratios.

    Each range has a row in `ratios`, with the lowest and highest Ck/Cp, and a row in `intervals`,
    with the shortest and longest interval. The two intervals are both finite or both infinite. The
    bounds hold because a cycle's length and failures never decrease with the interval, and its
    preventive actions never increase.
    """
    ends: list[list[FloatArray]] = [[np.empty((3, 0, len(ratios)))] for _ in range(2)]
    for curves in curves_for(model, basis, policy):
        lives = curves.model.life
        ages = np.tile(np.where(np.isinf(intervals), 1.0, intervals).T.ravel(), (lives.count, 1))
        cycle = curves.model.priced_cycle(ages)
        length, planned, failures = (
            np.broadcast_to(each, ages.shape).reshape(lives.count, 2, -1)
            for each in (cycle.length, cycle.preventive, cycle.corrective)
        )
        for end, ratio in enumerate(ratios.T):
            failing = Costs(ratio, 1.0).rate(curves.failing) + np.zeros((lives.count, 1))
            at_interval = (planned[:, 1 - end] + ratio * failures[:, end]) / length[:, 1 - end]
            least = np.fmin.reduce(Costs(ratio[:, None, None], 1.0).rate(curves.cycle), axis=2).T
            at_interval = np.where(np.isinf(intervals[:, 0]), failing, at_interval)
            ends[end].append(np.array([at_interval, np.fmin(least, failing), failing]))
    low, high = (
        np.concatenate(each, axis=1).transpose(0, 2, 1) * (1 + slack)
        for each, slack in zip(ends, (-_SLACK, _SLACK), strict=True)
    )
    return _counted(low[0], high[1], high[2]), _counted(high[0], low[1], low[2])


def expected_regret(advice: Advice) -> float | None:
    """The cost rate that knowing the life exactly would save, on average, for one unit.

    What a constraint or another criterion costs is left out. None if nothing was estimated.
    """
    basis, search = advice.life_model.basis, advice.search
    only_cost = search.criteria == ("cost",) and not search.limits
    interval = advice.decision.interval if only_cost else advice.optimum("cost")
    if basis is None or not basis.is_estimated or np.isnan(interval):
        return None
    return float(
        cost_regret(advice.model, basis, advice.study.options["cost"], interval).mean_excess
    )
