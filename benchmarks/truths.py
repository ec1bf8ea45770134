"""Lives that are known exactly, to draw data from and to price advice by. None of it is ours."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
AGES = np.geomspace(1e-6, 1e7, 40_001)


@dataclass(frozen=True, eq=False)
class Truth:
    reliability: Floats
    """At AGES."""

    def __mul__(self, other: "Truth") -> "Truth":
        """Competing modes."""
        return Truth(self.reliability * other.reliability)

    def mixed(self, share: float, rest: "Truth") -> "Truth":
        return Truth(share * self.reliability + (1 - share) * rest.reliability)

    def draw(self, rng: np.random.Generator, units: int) -> Floats:
        return np.interp(rng.random(units), self._failed, AGES)

    @cached_property
    def _failed(self) -> Floats:
        return 1 - self.reliability

    @cached_property
    def served(self) -> Floats:
        """The mean time in service of a part that is replaced at each of AGES."""
        strips = np.diff(AGES) * (self.reliability[1:] + self.reliability[:-1]) / 2
        return AGES[0] + np.r_[0.0, np.cumsum(strips)]

    def costs(self, failure: float) -> Floats:
        """Of age replacement at AGES, where a planned one costs 1."""
        return np.asarray((self.reliability + failure * self._failed) / self.served)


def weibull(shape: float, scale: float) -> Truth:
    return Truth(np.exp(-((AGES / scale) ** shape)))


Watch = Callable[[np.random.Generator, int], Floats]


def watched(shortest: float, longest: float) -> Watch:
    return lambda rng, units: rng.uniform(shortest, longest, units)


def to_failure(rng: np.random.Generator, units: int) -> Floats:
    return np.full(units, np.inf)
