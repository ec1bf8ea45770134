"""What following an interval would cost in each of the lives that the data can't rule out."""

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
from studyrunner.study.part.recommend.cost_curves import bootstrap_curves, curves_for

_SLACK = 1e-6  # for rounding, and a renewal function's ripple


@dataclass(frozen=True)
class RegretSummary:
    """Numbers of possible lives. Regret is the share by which a loss exceeds the least.

    Under many prices, each has a value for each price.
    """

    lives: int
    beats_failure: Numeric
    n_over_10pct: Numeric
    """With a regret over DEAR."""
    n_over_1pct: Numeric
    """With one over SMALL_SAVING."""
    mean_regret: Numeric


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
    """For each life: at the interval, at the best age, and when run to failure."""
    least = np.fmin.reduce(everywhere, axis=1, keepdims=True)
    failing = failing + np.zeros(least.shape)
    own = failing if np.isinf(interval) else loss(np.full(least.shape, interval))
    return np.hstack([own, least, failing])


def _summary(losses: list[FloatArray], may_fail: bool) -> RegretSummary:
    own, least, failing = np.concatenate([np.empty((0, 3)), *losses]).T
    return _counted(own, np.fmin(least, failing) if may_fail else least, failing)


def _counted(own: FloatArray, least: FloatArray, failing: FloatArray) -> RegretSummary:
    """Over the lives, which lie along the last axis."""
    regret, lives = np.where(own > least, own / least - 1, 0.0), own.shape[-1]
    counts = np.sum([own < failing, regret > HIGH_REGRET, regret > SMALL_SAVING], axis=-1)
    return RegretSummary(
        lives, counts[0], counts[1], counts[2], regret.sum(axis=-1) / max(lives, 1)
    )


@quiet
def cost_regret_bounds(
    model: Model, basis: SelectedModel, policy: Option, ratios: FloatArray, intervals: FloatArray
) -> tuple[RegretSummary, RegretSummary]:
    """The mildest and the gravest that `cost_regret` can be within each of many spans.

    Each span has a row of two: its least and greatest Ck/Cp, and its shortest and longest interval,
    which are both finite or both not. A cycle's length and failures only grow with the interval,
    and its planned actions only shrink.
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
            own = (planned[:, 1 - end] + ratio * failures[:, end]) / length[:, 1 - end]
            least = np.fmin.reduce(Costs(ratio[:, None, None], 1.0).rate(curves.cycle), axis=2).T
            own = np.where(np.isinf(intervals[:, 0]), failing, own)
            ends[end].append(np.array([own, np.fmin(least, failing), failing]))
    low, high = (
        np.concatenate(each, axis=1).transpose(0, 2, 1) * (1 + slack)
        for each, slack in zip(ends, (-_SLACK, _SLACK), strict=True)
    )
    return _counted(low[0], high[1], high[2]), _counted(high[0], low[1], low[2])
