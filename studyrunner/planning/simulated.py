"""Simulated futures of the parts in service. Each future has one life for all its parts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import FloatArray, IntArray, quiet
from studyrunner.life.distributions.base import Lifetime
from studyrunner.planning.schedule import ReplacementSchedule, risk

_AGES, _EARLY_AGES = 256, 32
MOST_HAZARD = 1e4
"""Past this a part fails at once. One that is patched is no longer counted."""
_AT_ONCE = 500_000  # parts
_ON_TIME = 1 - 1e-12  # a period owns its end


@dataclass(frozen=True)
class _Hazards:
    """Each possible life's cumulative hazard, as a table that is quick to read backwards."""

    ages: FloatArray
    table: FloatArray

    @classmethod
    def of(cls, lives: Sequence[Lifetime], oldest: float, typical: float) -> "_Hazards":
        early = np.geomspace(1e-4, 0.1, _EARLY_AGES) * min(typical, oldest)
        near = np.linspace(0, min(4 * typical, oldest), _AGES // 2)
        ages = np.unique(np.r_[early, near, np.linspace(0, oldest, _AGES)])
        rows = [life.cumulative_hazard(np.tile(ages[1:], (life.count, 1))) for life in lives]
        table = np.minimum(np.nan_to_num(np.vstack(rows), nan=np.inf), MOST_HAZARD)
        table = np.maximum.accumulate(np.pad(table, ((0, 0), (1, 0))), axis=1)
        # Rows are stacked one above another, so that one search serves them all.
        return cls(ages, table + 2 * MOST_HAZARD * np.arange(len(table))[:, None])

    def at(self, life: IntArray, age: FloatArray) -> FloatArray:
        place = np.interp(age, self.ages, np.arange(len(self.ages))) + life * len(self.ages)
        return np.interp(place, np.arange(self.table.size), self.table.ravel())

    def age_at(self, life: IntArray, hazard: FloatArray) -> FloatArray:
        ages = np.interp(hazard, self.table.ravel(), np.tile(self.ages, len(self.table)))
        ends = self.table[life, -1]
        return np.where(
            hazard <= ends, ages, np.where(ends % (2 * MOST_HAZARD) < MOST_HAZARD, np.inf, 0.0)
        )


def work(schedule: ReplacementSchedule, horizon: float) -> float:
    """About how many draws one future takes."""
    ages, counts = schedule.classes
    stirs = np.maximum(
        risk(schedule.life, ages, np.array(horizon)), schedule.interval - ages <= horizon
    )
    busy = counts @ stirs if schedule.removals is None else counts.sum()
    return float(len(ages) + busy * (2 + horizon / schedule.typical_cycle))


@quiet
def simulate(
    schedule: ReplacementSchedule,
    lives: Sequence[Lifetime],
    ends: FloatArray,
    futures: int,
    rng: np.random.Generator,
) -> tuple[FloatArray, FloatArray]:
    """Failures and planned replacements: a row for each future, and a column for each period."""
    (ages, counts), horizon = schedule.classes, float(ends[-1])
    hazards = _Hazards.of(lives, min(ages[-1] + horizon, schedule.interval), schedule.typical_cycle)
    tally = np.zeros((2, futures * len(ends)))
    batch = max(int(_AT_ONCE / work(schedule, horizon)), 1)
    for start in range(0, futures, batch):
        future = np.repeat(np.arange(start, min(start + batch, futures)), len(ages))
        life, age = future * len(hazards.table) // futures, np.resize(ages, len(future))
        # Only the parts to which something happens are followed.
        stirs = -np.expm1(hazards.at(life, age) - hazards.at(life, age + horizon))
        doomed = hazards.at(life, age + horizon) % (2 * MOST_HAZARD) >= MOST_HAZARD
        stirs[
            (schedule.interval - age <= horizon / _ON_TIME) | doomed | bool(schedule.removals)
        ] = 1.0
        busy = rng.binomial(np.resize(counts, len(age)).astype(np.int64), stirs)
        future, age, stirs = np.repeat(future, busy), np.repeat(age, busy), np.repeat(stirs, busy)
        now, due = np.zeros(len(age)), _removal(schedule, age, rng) - age
        while len(now):
            life = future * len(hazards.table) // futures
            strain = hazards.at(life, age) - np.log1p(-stirs * rng.random(len(age)))
            fails = now + np.maximum(hazards.age_at(life, strain) - age, 0.0)
            if schedule.minimal_repair:
                fails[strain % (2 * MOST_HAZARD) >= MOST_HAZARD] = np.inf
            failed, then = fails < due, np.minimum(fails, due)
            age = np.where(failed & schedule.minimal_repair, age + then - now, 0.0)
            period = np.searchsorted(ends, then * _ON_TIME)
            within = period < len(ends)
            future, failed, period = future[within], failed[within], period[within]
            age, now, due = age[within], then[within], due[within]
            np.add.at(tally, ((~failed).astype(np.intp), future * len(ends) + period), 1)
            due = np.where(
                failed & schedule.by_calendar, due, now + _removal(schedule, 0 * age, rng)
            )
            stirs = np.ones(len(now))
    failures, planned = tally.reshape(2, futures, -1)
    return failures, planned


def _removal(
    schedule: ReplacementSchedule, age: FloatArray, rng: np.random.Generator
) -> FloatArray:
    """The age at which each part will be removed, if it lasts."""
    if schedule.removals is None:
        return np.full(len(age), schedule.interval)
    ages, kept = schedule.removals
    reached = np.r_[1.0, kept][np.searchsorted(ages, age, side="right")]
    drawn = np.append(ages, np.inf)[np.searchsorted(-kept, -reached * rng.random(len(age)))]
    return np.where(reached > 0, drawn, age)
