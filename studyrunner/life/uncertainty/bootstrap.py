"""The bootstrap: simulated or resampled data, and the estimates from each resample."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from studyrunner.arrays import FloatArray, quiet
from studyrunner.errors import FitError
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.estimation.estimator import Estimator, estimable, in_range
from studyrunner.life.estimation.mle import MaximumLikelihood
from studyrunner.life.estimation.rank_regression import LifeTable
from studyrunner.life.nonparametric.estimators import product_limit

_MOST_CELLS = 250_000  # lifetimes drawn at once
_MOST_SIMULATED = 20_000  # units; beyond it, counts are redrawn instead


def simulate(life: Lifetime, data: LifeData, samples: int, rng: np.random.Generator) -> LifeData:
    """Lifetimes drawn from `life`, censored like the data (Davison and Hinkley, 1997, 3.5).

    Each unit keeps its entry age. A suspended unit keeps its observation period. A failed unit
    draws a period longer than its time to failure, from the Kaplan-Meier estimate of the periods.
    """
    units = data.take(np.repeat(np.arange(data.rows), data.weight.astype(np.intp)))
    size, entry = (samples, units.rows), units.entered
    failure = life.age_at(life.cumulative_hazard(entry) + rng.standard_exponential(size))
    if units.failed.all():
        return LifeData(failure, np.ones(size, dtype=bool), entry=units.entry)
    period = units.time - entry
    spans, longer = product_limit(LifeData(period + 1e-300, ~units.failed))
    reached = np.concatenate([[1.0], longer])[np.searchsorted(spans, period[units.failed])]
    drawn = np.searchsorted(-longer, -reached * rng.random((samples, len(reached))))
    end = np.tile(units.time, (samples, 1))
    end[:, units.failed] = entry[units.failed] + np.append(spans, np.inf)[drawn]
    return LifeData(np.minimum(failure, end), failure <= end, entry=units.entry)


def redraw(data: LifeData, samples: int, rng: np.random.Generator) -> LifeData:
    """Case-bootstrap resamples: the same number of units, drawn with replacement."""
    counts = rng.multinomial(data.units, data.weight / data.units, samples)
    return replace(data, count=counts.astype(float))


def can_simulate(data: LifeData) -> bool:
    """Whether the parametric bootstrap can be used: not too many units, no interval censoring.

    Inspection data doesn't say when a failed unit would have been inspected if it had survived.
    """
    return data.after is None and data.units <= _MOST_SIMULATED


@quiet
def resampled_estimates(
    life: Lifetime,
    estimator: Estimator,
    data: LifeData,
    fixed: Mapping[str, float],
    samples: int,
    rng: np.random.Generator,
) -> FloatArray:
    """A row of parameters for each resample; NaN where it has no fit."""
    data, simulated = data.canonical(), can_simulate(data)
    batch = max(_MOST_CELLS // (data.units if simulated else data.rows), 1)
    rows = []
    for done in range(0, samples, batch):
        size = min(batch, samples - done)
        drawn = simulate(life, data, size, rng) if simulated else redraw(data, size, rng)
        rows.append(_estimates(life, estimator, drawn, fixed))
    return np.concatenate(rows)


def _estimates(
    life: Lifetime, estimator: Estimator, drawn: LifeData, fixed: Mapping[str, float]
) -> FloatArray:
    family = life.distribution
    possible = estimable(drawn, family, fixed)
    rows = None
    if type(estimator) is MaximumLikelihood:
        rows = estimator.estimate_many(family, drawn, fixed, np.array(life.values))
    elif type(estimator) is LifeTable and not fixed:
        rows = estimator.estimate_many(family, drawn)
    if rows is None:
        rows = np.full((drawn.samples, len(family.parameters)), np.nan)
        for index in np.flatnonzero(possible):
            with suppress(FitError):
                params = estimator.estimate(family, drawn.sample(int(index)), fixed)
                rows[index] = [params[name] for name in family.parameters]
    return np.where((possible & in_range(family, rows))[:, None], rows, np.nan)
