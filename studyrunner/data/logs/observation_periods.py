"""From a log's events to each machine's observation periods, and its age at each failure."""

from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.data.logs.clock import Clock
from studyrunner.data.logs.event_kinds import Kind
from studyrunner.life.recurrent.mcf import Repairs

_OPENING = -1  # the kind of an artificial event, inserted before each machine's first event


@dataclass(frozen=True, eq=False)
class ObservationPeriods:
    repairs: Repairs
    assets: IntArray
    """Each machine's index among the log's assets."""
    running: BoolArray
    """Which periods were still open at the end of the log."""
    overhauled: BoolArray
    """Which periods ended with an overhaul."""
    guessed: BoolArray
    """Which periods count age from the machine's first record, as the true origin is unknown."""
    assumed: BoolArray
    """Which periods do not begin with an installation or an overhaul."""
    quiet_until: FloatArray
    """The age in each period when the log's first failure was recorded, clipped to the period."""
    services: tuple[IntArray, FloatArray]
    """The period and age of each service: work that is neither a failure nor an overhaul."""
    left_out: dict[str, int]
    """The number of failures left out, by reason."""


def observation_periods_of(
    asset: IntArray, when: FloatArray, kind: IntArray, clock: Clock, ends: FloatArray
) -> ObservationPeriods:
    """Split each machine's events into observation periods, at installations and overhauls.

    `ends` holds the end of observation for each asset.
    """
    opens, unknown, observed_from = _openings(asset, when, kind, clock, len(ends))
    present = np.unique(asset)
    asset, when = np.r_[present, asset], np.r_[opens[present], when]
    kind = np.r_[np.full(len(present), _OPENING), kind]
    order = np.lexsort((kind, when, asset))
    asset, when, kind = asset[order], when[order], kind[order]

    opening = np.isin(kind, (_OPENING, Kind.OVERHAUL, Kind.INSTALL))
    period, first = np.cumsum(opening) - 1, np.flatnonzero(opening)
    owner, origin, last = asset[first], when[first], np.r_[first[1:], len(when)] - 1
    followed, ended = np.diff(owner, append=-1) == 0, kind[last] == Kind.END
    close = np.where(ended, when[last], np.where(followed, np.roll(origin, -1), np.inf))
    running, close = close > ends[owner], np.minimum(close, ends[owner])
    begin = np.maximum(origin, observed_from[owner])

    failed = kind == Kind.FAILURE
    observed = (when > begin[period]) & (when <= close[period])
    guessed = unknown[owner] & (kind[first] == _OPENING)
    kept = close > begin
    # Drop the periods whose ages are guessed, unless they hold most of the failures.
    if 2 * (failed & observed & guessed[period]).sum() <= (failed & observed).sum():
        kept &= ~guessed
    late, early = when > close[period], when < observed_from[asset]
    lost = failed & ~(observed & kept[period]) & ~late & ~early
    left_out = {
        "failures_without_start": int((lost & guessed[period]).sum()),
        "zero_length": int((lost & ~guessed[period]).sum()),
        "before_start": int((failed & early & ~late).sum()),
        "after_end": int((failed & late).sum()),
    }
    age, place = (when - origin[period]) / clock.per_unit, (np.cumsum(kept) - 1)[period]
    failed, serviced = (rows & observed & kept[period] for rows in (failed, kind == Kind.SERVICE))
    start, end = ((edge - origin)[kept] / clock.per_unit for edge in (begin, close))
    assets, machine = np.unique(owner[kept], return_inverse=True)
    return ObservationPeriods(
        Repairs(age[failed], place[failed], start, end, machine),
        assets,
        running[kept],
        (followed & ~running & (np.roll(kind[first], -1) == Kind.OVERHAUL))[kept],
        guessed[kept],
        (kind[first] == _OPENING)[kept],
        np.clip((when[failed].min(initial=np.inf) - origin[kept]) / clock.per_unit, start, end),
        (place[serviced], age[serviced]),
        left_out,
    )


def _openings(
    asset: IntArray, when: FloatArray, kind: IntArray, clock: Clock, assets: int
) -> tuple[FloatArray, BoolArray, FloatArray]:
    """For each asset: when it was new, whether that is a guess, and when observation began."""

    def earliest(rows: BoolArray) -> FloatArray:
        found = np.full(assets, np.inf)
        np.minimum.at(found, asset[rows], when[rows])
        return found

    first, start = earliest(kind >= 0), -np.inf if clock.start is None else clock.start
    installed = earliest(kind == Kind.INSTALL) == first
    # A machine with a record before data.start wasn't new then.
    unknown = clock.dated & ~installed & ((clock.start is None) | (first < start))
    opens = np.where(installed | unknown, first, start if clock.dated else 0.0)
    # After a failure, 'start' means a restart of the machine, not the start of observation.
    entered = earliest(kind == Kind.START)
    entered = np.where(entered < earliest(kind == Kind.FAILURE), entered, -np.inf)
    return opens, unknown, np.maximum(entered, start)
