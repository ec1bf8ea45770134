"""How far the data reaches: the ages that were seen, and any set age at which parts are removed."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studyrunner.arrays import FloatArray, quiet
from studyrunner.life.data import LifeData
from studyrunner.life.nonparametric.estimators import product_limit, total_up_to

STRETCH = 1.2
"""An interval may grow by this factor before the data is looked at again."""
# Spans of age, as factors, and the share of all follow-ups that must end in one. An even spread has
# about 0.2 and 0.6. Less will do for a wide span where the removals are known to be such.
_PILES, _KNOWN_PILES = ((STRETCH, 0.4), (2.0, 0.85)), ((STRETCH, 0.4), (2.0, 0.6))
_LATE = 1.6  # times the set age: planned work is seldom put off for longer
_FEWEST_REMOVED = 3
_LAST_UNITS = (3, 10)  # the fewest and the most, of which it takes one in fifteen
_FEW_LATER = 6  # failures; a chance cluster at the end of the data has fewer
_FEW_LEFT, _FEW_FOLLOWED = 10, 0.25  # units, and share of follow-ups, past that
# Where fewer parts than this reach the set age, dropping it or keeping it costs only a few percent.
_MANY_REACH = 0.2


@dataclass(frozen=True, eq=False)
class FollowUp:
    data: LifeData
    running: LifeData | None = None
    """Those suspensions that are known to be still in service, and not removed."""

    @cached_property
    def oldest(self) -> float:
        return float(self.data.time.max(initial=0.0))

    @cached_property
    @quiet
    def _curves(self) -> tuple[tuple[FloatArray, FloatArray], ...]:
        """Product-limit estimates for the lives, and for how long they are followed."""
        data = self.data
        if data.entry is not None:
            data = data.take(data.entry < data.middle)
        return tuple(
            product_limit(LifeData(data.middle, ended, data.count, data.entry))
            for ended in (data.failed, ~data.failed)
        )

    def surviving(self, age: float) -> float:
        return float(_after(*self._curves[0], np.array(age)))

    @cached_property
    def outliving(self) -> float:
        """The share of parts that last longer than any was watched."""
        if not self.data.suspensions:
            return 0.0
        # Among the last few units, one failure can take the curve anywhere.
        ages, last = self.data.middle, int(np.clip(self.data.units // 15, *_LAST_UNITS))
        oldest = np.argsort(-ages, kind="stable")[:last]
        enough = np.searchsorted(np.cumsum(self.data.weight[oldest]), last)
        return self.surviving(float(ages[oldest[min(int(enough), len(oldest) - 1)]]))

    def has_seen(self, age: float) -> bool:
        """Whether the data shows what a replacement at this age would forestall."""
        later = float(self.data.weight @ (self.data.failed & (self.data.time > age)))
        return (
            self.outliving < _MANY_REACH
            or later >= _FEW_LATER
            or self._left(age * STRETCH) >= _FEW_LEFT
        )

    def _left(self, age: float) -> float:
        return float(self.data.weight @ (self.data.last_seen > age))

    def replacement_age(self, current_interval: float | None) -> float | None:
        """The age at which parts are removed, if many reach it and little is known beyond."""
        today = current_interval
        if today and self._is_kept(today) and self._ends_the_data(today):
            return today
        return self._usual_age

    def longest(self, current_interval: float | None) -> float:
        """The longest interval that may be tried next."""
        replacement_age = self.replacement_age(current_interval)
        return stretched(replacement_age) if replacement_age else math.inf

    def _is_kept(self, age: float) -> bool:
        """Not if most of the parts that came near it went on, and were seen to fail."""
        data = self.data
        failed = data.weight @ (data.failed & (data.last_seen > age))
        return bool(failed <= data.weight @ (~data.failed & (data.time >= age / STRETCH)))

    @cached_property
    def _usual_age(self) -> float | None:
        piles = (self._pile(*each) for each in (_PILES if self.running is None else _KNOWN_PILES))
        return next(filter(None, piles), None)

    def _pile(self, span: float, least: float) -> float | None:
        """The middle of the last span in which removals pile up."""
        ages, followed = self._curves[1]
        suspended = _up_to(self.data, ages)
        removed = suspended - (0.0 if self.running is None else _up_to(self.running, ages))
        first = np.searchsorted(ages, ages / span)

        def within(totals: FloatArray) -> FloatArray:
            return np.asarray(totals - np.r_[0.0, totals][first])

        pile = within(1 - followed) * within(removed) / within(suspended)
        piled = np.flatnonzero((pile >= least) & (within(removed) >= _FEWEST_REMOVED))
        if not len(piled):
            return None
        piled = piled[piled >= first[piled[-1]]]
        end = piled[pile[piled].argmax()]
        age = float(ages[np.searchsorted(removed, removed[end] - within(removed)[end] / 2)])
        return age if self._ends_the_data(age) else None

    def _ends_the_data(self, age: float) -> bool:
        left = self._left(age * _LATE)
        followed = _after(*self._curves[1], np.array(age * _LATE)) if left else 0.0
        reaching = self.surviving(age * (1 - 1e-9))
        return bool(left < _FEW_LEFT and followed <= _FEW_FOLLOWED and reaching >= _MANY_REACH)


def stretched(age: float) -> float:
    """A fifth more, rounded down to the three digits that a headline shows."""
    digits = 2 - math.floor(math.log10(age * STRETCH))
    return round(math.floor(age * STRETCH * 10.0**digits + 1e-9) / 10.0**digits, digits)


def _after(ages: FloatArray, curve: FloatArray, age: FloatArray) -> FloatArray:
    return np.asarray(np.r_[1.0, curve][np.searchsorted(ages, age, side="right")])


def _up_to(data: LifeData, ages: FloatArray) -> FloatArray:
    """The suspensions at or below each age."""
    return np.asarray(total_up_to(data.time, data.weight * ~data.failed, ages, closed=True))
