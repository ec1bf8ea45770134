"""Age replacement at an age that varies from part to part, as a log shows it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.positions.removal_ages import RemovalAges
from studyrunner.policy.base import Cycle, PolicyTraits
from studyrunner.policy.replacement import AgeReplacement, failure_cycle


@dataclass(frozen=True)
class RandomReplacement:
    """Its cycle is the mean of age replacement's cycles, and is the same at any interval."""

    removals: RemovalAges
    traits: ClassVar[PolicyTraits] = AgeReplacement.traits

    def cycle(self, life: Lifetime, interval: FloatArray) -> Cycle:
        return self._mean(life, AgeReplacement().cycle, 0.0)

    def discounted(self, life: Lifetime, interval: FloatArray, rate: float) -> Cycle:
        return self._mean(
            life, lambda each, ages: AgeReplacement().discounted(each, ages, rate), rate
        )

    def _mean(
        self, life: Lifetime, cycle_of: Callable[[Lifetime, FloatArray], Cycle], rate: float
    ) -> Cycle:
        finite, shares = np.isfinite(self.removals.ages), self.removals.shares
        removed = cycle_of(life, np.tile(self.removals.ages[finite], (life.count, 1)))
        kept, amounts = failure_cycle(life, rate), []
        for name in ("length", "preventive", "corrective"):
            mean = getattr(removed, name) @ shares[finite, None]
            amounts.append(mean if finite.all() else mean + shares[-1] * getattr(kept, name))
        return Cycle(*amounts)
