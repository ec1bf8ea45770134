"""Random draws of a fit's parameters, which represent the sampling error."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import FloatArray, Numeric, quiet
from studyrunner.life.distributions.base import Distribution, Lifetime
from studyrunner.life.distributions.compound import Compound
from studyrunner.life.distributions.families import Gamma, Gompertz, LogLocationScale, Weibull3
from studyrunner.life.estimation import compound_mle
from studyrunner.life.estimation.batching import map_groups
from studyrunner.life.estimation.estimator import in_range
from studyrunner.life.estimation.fit import Fitted
from studyrunner.life.estimation.likelihood import Likelihood
from studyrunner.life.estimation.mle import MaximumLikelihood, has_profile
from studyrunner.life.estimation.refit import has_covariance
from studyrunner.life.uncertainty.bootstrap import can_simulate, resampled_estimates

_FEW_FAILURES, _MOST_WEIGHED = 50, 2000


@dataclass(frozen=True)
class Draws:
    method: str
    lives: Lifetime
    """A row for each resample that had a fit."""
    no_fit: int


@quiet
def draw_parameters_batch(wanted: Sequence[tuple[Fitted, int]], seed: int) -> list[Draws]:
    """The draws for each pair of a fit and a number of samples.

    Compound distributions are refitted in one batch, which is faster.
    """
    kinds = [
        isinstance(fit.life.distribution, Compound)
        and not _needs_likelihood_draws(fit)
        and (fit.life.distribution, *fit.fixed.items())
        for fit, _ in wanted
    ]

    def draw_batch(compound: object, places: list[int]) -> list[Draws]:
        batch = [wanted[place] for place in places]
        if not (compound and isinstance(family := batch[0][0].life.distribution, Compound)):
            return [_draw_single(fit, samples, seed) for fit, samples in batch]
        fits = [(fit.data, np.array(fit.life.values), samples) for fit, samples in batch]
        rows = compound_mle.resampled(family, batch[0][0].fixed, fits, seed)
        return [
            _valid_draws(fit, "case_bootstrap", r) for (fit, _), r in zip(batch, rows, strict=True)
        ]

    return map_groups(kinds, draw_batch)


def draw_parameters(fit: Fitted, samples: int, seed: int) -> Draws:
    return draw_parameters_batch([(fit, samples)], seed)[0]


def is_nearly_normal(fit: Fitted) -> bool:
    """Whether the fit has so many failures that its likelihood has one regular peak."""
    family = fit.life.distribution
    regular = isinstance(family, LogLocationScale | Gamma | Gompertz | Weibull3)
    regular &= all(name in fit.fixed for name in family.thresholds)
    many = fit.data.failures >= _FEW_FAILURES and type(fit.estimator) is MaximumLikelihood
    # A larger sample isn't refitted anyway: it is drawn from the covariance.
    return regular and many and fit.data.rows <= _MOST_WEIGHED and has_covariance(fit)


def _needs_likelihood_draws(fit: Fitted) -> bool:
    """Whether this is a one-parameter likelihood fit to censored data with few failures."""
    scarce = fit.data.suspensions > 0 and fit.data.failures < _FEW_FAILURES
    return scarce and len(fit.coordinates.free) == 1 and type(fit.estimator) is MaximumLikelihood


def _draw_single(fit: Fitted, samples: int, seed: int) -> Draws:
    rng, data = np.random.default_rng(seed), fit.data
    if _needs_likelihood_draws(fit):
        method, rows = "likelihood_ratio", _likelihood_draws(fit, samples, rng)
    elif (data.units if data.after is None else data.rows) > _most_refitted(fit):
        method, rows = "asymptotic", _normal_draws(fit, samples, rng)
    else:
        method = "parametric_bootstrap" if can_simulate(data) else "case_bootstrap"
        rows = resampled_estimates(fit.life, fit.estimator, data, fit.fixed, samples, rng)
        rows = _pivotal_draws(fit, rows)
    return _valid_draws(fit, method, rows)


def _valid_draws(fit: Fitted, method: str, rows: FloatArray) -> Draws:
    samples, rows = len(rows), rows[in_range(fit.life.distribution, rows)]
    for column, name in enumerate(fit.params):
        if name in fit.fixed:
            rows[:, column] = fit.fixed[name]
    return Draws(method, Lifetime.of_rows(fit.life.distribution, rows), samples - len(rows))


def is_calibrated(family: Distribution) -> bool:
    """Whether this family's confidence intervals are known to be accurate in small samples."""
    return isinstance(family, LogLocationScale | Gamma | Gompertz | Compound)


