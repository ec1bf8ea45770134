"""Expected failures and planned replacements from today's ages, by renewal equations."""

import numpy as np

from studyrunner.arrays import FloatArray, quiet
from studyrunner.planning.schedule import ReplacementSchedule

_CELLS, _MOST_CELLS, _CELLS_IN_A_CYCLE = 256, 16_384, 100
_ON_TIME = 1 + 1e-12  # an event exactly at the end of a period belongs to that period
_DAMPING = 20.0  # exponential damping over twice a series' length, so that the FFT doesn't wrap


@quiet
def expected_counts(
    schedule: ReplacementSchedule, times: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The expected failures and planned replacements of all parts by each of the sorted `times`."""
    horizon, interval = float(times[-1]), schedule.interval
    cells = int(np.clip(_CELLS_IN_A_CYCLE * horizon / schedule.typical_cycle, _CELLS, _MOST_CELLS))
    grid, (ages, counts) = np.linspace(0, horizon, cells + 1), schedule.classes
    if np.isinf(interval) or not schedule.by_calendar:
        return _age_replacement_counts(schedule, grid, times)
    first = schedule.due_in(ages)[:, None]
    done = np.maximum(np.floor((times * _ON_TIME - first) / interval) + 1, 0)
    until, rest = np.minimum(times, first), (times - first - (done - 1) * interval) * (done > 0)
    starts, hazard = np.append(ages, 0.0)[:, None], schedule.life.cumulative_hazard
    if schedule.minimal_repair:
        early = hazard(starts[:-1] + until) - hazard(starts[:-1])
        whole, last = hazard(interval), hazard(np.maximum(rest, 0))
    else:
        grid = grid * min(interval / horizon, 1.0)
        failed = -np.expm1(hazard(starts) - hazard(starts + grid))
        *used, new = _all_failures(schedule, np.nan_to_num(failed, nan=1.0), grid, np.inf)
        early = np.array([np.interp(t, grid, each) for t, each in zip(until, used, strict=True)])
        whole, last = new[-1], np.interp(rest, grid, new)
    return counts @ (early + np.maximum(done - 1, 0) * whole + last), counts @ done


def _age_replacement_counts(
    schedule: ReplacementSchedule, grid: FloatArray, times: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The expected failures and planned replacements under age replacement.

    Until its first failure, a position is renewed at known times. Each failure restarts the
    schedule.
    """
    interval, (ages, counts) = schedule.interval, schedule.classes
    so_far = _scheduled_hazard(schedule, ages, interval)[:, None]

    def first_failures(by: FloatArray) -> FloatArray:
        hazard = _scheduled_hazard(schedule, ages[:, None] + by, interval) - so_far
        return np.asarray(counts @ -np.expm1(-np.nan_to_num(hazard, nan=np.inf)))

    first = first_failures(grid)
    (every,) = _all_failures(schedule, first[None], grid, interval)
    failures = first_failures(times) + np.interp(times, grid, every - first)
    planned, lost = np.zeros(len(times)), schedule.life.cumulative_hazard(interval)
    for cycle in range(1, int(grid[-1] / interval) + 2 if np.isfinite(interval) else 0):
        due = cycle * interval - ages[:, None] <= times * _ON_TIME
        planned += counts @ (due * np.nan_to_num(np.exp(so_far - cycle * lost)))
        planned += np.exp(-cycle * lost) * np.interp(times - cycle * interval, grid, every, left=0)
    return failures, planned


def _scheduled_hazard(
    schedule: ReplacementSchedule, time: FloatArray, interval: float
) -> FloatArray:
    """The cumulative hazard by `time` of a position that is new at 0 and renewed on schedule."""
    hazard = schedule.life.cumulative_hazard
    if np.isinf(interval):
        return np.asarray(hazard(time))
    cycles, age = np.divmod(time, interval)
    return np.asarray(np.where(cycles > 0, cycles * hazard(interval), 0.0) + hazard(age))


def _all_failures(
    schedule: ReplacementSchedule, first: FloatArray, grid: FloatArray, interval: float
) -> FloatArray:
    """The expected number of all failures by each grid time, from rows of first failures."""
    cells = len(grid) - 1
    later = np.diff(
        -np.expm1(-_scheduled_hazard(schedule, grid[:-1] + grid[1] / 2, interval)), prepend=0.0
    )
    damped = np.exp(-_DAMPING * np.arange(cells) / (2 * cells))
    firsts = np.diff(first[:, 1:], prepend=0.0)  # a part past every known age fails at once
    arriving, renewing = (np.fft.rfft(x * damped, 2 * cells) for x in (firsts, later))
    each = np.fft.irfft(arriving / (1 - renewing), 2 * cells)[:, :cells] / damped
    total = np.cumsum(np.maximum(each, 0.0), axis=1)
    return np.pad(total, ((0, 0), (1, 0)))
