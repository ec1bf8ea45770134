"""One component's events as each machine's history of failures."""

import numpy as np

from studyrunner.arrays import FloatArray, IntArray
from studyrunner.data.logs.clock import Clock
from studyrunner.data.logs.renewals import Events
from studyrunner.life.data import LifeData
from studyrunner.life.recurrent.renewal_trend import History


def history(
    events: Events, clock: Clock, lives: LifeData, asset: IntArray, began: FloatArray
) -> History:
    """`asset` and `began` belong to the lives. Two failure records at one time count as two.

    A machine is watched from its first event, or from data.start if that is later. If its first
    event is a failure it was in service before, so then data.start counts even if it is earlier.
    """
    events = events.take(np.lexsort((events.failed, events.when, events.asset)))
    machines, first, machine = np.unique(events.asset, return_index=True, return_inverse=True)
    opens = events.when[first]
    if clock.start is not None:
        opens = np.where(events.failed[first], clock.start, np.maximum(opens, clock.start))
    age = (events.when - opens[machine]) / clock.per_unit
    watched = (clock.ends[machines] - opens) / clock.per_unit
    counted = events.failed & (age > 0) & (age <= watched[machine])
    fitted_at = (began - opens[np.searchsorted(machines, asset)]) / clock.per_unit
    return History(age[counted], machine[counted], watched, lives, fitted_at)
