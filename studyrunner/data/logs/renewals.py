"""Convert replacement events to the lifetimes between them."""

from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class Events:
    """Replacements in any order, at a time in seconds or at a meter reading."""

    asset: IntArray
    group: IntArray
    when: FloatArray
    failed: BoolArray
    row: IntArray
    """Each event's row in the log. The rows of a failure log are numbered after the log's."""

    def take(self, rows: IntArray | BoolArray | slice) -> "Events":
        return Events(*(column[rows] for column in vars(self).values()))


@dataclass(frozen=True)
class Renewals:
    """Lifetimes, sorted by component, asset and start."""

    asset: IntArray
    group: IntArray
    start: FloatArray
    end: FloatArray
    failed: BoolArray
    begun_by: IntArray
    """The row of the event that began each life. Of simultaneous events, a non-failure is used."""
    ended_by: IntArray
    """The row of the event that closed each life; -1 if it is still running."""
    left_out: dict[str, int]


def renewals(events: Events, start: float | None, ends: FloatArray) -> Renewals:
    """The lifetimes between successive replacements of each component on each asset.

    `ends` holds the end of observation for each asset.
    """
    late = events.when > ends[events.asset]
    events = events.take(~late)
    # Failures sort first among simultaneous events, so the one that is kept says if any failed.
    events = events.take(np.lexsort((~events.failed, events.when, events.asset, events.group)))
    repeat = _follows(events) & (events.when == np.roll(events.when, 1))
    # A failure with its replacement is one event; only a second record of one kind is a duplicate.
    duplicate = repeat & (events.failed == np.roll(events.failed, 1))
    last = events.row.max(initial=0) + 1
    begun_by = (
        np.minimum.reduceat(events.row + last * events.failed, np.flatnonzero(~repeat)) % last
    )
    events = events.take(~repeat)

    follows = _follows(events)
    closed = np.roll(follows, -1)
    end = np.where(closed, np.roll(events.when, -1), ends[events.asset])
    failed = closed & np.roll(events.failed, -1)
    ended_by = np.where(closed, np.roll(events.row, -1), -1)
    empty = end == events.when
    early = ~empty & (end <= (-np.inf if start is None else start))
    keep = ~empty & ~early
    left_out = {
        "before_first_event": int((~follows).sum()),
        "failures_without_start": int((~follows & events.failed).sum()),
        "duplicates": int(duplicate.sum()),
        "zero_length": int(empty.sum()),
        "before_start": int(early.sum()),
        "after_end": int(late.sum()),
    }
    kept = events.take(keep)
    return Renewals(
        kept.asset,
        kept.group,
        kept.when,
        end[keep],
        failed[keep],
        begun_by[keep],
        ended_by[keep],
        left_out,
    )


def _follows(events: Events) -> BoolArray:
    """Whether each sorted event has an earlier one for the same asset and component."""
    follows = np.zeros(len(events.when), bool)
    follows[1:] = (np.diff(events.asset) == 0) & (np.diff(events.group) == 0)
    return follows
