"""Compound life distributions made of Weibulls: mixture, competing risks, limited failure."""

from abc import abstractmethod

import numpy as np

from studyrunner.arrays import Numeric
from studyrunner.life.distributions.base import LARGEST_AGE, SMALLEST_AGE, Distribution
from studyrunner.life.distributions.families import FAMILIES
from studyrunner.numerics import boundary, join

_WEIBULL = FAMILIES["weibull"]
_NEWTON_STEPS, _NEWTON_TOLERANCE = 30, 1e-10  # the step after one this small is about its square


class Compound(Distribution):
    """A distribution whose parameters end in one or two pairs of Weibull shape and scale."""

    def components(self, *params: Numeric) -> list[tuple[Numeric, ...]]:
        first = len(self.shares)
        return [params[start : start + 2] for start in range(first, len(params), 2)]

    def landmarks(self, hazards: Numeric, *params: Numeric) -> Numeric:
        return join(*(_WEIBULL.age_at(hazards, *each) for each in self.components(*params)))

    @abstractmethod
    def log_densities(self, age: Numeric, *params: Numeric) -> list[Numeric]:
        """The logarithm of each component's contribution to the density."""

    def log_density(self, age: Numeric, *params: Numeric) -> Numeric:
        first, *second = self.log_densities(age, *params)
        return np.logaddexp(first, *second) if second else first


def _mixed_hazard(share: Numeric, first: Numeric, second: Numeric) -> Numeric:
    """The cumulative hazard of a mixture, from the cumulative hazards of the two components.

    It is computed from the failure probability while that is small, to keep precision.
    """
    failed = -share * np.expm1(-first) - (1 - share) * np.expm1(-second)
    late = -np.logaddexp(np.log(share) - first, np.log1p(-share) - second)
    return np.where(failed < 0.5, -np.log1p(-failed), late)


class Mixture(Compound):
    """A mixture of two Weibull populations, such as a weak batch and the other parts."""

    parameters = ("share", "shape1", "scale1", "shape2", "scale2")
    shares = ("share",)

    def cumulative_hazard(self, age: Numeric, *params: Numeric) -> Numeric:
        hazards = (_WEIBULL.cumulative_hazard(age, *each) for each in self.components(*params))
        return _mixed_hazard(params[0], *hazards)

    def log_densities(self, age: Numeric, *params: Numeric) -> list[Numeric]:
        first, second = (_WEIBULL.log_density(age, *each) for each in self.components(*params))
        return [np.log(params[0]) + first, np.log1p(-params[0]) + second]

    def age_at(self, hazard: Numeric, *params: Numeric) -> Numeric:
        ages = [_WEIBULL.age_at(hazard, *each) for each in self.components(*params)]
        ends = np.sort(np.broadcast_arrays(*ages, params[0])[:2], axis=0)
        if ends.ndim > 1 or not SMALLEST_AGE < ends[0] <= ends[1] < LARGEST_AGE * min(ends[0], 1):
            return super().age_at(hazard, *params)
        # One age, between those of the components, is found in far fewer calls than by bisection.
        low, high = ends.reshape(2, 1, 1)
        return boundary(lambda age: self.cumulative_hazard(age, *params) - hazard, low, high)[0, 0]

    def restricted_mean(self, age: Numeric, *params: Numeric) -> Numeric:
        first, second = (_WEIBULL.restricted_mean(age, *each) for each in self.components(*params))
        return params[0] * first + (1 - params[0]) * second

    def mean(self, *params: Numeric) -> Numeric:
        first, second = (_WEIBULL.mean(*each) for each in self.components(*params))
        return params[0] * first + (1 - params[0]) * second


class Competing(Compound):
    """Competing risks: each part has two Weibull failure modes, and fails by the earlier one."""

    parameters = ("shape1", "scale1", "shape2", "scale2")

    def cumulative_hazard(self, age: Numeric, *params: Numeric) -> Numeric:
        first, second = params[:2], params[2:]
        return _WEIBULL.cumulative_hazard(age, *first) + _WEIBULL.cumulative_hazard(age, *second)

    def log_densities(self, age: Numeric, *params: Numeric) -> list[Numeric]:
        modes = self.components(*params)
        return [
            _WEIBULL.log_density(age, *mode) - _WEIBULL.cumulative_hazard(age, *other)
            for mode, other in (modes, modes[::-1])
        ]

    def age_at(self, hazard: Numeric, *params: Numeric) -> Numeric:
        """Newton's method on ln H against ln t, which is convex, from the earlier mode's age."""
        modes = self.components(*params)
        age = np.minimum(*(_WEIBULL.age_at(hazard, *mode) for mode in modes))
        for _ in range(_NEWTON_STEPS):
            first, second = (_WEIBULL.cumulative_hazard(age, *mode) for mode in modes)
            slope = (params[0] * first + params[2] * second) / (first + second)
            factor = np.fmin((hazard / (first + second)) ** (1 / slope), 1.0)
            age = age * factor
            if (factor > 1 - _NEWTON_TOLERANCE).all():
                break
        return np.clip(age, SMALLEST_AGE, LARGEST_AGE)


class Limited(Compound):
    """A limited failure population: only a share of the parts can ever fail."""

    parameters = ("share", "shape", "scale")
    shares = ("share",)

    def cumulative_hazard(self, age: Numeric, *params: Numeric) -> Numeric:
        return _mixed_hazard(params[0], _WEIBULL.cumulative_hazard(age, *params[1:]), 0.0)

    def log_densities(self, age: Numeric, *params: Numeric) -> list[Numeric]:
        return [np.log(params[0]) + _WEIBULL.log_density(age, *params[1:])]

    def age_at(self, hazard: Numeric, *params: Numeric) -> Numeric:
        failed = np.minimum(-np.expm1(-hazard) / params[0], 1.0)
        return _WEIBULL.age_at(-np.log1p(-failed), *params[1:])

    def restricted_mean(self, age: Numeric, *params: Numeric) -> Numeric:
        return params[0] * _WEIBULL.restricted_mean(age, *params[1:]) + (1 - params[0]) * age

    def mean(self, *params: Numeric) -> Numeric:
        return np.inf * params[0]


COMPOUNDS: dict[str, Distribution] = {
    "mixture": Mixture(),
    "competing": Competing(),
    "limited": Limited(),
}
