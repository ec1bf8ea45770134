"""Parts in service, and the rule by which they are replaced."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studyrunner.arrays import FloatArray, quiet
from studyrunner.life.distributions.base import Lifetime

_MOST_CLASSES = 500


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

    @cached_property
    def classes(self) -> tuple[FloatArray, FloatArray]:
        """The distinct ages, and the number of parts at each. Binned if there are very many."""
        ages, counts = np.unique(np.minimum(self.ages, self.interval), return_counts=True)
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
        return min(float(self.life.quantile_of_failures(0.5)), planned)


@quiet
def risk(life: Lifetime, ages: FloatArray, ahead: FloatArray) -> FloatArray:
    """The probability that a part of each age fails within the further time `ahead`."""
    hazard = life.cumulative_hazard(ages + ahead) - life.cumulative_hazard(ages)
    return np.asarray(-np.expm1(-np.nan_to_num(hazard, nan=np.inf)))
