"""Simulated futures of the parts in service. In one future, all parts share a life distribution."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray, Numeric, quiet
from studyrunner.life.distributions.base import Lifetime
from studyrunner.planning.schedule import ReplacementSchedule, risk

_AGES, _EARLY_AGES = 256, 32
MOST_HAZARD = 1e4
"""The cumulative hazard past which a part fails at once.

Under minimal repair, the failures of such a part are no longer counted.
"""
_AT_ONCE = 500_000  # parts
_MOST_DRAWS = 20_000  # in one future, for parts that are given as counts
_ON_TIME = 1 - 1e-12  # an event exactly at the end of a period belongs to that period


@dataclass(frozen=True)
class _Hazards:
    """The cumulative hazard of each life distribution, as a table that is quick to invert."""

    ages: FloatArray
    table: FloatArray

    @classmethod
    def of(
        cls, lives: Sequence[Lifetime], oldest: float, typical: float, more: Numeric = ()
    ) -> "_Hazards":
        early = np.geomspace(1e-4, 0.1, _EARLY_AGES) * min(typical, oldest)
        near = np.linspace(0, min(4 * typical, oldest), _AGES // 2)
        ages = np.unique(np.r_[early, near, np.linspace(0, oldest, _AGES), more])
        rows = [life.cumulative_hazard(np.tile(ages[1:], (life.count, 1))) for life in lives]
        table = np.minimum(np.nan_to_num(np.vstack(rows), nan=np.inf), MOST_HAZARD)
        table = np.maximum.accumulate(np.pad(table, ((0, 0), (1, 0))), axis=1)
        # Each row is offset to lie above the previous one, so that one search covers all rows.
        return cls(ages, table + 2 * MOST_HAZARD * np.arange(len(table))[:, None])

    def at(self, life: IntArray, age: FloatArray) -> FloatArray:
        place = np.interp(age, self.ages, np.arange(len(self.ages))) + life * len(self.ages)
        flat, below = self.table.ravel(), place.astype(np.intp)
        step = flat[np.minimum(below + 1, flat.size - 1)] - flat[below]
        return np.asarray(step * (place - below) + flat[below])

    @cached_property
    def _tiled_ages(self) -> FloatArray:
        return np.tile(self.ages, len(self.table))

    def age_at(self, life: IntArray, hazard: FloatArray) -> FloatArray:
        ages = np.interp(hazard, self.table.ravel(), self._tiled_ages)
        ends = self.table[life, -1]
        return np.where(
            hazard <= ends, ages, np.where(ends % (2 * MOST_HAZARD) < MOST_HAZARD, np.inf, 0.0)
        )


def work(schedule: ReplacementSchedule, horizon: float) -> float:
    """The approximate number of random draws for one simulated future."""
    ages, counts = schedule.classes
    p_event = np.maximum(
        risk(schedule.life, ages, np.array(horizon)), schedule.due_in(ages) <= horizon
    )
    active = counts @ p_event if schedule.removals is None else counts.sum()
    return float(len(ages) + active * (2 + horizon / schedule.typical_cycle))


@quiet
def simulate(
    schedule: ReplacementSchedule,
    lives: Sequence[Lifetime],
    ends: FloatArray,
    futures: int,
    rng: np.random.Generator,
    parts: tuple[FloatArray, FloatArray] | None = None,
) -> FloatArray:
    """Failures, ordinary replacements and replacements at shutdowns, by future and by period.

    `parts` replaces the schedule's parts by ages and their counts, with a row for each life.
    """
    (ages, counts), horizon = parts or schedule.classes, float(ends[-1])
    factor = work(schedule, horizon) / _MOST_DRAWS
    if schedule.counts is not None and not parts and factor > 2 and counts.mean() > 4 * factor:
        return _from_sample(schedule, lives, ends, futures, rng, factor)
    ages = np.minimum(ages, schedule.interval)
    oldest = min(ages.max() + horizon, schedule.interval + schedule.delay)
    spread = np.geomspace(min(horizon, oldest) / 10, oldest, _AGES) if parts else ()
    hazards = _Hazards.of(lives, oldest, schedule.typical_cycle, spread)
    classes, tally = ages.shape[-1], np.zeros((3, futures * len(ends)))
    draws = classes + counts.sum(axis=-1).max() if parts else work(schedule, horizon)
    ages, counts = (np.broadcast_to(each, (len(hazards.table), classes)) for each in (ages, counts))
    batch = max(int(_AT_ONCE / draws), 1)
    for start in range(0, futures, batch):
        future = np.repeat(np.arange(start, min(start + batch, futures)), classes)
        life, column = future * len(hazards.table) // futures, np.arange(len(future)) % classes
        age = ages[life, column]
        # Only the parts that fail or are replaced within the horizon are simulated.
        by_the_end = hazards.at(life, age + horizon)
        p_event = -np.expm1(hazards.at(life, age) - by_the_end)
        certain = by_the_end % (2 * MOST_HAZARD) >= MOST_HAZARD
        certain |= (schedule.due_in(age) <= horizon / _ON_TIME) | bool(schedule.removals)
        p_event[certain] = 1.0
        active = rng.binomial(counts[life, column].astype(np.int64), p_event)
        future, age, p_event = (
            np.repeat(future, active),
            np.repeat(age, active),
            np.repeat(p_event, active),
        )
        now = np.zeros(len(age))
        due, stopped = _next_due(schedule, now, age, rng)
        due = schedule.due_in(age) if schedule.visits else due
        while len(now):
            life = future * len(hazards.table) // futures
            failure_hazard = hazards.at(life, age) - np.log1p(-p_event * rng.random(len(age)))
            fails = now + np.maximum(hazards.age_at(life, failure_hazard) - age, 0.0)
            if schedule.minimal_repair:
                fails[failure_hazard % (2 * MOST_HAZARD) >= MOST_HAZARD] = np.inf
            failed, then = fails < due, np.minimum(fails, due)
            age = np.where(failed & schedule.minimal_repair, age + then - now, 0.0)
            period = np.searchsorted(ends, then * _ON_TIME)
            within = period < len(ends)
            future, failed, period = future[within], failed[within], period[within]
            age, now, due = age[within], then[within], due[within]
            kind = np.where(failed, 0, 1 + stopped[within])
            np.add.at(tally, (kind, future * len(ends) + period), 1)
            renewed, stopped = _next_due(schedule, now, 0 * age, rng)
            due = np.where(failed & schedule.by_calendar, due, renewed)
            p_event = np.ones(len(now))
    return tally.reshape(3, futures, -1)


def _from_sample(
    schedule: ReplacementSchedule,
    lives: Sequence[Lifetime],
    ends: FloatArray,
    futures: int,
    rng: np.random.Generator,
    factor: float,
) -> FloatArray:
    """The events of very many parts, scaled up from a sample that is `factor` times smaller.

    The error of the fit grows with the number of parts, but chance only with its square root. Two
    halves of the sample share their lives, so their difference shows how much is chance.
    """
    ages, counts = schedule.classes
    shape = (sum(life.count for life in lives), len(ages))
    whole, rest = np.divmod(counts / factor / 2, 1)
    sample = (ages, whole + (np.diff(np.floor(np.r_[0.5, 0.5 + np.cumsum(rest)]))))
    factor = counts.sum() / sample[1].sum() / 2
    parts = (np.broadcast_to(sample[0], shape), np.broadcast_to(sample[1], shape))
    first, second = (simulate(schedule, lives, ends, futures, rng, parts) for _ in range(2))
    both, mean = first + second, (first + second).mean(axis=1, keepdims=True)
    chance = np.nan_to_num(
        ((first - second) ** 2).mean(axis=(1, 2)) / (both - mean).var(axis=(1, 2))
    )
    chance = np.minimum(chance, 1.0) if shape[0] > 1 else np.ones(3)
    kept = np.sqrt(1 - chance + chance / factor)[:, None, None]
    return np.asarray(np.rint(factor * (mean + kept * (both - mean))))


def _next_due(
    schedule: ReplacementSchedule, now: FloatArray, age: FloatArray, rng: np.random.Generator
) -> tuple[FloatArray, BoolArray]:
    """When each part will be replaced unless it fails first, and whether that is at a shutdown."""
    if schedule.dates:
        due, stopped = schedule.dates.of(now - age)
        return np.maximum(due, now), stopped
    return now + (_removal_ages(schedule, age, rng) - age), np.zeros(len(age), bool)


def _removal_ages(
    schedule: ReplacementSchedule, age: FloatArray, rng: np.random.Generator
) -> FloatArray:
    """The age at which each part will be removed, if it doesn't fail first."""
    if schedule.removals is None:
        return np.full(len(age), schedule.interval)
    ages, kept = schedule.removals
    reached = np.r_[1.0, kept][np.searchsorted(ages, age, side="right")]
    drawn = np.append(ages, np.inf)[np.searchsorted(-kept, -reached * rng.random(len(age)))]
    return np.where(reached > 0, drawn, age)
