"""Failure ages that were rounded to a grid, such as whole months."""

from dataclasses import replace

import numpy as np

from studyrunner.life.data import LifeData

_MOST_DISTINCT = 0.8  # of the failures: with fewer ties, a grid is too fine to matter


def grid_step(data: LifeData) -> float | None:
    """The step of which every failure age is a multiple, if many are tied."""
    ages = np.unique(data.time[data.failed])
    if data.after is not None or not 1 < len(ages) <= _MOST_DISTINCT * data.failures:
        return None
    for step in np.diff(ages, prepend=0.0).min() / np.arange(1, 6):
        if np.abs(ages / step - np.round(ages / step)).max() < 1e-3:
            return float(step)
    return None


def as_windows(data: LifeData, step: float) -> list[LifeData]:
    """The lives if their failures were rounded up, and if to the nearest step but never to 0."""
    readings = []
    for later in (0.0, step / 2):
        time = np.where(data.failed, data.time + later, data.time)
        after = np.where(data.time < 1.5 * step, 0.0, time - step)
        after = np.where(data.failed, np.maximum(after, data.entered), time)
        readings.append(replace(data, time=time, after=after).canonical())
    return readings
