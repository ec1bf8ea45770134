"""The failures of repairable machines, and their mean cumulative function (MCF)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from studyrunner.arrays import BoolArray, FloatArray, IntArray, quiet

_MOST_AGES = 1000  # ages in the MCF table; each costs a pass over the observation periods


@dataclass(frozen=True, eq=False)
class Repairs:
    """The failures and the observation periods of repairable machines.

    In one observation period (`spell`), one machine is observed at ages in (start, end]. Ages count
    from when the machine was new or overhauled.
    """

    age: FloatArray
    """The age at each failure, sorted by observation period and then by age."""
    spell: IntArray
    start: FloatArray
    """The age at the start of each observation period."""
    end: FloatArray
    machine: IntArray
    """The machine of each observation period, numbered from 0 without gaps."""

    @property
    def failures(self) -> int:
        return len(self.age)

    @property
    def suspensions(self) -> int:
        """The number of observation periods that don't end at a failure."""
        return len(self.end) - int(self.closing.sum())

    @property
    def machines(self) -> int:
        return int(self.machine.max(initial=-1)) + 1

    @property
    def oldest(self) -> float:
        return float(self.end.max())

    @cached_property
    def closing(self) -> BoolArray:
        """Whether each failure ends its observation period (failure truncation).

        Such a failure defines the period, so it doesn't count as an event within the period.
        """
        last = np.diff(self.spell, append=-1) != 0
        return np.asarray(last & (self.age == self.end[self.spell]))

    @cached_property
    def counts(self) -> IntArray:
        """The number of failures of each machine."""
        return np.bincount(self.machine[self.spell], minlength=self.machines)

    def by_machine(self, of_spells: FloatArray) -> FloatArray:
        return np.asarray(np.bincount(self.machine, of_spells, self.machines), float)

    def watched_at(self, age: FloatArray) -> IntArray:
        """The number of observation periods that include each age."""
        return np.searchsorted(np.sort(self.start), age) - np.searchsorted(np.sort(self.end), age)

    def after_first_failures(self, chosen: BoolArray) -> "Repairs":
        """A copy in which each chosen observation period starts at its first failure, if any."""
        first = (np.diff(self.spell, prepend=-1) != 0) & chosen[self.spell]
        start = self.start.copy()
        start[self.spell[first]] = self.age[first]
        later = self.age > start[self.spell]
        return Repairs(self.age[later], self.spell[later], start, self.end, self.machine)

    def restarted(self, spell: IntArray, age: FloatArray) -> "Repairs":
        """A copy in which the machine is renewed at each given observation period and age."""
        inside = (age > self.start[spell]) & (age < self.end[spell])
        # Complex numbers sort by their real part and then their imaginary part.
        keys = np.unique(np.r_[np.arange(len(self.end)), spell[inside] + 1j * age[inside]])
        parent, origin = keys.real.astype(np.intp), keys.imag
        end = np.where(np.diff(parent, append=-1) == 0, np.roll(origin, -1), self.end[parent])
        piece = np.searchsorted(keys, self.spell + 1j * self.age) - 1
        start = np.where(origin > 0, 0.0, self.start[parent])
        return Repairs(self.age - origin[piece], piece, start, end - origin, self.machine[parent])


@dataclass(frozen=True, eq=False)
class MeanCumulative:
    """The mean cumulative function, as the columns of mcf.csv."""

    age: FloatArray
    watched: IntArray
    mean: FloatArray
    standard_error: FloatArray
    """NaN for a single machine, as the error comes from the differences between machines."""
    low: FloatArray
    high: FloatArray


@quiet
def mean_cumulative(repairs: Repairs, level: float) -> MeanCumulative:
    """Nelson's estimate of the mean cumulative function, with Lawless and Nadeau's variance.

    The observation periods of one machine form one cluster.
    """
    ages, step, counts = np.unique(repairs.age, return_inverse=True, return_counts=True)
    at_risk = repairs.watched_at(ages)
    listed = np.unique(np.linspace(0, len(ages) - 1, _MOST_AGES).round().astype(np.intp))
    # A machine's residual is the sum of (its failures - the mean) / at_risk over its observed ages.
    expected = np.r_[0.0, np.cumsum(counts / at_risk**2)]
    first, last = (
        expected[np.searchsorted(ages, at, "right")] for at in (repairs.start, repairs.end)
    )
    order = np.argsort(step, kind="stable")
    batches = np.split(order, np.searchsorted(step[order], listed[:-1], "right"))
    observed, variance = np.zeros(repairs.machines), []
    for place, batch in zip(listed, batches, strict=True):
        np.add.at(observed, repairs.machine[repairs.spell[batch]], 1 / at_risk[step[batch]])
        residual = observed - repairs.by_machine(np.clip(expected[place + 1], first, last) - first)
        variance.append(residual @ residual)
    mean = np.cumsum(counts / at_risk)[listed]
    # Remove the rounding error that remains where the machines agree exactly.
    error = np.sqrt(np.round(variance, 20)) if repairs.machines > 1 else mean * np.nan
    factor = np.exp(special.stdtrit(repairs.machines - 1, (1 + level) / 2) * error / mean)
    return MeanCumulative(ages[listed], at_risk[listed], mean, error, mean / factor, mean * factor)
