"""Choose the form of the model that the readings support, and fit it."""

import math
from dataclasses import dataclass

import numpy as np

from studyrunner.study.wear.models.gamma import GammaLikelihood, GammaProcess
from studyrunner.study.wear.models.paths import Paths
from studyrunner.study.wear.models.wiener import WienerProcess
from studyrunner.study.wear.models.wiener_fit import WienerGrid

Process = GammaProcess | WienerProcess
_AT_ONE_PERCENT = 5.41  # the likelihood-ratio statistic for a variance against 0
_CURVED = 9.0  # the same for the power, set high because steps are seldom quite normal
_LEAST_CURVATURE = 0.05  # of the log of the power
_FEWEST_FOR_TESTS = 3  # steps beyond the first of each path
_MOST_REGULAR = 1e4  # the shape of a mean step, beyond which a gamma process is a normal one


@dataclass(frozen=True, eq=False)
class Fitted:
    process: Process
    draws: Process
    loglik: float
    rates_differ: bool
    """Whether the readings reject one rate for all units."""
    is_wearing: bool
    """Whether the wear seen is clearly more than scatter and gauge error."""

    @property
    def name(self) -> str:
        return "gamma" if isinstance(self.process, GammaProcess) else "wiener"


def fit_process(paths: Paths, model: str) -> Fitted:
    """The process for `wear.model`. A gamma process gives way where it can't explain the steps."""
    own_rates, grid = model not in ("gamma", "wiener"), WienerGrid.of(paths)
    testable = np.maximum(paths.count - 2, 0).sum() >= _FEWEST_FOR_TESTS
    if testable and (curved := WienerGrid.curved(paths, grid.loglik.max() + _CURVED / 2)):
        power = curved.fit(own_rates=True, gauge_error=True)[0].power
        grid = curved if abs(math.log(power)) > _LEAST_CURVATURE else grid
    backward = bool((paths.steps <= 0).any())
    noisy = testable and grid.evidence_of_gauge_error > _AT_ONE_PERCENT
    differ, straight = grid.evidence_of_own_rates > _AT_ONE_PERCENT, len(grid.powers) == 1
    with_error = noisy or (model != "wiener" and (backward or not straight))
    process, draws, loglik = grid.fit(own_rates, with_error)
    time = np.ptp(paths.age**process.power, axis=1)
    scatter = (process.sigma**2 * time + 2 * process.gauge_error**2 * (time > 0)).sum() ** 0.5
    wearing = bool(process.mu > 0 and process.mu * time.sum() > 3 * scatter)
    if not backward and (model == "gamma" or (own_rates and straight and not noisy)):
        likelihood = GammaLikelihood(paths, process.power)
        gamma, gamma_draws = likelihood.fit(own_rates)
        mean_shape = gamma.alpha * likelihood.time.sum() / likelihood.steps
        if model == "gamma" or mean_shape < _MOST_REGULAR:
            return Fitted(gamma, gamma_draws, likelihood.of(gamma), differ, True)
    return Fitted(process, draws, loglik, differ, wearing)
