"""The delay-time model: inspections that find a defect before it becomes a failure."""

from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np

from studyrunner.arrays import FloatArray, Numeric
from studyrunner.errors import ConfigError
from studyrunner.life.distributions.base import Lifetime
from studyrunner.policy.base import Cycle, PolicyTraits, PolicyUse, at_multiples

_TERMS, _TERMS_FOR_RESAMPLES = 256, 24  # terms in the sum over missed inspections
_MOST_CELLS = 100_000  # array elements of that sum that are computed at once


@dataclass(frozen=True)
class DelayTime:
    """Inspect every `interval` for defects, which become failures after a random delay.

    The study's distribution is the distribution of that delay.
    """

    defect_rate: float
    Ci: float  # named as in the config
    detection: float = 1.0
    traits: ClassVar[PolicyTraits] = PolicyTraits(action="inspect")

    def __post_init__(self) -> None:
        for key, value in (("defect_rate", self.defect_rate), ("Ci", self.Ci)):
            if value <= 0:
                raise ConfigError(f"cost.{key} is {value:g}. Give a number above 0.")
        if not 0 < self.detection <= 1:
            raise ConfigError(
                f"cost.detection is {self.detection:g}. Give the probability that an inspection "
                "finds a defect: above 0 and at most 1."
            )

    def validate(self, use: PolicyUse) -> None:
        if use.has_monitoring:
            raise ConfigError(
                "monitoring needs the part's life distribution, but with cost=delay_time the "
                "distribution is only the delay from defect to failure. Remove monitoring."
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
    """The values and probabilities of a geometric distribution: tries until the first success.

    If more than `most` values are needed, neighbouring values are merged at their mean.
    """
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
