"""Lives that are known exactly, to draw data from and to price advice by. None of it is ours."""

from collections.abc import Callable
from dataclasses import dataclass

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
        return np.interp(rng.random(units), 1 - self.reliability, AGES)

    def costs(self, failure: float) -> Floats:
        """Of age replacement at AGES, where a planned one costs 1."""
        strips = np.diff(AGES) * (self.reliability[1:] + self.reliability[:-1]) / 2
        served = AGES[0] + np.r_[0.0, np.cumsum(strips)]
        return np.asarray((self.reliability + failure * (1 - self.reliability)) / served)


def weibull(shape: float, scale: float) -> Truth:
    return Truth(np.exp(-((AGES / scale) ** shape)))


Watch = Callable[[np.random.Generator, int], Floats]


def watched(shortest: float, longest: float) -> Watch:
    return lambda rng, units: rng.uniform(shortest, longest, units)


def to_failure(rng: np.random.Generator, units: int) -> Floats:
    return np.full(units, np.inf)
