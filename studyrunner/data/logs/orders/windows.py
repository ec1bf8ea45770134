"""The time for which an overview takes each asset to have been observed."""

import numpy as np
from scipy import special

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.data.logs.clock import Clock

_GAPS = 10  # those next to the silence, so that a rising or falling rate isn't taken for one
_STRAY, _MOST_STRAYS, _PER_STRAY = (
    0.02,
    10,
    10.0,
)  # a share of the records; a factor on the probability
_IMPLAUSIBLE = 0.001  # a probability, over all assets


def observed_periods(clock: Clock) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Each asset's start and end, and whether either is the asset's own and not the log's.

    An asset is observed for the log's whole time, unless its records begin implausibly late or end
    implausibly early. It then came or left, and is observed from its first record or to its last.
    """
    known, assets = clock.records.asset >= 0, len(clock.ends)
    asset, when = clock.records.asset[known], clock.records.when[known]
    earliest = float(clock.records.when.min()) if clock.dated else 0.0
    start = earliest if clock.start is None else clock.start
    # A start that the user gives holds for the assets that are there when the log begins.
    counts_from = earliest if clock.dated else clock.start
    first, late = _silent_before(asset, when, assets, counts_from or 0.0)
    late &= clock.dated or clock.start is None
    last, early = _silent_before(asset, -when, assets, -float(clock.records.when.max()))
    early &= clock.dated
    opens = np.where(late, np.maximum(first, start), start)
    ends = np.where(early, np.minimum(-last, clock.ends), clock.ends)
    return opens, np.maximum(ends, opens), (opens > start) | (ends < clock.ends)


def _silent_before(
    asset: IntArray, when: FloatArray, assets: int, start: float
) -> tuple[FloatArray, BoolArray]:
    """Each asset's first record, and whether the silence from `start` until then is implausible.

    A few stray records may lie in that silence. At a constant rate, the share that k gaps have of
    themselves and the s + 1 gaps before them has a beta distribution.
    """
    order = np.lexsort((when, asset))
    asset, when = asset[order], when[order]
    distinct = np.r_[True, (np.diff(asset) != 0) | (np.diff(when) != 0)]
    asset, when = asset[distinct], when[distinct]
    records = np.bincount(asset, minlength=assets)
    place = np.minimum(np.searchsorted(asset, np.arange(assets)), len(when) - 1)
    first, late, least = when[place], np.zeros(assets, bool), np.full(assets, _IMPLAUSIBLE / assets)
    for strays in range(min(int(records.max() * _STRAY), _MOST_STRAYS) + 1):
        here = place + strays * (allowed := strays <= records * _STRAY)
        gaps = np.clip(records - strays - 1, 0, _GAPS) * allowed
        length = when[here + gaps] - when[here]
        whole = length + np.maximum(when[here] - start, 0)
        share = np.divide(length, whole, np.ones(assets), where=length > 0)
        chance = special.betainc(np.maximum(gaps, 1), strays + 1, share) * _PER_STRAY**strays
        better = chance < least
        first[better], late[better], least[better] = when[here][better], True, chance[better]
    return first, late
