"""Availability models. Each returns downtime over uptime, which stays precise near 100%."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from studyrunner.arrays import FloatArray, Numeric
from studyrunner.policy.base import Cycle

Schedule = float | tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Downtime:
    """The durations of preventive and corrective actions, and the idle time in working order."""

    preventive: float
    corrective_time: Schedule
    waiting_time: Schedule = 0.0
    waiting_ratio: float = 0.0

    def corrective(self, interval: Numeric) -> Numeric:
        return _read(self.corrective_time, interval)

    def uptime(self, length: Numeric) -> Numeric:
        """The operating time plus the idle time in working order."""
        return length * (1 + self.waiting_ratio) + _read(self.waiting_time, length)

    @property
    def tables(self) -> list[tuple[tuple[float, float], ...]]:
        return [s for s in (self.corrective_time, self.waiting_time) if isinstance(s, tuple)]

    @property
    def limits(self) -> tuple[float, float]:
        """The shortest and the longest interval that all the downtime tables cover."""
        return (
            max((table[0][0] for table in self.tables), default=0.0),
            min((table[-1][0] for table in self.tables), default=np.inf),
        )


def _read(schedule: Schedule, age: Numeric) -> Numeric:
    return np.interp(age, *np.transpose(schedule)) if isinstance(schedule, tuple) else schedule


@runtime_checkable
class Availability(Protocol):
    """A formula for availability: any object with the method `down_per_up`.

    Example:
        Count only the downtime of failures, as planned work is done outside production hours.

        >>> import studyrunner
        >>> class FailuresOnly:
        ...     def down_per_up(self, cycle, interval, downtime):
        ...         return cycle.corrective * downtime.corrective(interval) / cycle.length
        >>> study = {"params": {"shape": 2.5, "scale": 1000}, "Ck": 3000, "Cp": 600}
        >>> result = studyrunner.run(study, tk=60, tp=12, availability=FailuresOnly())
        >>> round(result.recommendation.availability, 3)
        0.981
    """

    def down_per_up(self, cycle: Cycle, interval: FloatArray, downtime: Downtime) -> Numeric:
        """Compute the ratio of downtime to uptime. The availability is 1 / (1 + this ratio).

        Args:
            cycle: The policy's `Cycle` at each interval.
            interval: An array of intervals. The method must broadcast over it.
            downtime: The durations: ``preventive``, ``corrective(interval)`` and
                ``uptime(length)``.

        Returns:
            The ratio at each interval.
        """


@dataclass(frozen=True)
class Renewal:
    """The exact long-run availability, for any policy."""

    def down_per_up(self, cycle: Cycle, interval: FloatArray, downtime: Downtime) -> Numeric:
        planned = downtime.preventive * (cycle.preventive + cycle.services)
        unplanned = downtime.corrective(interval) * cycle.corrective
        return (planned + unplanned + cycle.hidden) / downtime.uptime(cycle.length - cycle.hidden)


@dataclass(frozen=True)
class Operational:
    """Krstić's operational availability.

    It assumes that the part works for the whole interval, and counts F/R failures for each
    preventive action.
    """

    def down_per_up(self, cycle: Cycle, interval: FloatArray, downtime: Downtime) -> Numeric:
        corrective = downtime.corrective(interval)
        unplanned = np.where(corrective > 0, corrective * self.failures(cycle), 0.0)
        return (downtime.preventive + unplanned) / downtime.uptime(interval)

    def failures(self, cycle: Cycle) -> Numeric:
        return cycle.corrective / cycle.preventive


@dataclass(frozen=True)
class OperationalCompound(Operational):
    """The availability in the clutch paper's table, which counts the odds F/R twice."""

    def failures(self, cycle: Cycle) -> Numeric:
        return super().failures(cycle) ** 2
