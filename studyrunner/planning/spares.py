"""The base stock for one-for-one reordering: in the steady state, or for simulated demand."""

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray, quiet
from studyrunner.planning.schedule import ReplacementSchedule
from studyrunner.policy.renewal import renewal_function

_CELLS = 2048
_NEGLIGIBLE = 1e-13
_MOST_DEMAND = 1e7


@quiet
def base_stock(
    schedule: ReplacementSchedule, units: int, lead_time: float, level: float
) -> tuple[int, float]:
    """The smallest base stock that reaches the fill rate `level`, and the fill rate achieved.

    When a request arrives, the stock is reduced by all the demand in the preceding lead time.
    """
    renewed, other = (_by_calendar if schedule.by_calendar else _renewals)(schedule, lead_time)
    counts = np.arange(len(other))
    mean = other @ counts
    reach = (units - 1) * mean + 12 * np.sqrt(units * (other @ (counts - mean) ** 2))
    if reach > _MOST_DEMAND:  # the sum over so many units is normal
        spread = np.sqrt(units * (other @ (counts - mean) ** 2))
        return int(np.ceil(units * mean + special.ndtri(level) * spread)) + 1, level
    size = int(reach) + 2 * (len(renewed) + len(other))
    demand = np.fft.irfft(
        np.fft.rfft(renewed, size) * np.fft.rfft(other, size) ** (units - 1), size
    )
    filled = np.minimum(np.cumsum(demand), 1.0)
    stock = min(int(np.argmax(filled >= min(level, filled.max()))), size - 1)
    return stock + 1, float(filled[stock])


def stock_for_demand(demand: FloatArray, steps: int, level: float) -> tuple[int, float]:
    """The smallest base stock that meets the share `level` of this demand, and the share it meets.

    `demand` has a row for each future and a column for each step. The lead time is `steps` steps.
    """
    total = np.cumsum(demand, axis=1).astype(np.int64)
    ordered = total - np.pad(total, ((0, 0), (steps, 0)))[:, : total.shape[1]]
    # The requests of one step find 0, 1, 2... parts already on order, up to `ordered` less one.
    size = int(ordered.max()) + 1
    starts, stops = (
        np.bincount(x.ravel().astype(np.int64), None, size) for x in (ordered - demand, ordered)
    )
    if not (requests := np.cumsum(starts - stops)).any():
        return 0, 1.0
    filled = np.cumsum(requests) / requests.sum()
    stock = int(np.argmax(filled >= level))
    return stock + 1, float(filled[stock])


def _renewals(schedule: ReplacementSchedule, lead_time: float) -> tuple[FloatArray, FloatArray]:
    """The distribution of lead-time demand: at a position just renewed, and at any other."""
    life, interval = schedule.life, schedule.interval
    edges = (np.arange(_CELLS + 1) + 0.5) * lead_time / _CELLS
    ended = np.where(edges >= interval, 1.0, life.failure_probability(edges))
    mean = life.restricted_mean(interval) if np.isfinite(interval) else life.mean
    waited = life.restricted_mean(np.minimum(edges, interval)) / mean
    gap, found = np.fft.rfft(np.diff(ended, prepend=0.0), 4 * _CELLS), []
    for first in (ended, waited):
        next_one, at_least = np.diff(first, prepend=0.0), [1.0]
        while at_least[-1] > _NEGLIGIBLE:
            at_least.append(next_one.sum() - next_one[-1] / 2)
            next_one = np.fft.irfft(np.fft.rfft(next_one, 4 * _CELLS) * gap)[: _CELLS + 1]
        found.append(-np.diff(at_least))
    return found[0], found[1]


def _by_calendar(schedule: ReplacementSchedule, lead_time: float) -> tuple[FloatArray, FloatArray]:
    """The lead-time demand distributions of `_renewals`, for a calendar schedule.

    Planned dates are spread evenly. Failures that use a spare are treated as a Poisson process.
    """
    whole, part = divmod(lead_time / schedule.interval, 1)
    planned = np.r_[np.zeros(int(whole)), 1 - part, part]
    each = renewal_function(schedule.life)(np.array([[schedule.interval]])).item()
    mean = each * lead_time / schedule.interval * (not schedule.minimal_repair)
    counts = np.arange(int(mean + 12 * np.sqrt(mean)) + 12)
    failures = np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1))
    other = np.convolve(planned, failures)
    return np.r_[np.zeros(int(whole)), 1.0] if schedule.minimal_repair else other, other
