"""Helpers that process many data sets in one batch, with exactly the results of separate runs.

The rounding error of a sum depends on its length. So each data set is padded to a length that
depends only on its size, and only sets of the same padded length share a batch.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.life.data import LifeData

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)
_MOST_CACHED_ROWS = 5000  # results for larger data sets take too much memory to cache


def padded_size(size: int) -> int:
    """`size` rounded up to a standard length: by at most 25%, or to a multiple of 8."""
    step = max(1 << max(size.bit_length() - 3, 0), 8)
    return -(-size // step) * step


def stacked(columns: Sequence[FloatArray], *, weights: bool = False) -> FloatArray:
    """The arrays, which must have the same padded size, as the rows of one table.

    Weights are padded with 0. Any other row is padded with its first value.
    """
    rows = [np.atleast_2d(column) for column in columns]
    table = np.zeros((sum(map(len, rows)), padded_size(rows[0].shape[1])))
    start = 0
    for block in rows:
        target, size = table[start : (start := start + len(block))], block.shape[1]
        target[:, :size] = block
        if size and not weights:
            target[:, size:] = block[:, :1]
    return table


def map_groups(kinds: Sequence[K], work: Callable[[K, list[int]], Iterable[T]]) -> list[T]:
    """One result for each item of `kinds`, in order, computed in groups of equal kind.

    `work` is called once for each kind, with the indices of that kind.
    """
    found: dict[int, T] = {}
    for places in _index_groups(kinds):
        found.update(zip(places, work(kinds[places[0]], places), strict=True))
    return [found[place] for place in range(len(kinds))]


def _index_groups(keys: Iterable[Hashable]) -> list[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for place, key in enumerate(keys):
        groups.setdefault(key, []).append(place)
    return list(groups.values())


def cached_per_dataset(work: Callable[[LifeData], T]) -> Callable[[LifeData], T]:
    """A decorator that caches a function's result for as long as the `LifeData` exists.

    The result must not refer to the `LifeData`, or neither is ever freed.
    """
    answers: WeakKeyDictionary[LifeData, T] = WeakKeyDictionary()

    @wraps(work)
    def cached(data: LifeData) -> T:
        if data.samples > 1 or data.rows > _MOST_CACHED_ROWS:
            return work(data)
        if data not in answers:
            answers[data] = work(data)
        return answers[data]

    return cached
