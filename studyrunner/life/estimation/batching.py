"""What it takes to work many sets of lives at once, and get each the digits that it gets alone.

A sum's rounding depends on its length, so each set is padded to a length that its own decides, and
only sets of one length go together.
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
_MOST_KEPT = 5000  # rows of a set whose working is worth its memory


def padded_size(size: int) -> int:
    """At most a quarter more, or up to 8."""
    step = max(1 << max(size.bit_length() - 3, 0), 8)
    return -(-size // step) * step


def stacked(columns: Sequence[FloatArray], *, weights: bool = False) -> FloatArray:
    """As rows of their one padded size. Weights are padded with 0, and all else with its first."""
    rows = [np.atleast_2d(column) for column in columns]
    table = np.zeros((sum(map(len, rows)), padded_size(rows[0].shape[1])))
    start = 0
    for own in rows:
        place, size = table[start : (start := start + len(own))], own.shape[1]
        place[:, :size] = own
        if size and not weights:
            place[:, size:] = own[:, :1]
    return table


def map_groups(kinds: Sequence[K], work: Callable[[K, list[int]], Iterable[T]]) -> list[T]:
    """`work` answers all the places of one kind at once. The answers come in the places' order."""
    found: dict[int, T] = {}
    for places in _alike(kinds):
        found.update(zip(places, work(kinds[places[0]], places), strict=True))
    return [found[place] for place in range(len(kinds))]


def _alike(keys: Iterable[Hashable]) -> list[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for place, key in enumerate(keys):
        groups.setdefault(key, []).append(place)
    return list(groups.values())


def cached_per_dataset(work: Callable[[LifeData], T]) -> Callable[[LifeData], T]:
    """Remembers its answer for as long as the lives are in use. The answer mustn't hold them."""
    answers: WeakKeyDictionary[LifeData, T] = WeakKeyDictionary()

    @wraps(work)
    def kept(data: LifeData) -> T:
        if data.samples > 1 or data.rows > _MOST_KEPT:
            return work(data)
        if data not in answers:
            answers[data] = work(data)
        return answers[data]

    return kept
