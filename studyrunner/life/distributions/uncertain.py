"""A life distribution that is known only as a weighted set of possible distributions."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studyrunner.arrays import FloatArray, Numeric, quiet
from studyrunner.life.distributions.base import Lifetime


@dataclass(frozen=True, eq=False)
class UncertainLife(Lifetime):
    """The predictive distribution: the weighted mean reliability of `members`.

    The family and the parameter values are those of a typical member. They give the mean life, the
    quantiles and the ages that a search tries.
    """

    members: tuple[Lifetime, ...]
    """Each has one row or several."""
    weights: FloatArray
    """For each row of each member."""

    @cached_property
    def failure_free_time(self) -> Numeric:
        return min(float(np.min(member.failure_free_time)) for member in self.members)

    def ages_by_member(self, age: Numeric) -> list[tuple[Lifetime, FloatArray]]:
        """Each member, with the ages repeated for each of the member's rows."""
        row = np.reshape(age, (1, -1))
        return [(each, np.broadcast_to(row, (each.count, row.size))) for each in self.members]

    def mean_of(self, values: Iterable[Numeric], age: Numeric) -> FloatArray:
        """The weighted mean of the members' values at the ages from `ages_by_member`."""
        pairs = zip(values, self.members, strict=True)
        rows = np.vstack([np.broadcast_to(v, (each.count, np.size(age))) for v, each in pairs])
        # Unlike a matrix product, this sum rounds alike however many ages there are.
        return np.reshape(np.cumsum(self.weights[:, None] * rows, axis=0)[-1], np.shape(age))

    def _average(self, of: Callable[[Lifetime, FloatArray], Numeric], age: Numeric) -> FloatArray:
        return self.mean_of((of(*pair) for pair in self.ages_by_member(age)), age)

    @quiet
    def cumulative_hazard(self, age: Numeric) -> Numeric:
        failed = self._average(Lifetime.failure_probability, age)
        alive = self._average(Lifetime.reliability, age)
        return np.where(failed < 0.5, -np.log1p(-failed), -np.log(alive))


class Member(Lifetime):
    """One of several distributions in an average, which is computed as roughly as a resample."""
