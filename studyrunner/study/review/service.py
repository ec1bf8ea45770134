"""The time that a component's parts have spent in service since the study's end."""

from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.data.lives.grouping import name_key
from studyrunner.data.reading import Timeline


@dataclass(frozen=True, eq=False)
class Service:
    """The first six arrays have a row for each part of known age. Ages are in the study's unit."""

    asset: IntArray
    entry: FloatArray
    """The age at the study's end; 0 for a part that was fitted later."""
    age: FloatArray
    """The age at the part's removal, or at the end of the new export."""
    failed: BoolArray
    planned: BoolArray
    """Whether the part was replaced without having failed."""
    first_waits: FloatArray
    """For each position that had its first event since the study: the time until that event."""
    first_failed: BoolArray
    first_on_new_asset: BoolArray


@dataclass(frozen=True, eq=False)
class Period:
    """The time under review, on the timeline of the joined log."""

    old: Timeline
    new: Timeline
    starts: FloatArray
    ends: FloatArray
    """For each asset."""
    old_asset: IntArray
    """Each asset's index in the old timeline; -1 for an asset that the study didn't have."""

    @classmethod
    def between(cls, old: Timeline, new: Timeline) -> "Period":
        places = {name_key(name): place for place, name in enumerate(old.assets)}
        old_asset = np.array([places.get(name_key(name), -1) for name in new.assets], np.intp)
        other = old.ends.max() if old.dated else new.start or 0.0
        starts = np.where(old_asset >= 0, old.ends[old_asset], other)
        return cls(old, new, starts, new.ends, old_asset)

    @property
    def length(self) -> float:
        """Of a period between dates, in the study's unit."""
        return float(self.new.ends.max() - self.old.ends.max()) / self.new.per_unit

    def includes(self, group: str, asset: IntArray, when: FloatArray) -> BoolArray:
        """Which events are under review. One at the study's very end is, unless it saw that."""
        later = when > self.starts[asset]
        old = _of_group(self.old, group) & (self.old.when == self.old.ends[self.old.asset])
        seen = np.isin(self.old_asset[asset], self.old.asset[old])
        return np.asarray(
            (later | ((when == self.starts[asset]) & ~seen)) & (when <= self.ends[asset])
        )

    def service(self, group: str, by_calendar: bool = False) -> Service:
        """With `by_calendar`, later failures are ignored, as they move no planned date."""
        log = self.new
        rows = _of_group(log, group) & (log.when <= self.ends[log.asset])
        if by_calendar:
            rows &= ~(log.failed & (log.when > self.starts[log.asset]))
        # Records on one position at one time are one event, which is a failure if any of them is.
        places, event = np.unique(
            np.c_[log.asset[rows], log.when[rows]], axis=0, return_inverse=True
        )
        asset, when = places[:, 0].astype(np.intp), places[:, 1]
        failed = np.bincount(event.ravel(), log.failed[rows], len(when)) > 0
        counts = self.includes(group, asset, when)
        first = np.diff(asset, prepend=-1) != 0
        closed = ~np.roll(first, -1)
        end = np.where(closed, np.roll(when, -1), self.ends[asset])
        kept = np.where(closed, np.roll(counts, -1), end > np.maximum(self.starts[asset], when))
        unknown = first & counts
        return Service(
            asset=asset[kept],
            entry=np.maximum(self.starts[asset] - when, 0.0)[kept] / log.per_unit,
            age=(end - when)[kept] / log.per_unit,
            failed=(closed & np.roll(failed, -1))[kept],
            planned=(closed & ~np.roll(failed, -1))[kept],
            first_waits=(when - self.starts[asset])[unknown] / log.per_unit,
            first_failed=failed[unknown],
            first_on_new_asset=self.old_asset[asset[unknown]] < 0,
        )


def _of_group(log: Timeline, group: str) -> BoolArray:
    key = name_key(group)
    return np.isin(log.group, [n for n, name in enumerate(log.groups) if name_key(name) == key])
