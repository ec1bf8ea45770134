"""The Weibull accelerated failure time model: ln scale is linear in the covariates."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, quiet
from studyrunner.errors import FitError
from studyrunner.life.data import LifeData

_MOST_STEPS = 100
_GAIN_TOLERANCE = 1e-11  # the gain in log-likelihood that a step promises
_LEAST_CURVATURE = (
    1e-5  # a curvature, with standardized columns, at which the maximum is at infinity
)
_PROPOSALS, _T_DEGREES_OF_FREEDOM, _MOST_WEIGHTED_ROWS = 4000, 6, 2000


@dataclass(frozen=True, eq=False)
class _Likelihood:
    """The log-likelihood of a point (shape, level, slopes), in which ln H is linear.

    The covariate columns are centred and scaled.
    """

    data: LifeData
    columns: FloatArray
    """A row for each lifetime: 1, then the covariates."""
    centre: float

    def _at(self, ages: FloatArray, rows: BoolArray | slice = slice(None)) -> FloatArray:
        return np.column_stack([np.log(ages[rows]) - self.centre, self.columns[rows]])

    @cached_property
    def _terms(self) -> tuple[FloatArray, ...]:
        data = self.data
        seen, late = data.last_seen > 0, data.entered > 0
        exact = data.failed & (data.last_seen == data.time)
        windows = data.failed & ~exact
        opened = np.where(seen, data.last_seen, data.time)
        return (
            np.vstack([self._at(data.last_seen, seen), self._at(data.entered, late)]),
            np.r_[data.weight[seen], -data.weight[late]],
            (data.weight * exact) @ self._at(data.time),
            self._at(opened, windows),
            self._at(data.time, windows),
            data.weight[windows],
            seen[windows],
            data.weight[exact] @ np.log(data.time[exact]),
        )

    def __call__(self, points: FloatArray) -> FloatArray:
        exposed, signed, failing, opens, closes, counts, began, log_ages = self._terms
        total = failing[1] * np.log(points[..., 0]) + points @ failing - log_ages
        within = np.exp(points @ closes.T) - began * np.exp(points @ opens.T)
        total = total - np.exp(points @ exposed.T) @ signed + np.log(-np.expm1(-within)) @ counts
        return np.where(np.isfinite(total) & (points[..., 0] > 0), total, -np.inf)

    def slopes(self, point: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The gradient, and the observed information."""
        exposed, signed, failing, opens, closes, counts, began, _ = self._terms
        hazard = signed * np.exp(exposed @ point)
        gradient, information = failing - hazard @ exposed, (exposed.T * hazard) @ exposed
        gradient[0] += failing[1] / point[0]
        information[0, 0] += failing[1] / point[0] ** 2
        before, after = began * np.exp(opens @ point), np.exp(closes @ point)
        odds, rise = 1 / np.expm1(after - before), closes.T * after - opens.T * before
        information += (rise * counts * odds * (1 + odds)) @ rise.T
        information -= (closes.T * counts * odds * after) @ closes
        information += (opens.T * counts * odds * before) @ opens
        return gradient + rise @ (counts * odds), information


