"""A failure-free time as an uncertain quantity, and the support that the data gives it."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from studyrunner.errors import FitError
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.families import FAMILIES
from studyrunner.life.estimation.fit import Fitted, fit_life
from studyrunner.life.estimation.mle import MaximumLikelihood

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

    def fit(gap: float) -> Fitted:
        held = {"location": first * (1 - gap)}
        found = fit_life(binned, "weibull3", FAMILIES["weibull3"], "mle", MaximumLikelihood(), held)
        return replace(found, data=data)

    with suppress(FitError):
        middles = np.sqrt(_EDGES[1:] * _EDGES[:-1]).tolist()
        logs = np.array([-fit(gap).aicc / 2 for gap in middles]) + np.log(np.diff(_EDGES))
        if np.isfinite(logs).all():
            shares = np.r_[0.0, np.cumsum(special.softmax(logs))]
            gaps = np.interp(_QUANTILES, shares, _EDGES).tolist()
            return Threshold([fit(gap) for gap in gaps], -2 * float(special.logsumexp(logs)))
    return None
