"""Cost curves of the bootstrap models, and the optimism (bias) of the estimated minimum cost."""

from dataclasses import dataclass
from functools import cache, lru_cache, partial

import numpy as np

from studyrunner.arrays import FloatArray, quiet
from studyrunner.config.option import Option
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.estimation.bayesian import Posterior
from studyrunner.life.estimation.weibayes import LowerBound
from studyrunner.life.selection.selected_model import SelectedModel
from studyrunner.numerics import finite_or_worst
from studyrunner.policy.base import Cycle, oldest_age_factor
from studyrunner.policy.constraints import safe_ages
from studyrunner.policy.model import Costs, Model

_AGES = 40
_SHARES_FAILED = (1e-4, 0.999)


@dataclass(frozen=True, eq=False)
class Curves:
    """The parts of the cost curves that don't depend on Ck and Cp, reused in a sweep over costs."""

    model: Model
    ages: FloatArray
    cycle: Cycle
    failing: Cycle


@lru_cache(maxsize=64)
@quiet
def bootstrap_curves(
    basis: SelectedModel, policy: Option, rate: float, by_mode: bool
) -> list[Curves]:
    found, life = [], basis.estimate.life
    smooth = cache(partial(_ages, life, 2 * _oldest(basis) / oldest_age_factor(policy.strategy)))
    for lives in basis.bootstrap_models():
        if (ages := safe_ages(lives)) is None:
            ages = smooth()
        model = Model(lives, policy.strategy, Costs(1.0, 1.0, rate, (1.0,) * by_mode))
        grid = np.tile(ages, (lives.count, 1))
        found.append(Curves(model, grid, model.priced_cycle(grid), model.priced_failure_cycle()))
    return found


def _ages(life: Lifetime, reach: float) -> FloatArray:
    """The curves' ages. They stop at `reach`, as the tail far beyond the data is extrapolation."""
    known = life.landmarks[life.landmarks < reach]
    shares = life.failure_probability(known)
    ages = known[(shares > _SHARES_FAILED[0]) & (shares < _SHARES_FAILED[1])]
    return np.append(ages[:: -(-len(ages) // _AGES) or 1], known[-1])


def _oldest(basis: SelectedModel) -> float:
    """The oldest age in the data; inf with a prior, which gives information on every age."""
    return (
        np.inf
        if isinstance(basis.estimate, Posterior | LowerBound)
        else basis.candidate_fits.data.time.max()
    )


def curves_for(model: Model, basis: SelectedModel, policy: Option) -> list[Curves]:
    return bootstrap_curves(basis, policy, model.costs.discount_rate, bool(model.costs.by_mode))


@quiet
def optimism(model: Model, basis: SelectedModel, policy: Option) -> float:
    """The share by which a flexible model's minimum cost understates the true cost there.

    This is the bootstrap estimate of optimism (Efron, 1983): the cost of each resample's optimum
    under the original model, relative to the cost under that resample.
    """
    real = claimed = 0.0
    for curves in curves_for(model, basis, policy):
        costs = finite_or_worst(model.costs.rate(curves.cycle))
        real += model.cost(curves.ages[:1])[0, costs.argmin(axis=1)].sum()
        claimed += costs.min(axis=1).sum()
    return max(float(real / claimed - 1), 0.0) if 0 < claimed < np.inf else 0.0
