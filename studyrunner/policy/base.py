"""What a maintenance policy is: the expected events of one cycle, given the interval."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from studyrunner.arrays import FloatArray, Numeric
from studyrunner.life.distributions.base import Lifetime


@dataclass(frozen=True)
class Cycle:
    """Expected operating time, counts of actions, and any cost beside theirs."""

    length: Numeric
    preventive: Numeric
    corrective: Numeric
    other_cost: Numeric = 0.0
    mode_shares: tuple[Numeric, ...] = ()
    """Of the corrective actions, where modes differ in cost. The model fills it in."""
    services: Numeric = 0.0
    """Planned stops beside the preventive actions. `other_cost` pays for them."""
    hidden: Numeric = 0.0
    """The part of the length that is spent failed."""
    clean: Numeric | None = None
    """The chance of no failure in an interval, where that isn't the life's reliability."""


@runtime_checkable
class Policy(Protocol):
    def cycle(self, life: Lifetime, interval: FloatArray) -> Cycle:
        """One cycle for each interval. Must broadcast."""


@runtime_checkable
class Discountable(Protocol):
    def discounted(self, life: Lifetime, interval: FloatArray, rate: float) -> Cycle:
        """The cycle with each moment and action weighted by exp(-rate·t)."""


class Inspection(Protocol):
    """Its rival is never to inspect, and not running a renewed part to failure."""

    def never(self, life: Lifetime) -> Cycle:
        """One cycle so long that nothing charged by the cycle counts."""


Curve = Callable[[Lifetime, FloatArray], Numeric]


def at_multiples(
    life: Lifetime, curve: Curve, interval: FloatArray, factors: FloatArray
) -> FloatArray:
    """With a new last axis for the factors."""
    ages = np.asarray(interval)[..., None] * factors
    return np.reshape(curve(life, ages.reshape(len(ages) if life.many else 1, -1)), ages.shape)


def is_inspection(policy: Policy) -> bool:
    return getattr(policy, "finds_faults", False)


def patches(policy: Policy) -> bool:
    """Whether a failure gets only a minimal repair."""
    return bool(getattr(policy, "patches", False))
