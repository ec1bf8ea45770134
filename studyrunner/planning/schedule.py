"""Parts in service, and the rule by which they are replaced."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, quiet
from studyrunner.life.distributions.base import Lifetime

_MOST_CLASSES = 500


@dataclass(frozen=True, eq=False)
class DueDates:
    """When a part is to be replaced, where that depends on the time at which it was fitted."""

    fitted: FloatArray
    """In order, and negative for parts in service. A part follows the last row not after it."""
    shutdown: FloatArray
    """The time of the shutdown at which it is replaced; NaN if there is none."""
    age: FloatArray
    """Otherwise, the age at which it is replaced; inf to run it to failure."""

    def of(self, fitted: FloatArray) -> tuple[FloatArray, BoolArray]:
        """The time of each part's planned replacement, and whether that is at a shutdown."""
        row = np.maximum(np.searchsorted(self.fitted, fitted, side="right") - 1, 0)
        stopped = ~np.isnan(self.shutdown[row])
        return np.where(stopped, self.shutdown[row], fitted + self.age[row]), stopped

    @cached_property
    def typical_age(self) -> float:
        """The median age at which a new part is to be replaced."""
        return float(np.quantile(self.age[self.fitted >= 0], 0.5, method="lower"))


@dataclass(frozen=True, eq=False)
class ReplacementSchedule:
    """The parts in service, and the rule by which they are replaced.

    An overdue part is replaced at once. A calendar schedule counts from each part's last
    replacement.
    """

    life: Lifetime
    ages: FloatArray
    interval: float = np.inf
    by_calendar: bool = False
    """Whether a failure leaves the next planned date where it was."""
    minimal_repair: bool = False
    """Whether a failure leaves the part as old as it was."""
    removals: tuple[FloatArray, FloatArray] | None = None
    """In place of an interval: ages at which parts are removed, and the share kept past each."""
    dates: DueDates | None = None
    """In place of an interval: dates that make use of shutdowns."""
    visits: float | None = None
    """The time between shared visits. A part in service is first replaced at one of them."""
    delay: float = 0.0
    """How long after its ordinary date that visit may be."""
    counts: FloatArray | None = None
    """The number of parts of each age, if not one."""

    def due_in(self, ages: FloatArray) -> FloatArray:
        """The time until the planned replacement of parts in service; negative if overdue."""
        if self.dates:
            return self.dates.of(-ages)[0]
        wait = (self.typical_removal if self.removals else self.interval) - ages
        if self.visits:
            visit = np.floor((wait + self.delay) / self.visits + 1e-9)
            return np.where(wait > 0, visit * self.visits, wait)
        return wait

    @cached_property
    def classes(self) -> tuple[FloatArray, FloatArray]:
        """The distinct ages, and the number of parts at each. Binned if there are very many."""
        ages, place = np.unique(np.minimum(self.ages, self.interval), return_inverse=True)
        counts = np.bincount(place, self.counts).astype(np.int64)
        if len(ages) <= _MOST_CLASSES:
            return ages, counts.astype(float)
        place = (np.cumsum(counts) - 1) * _MOST_CLASSES // counts.sum()
        place[-1] += 1  # keep the oldest age separate, so that overdue parts stay overdue
        sizes = np.bincount(place, counts).astype(float)
        return np.bincount(place, counts * ages)[sizes > 0] / sizes[sizes > 0], sizes[sizes > 0]

    @cached_property
    def typical_removal(self) -> float:
        """The median age at removal, among the parts that `removals` removes."""
        assert self.removals is not None
        ages, kept = self.removals
        return float(ages[np.argmax(kept <= (1 + kept[-1]) / 2)])

    @cached_property
    def typical_cycle(self) -> float:
        planned = self.typical_removal if self.removals else self.interval
        planned = self.dates.typical_age if self.dates else planned
        return min(float(self.life.quantile_of_failures(0.5)), planned)


@quiet
def risk(life: Lifetime, ages: FloatArray, ahead: FloatArray) -> FloatArray:
    """The probability that a part of each age fails within the further time `ahead`."""
    hazard = life.cumulative_hazard(ages + ahead) - life.cumulative_hazard(ages)
    return np.asarray(-np.expm1(-np.nan_to_num(hazard, nan=np.inf)))
