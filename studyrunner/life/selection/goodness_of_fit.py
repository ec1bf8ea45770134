"""A Cramér-von Mises test that is valid for fitted parameters and every kind of censoring.

A unit's residual at an age is its probability of having failed by then given what was observed,
minus that probability given only its entry age. Residuals have mean 0 if the distribution is right.
Removing the part that the likelihood's scores explain corrects for the fitting. The statistic is
then a weighted sum of chi-squares (compare Kojadinovic and Yan, 2012), whose tail is approximated
by matching three moments.
"""

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray, quiet
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.estimation.likelihood import Coordinates, row_likelihoods

FEWEST_FAILURES = 10  # below this the large-sample distribution can't be trusted
POOR_FIT = 0.01  # a p-value: one false alarm in a hundred studies
_MOST_ROWS = 50_000  # a larger sample is tested on a random part of this size
_AGES = 32


@quiet
def goodness_of_fit(life: Lifetime, coordinates: Coordinates, data: LifeData) -> float | None:
    """The p-value: small if the data contradicts the distribution. None if no test is possible."""
    if data.rows > _MOST_ROWS:
        data = data.take(np.random.default_rng(0).choice(data.rows, _MOST_ROWS, replace=False))
    if data.failures < FEWEST_FAILURES:
        return None
    if data.after is not None and (data := data.canonical()).rows <= len(coordinates.free) + 1:
        return None  # as many parameters as distinct observations
    hazards = _hazards(life, data)
    seen, data = data.weight, _with_unseen_failure(life, data, hazards)
    residuals, root = _residuals(life, data, hazards), np.sqrt(data.weight)[:, None]
    if coordinates.free:
        scores = _scores(life, coordinates, data)
        if not (np.isfinite(scores).all() and np.isfinite(residuals).all()):
            return None
        residuals = residuals - scores @ np.linalg.lstsq(scores * root, residuals * root)[0]
    total = seen @ residuals[: len(seen)]
    spread = (residuals * root).T @ (residuals * root)
    first, second, third = np.trace(spread), (spread**2).sum(), (spread @ spread * spread).sum()
    if not third > 0:
        return None
    freedom = second**3 / third**2
    statistic = (total @ total - first) * np.sqrt(freedom / second) + freedom
    return float(special.chdtrc(freedom, max(statistic, 0.0)))


def _hazards(life: Lifetime, data: LifeData) -> FloatArray:
    """Cumulative hazards that split the observed range into equally likely parts."""
    first, last = life.cumulative_hazard([data.entered.min(), data.time.max()])
    return np.asarray(first - np.log1p(np.expm1(first - last) * (np.arange(_AGES) + 0.5) / _AGES))


def _with_unseen_failure(life: Lifetime, data: LifeData, hazards: FloatArray) -> LifeData:
    """The data plus one artificial failure spread over the observed ages, for the variance only.

    Data with few distinct rows understates the variance, and a good fit would then be rejected.
    """
    ages = life.age_at(hazards[:-1] + np.diff(hazards) / 2)
    return LifeData(
        np.r_[data.time, ages],
        np.r_[data.failed, np.ones(len(ages), dtype=bool)],
        np.r_[data.weight, np.full(len(ages), 1 / len(ages))],
        np.r_[data.entered, np.full(len(ages), data.entered.min())],
        np.r_[data.last_seen, ages],
    ).simplified()


def _residuals(life: Lifetime, data: LifeData, hazard: FloatArray) -> FloatArray:
    entry, seen, found = (
        life.cumulative_hazard(age)[:, None] for age in (data.entered, data.last_seen, data.time)
    )
    expected = -np.expm1(np.minimum(entry - hazard, 0.0))
    observed = -np.expm1(np.minimum(seen - hazard, 0.0))
    window = np.where(data.failed[:, None], -np.expm1(seen - found), 1.0)
    return np.asarray(
        np.where(window > 0, np.fmin(observed / window, 1), hazard >= found) - expected
    )


def _scores(life: Lifetime, coordinates: Coordinates, data: LifeData) -> FloatArray:
    point = coordinates.encode(life.values)
    steps = 1e-6 * np.eye(len(point))
    ahead, behind = (
        row_likelihoods(life.distribution, data, *coordinates.decode(point + sign * steps))
        for sign in (1, -1)
    )
    return (ahead - behind).T / 2e-6
