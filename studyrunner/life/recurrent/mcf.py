"""The failures of machines that are repaired and not renewed, and their mean cumulative number."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from studyrunner.arrays import BoolArray, FloatArray, IntArray, quiet

_MOST_AGES = 1000  # at which the mean is listed; each costs a pass over the spells


@dataclass(frozen=True, eq=False)
class Repairs:
    """A spell is one machine, watched at ages in (start, end] since it was new or overhauled."""

    age: FloatArray
    """Of each failure, in order of spell and age."""
    spell: IntArray
    start: FloatArray
    """Of each spell."""
    end: FloatArray
    machine: IntArray
    """Of each spell, numbered from 0 without gaps."""

    @property
    def failures(self) -> int:
        return len(self.age)

    @property
    def suspensions(self) -> int:
        """The spells that don't end at a failure."""
        return len(self.end) - int(self.closing.sum())

    @property
    def machines(self) -> int:
        return int(self.machine.max(initial=-1)) + 1

    @property
    def oldest(self) -> float:
        return float(self.end.max())

    @cached_property
    def closing(self) -> BoolArray:
        """The failures that end the watching. They set a window, and don't fall within one."""
        last = np.diff(self.spell, append=-1) != 0
        return np.asarray(last & (self.age == self.end[self.spell]))

    @cached_property
    def counts(self) -> IntArray:
        """Each machine's failures."""
        return np.bincount(self.machine[self.spell], minlength=self.machines)

    def by_machine(self, of_spells: FloatArray) -> FloatArray:
        return np.asarray(np.bincount(self.machine, of_spells, self.machines), float)

    def watched_at(self, age: FloatArray) -> IntArray:
        """How many spells."""
        return np.searchsorted(np.sort(self.start), age) - np.searchsorted(np.sort(self.end), age)

    def after_first_failures(self, chosen: BoolArray) -> "Repairs":
        """With the chosen spells watched only from their first failures, if they have any."""
        first = (np.diff(self.spell, prepend=-1) != 0) & chosen[self.spell]
        start = self.start.copy()
        start[self.spell[first]] = self.age[first]
        later = self.age > start[self.spell]
        return Repairs(self.age[later], self.spell[later], start, self.end, self.machine)

    def restarted(self, spell: IntArray, age: FloatArray) -> "Repairs":
        """The same failures, if the machine was made new at each of these ages of these spells."""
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
    """The columns of mcf.csv."""

    age: FloatArray
    watched: IntArray
    mean: FloatArray
    standard_error: FloatArray
    """NaN for one machine, which has no other to differ from."""
    low: FloatArray
    high: FloatArray


@quiet
def mean_cumulative(repairs: Repairs, level: float) -> MeanCumulative:
    """Nelson's estimate, with Lawless and Nadeau's variance. A machine's spells are one cluster."""
    ages, step, counts = np.unique(repairs.age, return_inverse=True, return_counts=True)
    watched = repairs.watched_at(ages)
    listed = np.unique(np.linspace(0, len(ages) - 1, _MOST_AGES).round().astype(np.intp))
    # A machine's residual is the sum of (its failures - the mean) / watched over its own ages.
    owed = np.r_[0.0, np.cumsum(counts / watched**2)]
    first, last = (owed[np.searchsorted(ages, at, "right")] for at in (repairs.start, repairs.end))
    order = np.argsort(step, kind="stable")
    batches = np.split(order, np.searchsorted(step[order], listed[:-1], "right"))
    own, variance = np.zeros(repairs.machines), []
    for place, batch in zip(listed, batches, strict=True):
        np.add.at(own, repairs.machine[repairs.spell[batch]], 1 / watched[step[batch]])
        residual = own - repairs.by_machine(np.clip(owed[place + 1], first, last) - first)
        variance.append(residual @ residual)
    mean = np.cumsum(counts / watched)[listed]
    # Rounding leaves a trace where the machines agree exactly.
    error = np.sqrt(np.round(variance, 20)) if repairs.machines > 1 else mean * np.nan
    factor = np.exp(special.stdtrit(repairs.machines - 1, (1 + level) / 2) * error / mean)
    return MeanCumulative(ages[listed], watched[listed], mean, error, mean / factor, mean * factor)
