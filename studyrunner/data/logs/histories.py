"""Convert one component's events to the failure history of each machine."""

import numpy as np

from studyrunner.arrays import FloatArray, IntArray
from studyrunner.data.logs.clock import Clock
from studyrunner.data.logs.renewals import Events
from studyrunner.life.data import LifeData
from studyrunner.life.recurrent.renewal_trend import History


def history(
    events: Events, clock: Clock, lives: LifeData, asset: IntArray, began: FloatArray
) -> History:
    """The failure times and the observation period of each machine.

    `asset` and `began` give the asset and the start of each lifetime in `lives`. Two failure
    records at the same time count as two failures.

    A machine is observed from its first event, or from data.start if that is later. If the first
    event is a failure, the machine was already in service, so data.start is used even if it is
    earlier.
    """
    events = events.take(np.lexsort((events.failed, events.when, events.asset)))
    machines, first, machine = np.unique(events.asset, return_index=True, return_inverse=True)
    opens = events.when[first]
    if clock.start is not None:
        opens = np.where(events.failed[first], clock.start, np.maximum(opens, clock.start))
    age = (events.when - opens[machine]) / clock.per_unit
    observed_for = (clock.ends[machines] - opens) / clock.per_unit
    counted = events.failed & (age > 0) & (age <= observed_for[machine])
    fitted_at = (began - opens[np.searchsorted(machines, asset)]) / clock.per_unit
    return History(age[counted], machine[counted], observed_for, lives, fitted_at)
