"""The first periods of a log: the time before each position's first event."""

import numpy as np
from scipy import special

from studyrunner.arrays import BoolArray, IntArray
from studyrunner.data.lives import Roles, status
from studyrunner.data.logs.clock import Clock
from studyrunner.data.logs.event_kinds import INSTALLATIONS
from studyrunner.data.logs.observation import Observation
from studyrunner.data.logs.renewals import Events
from studyrunner.data.tables.dates import DAY, as_text
from studyrunner.life.positions.first_periods import FirstPeriods

_IMPLAUSIBLE = 0.01  # a probability
_NEARLY_ALL = 0.95


def installations(roles: Roles, events: Events) -> IntArray:
    """The rows whose event type is a word for an installation that never follows another event."""
    if "status" not in roles.chosen:
        return np.empty(0, np.intp)
    cells, codes = roles.table.columns[roles.chosen["status"]].coded()
    events, first = _in_order(events)
    logged = events.row < len(codes)
    later = set(codes[events.row[logged & ~first]].tolist())
    words = [n for n, cell in enumerate(cells) if status.token(cell) in INSTALLATIONS]
    return np.flatnonzero(np.isin(codes, [code for code in words if code not in later]))


def _in_order(events: Events) -> tuple[Events, BoolArray]:
    """The events by position and time, failures first, and which are at a position's first time."""
    events = events.take(np.lexsort((~events.failed, events.when, events.asset, events.group)))
    begins = (np.diff(events.asset, prepend=-1) != 0) | (np.diff(events.group, prepend=-1) != 0)
    return events, events.when == events.when[begins][np.cumsum(begins) - 1]


def first_periods(
    events: Events, clock: Clock, seen: Observation, installed: IntArray, listed: int | None
) -> FirstPeriods:
    """The first periods of one component.

    `installed` holds the rows that are installations. `listed` is the number of positions that the
    list of assets adds.
    """
    events, at_first = _in_order(events.take(events.when <= clock.ends[events.asset]))
    later = events.take(~at_first)
    seen = seen.of_component(events.asset, events.when, clock)
    first = events.take(np.unique(events.asset, return_index=True)[1])
    opens, ends = seen.opens[first.asset], clock.ends[first.asset]
    length = first.when - opens
    planned = ~first.failed & (length > 0) & ~np.isin(first.row, installed)
    failed = first.failed & (length >= 0)
    # A failure that begins its asset's observation has no time at risk to be counted against.
    if (counted := failed & ~(seen.at_first_record[first.asset] & (length == 0))).any() or (
        later.failed.any()
    ):
        failed = counted
    if not seen.from_new and _mark_beginnings(int(planned.sum()), int(failed.sum()), later):
        planned[:] = False
    unknown_age = (planned | failed) & (ends > opens)
    others = np.maximum(ends - np.maximum(opens, first.when), 0.0)[~unknown_age]
    return FirstPeriods(
        length=length[unknown_age] / clock.per_unit,
        failed=failed[unknown_age],
        window=(ends - opens)[unknown_age] / clock.per_unit,
        other_windows=others / clock.per_unit,
        usual_window=float(np.mean(clock.ends - seen.opens)) / clock.per_unit,
        listed_without_event=listed,
        most_without_event=max(seen.most_assets - len(first.asset), 0),
        names_assets=seen.names_assets,
        from_new=seen.from_new,
        quiet_start=_shown(seen.start, clock) if seen.quiet_start else None,
    )


def _shown(time: float, clock: Clock) -> str:
    return as_text(np.array([time // DAY * DAY]))[0] if clock.dated else f"the reading {time:g}"


def _mark_beginnings(planned: int, failed: int, later: Events) -> bool:
    """Whether so many first events are planned that they must be installations.

    Nearly all must be planned, and far more often than the later events. The second alone proves
    nothing, as a short log cuts off the long lives that end in a planned replacement.
    """
    if planned <= _NEARLY_ALL * (planned + failed) or len(later.failed) < planned + failed:
        return False
    share = (np.count_nonzero(~later.failed) + 1) / (len(later.failed) + 2)
    return bool(special.bdtrc(planned - 1, planned + failed, share) < _IMPLAUSIBLE)
