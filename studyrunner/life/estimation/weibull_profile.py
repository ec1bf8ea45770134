"""Weibull maximum likelihood for exact failures and suspensions, by the profile likelihood.

For a given shape b, scale^b = S(b)/d with S(b) = Σ count·(t^b - entry^b) and d failures. What is
left, b·Σ ln t - d·ln(S(b)/b) with the sum over failures, is concave: there is one maximum or none.
"""

from dataclasses import replace

import numpy as np

from studyrunner.arrays import FloatArray, Numeric
from studyrunner.life.data import LifeData
from studyrunner.life.estimation.batching import cached_per_dataset

_STEP_TOLERANCE = 1e-6  # the relative error after a step this small is about its square
_LEAST_SHAPE, _MOST_SHAPE = 1e-3, 1e7
_LARGE = 50_000  # rows from which starting on a sample saves passes over the whole


class WeibullProfile:
    """The profile likelihood of the Weibull shape, for one sample or for many resamples.

    A time of 0 is a suspension that carries no information.
    """

    def __init__(self, data: LifeData) -> None:
        self._data = data
        # Ages are measured against the oldest, so that no power of them overflows.
        self._oldest = data.time.max(axis=-1)
        self._log_age = self._logs(data.time)
        self._log_entry = None if data.entry is None else self._logs(data.entry)
        failing = data.failed if data.count is None else data.failed * data.count
        self.failures = failing.sum(axis=-1)
        self._mean_log = np.einsum("...i,...i", self._log_age, failing) / self.failures

    def _logs(self, ages: FloatArray) -> FloatArray:
        logs: FloatArray = ages / self._oldest[..., None]
        np.log(logs, out=logs)
        return logs if ages.all() else np.maximum(logs, -1e6)

    def _moments(self, shape: Numeric) -> tuple[Numeric, Numeric, Numeric]:
        """The sum S, and the mean and variance of ln age weighted by the terms of S."""
        total, first, second = self._sums(self._log_age, shape)
        if self._log_entry is not None:
            unseen = self._sums(self._log_entry, shape)
            total, first, second = total - unseen[0], first - unseen[1], second - unseen[2]
        mean = first / total
        return total, mean, second / total - mean * mean

    def _sums(self, logs: FloatArray, shape: Numeric) -> tuple[Numeric, Numeric, Numeric]:
        powers = logs * np.asarray(shape)[..., None]
        np.exp(powers, out=powers)
        if self._data.count is not None:
            powers = powers * self._data.count
        total = powers.sum(axis=-1)
        powers *= logs
        return total, powers.sum(axis=-1), np.einsum("...i,...i", powers, logs)

    def _start(self) -> Numeric:
        data = self._data
        if data.time.ndim == 1 and data.rows > _LARGE:
            shape = WeibullProfile(data.take(slice(None, None, data.rows // 20_000))).solve()[0]
            if np.isfinite(shape):
                return shape
        # Exact when the failures are rare.
        return np.minimum(1 / np.abs(self._mean_log), _MOST_SHAPE)

    def solve(self, shape: float | None = None) -> tuple[Numeric, Numeric, Numeric]:
        """Shape, scale and log-likelihood; NaN where there is no maximum."""
        if shape is None:
            best, log_total = self._search()
        else:
            best = np.full(np.shape(self.failures), shape)
            log_total = np.log(self._moments(best)[0])
        log_mean = log_total - np.log(self.failures)
        each = np.log(best / self._oldest) + (best - 1) * self._mean_log - log_mean - 1
        return best, self._oldest * np.exp(log_mean / best), self.failures * each

    def _search(self) -> tuple[Numeric, Numeric]:
        shape = self._start()
        for attempt in range(80):
            total, mean, variance = self._moments(shape)
            change = (1 / shape + self._mean_log - mean) / (1 / shape**2 + variance)
            # The limit on a step tightens, so that the search can't oscillate for ever.
            limit = 1.0 if attempt < 20 else 0.3
            change = np.minimum(np.maximum(change, shape * (-limit / 2)), shape * limit)
            shape = shape + change
            converged = np.abs(change) < _STEP_TOLERANCE * shape
            inside = (shape > _LEAST_SHAPE) & (shape < _MOST_SHAPE)
            if (converged | ~inside).all():
                break
        log_total = np.log(total) + change * (mean + change * variance / 2)
        return np.where(converged & inside, shape, np.nan), log_total

    def covariance(self, shape: float, scale: float) -> FloatArray:
        """The covariance of (ln shape, ln scale) at the maximum, from the observed information."""
        _, mean, variance = self._moments(shape)
        of_shape = 1 / (self.failures * (1 + shape**2 * variance))
        lever = mean - np.log(scale / self._oldest)
        of_scale = 1 / (self.failures * shape**2) + lever**2 * of_shape
        return np.array([[of_shape, lever * of_shape], [lever * of_shape, of_scale]])


@cached_per_dataset
def rough_weibull(data: LifeData) -> tuple[float, float]:
    """A rough Weibull shape and scale, as the starting point for a search.

    Interval-censored failures count at their midpoints. The shape is 1 if it has no estimate.
    """
    profile = WeibullProfile(replace(data, time=data.middle, after=None))
    shape, scale, _ = profile.solve()
    if not np.isfinite(scale):
        shape, scale, _ = profile.solve(1.0)
    return shape, scale
