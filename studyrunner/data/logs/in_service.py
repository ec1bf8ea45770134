"""The parts that are still installed at the end of a log."""

import numpy as np

from studyrunner.arrays import BoolArray
from studyrunner.data.logs.clock import Clock
from studyrunner.data.logs.renewals import Events
from studyrunner.data.reading import InService


def in_service(events: Events, clock: Clock, assets: list[str], gone: BoolArray) -> InService:
    """The assets and ages of one component's installed parts.

    In a log with dates, every age is counted up to the log's last day.
    """
    events = events.take((events.when <= clock.ends[events.asset]) & ~gone[events.asset])
    fitted = np.full(len(assets), -np.inf)
    np.maximum.at(fitted, events.asset, events.when)
    installed_on, as_of = (
        np.flatnonzero(np.isfinite(fitted)),
        float(clock.ends.max()) if clock.dated else None,
    )
    ages = (
        (clock.ends[installed_on] if as_of is None else as_of) - fitted[installed_on]
    ) / clock.per_unit
    return InService([assets[place] for place in installed_on.tolist()], ages, as_of)