@dataclass(frozen=True, eq=False)
class Regression:
    """A Weibull accelerated failure time regression, fitted by maximum likelihood.

    The parameters are (ln shape, intercept, coefficients). The last two give ln scale.
    """

    data: LifeData
    design: FloatArray
    held_shape: float | None = None

    @cached_property
    def _standard(self) -> tuple[FloatArray, FloatArray]:
        return self.design.mean(axis=0), self.design.std(axis=0)

    @cached_property
    def _likelihood(self) -> _Likelihood:
        mean, spread = self._standard
        columns = np.column_stack([np.ones(self.data.rows), (self.design - mean) / spread])
        return _Likelihood(self.data, columns, float(np.log(self.data.time).mean()))

    @property
    def _free(self) -> slice:
        return slice(1 if self.held_shape else 0, None)

    @cached_property
    @quiet
    def _maximum(self) -> tuple[FloatArray, FloatArray]:
        """The maximum, by Newton's method, and a square root of its covariance matrix."""
        likelihood, data, free = self._likelihood, self.data, self._free
        point = np.r_[self.held_shape or 1.0, np.zeros(self.design.shape[1] + 1)]
        exposure = data.weight @ np.exp(point[0] * (np.log(data.time) - likelihood.centre))
        point[1] = np.log(data.failures / exposure)
        for _ in range(_MOST_STEPS):
            gradient, information = likelihood.slopes(point)
            if not np.isfinite(information).all():
                break
            curvature, axes = np.linalg.eigh(information[free, free])
            root = np.zeros((len(point), len(curvature)))
            root[free] = axes / np.sqrt(np.maximum(np.abs(curvature), 1e-12)) @ axes.T
            step = root @ root.T @ gradient
            if step @ gradient < _GAIN_TOLERANCE:
                if curvature[0] < _LEAST_CURVATURE:
                    break
                return point + step, root
            floor = likelihood(point) - 1e-9 * (1 + data.units)
            tries = (point + step / 2**halvings for halvings in range(40))
            point = next((tried for tried in tries if likelihood(tried) > floor), point)
        raise FitError(
            "No estimate of the covariates' effects exists: all the failures lie at one end of "
            "their range, or are too few. Add failures, or name fewer in data.covariates."
        )

    def _to_parameters(self, points: FloatArray) -> FloatArray:
        (mean, spread), shape = self._standard, points[..., :1]
        coefficients = -points[..., 2:] / spread / shape
        at_mean = self._likelihood.centre - points[..., 1:2] / shape
        return np.concatenate(
            [np.log(shape), at_mean - (coefficients @ mean)[..., None], coefficients], -1
        )

    @cached_property
    def estimate(self) -> FloatArray:
        return self._to_parameters(self._maximum[0])

    @cached_property
    @quiet
    def loglik(self) -> float:
        return float(self._likelihood(self._maximum[0]))

    @cached_property
    def root(self) -> FloatArray:
        """A square root of the estimate's covariance matrix, which is `root @ root.T`."""
        point, root = self._maximum
        ahead, behind = (self._to_parameters(point + size * root.T) for size in (1e-4, -1e-4))
        return np.asarray((ahead - behind).T / 2e-4)

    def reading_off(self, values: FloatArray) -> FloatArray:
        """The matrix that maps the parameters to ln shape and ln scale at these covariates."""
        return np.array([np.r_[1.0, 0.0, 0 * values], np.r_[0.0, 1.0, values]])

    def moved_to(self, values: FloatArray) -> LifeData:
        """The lifetimes, rescaled to what they would have been at these covariate values."""
        data, factor = self.data, np.exp((values - self.design) @ self.estimate[2:])
        entry, after = (
            None if ages is None else ages * factor for ages in (data.entry, data.after)
        )
        return replace(data, time=data.time * factor, entry=entry, after=after)

    def leverage(self, values: FloatArray) -> FloatArray:
        """The leverage of covariate rows: distance from the mean, allowing for correlation."""
        columns, (mean, spread) = self._likelihood.columns[:, 1:], self._standard
        away = (values - mean) / spread
        return np.asarray((away * np.linalg.solve(columns.T @ columns, away.T).T).sum(axis=-1))

    @quiet
    def draws(self, samples: int, rng: np.random.Generator) -> FloatArray:
        """Parameter draws from the likelihood, with a flat prior on the parameters.

        For complete data, the confidence intervals from these draws are exact.
        """
        point, root = self._maximum
        size = (max(_PROPOSALS, 4 * samples), root.shape[1])
        if self.data.rows > _MOST_WEIGHTED_ROWS:
            return np.asarray(self.estimate + rng.standard_normal((samples, size[1])) @ self.root.T)
        steps = rng.standard_normal(size) * np.sqrt(
            _T_DEGREES_OF_FREEDOM / rng.chisquare(_T_DEGREES_OF_FREEDOM, (size[0], 1))
        )
        points = point + steps @ root.T
        weight = np.concatenate(
            [self._likelihood(some) for some in np.array_split(points, -(-size[0] // 1000))]
        )
        weight += (
            (_T_DEGREES_OF_FREEDOM + size[1])
            / 2
            * np.log1p((steps**2).sum(axis=1) / _T_DEGREES_OF_FREEDOM)
        )
        # The Jacobian: each parameter is ln shape, or a coordinate divided by the shape.
        weight -= len(point) * np.log(np.abs(points[:, 0]))
        weight = np.exp(weight - weight.max())
        return self._to_parameters(points[rng.choice(size[0], samples, p=weight / weight.sum())])
