"""Maximum-likelihood estimation."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import FloatArray, IntArray, Numeric, quiet
from studyrunner.errors import FitError
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.base import Distribution
from studyrunner.life.distributions.compound import Compound
from studyrunner.life.distributions.families import (
    FAMILIES,
    Exponential,
    Gompertz,
    Weibull,
    Weibull3,
)
from studyrunner.life.estimation import compound_mle, newton
from studyrunner.life.estimation.batching import cached_per_dataset, map_groups
from studyrunner.life.estimation.likelihood import Coordinates, Likelihood, layout
from studyrunner.life.estimation.weibull_profile import WeibullProfile, rough_weibull
from studyrunner.numerics import find_local_minima, finite_or_worst

_MOST_CELLS = 2_000_000  # numbers in one temporary array
_CONDENSE_FROM = 20_000  # rows from which a search starts on binned data
_MOST_STACKED = 1000  # rows; a larger data set gains nothing from a batch search
_NEARBY = np.sinh(np.linspace(-8, 8, 81)) / 100
# Gaps between a trial location and the first failure, as shares of that failure's age.
_LOG_GAPS = np.log(np.r_[np.geomspace(1e-7, 0.1, 14), 0.17, 0.25, 0.35, 0.5, 0.7, 0.9, 0.999, 1.0])


@dataclass(frozen=True)
class MaximumLikelihood:
    """The maximum-likelihood estimator. Accepts every kind of censoring."""

    @quiet
    def estimate(
        self, distribution: Distribution, data: LifeData, fixed: Mapping[str, float]
    ) -> dict[str, float]:
        return named(self.estimate_many(distribution, data, fixed)[0], distribution, data, fixed)

    @quiet
    def estimate_batch(
        self, distribution: Distribution, sets: Sequence[LifeData], fixed: Mapping[str, float]
    ) -> FloatArray:
        """A row of parameters for each data set. No row depends on the other sets in the batch."""
        if isinstance(distribution, Compound):
            return compound_mle.best_interior(distribution, sets, fixed)
        layouts = [
            not (fixed or distribution.thresholds or has_profile(distribution, data, fixed))
            and data.rows <= _MOST_STACKED
            and layout(data)
            for data in sets
        ]

        def rows(stacked: object, places: list[int]) -> Iterable[FloatArray]:
            batch = [sets[place] for place in places]
            if stacked:
                return _search_batch(Coordinates(distribution, fixed), batch)
            return [self.estimate_many(distribution, data, fixed)[0] for data in batch]

        return np.array(map_groups(layouts, rows))

    @quiet
    def estimate_many(
        self,
        distribution: Distribution,
        data: LifeData,
        fixed: Mapping[str, float],
        start: FloatArray | None = None,
    ) -> FloatArray:
        """A row of parameters for each sample in `data`; NaN where no maximum exists."""
        if type(distribution) is Weibull3:
            return _with_location(data, fixed)
        if isinstance(distribution, Compound):
            return compound_mle.best_interior(distribution, [data], fixed)
        if has_profile(distribution, data, fixed):
            exponential = type(distribution) is Exponential
            shape, scale, _ = WeibullProfile(data).solve(1.0 if exponential else fixed.get("shape"))
            return np.column_stack([scale] if exponential else [shape, scale])
        coordinates = Coordinates(distribution, fixed)
        if start is None:
            start = self._start(coordinates, data)
        points = np.tile(coordinates.encode(list(start)), (data.samples, 1))
        return coordinates.rows(newton.maximize(_objective(coordinates, data), points))

    def _start(self, coordinates: Coordinates, data: LifeData) -> FloatArray:
        distribution = coordinates.distribution
        if data.samples > 1:
            data = data.sample(0)
        elif data.rows > _CONDENSE_FROM and (binned := data.condensed()).rows <= _CONDENSE_FROM:
            values = self.estimate_many(distribution, binned, coordinates.fixed)[0]
            if np.isfinite(values).all():
                return np.asarray(values)
            data = binned
        points = coordinates.encode(list(distribution.guesses(*_typical(data)).T))
        if coordinates.fixed:  # the guesses ignore fixed parameters, so also try points nearby
            points = (points[:, None] + _NEARBY[:, None]).reshape(-1, points.shape[1])
        scores = _objective(coordinates, data)(points[:, None], np.zeros(1, dtype=np.intp))
        return np.asarray(coordinates.rows(points[scores.argmax()]))

    @quiet
    def covariance(self, coordinates: Coordinates, data: LifeData, values: Numeric) -> FloatArray:
        """The covariance of the free coordinates: the inverse of the observed information."""
        distribution = coordinates.distribution
        if type(distribution) is Weibull and data.after is None and not coordinates.fixed:
            return WeibullProfile(data).covariance(*values)
        objective = _objective(coordinates, data)
        return newton.inverse_curvature(objective, coordinates.encode(values)) / data.failures


def named(
    values: FloatArray, distribution: Distribution, data: LifeData, fixed: Mapping[str, float]
) -> dict[str, float]:
    """The estimated parameters by name. Raises FitError with the reason if no estimate exists."""
    if not np.isfinite(values).all():
        raise FitError(_why_no_maximum(distribution, data, fixed))
    return dict(zip(distribution.parameters, values.tolist(), strict=True))


@cached_per_dataset
def _typical(data: LifeData) -> tuple[float, float, float]:
    """A typical age of failure, with H and d ln H / d ln t there."""
    shape, scale = rough_weibull(data)
    age = np.exp((np.log(data.middle) * data.failed) @ data.weight / data.failures)
    return float(age), float((age / scale) ** shape), float(shape)


def _search_batch(coordinates: Coordinates, sets: Sequence[LifeData]) -> FloatArray:
    likelihood = Likelihood.of_batch(coordinates.distribution, sets)
    failures = np.array([data.failures for data in sets])

    def loglik_per_failure(points: FloatArray, samples: IntArray) -> FloatArray:
        chosen = likelihood if len(samples) == len(sets) else likelihood.of_samples(samples)
        return np.asarray(chosen(*coordinates.decode(points)) / failures[samples])

    guesses = np.array([coordinates.distribution.guesses(*_typical(data)) for data in sets])
    points, each = coordinates.encode(list(guesses.T)), np.arange(len(sets))
    best = points[loglik_per_failure(points, each).argmax(axis=0), each]
    return coordinates.rows(newton.maximize(loglik_per_failure, best))


def has_profile(distribution: Distribution, data: LifeData, fixed: Mapping[str, float]) -> bool:
    """Whether the fit can use the fast one-dimensional Weibull profile likelihood."""
    known = type(distribution) in (Weibull, Exponential)
    return known and data.after is None and "scale" not in fixed


def _objective(coordinates: Coordinates, data: LifeData) -> newton.Objective:
    likelihood = Likelihood.of(coordinates.distribution, data)
    failures = np.broadcast_to((data.failed * data.weight).sum(axis=-1), data.samples)
    many = data.samples > 1

    def loglik_per_failure(points: FloatArray, samples: IntArray) -> FloatArray:
        chosen = likelihood.of_samples(samples) if many else likelihood
        if points.ndim == 3 and points[..., 0].size * data.rows > _MOST_CELLS:
            values = np.array([chosen(*coordinates.decode(part)) for part in points])
        else:
            values = chosen(*coordinates.decode(points))
        return np.asarray(values / failures[samples])

    return loglik_per_failure


def _with_location(data: LifeData, fixed: Mapping[str, float]) -> FloatArray:
    """The three-parameter Weibull: the best local maximum with a location of 0 or more."""
    others = {name: value for name, value in fixed.items() if name != "location"}
    first = np.where(data.failed & (data.weight > 0), data.time, np.inf).min(axis=-1)
    first = np.broadcast_to(first, data.samples)[:, None]
    if "location" in fixed:
        location = np.full(first.shape, fixed["location"])
        shape, scale, _ = shifted_fits(data, np.where(location < first, location, np.nan), others)
        return np.column_stack([shape, scale, location])

    def loss(log_gap: FloatArray) -> FloatArray:
        return finite_or_worst(-shifted_fits(data, -first * np.expm1(log_gap), others)[2])

    grid = np.tile(_LOG_GAPS, (data.samples, 1))
    losses = loss(grid)
    log_gap, least = (
        column[:, :1] for column in find_local_minima(loss, grid, losses, noise=1e-11)
    )
    at_zero = (losses[:, -1:] <= losses[:, -2:-1]) & (losses[:, -1:] < least)
    location = np.where(np.isfinite(least), -first * np.expm1(log_gap), np.nan)
    location = np.where(at_zero, 0.0, location)
    shape, scale, _ = shifted_fits(data, location, others)
    # With a shape below 1 the likelihood has a cusp at each observed age, which is no estimate.
    location = np.where((location > 0) & (shape < 1), np.nan, location)
    return np.column_stack([shape, scale, location])


def shifted_fits(data: LifeData, shifts: FloatArray, fixed: Mapping[str, float]) -> FloatArray:
    """The Weibull shape, scale and log-likelihood after each shift is subtracted from the ages."""
    if shifts.shape[1] > 1 and shifts.size * data.rows > _MOST_CELLS:
        parts = [shifted_fits(data, column[:, None], fixed) for column in shifts.T]
        return np.concatenate(parts, axis=-1)

    def repeated(column: Numeric) -> Numeric:
        return column if np.ndim(column) < 2 else np.repeat(column, shifts.shape[1], axis=0)

    def shifted(ages: Numeric) -> Numeric:
        return None if ages is None else np.maximum(repeated(ages) - shifts.reshape(-1, 1), 0.0)

    time = shifted(data.time)
    failed = np.broadcast_to(repeated(data.failed), time.shape)
    moved = LifeData(time, failed, repeated(data.count), shifted(data.entry), shifted(data.after))
    weibull = FAMILIES["weibull"]
    if has_profile(weibull, moved, fixed):
        return np.reshape(WeibullProfile(moved).solve(fixed.get("shape")), (3, *shifts.shape))
    if len(fixed) == 2:
        values = np.tile([fixed["shape"], fixed["scale"]], (moved.samples, 1))
    else:
        estimator = MaximumLikelihood()
        start = estimator._start(Coordinates(weibull, fixed), data.sample(0))
        values = estimator.estimate_many(weibull, moved, fixed, start)
    loglik = Likelihood.of(weibull, moved)(values[:, :1], values[:, 1:])
    return np.reshape([*values.T, loglik], (3, *shifts.shape))


def _why_no_maximum(distribution: Distribution, data: LifeData, fixed: Mapping[str, float]) -> str:
    if type(distribution) is Weibull3:
        first = data.time[data.failed].min()
        if fixed.get("location", 0.0) >= first:
            return f"params.location must be below the first failure, at {first:g}. Lower it."
        return (
            "The three-parameter Weibull has no estimate for this data: its likelihood is "
            "unbounded, or peaks only where the location meets an observed age. Use "
            "distribution=weibull, or hold a known failure-free time with params.location."
        )
    if isinstance(distribution, Compound):
        return compound_mle.why_degenerate(distribution)
    if type(distribution) is Gompertz:
        return (
            "The Gompertz distribution has no estimate for this data: it needs a failure rate that "
            "rises with age, and not so steeply that its shape underflows. Use "
            "distribution=weibull or distribution=exponential."
        )
    return (
        "No estimate exists: the likelihood keeps rising as a parameter runs to 0 or infinity, so "
        "the data doesn't pin this distribution down. Add failures, hold a known parameter fixed "
        "(such as params.shape=2), or use distribution=exponential."
    )
