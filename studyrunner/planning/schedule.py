"""Parts in service, and the rule by which they are replaced."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studyrunner.arrays import FloatArray, quiet
from studyrunner.life.distributions.base import Lifetime

_MOST_CLASSES = 500


@dataclass(frozen=True, eq=False)
class ReplacementSchedule:
    """An overdue part is replaced at once. A calendar counts from each part's last replacement."""

    life: Lifetime
    ages: FloatArray
    interval: float = np.inf
    by_calendar: bool = False
    """Whether a failure leaves the next planned date where it was."""
    minimal_repair: bool = False
    """Whether a failure leaves the part as old as it was."""
    removals: tuple[FloatArray, FloatArray] | None = None
    """In place of an interval: ages at which parts are removed, and the share kept past each."""

    @cached_property
    def classes(self) -> tuple[FloatArray, FloatArray]:
        """Ages, with the number of parts at each. Many are pooled with their neighbours."""
        ages, counts = np.unique(np.minimum(self.ages, self.interval), return_counts=True)
        if len(ages) <= _MOST_CLASSES:
            return ages, counts.astype(float)
        place = (np.cumsum(counts) - 1) * _MOST_CLASSES // counts.sum()
        place[-1] += 1  # the overdue stay just that
        sizes = np.bincount(place, counts).astype(float)
        return np.bincount(place, counts * ages)[sizes > 0] / sizes[sizes > 0], sizes[sizes > 0]

    @cached_property
    def typical_removal(self) -> float:
        """The median age of those that `removals` removes."""
        assert self.removals is not None
        ages, kept = self.removals
        return float(ages[np.argmax(kept <= (1 + kept[-1]) / 2)])

    @cached_property
    def typical_cycle(self) -> float:
        planned = self.typical_removal if self.removals else self.interval
        return min(float(self.life.quantile_of_failures(0.5)), planned)


@quiet
def risk(life: Lifetime, ages: FloatArray, ahead: FloatArray) -> FloatArray:
    """The chance that a part of each age fails within that much more time."""
    hazard = life.cumulative_hazard(ages + ahead) - life.cumulative_hazard(ages)
    return np.asarray(-np.expm1(-np.nan_to_num(hazard, nan=np.inf)))
