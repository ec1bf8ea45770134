"""The parts that are in place at a log's end."""

import numpy as np

from studyrunner.arrays import BoolArray
from studyrunner.data.logs.clock import Clock
from studyrunner.data.logs.renewals import Events
from studyrunner.data.reading import InService


def in_service(events: Events, clock: Clock, assets: list[str], gone: BoolArray) -> InService:
    """Of one component's events. By dates, every part is aged up to the log's last day."""
    events = events.take((events.when <= clock.ends[events.asset]) & ~gone[events.asset])
    fitted = np.full(len(assets), -np.inf)
    np.maximum.at(fitted, events.asset, events.when)
    own, as_of = (
        np.flatnonzero(np.isfinite(fitted)),
        float(clock.ends.max()) if clock.dated else None,
    )
    ages = ((clock.ends[own] if as_of is None else as_of) - fitted[own]) / clock.per_unit
    return InService([assets[place] for place in own.tolist()], ages, as_of)
