"""How a policy's failures divide among labelled modes."""

from functools import lru_cache

import numpy as np

from studyrunner.arrays import FloatArray, Numeric
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.modes import Modes
from studyrunner.numerics import Function, RunningIntegral
from studyrunner.policy.base import PolicyTraits
from studyrunner.policy.replacement import discount_edges


def divides_by_mode(traits: PolicyTraits) -> bool:
    """Whether each mode's share of the failures can be computed. Not so for block replacement."""
    minimal = traits.is_scheduled_replacement and traits.repair == "minimal"
    return minimal or traits.is_age_replacement


def mode_shares(
    life: Lifetime, minimal_repair: bool, interval: FloatArray, rate: float
) -> tuple[Numeric, ...]:
    """Each mode's share of the failures in a cycle.

    Mode j causes ∫ hⱼ·R failures, which is less than Fⱼ. Under minimal repair, R is 1.
    """
    counts = [up_to(interval) for up_to in _integrals(life, minimal_repair, rate)]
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
