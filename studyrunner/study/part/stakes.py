"""What following an interval would cost in each of the lives that the data can't rule out."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from studyrunner.arrays import FloatArray, quiet
from studyrunner.config.catalog import Option
from studyrunner.life.basis import Basis
from studyrunner.numerics import finite_or_worst
from studyrunner.policy.limits import safe_ages
from studyrunner.policy.model import Costs, Model
from studyrunner.policy.optimum import can_run_to_failure
from studyrunner.policy.policies import Cycle

_AGES = 40
_SHARES_FAILED = (1e-4, 0.999)


@dataclass(frozen=True)
class Stakes:
    """A value for each possible life."""

    regret: FloatArray
    """The share by which the interval's loss exceeds the least."""
    beats_failure: FloatArray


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
            known = life.landmarks[life.landmarks < 2 * basis.rivals.data.time.max()]
            shares = life.failure_probability(known)
            ages = known[(shares > _SHARES_FAILED[0]) & (shares < _SHARES_FAILED[1])]
            ages = np.append(ages[:: -(-len(ages) // _AGES) or 1], known[-1])
        model = Model(lives, policy.strategy, Costs(1.0, 1.0, rate, (1.0,) * by_mode))
        grid = np.tile(ages, (lives.count, 1))
        found.append(_Curves(model, grid, model.priced_cycle(grid), model.priced_failure_cycle()))
    return found


def _for(model: Model, basis: Basis, policy: Option) -> list[_Curves]:
    return _curves(basis, policy, model.costs.discount_rate, bool(model.costs.by_mode))


@quiet
def stakes(model: Model, basis: Basis, policy: Option, criterion: str, interval: float) -> Stakes:
    """For the cost, or for availability by its downtime."""
    regrets, beats = [np.empty(0)], [np.empty(0)]
    for curves in _for(model, basis, policy):
        possible, column = replace(model, life=curves.model.life), curves.ages[:, :1]
        if criterion == "cost":
            loss, everywhere = possible.cost, model.costs.rate(curves.cycle)
            failing = model.costs.rate(curves.failing) + 0 * column
        else:
            plain = None if model.costs.discount_rate else curves.cycle
            loss, everywhere = possible.down_per_up, possible.down_per_up(curves.ages, plain)
            failing = possible.failure_down_per_up + 0 * column
        own = failing if np.isinf(interval) else loss(np.full(column.shape, interval))
        least = np.minimum(finite_or_worst(everywhere).min(axis=1, keepdims=True), own)
        if can_run_to_failure(model):
            least = np.fmin(least, failing)
        regrets.append(np.where(own > least, own / least - 1, 0.0).ravel())
        beats.append((own < failing).ravel())
    return Stakes(np.concatenate(regrets), np.concatenate(beats))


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
