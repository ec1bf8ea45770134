"""How a policy's failures divide among labelled modes."""

from functools import lru_cache

import numpy as np

from studyrunner.arrays import FloatArray, Numeric
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.modes import Modes
from studyrunner.numerics import Function, RunningIntegral
from studyrunner.policy.base import Policy
from studyrunner.policy.replacement import AgeReplacement, MinimalRepair, discount_edges


def divides_by_mode(policy: Policy) -> bool:
    return type(policy) in (AgeReplacement, MinimalRepair)


def mode_shares(
    life: Lifetime, policy: Policy, interval: FloatArray, rate: float
) -> tuple[Numeric, ...]:
    """Mode j strikes ∫ hⱼ·R in a cycle, which is less than its own Fⱼ. A patched part has R = 1."""
    counts = [up_to(interval) for up_to in _integrals(life, type(policy) is MinimalRepair, rate)]
    total = sum(counts)
    return tuple(np.where(total > 0, count / total, 1 / len(counts)) for count in counts)


@lru_cache(maxsize=8)
def _integrals(life: Lifetime, minimal_repair: bool, rate: float) -> list[Function]:
    assert isinstance(life.distribution, Modes)

    def integral(mode: Lifetime) -> Function:
        def striking(age: FloatArray) -> FloatArray:
            fading = rate * age + (0.0 if minimal_repair else life.cumulative_hazard(age))
            return np.where(fading < 700, mode.hazard(age) * np.exp(-fading), 0.0)

        return RunningIntegral(striking, discount_edges(life, rate) if rate else life.landmarks)

    return [integral(mode) for mode in life.distribution.each(*life.values)]
