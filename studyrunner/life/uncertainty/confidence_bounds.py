"""Confidence bounds on a fit's reliability at an age, and on its quantiles.

Both come from one confidence band, read in two directions. Where the delta method fails in one
direction, the other is used.
"""

import numpy as np

from studyrunner.arrays import FloatArray, quiet
from studyrunner.life.estimation.fit import Fitted

_HAZARDS = np.geomspace(1e-12, 700, 2000)


@quiet
def reliability_bounds(
    fit: Fitted, ages: FloatArray, level: float
) -> tuple[FloatArray, FloatArray]:
    if set(fit.life.distribution.thresholds) - set(fit.fixed):  # ln H is -inf before a threshold
        early, late = fit.band(lambda life: life.age_at(_HAZARDS), level)
        most = np.interp(ages, np.minimum.accumulate(early[::-1])[::-1], _HAZARDS, left=0.0)
        least = np.interp(ages, np.maximum.accumulate(late), _HAZARDS, left=0.0)
    else:
        hazard = fit.life.cumulative_hazard(ages)
        band = fit.band(lambda life: life.cumulative_hazard(ages), level)
        certain = (hazard == 0) | np.isinf(hazard)
        least, most = np.where(certain, hazard, np.array(band))
    return np.asarray(np.exp(-most)), np.asarray(np.exp(-least))


@quiet
def quantile_bounds(fit: Fitted, shares: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
    low, high = fit.band(lambda life: life.quantile(shares), level)
    if (never := np.isinf(fit.life.quantile(shares))).any():  # more than the share that can fail
        first, last = fit.life.quantile_of_failures(np.array([1e-6, 1 - 1e-9]))
        ages = np.geomspace(first, last, 2000)
        failed = np.maximum.accumulate(1 - reliability_bounds(fit, ages, level)[0])
        low = np.where(never, np.interp(shares, failed, ages, right=np.inf), low)
        high = np.where(never, np.inf, high)
    return np.asarray(low), np.asarray(high)
