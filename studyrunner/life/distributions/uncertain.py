"""A life distribution that is known only as a weighted set of possible distributions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from studyrunner.arrays import FloatArray, Numeric, quiet
from studyrunner.life.distributions.base import Lifetime
from studyrunner.numerics import RunningIntegral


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

    def stacked(self) -> "UncertainLife":
        """The same life, with members of one row each joined into one `Stack`."""
        if len(self.members) == 1 or any(member.many for member in self.members):
            return self
        return replace(self, members=(Stack(self.distribution, self.values, self.members),))

    def ages_by_member(self, age: Numeric) -> list[tuple[Lifetime, FloatArray]]:
        """Each member, with the ages repeated for each of the member's rows."""
        row = np.reshape(age, (1, -1))
        return [(each, row.repeat(each.count, axis=0)) for each in self.members]

    def means_of(self, values: Sequence[Sequence[Numeric]], age: Numeric) -> FloatArray:
        """The weighted mean of each of several quantities, at the ages from `ages_by_member`.

        `values` has an entry for each member, which lists that member's quantities.
        """
        table, end = np.empty((len(self.weights), len(values[0]), np.size(age))), 0
        for member, quantities in zip(self.members, values, strict=True):
            rows = table[end : (end := end + member.count)]
            for place, quantity in enumerate(quantities):
                rows[:, place] = quantity
        table *= self.weights[:, None, None]
        # Both add the rows in turn, so a mean rounds alike however many ages there are. NumPy
        # would add a single column pairwise.
        total = table.sum(axis=0) if table[0].size > 1 else np.cumsum(table, axis=0)[-1]
        return np.asarray(total).reshape(len(total), *np.shape(age))

    @quiet
    def cumulative_hazard(self, age: Numeric) -> Numeric:
        hazards = [each.cumulative_hazard(ages) for each, ages in self.ages_by_member(age)]
        failed, alive = self.means_of([(-np.expm1(-h), np.exp(-h)) for h in hazards], age)
        return np.where(failed < 0.5, -np.log1p(-failed), -np.log(alive))


@dataclass(frozen=True, eq=False)
class Member(Lifetime):
    """One of several distributions in an average, which is computed as roughly as a resample."""

    original: Lifetime
    """The same distribution on its own, whose numerical integral is shared."""

    @cached_property
    def _integral(self) -> RunningIntegral:
        return self.original._integral


@dataclass(frozen=True, eq=False)
class Stack(Lifetime):
    """Single distributions of any families as rows, for the functions that a renewal needs."""

    rows: tuple[Lifetime, ...]

    @cached_property
    def count(self) -> int:
        return len(self.rows)

    @cached_property
    def mean(self) -> Numeric:
        return np.array([np.ravel(row.mean) for row in self.rows])

    def cumulative_hazard(self, age: Numeric) -> Numeric:
        return self._by_row(Lifetime.cumulative_hazard, age)

    def restricted_mean(self, age: Numeric) -> Numeric:
        return self._by_row(Lifetime.restricted_mean, age)

    def age_at(self, hazard: Numeric) -> Numeric:
        return self._by_row(Lifetime.age_at, hazard)

    def _by_row(self, function: Callable[[Lifetime, Numeric], Numeric], at: Numeric) -> FloatArray:
        table = np.zeros((self.count, 1)) + at
        return np.array([function(*pair) for pair in zip(self.rows, table, strict=True)])
