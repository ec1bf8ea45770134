"""Parameter values that the data can't rule out, as many as asked for."""

from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import FloatArray, quiet
from studyrunner.life.families import Gamma, LogLocationScale, Weibull3
from studyrunner.life.fit import Fitted
from studyrunner.life.mle import MaximumLikelihood, has_profile
from studyrunner.life.resample import can_simulate, resampled_estimates


@dataclass(frozen=True)
class Draws:
    method: str
    rows: FloatArray
    """A row of parameters for each resample that had a fit."""
    no_fit: int


@quiet
def draw_parameters(fit: Fitted, samples: int, seed: int) -> Draws:
    rng, data = np.random.default_rng(seed), fit.data
    simulated = can_simulate(data)
    if (data.units if data.after is None else data.rows) > _most_refitted(fit):
        method, rows = "asymptotic", _normal_draws(fit, samples, rng)
    else:
        method = "parametric_bootstrap" if simulated else "case_bootstrap"
        rows = resampled_estimates(fit.life, fit.estimator, data, fit.fixed, samples, rng)
        rows = _inverted(fit, rows)
    for column, name in enumerate(fit.params):
        if name in fit.fixed:
            rows[:, column] = np.where(np.isnan(rows[:, column]), np.nan, fit.fixed[name])
    fitted = np.isfinite(rows).all(axis=1)
    return Draws(method, rows[fitted], int((~fitted).sum()))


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
    if not isinstance(family, LogLocationScale):
        return rows
    mu, sigma = family.to_line(*fit.life.values)
    drawn_mu, drawn_sigma = family.to_line(*rows.T)
    ratio = sigma / drawn_sigma
    return np.column_stack(family.from_line(mu - (drawn_mu - mu) * ratio, sigma * ratio))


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
