"""Replacement policies: age replacement, block replacement and minimal repair."""

from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np

from studyrunner.arrays import FloatArray, Numeric
from studyrunner.life.distributions.base import Lifetime
from studyrunner.numerics import Function, RunningIntegral, join
from studyrunner.policy.base import Curve, Cycle, PolicyTraits
from studyrunner.policy.renewal import renewal_function

# Grid values of age × discount rate, up to where the discount factor is negligible.
_DISCOUNT_AGES = np.geomspace(1e-3, 60, 18)


@dataclass(frozen=True)
class AgeReplacement:
    """Renew at the age `interval`, or at failure if that comes first."""

    traits: ClassVar[PolicyTraits] = PolicyTraits(clock="age")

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

    traits: ClassVar[PolicyTraits] = PolicyTraits(clock="calendar")

    def cycle(self, life: Lifetime, interval: FloatArray) -> Cycle:
        return Cycle(length=interval, preventive=1.0, corrective=_renewals(life, interval))

    def discounted(self, life: Lifetime, interval: FloatArray, rate: float) -> Cycle:
        return _discounted_calendar(life, interval, rate, _renewals)


@dataclass(frozen=True)
class MinimalRepair:
    """Renew every `interval`; a failure in between is repaired to the state just before it."""

    traits: ClassVar[PolicyTraits] = PolicyTraits(repair="minimal", clock="calendar")

    def cycle(self, life: Lifetime, interval: FloatArray) -> Cycle:
        return Cycle(length=interval, preventive=1.0, corrective=life.cumulative_hazard(interval))

    def discounted(self, life: Lifetime, interval: FloatArray, rate: float) -> Cycle:
        return _discounted_calendar(life, interval, rate, Lifetime.cumulative_hazard)


def _renewals(life: Lifetime, age: FloatArray) -> Numeric:
    return renewal_function(life)(age)


@lru_cache(maxsize=32)
def _discounted_integral(life: Lifetime, rate: float, curve: Curve) -> Function:
    def weighted(age: FloatArray) -> FloatArray:
        factor = np.exp(-rate * age)
        return np.where(factor > 0, factor * curve(life, age), 0.0)

    return RunningIntegral(weighted, discount_edges(life, rate))


def discount_edges(life: Lifetime, rate: float) -> FloatArray:
    return np.sort(join(life.landmarks, _DISCOUNT_AGES / rate), axis=-1)


def _discounted_calendar(life: Lifetime, interval: FloatArray, rate: float, count: Curve) -> Cycle:
    """The discounted cycle of fixed length, where `count` gives the expected failures by an age."""
    factor = np.exp(-rate * interval)
    earlier = rate * _discounted_integral(life, rate, count)(interval)
    failures = factor * count(life, interval) + earlier
    return Cycle(-np.expm1(-rate * interval) / rate, factor, failures)


def failure_cycle(life: Lifetime, rate: float = 0.0) -> Cycle:
    """The cycle of running to failure, which is age replacement with no age limit."""
    if not rate:
        return Cycle(length=life.mean, preventive=0.0, corrective=1.0)
    end = np.full((len(np.atleast_2d(life.landmarks)), 1), np.inf)
    length = _discounted_integral(life, rate, Lifetime.reliability)(end)
    return Cycle(length=length, preventive=0.0, corrective=np.maximum(1 - rate * length, 0.0))
