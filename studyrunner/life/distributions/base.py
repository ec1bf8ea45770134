"""A family of life distributions, and a distribution with given parameter values."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import ClassVar

import numpy as np

from studyrunner.arrays import FloatArray, Numeric, quiet
from studyrunner.numerics import RunningIntegral, bisect, join

SMALLEST_AGE, LARGEST_AGE = 1e-290, 1e290
# Landmarks lie at these cumulative hazards (failure probabilities from 1e-12 to 1 - 1e-16), and
# at these multiples of the first and last of them.
_HAZARDS = np.exp(np.r_[-28:-7.9:2, -7.5:-2.9:0.5, -2.8:3.7:0.2])
_EARLIER = np.array([1e-12, 1e-9, 1e-6, 1e-4, 1e-2, 0.1, 0.3, 0.6, 0.85])
_LATER = np.array([1.2, 1.5, 2.0, 4.0, 10.0, 1e2, 1e4, 1e6])


class Distribution(ABC):
    """A family of life distributions, defined by parameter names and a cumulative hazard.

    The other functions are derived numerically, unless a subclass gives a formula. Every method
    takes the parameters in the order of `parameters`, and must broadcast.

    Example:
        >>> import studyrunner
        >>> class Rayleigh(studyrunner.Distribution):
        ...     parameters = ("scale",)
        ...
        ...     def cumulative_hazard(self, age, scale):
        ...         return (age / scale) ** 2
        >>> round(studyrunner.fit([100, 500, 700], distribution=Rayleigh()).params["scale"])
        500
    """

    parameters: ClassVar[tuple[str, ...]]
    """The names of the parameters."""
    signed: ClassVar[tuple[str, ...]] = ()
    """Parameters that may be any number. The others are above 0."""
    thresholds: ClassVar[tuple[str, ...]] = ()
    """Parameters that are ages, 0 or more, before which nothing fails."""
    shares: ClassVar[tuple[str, ...]] = ()
    """Parameters that lie between 0 and 1."""

    @abstractmethod
    def cumulative_hazard(self, age: Numeric, *params: Numeric) -> Numeric:
        """The cumulative hazard H = -ln R, where R is the reliability.

        Args:
            age: An array of ages.
            *params: The parameters' values.

        Returns:
            H at each age.
        """

    def log_density(self, age: Numeric, *params: Numeric) -> Numeric:
        """The natural logarithm of the probability density.

        Args:
            age: An array of ages.
            *params: The parameters' values.

        Returns:
            Its value at each age.
        """
        step = 1e-3
        near, far = (
            self.cumulative_hazard(age * (1 + k * step), *params)
            - self.cumulative_hazard(age * (1 - k * step), *params)
            for k in (1, 2)
        )
        hazard = (8 * near - far) / (12 * step * age)
        return np.log(hazard) - self.cumulative_hazard(age, *params)

    def age_at(self, hazard: Numeric, *params: Numeric) -> Numeric:
        """The inverse of the cumulative hazard.

        Args:
            hazard: An array of cumulative hazards.
            *params: The parameters' values.

        Returns:
            The age at which each is reached.
        """
        return bisect(
            lambda age: self.cumulative_hazard(age, *params) < hazard, SMALLEST_AGE, LARGEST_AGE
        )

    def landmarks(self, hazards: Numeric, *params: Numeric) -> Numeric:
        """Ages for the grids on which the distribution is integrated and searched.

        Args:
            hazards: An array of cumulative hazards.
            *params: The parameters' values.

        Returns:
            Ages, in any order, that cover the distribution at least as finely as ``hazards`` does.
        """
        return self.age_at(hazards, *params)

    def restricted_mean(self, age: Numeric, *params: Numeric) -> Numeric | None:
        """The restricted mean life: the integral of the reliability from 0 to an age.

        Args:
            age: An array of ages.
            *params: The parameters' values.

        Returns:
            The integral for each age, or None to have it computed numerically.
        """
        return None

    def mean(self, *params: Numeric) -> Numeric | None:
        """The mean time to failure.

        Args:
            *params: The parameters' values.

        Returns:
            The mean, or None to have it computed numerically.
        """
        return None

    def guesses(self, age: float, hazard: float, slope: float) -> FloatArray:
        """Starting points for a fit.

        Args:
            age: A typical age in the data.
            hazard: The cumulative hazard H at that age.
            slope: The slope d ln H / d ln t at that age.

        Returns:
            An array with a row of parameters for each starting point.
        """
        values = (0.3, 1.0, 3.0, age, 1 / age, age * age, abs(np.log(age)) + 0.1)
        return np.array(list(product(values, repeat=len(self.parameters))))


@dataclass(frozen=True, eq=False)
class Lifetime:
    """A distribution with its parameters: numbers, or columns with a row for each resample."""

    distribution: Distribution
    values: tuple[Numeric, ...]

    @classmethod
    def of(cls, distribution: Distribution, params: Mapping[str, float]) -> "Lifetime":
        return cls(distribution, tuple(float(params[name]) for name in distribution.parameters))

    @classmethod
    def of_rows(cls, distribution: Distribution, rows: FloatArray) -> "Lifetime":
        return cls(distribution, tuple(column[:, None] for column in rows.T))

    @property
    def params(self) -> dict[str, Numeric]:
        return dict(zip(self.distribution.parameters, self.values, strict=True))

    @cached_property
    def count(self) -> int:
        """The number of resamples; 1 for a single distribution."""
        return int(np.size(self.values[0]))

    @property
    def many(self) -> bool:
        return self.count > 1

    def take(self, rows: slice) -> "Lifetime":
        """Some of the resamples."""
        return Lifetime(self.distribution, tuple(column[rows] for column in self.values))

    @cached_property
    def jump_times(self) -> FloatArray | None:
        """The ages at which a step-function reliability jumps; None for a smooth distribution.

        With a step function, an optimal interval can lie only at these ages.
        """
        return None

    @cached_property
    def failure_free_time(self) -> Numeric:
        return sum(self.params[name] for name in self.distribution.thresholds)

    @quiet
    def cumulative_hazard(self, age: Numeric) -> Numeric:
        return self.distribution.cumulative_hazard(np.asarray(age, dtype=float), *self.values)

    @quiet
    def hazard(self, age: Numeric) -> Numeric:
        """The failure rate."""
        later, earlier = (self.cumulative_hazard(age * (1 + step)) for step in (1e-5, -1e-5))
        return (later - earlier) / (2e-5 * age)

    def reliability(self, age: Numeric) -> Numeric:
        return np.exp(-self.cumulative_hazard(age))

    def failure_probability(self, age: Numeric) -> Numeric:
        return -np.expm1(-self.cumulative_hazard(age))

    @quiet
    def age_at(self, hazard: Numeric) -> Numeric:
        """The age at which the cumulative hazard reaches `hazard`."""
        return self.distribution.age_at(np.asarray(hazard, dtype=float), *self.values)

    def quantile(self, probability: Numeric) -> Numeric:
        return self.age_at(-np.log1p(-np.asarray(probability)))

    def quantile_of_failures(self, probability: Numeric) -> Numeric:
        """The quantile among the parts that ever fail, which is usually all parts."""
        return self.quantile(probability * self.failure_probability(LARGEST_AGE))

    @quiet
    def restricted_mean(self, age: Numeric) -> Numeric:
        """The mean time in service of a part that is removed at `age` if it lasts that long."""
        exact = self.distribution.restricted_mean(np.asarray(age, dtype=float), *self.values)
        return self._integral(age) if exact is None else exact

    @cached_property
    @quiet
    def mean(self) -> Numeric:
        exact = self.distribution.mean(*(np.asarray(value) for value in self.values))
        return self._integral(np.inf) if exact is None else exact

    @cached_property
    @quiet
    def landmarks(self) -> FloatArray:
        """Increasing grid ages that cover every feature of the distribution, in any time unit."""
        thresholds = self.distribution.thresholds
        ages = np.sort(self.distribution.landmarks(_HAZARDS, *self.values), axis=-1)
        parts = [ages[..., :1] * _EARLIER, ages, ages[..., -1:] * _LATER]
        parts += [np.maximum(self.params[n], parts[0][..., :1] / 2) for n in thresholds]
        return np.sort(np.clip(join(*parts), SMALLEST_AGE, LARGEST_AGE), axis=-1)

    @cached_property
    def _integral(self) -> RunningIntegral:
        return RunningIntegral(self.reliability, self.landmarks)
