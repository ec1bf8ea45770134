"""What following an interval would cost in each of the lives that the data can't rule out."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from studyrunner.arrays import FloatArray, Numeric, quiet
from studyrunner.config.catalog import Option
from studyrunner.life.basis import Basis
from studyrunner.life.posterior import Posterior
from studyrunner.numerics import Function, finite_or_worst
from studyrunner.policy.availability import Downtime
from studyrunner.policy.imperfect import ImperfectService
from studyrunner.policy.limits import safe_ages
from studyrunner.policy.model import Costs, Model
from studyrunner.policy.optimum import can_run_to_failure
from studyrunner.policy.policies import Cycle

SMALL_SAVING, DEAR = 0.01, 0.1
_AGES = 40
_SLACK = 1e-6  # for rounding, and a renewal function's ripple
_SHARES_FAILED = (1e-4, 0.999)


@dataclass(frozen=True)
class Stakes:
    """Numbers of possible lives. Regret is the share by which a loss exceeds the least.

    Under many prices, each has a value for each price.
    """

    lives: int
    beats_failure: Numeric
    dear: Numeric
    """With a regret over DEAR."""
    improvable: Numeric
    """With one over SMALL_SAVING."""
    mean_regret: Numeric


@dataclass(frozen=True, eq=False)
class _Curves:
    """All that doesn't depend on the amounts, so that a sweep over them is quick."""

    model: Model
    ages: FloatArray
    cycle: Cycle
    failing: Cycle


@lru_cache(maxsize=64)
@quiet
def _curves(basis: Basis, policy: Option, rate: float, by_mode: bool) -> list[_Curves]:
    found, life = [], basis.estimate.life
    for lives in basis.possible_lives():
        if (ages := safe_ages(lives)) is None:
            # Far past the data a family's tail is only its formula.
            reach = policy.strategy.reach if isinstance(policy.strategy, ImperfectService) else 1
            known = life.landmarks[life.landmarks < 2 * _oldest(basis) / reach]
            shares = life.failure_probability(known)
            ages = known[(shares > _SHARES_FAILED[0]) & (shares < _SHARES_FAILED[1])]
            ages = np.append(ages[:: -(-len(ages) // _AGES) or 1], known[-1])
        model = Model(lives, policy.strategy, Costs(1.0, 1.0, rate, (1.0,) * by_mode))
        grid = np.tile(ages, (lives.count, 1))
        found.append(_Curves(model, grid, model.priced_cycle(grid), model.priced_failure_cycle()))
    return found


def _oldest(basis: Basis) -> float:
    """A prior speaks for every age."""
    return np.inf if isinstance(basis.estimate, Posterior) else basis.rivals.data.time.max()


def _for(model: Model, basis: Basis, policy: Option) -> list[_Curves]:
    return _curves(basis, policy, model.costs.discount_rate, bool(model.costs.by_mode))


@lru_cache(maxsize=1024)
@quiet
def cost_stakes(model: Model, basis: Basis, policy: Option, interval: float) -> Stakes:
    losses = []
    for curves in _for(model, basis, policy):
        possible, rate = replace(model, life=curves.model.life), model.costs.rate
        losses.append(_losses(possible.cost, rate(curves.cycle), rate(curves.failing), interval))
    return _stakes(losses, can_run_to_failure(model))


@lru_cache(maxsize=1024)
@quiet
def downtime_stakes(
    basis: Basis,
    policy: Option,
    formula: Option,
    downtime: Downtime,
    may_fail: bool,
    interval: float,
) -> Stakes:
    losses = []
    for curves in _curves(basis, policy, 0.0, False):
        possible = replace(curves.model, downtime=downtime, availability=formula.strategy)
        everywhere = possible.down_per_up(curves.ages, curves.cycle)
        losses.append(
            _losses(possible.down_per_up, everywhere, possible.failure_down_per_up, interval)
        )
    return _stakes(losses, may_fail)


def _losses(
    loss: Function, everywhere: FloatArray, failing: Numeric, interval: float
) -> FloatArray:
    """For each life: at the interval, at the best age, and when run to failure."""
    least = np.fmin.reduce(everywhere, axis=1, keepdims=True)
    failing = failing + np.zeros(least.shape)
    own = failing if np.isinf(interval) else loss(np.full(least.shape, interval))
    return np.hstack([own, least, failing])


def _stakes(losses: list[FloatArray], may_fail: bool) -> Stakes:
    own, least, failing = np.concatenate([np.empty((0, 3)), *losses]).T
    return _counted(own, np.fmin(least, failing) if may_fail else least, failing)


def _counted(own: FloatArray, least: FloatArray, failing: FloatArray) -> Stakes:
    """Over the lives, which lie along the last axis."""
    regret, lives = np.where(own > least, own / least - 1, 0.0), own.shape[-1]
    counts = np.sum([own < failing, regret > DEAR, regret > SMALL_SAVING], axis=-1)
    return Stakes(lives, counts[0], counts[1], counts[2], regret.sum(axis=-1) / max(lives, 1))


@quiet
def cost_stakes_between(
    model: Model, basis: Basis, policy: Option, ratios: FloatArray, intervals: FloatArray
) -> tuple[Stakes, Stakes]:
    """The mildest and the gravest that `cost_stakes` can be within each of many spans.

    Each span has a row of two: its least and greatest Ck/Cp, and its shortest and longest interval,
    which are both finite or both not. A cycle's length and failures only grow with the interval,
    and its planned actions only shrink.
    """
    ends: list[list[FloatArray]] = [[np.empty((3, 0, len(ratios)))] for _ in range(2)]
    for curves in _for(model, basis, policy):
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


@quiet
def optimism(model: Model, basis: Basis, policy: Option) -> float:
    """The share by which the least cost on a flexible life understates the true cost there.

    It is what each resample's optimum costs on the real curve, over what that resample claims
    (Efron, 1983).
    """
    real = claimed = 0.0
    for curves in _for(model, basis, policy):
        costs = finite_or_worst(model.costs.rate(curves.cycle))
        real += model.cost(curves.ages[:1])[0, costs.argmin(axis=1)].sum()
        claimed += costs.min(axis=1).sum()
    return max(float(real / claimed - 1), 0.0) if 0 < claimed < np.inf else 0.0
