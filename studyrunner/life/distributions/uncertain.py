"""A life distribution that is known only as a weighted set of possible distributions."""

from collections.abc import Sequence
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


class Member(Lifetime):
    """One of several distributions in an average, which is computed as roughly as a resample."""
