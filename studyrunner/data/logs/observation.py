"""When the observation of each asset in a log began."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.data.logs.clock import Clock

_IMPLAUSIBLE = 0.01  # a probability, over all assets
_MOST_ALIKE = 30  # the greatest shape of the gamma distribution of the assets' rates
_MARGIN = 3  # times the estimated number of assets without any record, for an upper limit
_BINS, _TOO_QUIET = 60, 0.001  # of the time observed; a probability


@dataclass(frozen=True)
class Observation:
    opens: FloatArray
    """For each asset."""
    at_first_record: BoolArray
    """Whether an asset's observation begins with its own first record."""
    start: float
    """Of the log, and of the other assets."""
    most_assets: int
    """An upper limit on the plant's assets."""
    names_assets: bool
    from_new: bool = False
    """Whether all parts were new at `start`."""
    quiet_start: bool = False
    """Whether the log begins with too few events for a steady state."""

    @classmethod
    def of(cls, clock: Clock, names_assets: bool) -> "Observation":
        """An asset is observed from the log's start, unless its records begin implausibly late.

        Without data.start, a log by meter has no start that its assets share.
        """
        asset, when, count = clock.records.asset, clock.records.when, len(clock.ends)
        start, quiet = clock.start, False
        if start is None and clock.dated:
            busy = _busy_from(when, float(when.min()), float(clock.ends.max()))
            start, quiet = (float(when.min()), False) if busy is None else (busy, True)
        known = (asset >= 0) & ((when >= start) if quiet and start is not None else True)
        first = np.full(count, np.inf)
        np.minimum.at(first, asset[known], when[known])
        visits = np.unique(np.c_[asset[known], when[known]], axis=0)[:, 0].astype(np.intp)
        records = np.bincount(visits, minlength=count)
        from_new = start == 0 and not clock.dated  # a meter counts from new
        if start is None:
            start, late = 0.0, np.isfinite(first)
        elif from_new:
            late = np.zeros(count, bool)
        else:
            late = _begins_late(first - start, clock.ends - first, records - 1)
        # Chao's (1987) estimate, from the assets with one record and with two.
        once, twice = (int((records == n).sum()) for n in (1, 2))
        unrecorded = once * (once - 1) / (2 * (twice + 1)) if names_assets else 0
        most = count + round(_MARGIN * unrecorded)
        return cls(np.where(late, first, start), late, start, most, names_assets, from_new, quiet)

    def of_component(self, asset: IntArray, when: FloatArray, clock: Clock) -> "Observation":
        """The observation of a component with these events, which may begin implausibly late.

        If the study gives the start, the parts were new then. Otherwise recording began later.
        """
        if self.from_new or not (clock.dated or clock.start is not None):
            return self
        times = when[~self.at_first_record[asset] & (when >= self.start)]
        if (busy := _busy_from(times, self.start, float(np.median(clock.ends)))) is None:
            return self
        if clock.start is not None:
            return replace(self, from_new=True, quiet_start=True)
        return replace(self, opens=np.maximum(self.opens, busy), start=busy, quiet_start=True)


def _busy_from(times: FloatArray, start: float, end: float) -> float | None:
    """The time of the event that ends an implausibly quiet beginning; None if there is none.

    In a steady state, events are spread evenly. As they may come in batches, the test counts the
    periods that have any. A few of those may lie in the quiet beginning.
    """
    times = np.sort(times[times <= end])
    if end <= start or not len(times):
        return None
    bins = np.minimum(((times - start) / (end - start) * _BINS).astype(np.intp), _BINS - 1)
    busy, first = np.unique(bins, return_index=True)
    earlier = np.arange(min(max(2, len(busy) // 10), len(busy) - 1) + 1)
    # The hypergeometric probability that so few of the bins before each are busy.
    before, fewer = busy[earlier, None], earlier[None, :]
    ways = special.comb(before, fewer) * special.comb(_BINS - before, len(busy) - fewer)
    chance = np.tril(ways).sum(axis=1) / special.comb(_BINS, len(busy))
    return float(times[first[chance.argmin()]]) if chance.min() < _TOO_QUIET else None


def _begins_late(before: FloatArray, after: FloatArray, repeats: IntArray) -> BoolArray:
    """Which assets had no record for implausibly long, given the rate of their later records.

    The rates of the assets are taken to have a gamma distribution. So the more alike the assets
    are, the more the others' records count.
    """
    seen = np.isfinite(after) & (after >= 0)
    before, after, repeats = (np.where(seen, each, 0.0) for each in (before, after, repeats))
    if not (repeats.any() and after.any()):
        return np.zeros(len(seen), bool)
    rate = repeats.sum() / after.sum()
    spread = ((repeats - rate * after) ** 2 - repeats).sum() / ((rate * after) ** 2).sum()
    shape = 1 / max(spread, 1 / min(seen.sum(), _MOST_ALIKE))
    chance = (1 + np.maximum(before, 0.0) / (after + shape / rate)) ** -(repeats + shape)
    return np.asarray(chance < _IMPLAUSIBLE / seen.sum())
