"""A maximum-likelihood fit that starts from another: with first periods, or with a held mode."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studyrunner.arrays import FloatArray, IntArray, quiet
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.estimation.estimator import in_range
from studyrunner.life.estimation.fit import Fitted
from studyrunner.life.estimation.likelihood import Likelihood
from studyrunner.life.estimation.newton import inverse_curvature, maximize
from studyrunner.life.positions.stationary import Positions

_MOST_ROWS = 2000  # more are binned
_PROPOSALS, _FREEDOM = 5, 5  # for each draw, and the t distribution's degrees of freedom
_WORST_CONDITION = 1e12


@dataclass(frozen=True, eq=False)
class Refitted(Fitted):
    """`loglik` and the other measures of quality are those of the lifetimes alone."""

    start: Fitted
    positions: Positions | None
    free_covariance: FloatArray

    @cached_property
    def spread(self) -> FloatArray:
        return self.free_covariance

    @cached_property
    def p_value(self) -> float | None:
        return self.start.p_value

    def draws(self, samples: int, rng: np.random.Generator) -> Lifetime:
        return likelihood_draws(self, samples, rng, self.positions)


def has_covariance(fit: Fitted) -> bool:
    return _is_regular(fit.spread)


def _is_regular(covariance: FloatArray) -> bool:
    return bool(np.isfinite(covariance).all() and np.linalg.cond(covariance) < _WORST_CONDITION)


@quiet
def likelihood_draws(
    fit: Fitted, samples: int, rng: np.random.Generator, positions: Positions | None = None
) -> Lifetime:
    """Draws from the likelihood, by importance resampling from a t distribution.

    A normal distribution would miss the bend that heavy censoring gives the likelihood, and would
    repeat the bias of the estimate.
    """
    size, count = len(fit.spread), _PROPOSALS * samples
    steps = rng.standard_normal((count, size))
    steps /= np.sqrt(rng.chisquare(_FREEDOM, (count, 1)) / _FREEDOM)
    steps[0] = 0.0  # so that one proposal is sure to be valid
    points = fit.coordinates.encode(fit.life.values) + steps @ np.linalg.cholesky(fit.spread).T
    logs = _loglik(fit, positions)(points)
    logs += (_FREEDOM + size) / 2 * np.log1p((steps**2).sum(axis=1) / _FREEDOM)
    weights = np.exp(logs - logs.max())
    # Truncated weights (Ionides, 2008) keep a flat far tail from taking all the draws.
    totals = np.cumsum(np.minimum(weights, weights.mean() * np.sqrt(count)))
    chosen = np.searchsorted(totals, (np.arange(samples) + 0.5) / samples * totals[-1])
    return Lifetime.of_rows(fit.life.distribution, fit.coordinates.rows(points[chosen]))


def _loglik(fit: Fitted, positions: Positions | None) -> Callable[[FloatArray], FloatArray]:
    """The log-likelihood of the lifetimes and the first periods, at rows of coordinates."""
    family, data = fit.life.distribution, fit.data
    lifetimes = Likelihood.of(
        family, data.condensed(_MOST_ROWS) if data.rows > _MOST_ROWS else data
    )

    def loglik(points: FloatArray) -> FloatArray:
        rows = fit.coordinates.rows(points)
        lives = Lifetime.of_rows(family, rows)
        total = lifetimes(*lives.values) + (positions.loglik(lives) if positions else 0.0)
        return np.where(in_range(family, rows), total, -np.inf)

    return loglik


@quiet
def refit(start: Fitted, positions: Positions | None) -> Refitted | None:
    """The fit to the lifetimes and any first periods together; None if there is no maximum."""
    loglik, coordinates = _loglik(start, positions), start.coordinates
    size = start.data.failures + (len(positions.first.length) if positions else 0)

    def objective(points: FloatArray, _: IntArray) -> FloatArray:
        return loglik(points.reshape(-1, points.shape[-1])).reshape(points.shape[:-1]) / size

    (point,) = maximize(objective, coordinates.encode(start.life.values)[None])
    if not np.isfinite(point).all():
        return None
    covariance = inverse_curvature(objective, point) / size
    if not _is_regular(covariance):
        return None
    life = Lifetime(start.life.distribution, tuple(coordinates.rows(point).tolist()))
    same = (start.data, start.estimator, start.fixed)
    return Refitted(start.distribution, start.method, life, *same, start, positions, covariance)
