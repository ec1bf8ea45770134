"""A failure-free time as an uncertain quantity, and the support that the data gives it."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.errors import FitError
from studyrunner.life.data import LifeData
from studyrunner.life.estimation.fit import Fitted, fit_at_locations

_EDGES = np.geomspace(1e-3, 1, 13)  # gaps before the first failure, as shares of its age
_QUANTILES = np.array([1 / 2, 1 / 6, 5 / 6])


@dataclass(frozen=True)
class Threshold:
    fits: list[Fitted]
    """Three equally probable three-parameter Weibulls, the one with the median location first."""
    aicc: float
    """From the mean likelihood over all locations up to the first failure, not the greatest."""


def threshold_of(data: LifeData, binned: LifeData) -> Threshold | None:
    """None if some location has no fit. The fits are made on `binned`, which may be `data`."""
    first = float(data.time[data.failed].min())

    def fits(gaps: FloatArray) -> list[Fitted]:
        return [replace(fit, data=data) for fit in fit_at_locations(binned, first * (1 - gaps))]

    with suppress(FitError):
        middles = fits(np.sqrt(_EDGES[1:] * _EDGES[:-1]))
        logs = np.array([-fit.aicc / 2 for fit in middles]) + np.log(np.diff(_EDGES))
        if np.isfinite(logs).all():
            total = np.logaddexp.reduce(logs)
            shares = np.r_[0.0, np.cumsum(np.exp(logs - total))]
            return Threshold(fits(np.interp(_QUANTILES, shares, _EDGES)), -2 * float(total))
    return None