def _likelihood_draws(fit: Fitted, samples: int, rng: np.random.Generator) -> FloatArray:
    """Draws of one parameter, such that the signed root likelihood ratio is standard normal.

    With a known shape and few failures, the estimate changes in steps of one failure, and resamples
    without failures have no fit. A bootstrap then misses one side of the confidence interval.
    """
    coordinates, data = fit.coordinates, fit.data
    likelihood = Likelihood.of(
        fit.life.distribution, data.condensed() if data.rows > 5000 else data
    )
    steps = np.sqrt(fit.spread[0, 0]) * np.sinh(np.linspace(-4, 4, 161))
    points = coordinates.encode(fit.life.values) + steps[:, None]
    heights = likelihood(*coordinates.decode(points))
    roots = np.sign(steps) * np.sqrt(2 * np.minimum(heights.max() - heights, 1e6))
    drawn = np.interp(rng.standard_normal(samples), np.maximum.accumulate(roots), points[:, 0])
    return coordinates.rows(drawn[:, None])


def _most_refitted(fit: Fitted) -> int:
    """The largest sample that can be refitted a thousand times in about half a second."""
    family = fit.life.distribution
    if type(fit.estimator) is not MaximumLikelihood or has_profile(family, fit.data, fit.fixed):
        return 2000
    if isinstance(family, Weibull3):
        return 50 if fit.data.after is None and "scale" not in fit.fixed else 0
    return 100 if isinstance(family, Gamma) else 200


def _pivotal_draws(fit: Fitted, rows: FloatArray) -> FloatArray:
    """Bootstrap estimates converted to generalized pivotal quantities (Weerahandi, 1993).

    Each result is the true value that would give the actual estimate, if the estimate had that
    resample's error. With ln t = mu + sigma·z, the errors (mu* - mu)/sigma* and sigma*/sigma don't
    depend on the true values, exactly so for complete data. Inverting them removes the small-sample
    bias that plain percentiles double.
    """
    family = fit.life.distribution
    line: LogLocationScale | _ApproximateLocationScale
    if isinstance(family, LogLocationScale):
        line = family
    elif isinstance(family, Gamma | Gompertz) and not fit.fixed:
        oldest = fit.data.time[fit.data.failed].max()
        line = _ApproximateLocationScale(
            family, min(float(fit.life.cumulative_hazard(oldest)), 1.0)
        )
    else:
        return rows
    mu, sigma = line.to_line(*fit.life.values)
    drawn_mu, drawn_sigma = line.to_line(*rows.T)
    ratio = sigma / drawn_sigma
    return np.column_stack(line.from_line(mu - (drawn_mu - mu) * ratio, sigma * ratio))


@dataclass(frozen=True)
class _ApproximateLocationScale:
    """A gamma or Gompertz distribution as a location and a scale of ln t, from two quantiles."""

    family: Distribution
    hazard: float
    """The cumulative hazard at the later quantile."""

    def to_line(self, *params: Numeric) -> tuple[Numeric, Numeric]:
        early, late = (np.log(self.family.age_at(self.hazard / k, *params)) for k in (10, 1))
        return late, late - early

    def from_line(self, mu: Numeric, sigma: Numeric) -> tuple[Numeric, ...]:
        gamma = isinstance(self.family, Gamma)
        # Shapes in order of rising spread. A Gompertz is never wider than an exponential.
        logs = np.linspace(16, -4, 600) if gamma else 7 - np.geomspace(600, 1, 600)
        spreads = self.to_line(np.exp(logs), 1.0)[1]
        shape = np.exp(np.interp(np.log(sigma), np.log(spreads), logs))
        scale = np.exp(mu) / self.family.age_at(self.hazard, shape, 1.0)
        return shape, scale if gamma else 1 / scale


def _normal_draws(fit: Fitted, samples: int, rng: np.random.Generator) -> FloatArray:
    family, coordinates, spread = fit.life.distribution, fit.coordinates, fit.spread
    if not np.isfinite(spread).all():
        return np.full((samples, len(fit.params)), np.nan)
    variances, axes = np.linalg.eigh(spread)
    # The symmetric root is the same whichever signs the solver gives the axes.
    root = axes * np.sqrt(np.maximum(variances, 0.0)) @ axes.T
    steps = rng.standard_normal((samples, len(spread))) @ root
    rows = coordinates.rows(coordinates.encode(fit.life.values) + steps)
    if isinstance(family, LogLocationScale) and len(spread) == 2:
        # Heavy censoring bends the likelihood's ridge in (mu, ln sigma). Rotating the probability
        # plot's line about its most precisely estimated point follows the bend.
        mu, sigma = family.to_line(*fit.life.values)
        drawn_mu, drawn_sigma = family.to_line(*rows.T)
        turn, shift = np.log(drawn_sigma / sigma), drawn_mu - mu
        lever = shift @ turn / (turn @ turn)
        bent = mu + lever * np.expm1(turn) + (shift - lever * turn) * np.exp(turn)
        rows = np.column_stack(family.from_line(bent, drawn_sigma))
    for column, name in enumerate(family.parameters):
        if name in family.thresholds:
            rows[:, column] = np.maximum(rows[:, column], 0.0)
    return rows
