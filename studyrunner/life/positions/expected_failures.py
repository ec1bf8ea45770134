"""The failures that a life distribution predicts for the positions and the time of a log."""

import numpy as np

from studyrunner.arrays import FloatArray, quiet
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.positions.stationary import Positions

_CELLS = 200
_SETTLED = 8  # mean cycles, after which a position fails at its long-run rate


@quiet
def expected_failures(life: Lifetime, positions: Positions) -> tuple[float, float]:
    """The expected count if the positions had long been in use, and if all began with new parts."""
    first, practice = positions.first, positions.removals.coarse
    windows = np.r_[first.window, first.other_windows, first.usual_window]
    counts = np.r_[np.ones(len(windows) - 1), positions.mean_without_event(life)]
    cycle = positions.mean_cycle(life).item()
    failing = np.where(np.isinf(practice.ages), 1.0, life.failure_probability(practice.ages))
    rate = float(practice.shares @ failing) / cycle
    reach = min(float(windows.max()), _SETTLED * cycle)
    times = np.linspace(0, reach, _CELLS + 1)
    from_new = np.interp(windows, times, _from_new(life, positions, times))
    from_new += rate * np.maximum(windows - reach, 0.0)
    return rate * float(counts @ windows), float(counts @ from_new)


def _from_new(life: Lifetime, positions: Positions, times: FloatArray) -> FloatArray:
    """The expected failures of one position by each time, from the renewal equation."""
    practice = positions.removals.coarse
    edges = times + times[1] / 2  # a cycle's length is rounded to the nearest cell
    kept = (practice.ages > edges[:, None]) @ practice.shares
    ends = -np.diff(np.ravel(life.reliability(edges)) * kept, prepend=1.0)
    ages = np.minimum.outer(times, practice.ages)
    first = life.failure_probability(ages.ravel()).reshape(ages.shape) @ practice.shares
    # As power series, total = first/(1 - ends), and 1/(1 - p) = (1 + p)(1 + p²)(1 + p⁴)…
    total, power = first / (1 - ends[0]), np.append(0.0, ends[1:]) / (1 - ends[0])
    for _ in range(_CELLS.bit_length()):
        total = total + np.convolve(total, power)[: len(times)]
        power = np.convolve(power, power)[: len(times)]
    return np.asarray(total)
