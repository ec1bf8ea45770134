"""Maintenance policies: what happens in one cycle, given the interval."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, Protocol, runtime_checkable

import numpy as np

from studyrunner.arrays import FloatArray, Numeric
from studyrunner.errors import ConfigError
from studyrunner.life.distribution import Lifetime
from studyrunner.numerics import Function, RunningIntegral, join
from studyrunner.policy.renewal import renewal_function

# Ages, times the discount rate, that resolve the discount factor until nothing is left of it.
_DISCOUNT_AGES = np.geomspace(1e-3, 60, 18)
_TERMS, _TERMS_FOR_RESAMPLES = 256, 24  # of the sum over missed inspections
_MOST_CELLS = 100_000  # of that sum at once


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


@dataclass(frozen=True)
class AgeReplacement:
    """Renew at the age `interval`, or at failure if that comes first."""

    def cycle(self, life: Lifetime, interval: FloatArray) -> Cycle:
        hazard = life.cumulative_hazard(interval)
        return Cycle(life.restricted_mean(interval), np.exp(-hazard), -np.expm1(-hazard))

    def discounted(self, life: Lifetime, interval: FloatArray, rate: float) -> Cycle:
        length = _discounted_integral(life, rate, Lifetime.reliability)(interval)
        exponent = -life.cumulative_hazard(interval) - rate * interval
        # By parts, the discounted density integrates to 1 - exp(-rate·t)·R - rate·length.
        return Cycle(length, np.exp(exponent), -np.expm1(exponent) - rate * length)


@dataclass(frozen=True)
class BlockReplacement:
    """Renew every `interval` whatever the age, and at each failure in between."""

    def cycle(self, life: Lifetime, interval: FloatArray) -> Cycle:
        return Cycle(length=interval, preventive=1.0, corrective=_renewals(life, interval))

    def discounted(self, life: Lifetime, interval: FloatArray, rate: float) -> Cycle:
        return _discounted_calendar(life, interval, rate, _renewals)


@dataclass(frozen=True)
class MinimalRepair:
    """Renew every `interval`; a failure in between is repaired to the state just before it."""

    patches: ClassVar[bool] = True

    def cycle(self, life: Lifetime, interval: FloatArray) -> Cycle:
        return Cycle(length=interval, preventive=1.0, corrective=life.cumulative_hazard(interval))

    def discounted(self, life: Lifetime, interval: FloatArray, rate: float) -> Cycle:
        return _discounted_calendar(life, interval, rate, Lifetime.cumulative_hazard)


@dataclass(frozen=True)
class DelayTime:
    """Inspect every `interval` for defects, which fail after a delay: the study's distribution."""

    defect_rate: float
    Ci: float  # named as in the config
    detection: float = 1.0
    action: ClassVar[str] = "inspect"
    finds_faults: ClassVar[bool] = True

    def __post_init__(self) -> None:
        for key, value in (("defect_rate", self.defect_rate), ("Ci", self.Ci)):
            if value <= 0:
                raise ConfigError(f"cost.{key} is {value:g}. Give a number above 0.")
        if not 0 < self.detection <= 1:
            raise ConfigError(
                f"cost.detection is {self.detection:g}. Give the probability that an inspection "
                "finds a defect: above 0 and at most 1."
            )

    def cycle(self, life: Lifetime, interval: FloatArray) -> Cycle:
        # Summed by parts, Σ p·q^(n-1)·(M(nt) - M((n-1)t)) is p·Σ p·q^(n-1)·M(nt).
        tries, weight = _geometric(self.detection, _TERMS_FOR_RESAMPLES if life.many else _TERMS)
        in_time: Numeric = 0.0
        step = max(_MOST_CELLS // np.size(interval), 1)
        for terms in (slice(first, first + step) for first in range(0, len(tries), step)):
            means = at_multiples(life, Lifetime.restricted_mean, interval, tries[terms])
            in_time = in_time + self.detection * (means @ weight[terms])
        late = np.maximum(interval - in_time, 0.0)
        failures = self.defect_rate * late  # a Poisson process
        return Cycle(
            interval, self.defect_rate * in_time, failures, self.Ci, clean=np.exp(-failures)
        )

    def never(self, life: Lifetime) -> Cycle:
        return Cycle(length=1e18 / self.defect_rate, preventive=0.0, corrective=1e18)


@lru_cache(maxsize=64)
def _geometric(chance: float, most: int) -> tuple[FloatArray, FloatArray]:
    """Numbers of tries to a first success, with probabilities; neighbours pooled beyond `most`."""
    if chance == 1:
        return np.ones(1), np.ones(1)
    decay = -np.log1p(-chance)
    last = np.ceil((32 if most == _TERMS else 12) / decay)
    if last <= most:
        edges = np.arange(last + 1)
    else:
        edges = np.unique(np.round(last * np.linspace(0, 1, most + 1) ** 2.5))
    sizes = np.diff(edges)
    weight = np.exp(-decay * edges[:-1]) * -np.expm1(-decay * sizes)
    mean = edges[:-1] + 1 / chance - sizes / np.expm1(decay * sizes)
    return mean, weight / weight.sum()


def _renewals(life: Lifetime, age: FloatArray) -> Numeric:
    return renewal_function(life)(age)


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


@lru_cache(maxsize=8)
def _discounted_integral(life: Lifetime, rate: float, curve: Curve) -> Function:
    def weighted(age: FloatArray) -> FloatArray:
        factor = np.exp(-rate * age)
        return np.where(factor > 0, factor * curve(life, age), 0.0)

    return RunningIntegral(weighted, discount_edges(life, rate))


def discount_edges(life: Lifetime, rate: float) -> FloatArray:
    return np.sort(join(life.landmarks, _DISCOUNT_AGES / rate), axis=-1)


def _discounted_calendar(life: Lifetime, interval: FloatArray, rate: float, count: Curve) -> Cycle:
    """A cycle of fixed length, in which `count` failures are expected by each age."""
    factor = np.exp(-rate * interval)
    earlier = rate * _discounted_integral(life, rate, count)(interval)
    failures = factor * count(life, interval) + earlier
    return Cycle(-np.expm1(-rate * interval) / rate, factor, failures)


def failure_cycle(life: Lifetime, rate: float = 0.0) -> Cycle:
    """Running to failure: age replacement with no age limit."""
    if not rate:
        return Cycle(length=life.mean, preventive=0.0, corrective=1.0)
    end = np.full((len(np.atleast_2d(life.landmarks)), 1), np.inf)
    length = _discounted_integral(life, rate, Lifetime.reliability)(end)
    return Cycle(length=length, preventive=0.0, corrective=np.maximum(1 - rate * length, 0.0))
