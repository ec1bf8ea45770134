"""From a log's events to each machine's spells of watching, and its age at each failure."""

from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.data.logs.clock import Clock
from studyrunner.data.logs.event_kinds import Kind
from studyrunner.life.recurrent.mcf import Repairs

_OPENING = -1  # the kind of the event that is put before each machine's first


@dataclass(frozen=True, eq=False)
class ObservationPeriods:
    repairs: Repairs
    assets: IntArray
    """Each machine's place among the log's assets."""
    running: BoolArray
    """The spells that were still under way when the log ended."""
    overhauled: BoolArray
    """Those that an overhaul ended."""
    guessed: BoolArray
    """Those whose ages count from a first record, for want of anything better."""
    assumed: BoolArray
    """Those that no install or overhaul opens."""
    quiet_until: FloatArray
    """Each spell's age when the log's first failure was recorded, within its window."""
    services: tuple[IntArray, FloatArray]
    """The spell and age of the rows that are neither failures nor overhauls."""
    left_out: dict[str, int]
    """Failures, by reason."""


def observation_periods_of(
    asset: IntArray, when: FloatArray, kind: IntArray, clock: Clock, ends: FloatArray
) -> ObservationPeriods:
    """`ends` holds the end of observation for each asset."""
    opens, unknown, watched_from = _openings(asset, when, kind, clock, len(ends))
    present = np.unique(asset)
    asset, when = np.r_[present, asset], np.r_[opens[present], when]
    kind = np.r_[np.full(len(present), _OPENING), kind]
    order = np.lexsort((kind, when, asset))
    asset, when, kind = asset[order], when[order], kind[order]

    opening = np.isin(kind, (_OPENING, Kind.OVERHAUL, Kind.INSTALL))
    spell, first = np.cumsum(opening) - 1, np.flatnonzero(opening)
    owner, origin, last = asset[first], when[first], np.r_[first[1:], len(when)] - 1
    followed, ended = np.diff(owner, append=-1) == 0, kind[last] == Kind.END
    close = np.where(ended, when[last], np.where(followed, np.roll(origin, -1), np.inf))
    running, close = close > ends[owner], np.minimum(close, ends[owner])
    begin = np.maximum(origin, watched_from[owner])

    failed = kind == Kind.FAILURE
    watched = (when > begin[spell]) & (when <= close[spell])
    guessed = unknown[owner] & (kind[first] == _OPENING)
    kept = close > begin
    # Spells of known age are not mixed with guesses, unless the guesses hold most of the log.
    if 2 * (failed & watched & guessed[spell]).sum() <= (failed & watched).sum():
        kept &= ~guessed
    late, early = when > close[spell], when < watched_from[asset]
    lost = failed & ~(watched & kept[spell]) & ~late & ~early
    left_out = {
        "failures_without_start": int((lost & guessed[spell]).sum()),
        "zero_length": int((lost & ~guessed[spell]).sum()),
        "before_start": int((failed & early & ~late).sum()),
        "after_end": int((failed & late).sum()),
    }
    age, place = (when - origin[spell]) / clock.per_unit, (np.cumsum(kept) - 1)[spell]
    failed, serviced = (rows & watched & kept[spell] for rows in (failed, kind == Kind.SERVICE))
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
    """For each asset: when it was new, whether that is a guess, and when watching began."""

    def earliest(rows: BoolArray) -> FloatArray:
        found = np.full(assets, np.inf)
        np.minimum.at(found, asset[rows], when[rows])
        return found

    first, start = earliest(kind >= 0), -np.inf if clock.start is None else clock.start
    installed = earliest(kind == Kind.INSTALL) == first
    # A machine with a record before data.start wasn't new then.
    unknown = clock.dated & ~installed & ((clock.start is None) | (first < start))
    opens = np.where(installed | unknown, first, start if clock.dated else 0.0)
    # After a failure, 'start' is the machine starting again.
    entered = earliest(kind == Kind.START)
    entered = np.where(entered < earliest(kind == Kind.FAILURE), entered, -np.inf)
    return opens, unknown, np.maximum(entered, start)
