"""Parameter values that the data can't rule out, as many as asked for."""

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
from studyrunner.life.uncertainty.bootstrap import can_simulate, resampled_estimates

_FEW_FAILURES = 50


@dataclass(frozen=True)
class Draws:
    method: str
    lives: Lifetime
    """A row for each resample that had a fit."""
    no_fit: int


@quiet
def draw_parameters_batch(wanted: Sequence[tuple[Fitted, int]], seed: int) -> list[Draws]:
    """So many for each fit. Compound lives are refitted together, which is quicker."""
    kinds = [
        isinstance(fit.life.distribution, Compound)
        and not _has_one_scarce(fit)
        and (fit.life.distribution, *fit.fixed.items())
        for fit, _ in wanted
    ]

    def together(compound: object, places: list[int]) -> list[Draws]:
        own = [wanted[place] for place in places]
        if not (compound and isinstance(family := own[0][0].life.distribution, Compound)):
            return [_drawn(fit, samples, seed) for fit, samples in own]
        fits = [(fit.data, np.array(fit.life.values), samples) for fit, samples in own]
        rows = compound_mle.resampled(family, own[0][0].fixed, fits, seed)
        return [_kept(fit, "case_bootstrap", r) for (fit, _), r in zip(own, rows, strict=True)]

    return map_groups(kinds, together)


def draw_parameters(fit: Fitted, samples: int, seed: int) -> Draws:
    return draw_parameters_batch([(fit, samples)], seed)[0]


def _has_one_scarce(fit: Fitted) -> bool:
    """One free parameter, and few failures among suspensions."""
    scarce = fit.data.suspensions > 0 and fit.data.failures < _FEW_FAILURES
    return scarce and len(fit.coordinates.free) == 1 and type(fit.estimator) is MaximumLikelihood


def _drawn(fit: Fitted, samples: int, seed: int) -> Draws:
    rng, data = np.random.default_rng(seed), fit.data
    if _has_one_scarce(fit):
        method, rows = "likelihood_ratio", _likelihood_draws(fit, samples, rng)
    elif (data.units if data.after is None else data.rows) > _most_refitted(fit):
        method, rows = "asymptotic", _normal_draws(fit, samples, rng)
    else:
        method = "parametric_bootstrap" if can_simulate(data) else "case_bootstrap"
        rows = resampled_estimates(fit.life, fit.estimator, data, fit.fixed, samples, rng)
        rows = _inverted(fit, rows)
    return _kept(fit, method, rows)


def _kept(fit: Fitted, method: str, rows: FloatArray) -> Draws:
    samples, rows = len(rows), rows[in_range(fit.life.distribution, rows)]
    for column, name in enumerate(fit.params):
        if name in fit.fixed:
            rows[:, column] = fit.fixed[name]
    return Draws(method, Lifetime.of_rows(fit.life.distribution, rows), samples - len(rows))


def is_calibrated(family: Distribution) -> bool:
    """Whether the ranges for this family are known to hold in a small sample."""
    return isinstance(family, LogLocationScale | Gamma | Gompertz | Compound)


def _likelihood_draws(fit: Fitted, samples: int, rng: np.random.Generator) -> FloatArray:
    """For one parameter: values whose signed root likelihood ratio is a standard normal draw.

    With a known shape, an estimate from a few failures moves in whole failures, and its resamples
    with none have no fit. A bootstrap then misses one whole side.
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


def _inverted(fit: Fitted, rows: FloatArray) -> FloatArray:
    """From each resample's estimate to the truth that would have erred as much to give our own.

    With ln t = mu + sigma·z, the errors (mu* - mu)/sigma* and sigma*/sigma don't depend on the
    truth, exactly so for complete data. Undoing them removes the small-sample bias that plain
    percentiles double (generalized pivotal quantities: Weerahandi, 1993).
    """
    family = fit.life.distribution
    line: LogLocationScale | _NearlyStraight
    if isinstance(family, LogLocationScale):
        line = family
    elif isinstance(family, Gamma | Gompertz) and not fit.fixed:
        oldest = fit.data.time[fit.data.failed].max()
        line = _NearlyStraight(family, min(float(fit.life.cumulative_hazard(oldest)), 1.0))
    else:
        return rows
    mu, sigma = line.to_line(*fit.life.values)
    drawn_mu, drawn_sigma = line.to_line(*rows.T)
    ratio = sigma / drawn_sigma
    return np.column_stack(line.from_line(mu - (drawn_mu - mu) * ratio, sigma * ratio))


@dataclass(frozen=True)
class _NearlyStraight:
    """A gamma or Gompertz life as a location and a scale of ln t, through two of its quantiles."""

    family: Distribution
    hazard: float
    """At the later quantile."""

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
        # Heavy censoring bends the likelihood's ridge in (mu, ln sigma). Turning the line about
        # its best-known point follows the bend.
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
