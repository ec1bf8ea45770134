"""The ages that the data covers, and any fixed age at which parts are replaced."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studyrunner.arrays import FloatArray, quiet
from studyrunner.life.data import LifeData
from studyrunner.life.nonparametric.estimators import product_limit, total_up_to

_NEAR = 1.2  # ages within this factor count as about the same
# A cluster of removals is a range of ages in which many observation periods end. Each pair is the
# ratio of the range's ends and the share that must end in it. Evenly spread ends give about 0.2 and
# 0.6. The wide range needs a smaller share if removals can be told from parts still in service.
_CLUSTERS, _KNOWN_CLUSTERS = ((_NEAR, 0.4), (2.0, 0.85)), ((_NEAR, 0.4), (2.0, 0.6))
LATEST_REPLACEMENT = 1.6  # times the replacement age: planned work is rarely delayed for longer
_FEWEST_REMOVED = 3
_LAST_UNITS = (3, 10)  # `outliving` ignores the oldest 1/15 of the units, within these limits
_FEW_LATER = 6  # failures; a chance cluster at the end of the data has fewer
_FEW_LEFT, _FEW_FOLLOWED = 10, 0.25  # units, and share of observation periods, past a given age
# If a smaller share reaches the replacement age, keeping or dropping it costs only a few percent.
_MANY_REACH = 0.2


@dataclass(frozen=True, eq=False)
class FollowUp:
    data: LifeData
    running: LifeData | None = None
    """The suspensions that are known to be still in service, and not removed."""

    @cached_property
    def oldest(self) -> float:
        return float(self.data.time.max(initial=0.0))

    @cached_property
    @quiet
    def _curves(self) -> tuple[tuple[FloatArray, FloatArray], ...]:
        """Kaplan-Meier estimates for the lifetimes and for the censoring ages."""
        data = self.data
        if data.entry is not None:
            data = data.take(data.entry < data.middle)
        return tuple(
            product_limit(LifeData(data.middle, ended, data.count, data.entry))
            for ended in (data.failed, ~data.failed)
        )

    def surviving(self, age: float) -> float:
        return float(_step_value(*self._curves[0], np.array(age)))

    @cached_property
    def outliving(self) -> float:
        """The estimated share of parts that survive beyond the oldest observed ages."""
        if not self.data.suspensions:
            return 0.0
        # Among the last few units, one failure can change the estimate greatly.
        ages, last = self.data.middle, int(np.clip(self.data.units // 15, *_LAST_UNITS))
        oldest = np.argsort(-ages, kind="stable")[:last]
        enough = np.searchsorted(np.cumsum(self.data.weight[oldest]), last)
        return self.surviving(float(ages[oldest[min(int(enough), len(oldest) - 1)]]))

    def has_seen(self, age: float) -> bool:
        """Whether the data shows the failures that a replacement at this age would prevent."""
        later = float(self.data.weight @ (self.data.failed & (self.data.time > age)))
        return (
            self.outliving < _MANY_REACH
            or later >= _FEW_LATER
            or self._units_past(age * _NEAR) >= _FEW_LEFT
        )

    def _units_past(self, age: float) -> float:
        return float(self.data.weight @ (self.data.last_seen > age))

    def replacement_age(self, current_interval: float | None) -> float | None:
        """The age at which parts are removed, if many reach it and little is known beyond."""
        today = current_interval
        if today and self._is_applied(today) and self._ends_the_data(today):
            return today
        return self._inferred_age

    def _is_applied(self, age: float) -> bool:
        """Whether parts are really replaced at this age.

        False if more parts failed after it than were suspended near or after it.
        """
        data = self.data
        failed = data.weight @ (data.failed & (data.last_seen > age))
        return bool(failed <= data.weight @ (~data.failed & (data.time >= age / _NEAR)))

    @cached_property
    def _inferred_age(self) -> float | None:
        cluster_ages = (
            self._cluster_age(*each)
            for each in (_CLUSTERS if self.running is None else _KNOWN_CLUSTERS)
        )
        return next(filter(None, cluster_ages), None)

    def _cluster_age(self, span: float, least: float) -> float | None:
        """The median removal age in the last cluster of removals, if the data ends there."""
        ages, followed = self._curves[1]
        suspended = _suspensions_up_to(self.data, ages)
        removed = suspended - (
            0.0 if self.running is None else _suspensions_up_to(self.running, ages)
        )
        first = np.searchsorted(ages, ages / span)

        def within(totals: FloatArray) -> FloatArray:
            return np.asarray(totals - np.r_[0.0, totals][first])

        share = within(1 - followed) * within(removed) / within(suspended)
        clustered = np.flatnonzero((share >= least) & (within(removed) >= _FEWEST_REMOVED))
        if not len(clustered):
            return None
        clustered = clustered[clustered >= first[clustered[-1]]]
        end = clustered[share[clustered].argmax()]
        age = float(ages[np.searchsorted(removed, removed[end] - within(removed)[end] / 2)])
        return age if self._ends_the_data(age) else None

    def _ends_the_data(self, age: float) -> bool:
        left = self._units_past(age * LATEST_REPLACEMENT)
        followed = (
            _step_value(*self._curves[1], np.array(age * LATEST_REPLACEMENT)) if left else 0.0
        )
        reaching = self.surviving(age * (1 - 1e-9))
        return bool(left < _FEW_LEFT and followed <= _FEW_FOLLOWED and reaching >= _MANY_REACH)


def extended(age: float, factor: float) -> float:
    """The age times the factor, rounded down to the three digits that a headline shows."""
    digits = 2 - math.floor(math.log10(age * factor))
    return round(math.floor(age * factor * 10.0**digits + 1e-9) / 10.0**digits, digits)


def _step_value(ages: FloatArray, curve: FloatArray, age: FloatArray) -> FloatArray:
    return np.asarray(np.r_[1.0, curve][np.searchsorted(ages, age, side="right")])


def _suspensions_up_to(data: LifeData, ages: FloatArray) -> FloatArray:
    """The suspensions at or below each age."""
    return np.asarray(total_up_to(data.time, data.weight * ~data.failed, ages, closed=True))
