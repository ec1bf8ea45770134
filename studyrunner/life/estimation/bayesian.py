"""The Bayesian posterior of a Weibull distribution, from lognormal priors and any data."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray, Numeric, quiet
from studyrunner.errors import FitError
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.families import FAMILIES, weibulls_of_logs
from studyrunner.life.distributions.uncertain import UncertainLife
from studyrunner.life.positions.stationary import Positions

_NEGLIGIBLE = 20.0  # below the peak of the log density
_FOR_MEANS, _FOR_DRAWS = (22, 40), (200, 200)  # shapes, and scales for each
_SCAN = np.linspace(0.0, 1.0, 33)
_LOG_SCALES = (-20, 3)  # ln(oldest age/scale): the widest range that first periods can support
_MOST_ROWS, _MOST_WINDOWS = 5000, 300


@dataclass(frozen=True)
class Prior:
    """A normal distribution of a parameter's logarithm."""

    centre: float
    spread: float

    @classmethod
    def between(cls, low: float, high: float) -> "Prior":
        """The prior with 90% of the probability between these values of the parameter."""
        ends = np.log([low, high])
        return cls(float(ends.mean()), float(np.ptp(ends) / 2 / special.ndtri(0.95)))

    def log_density(self, log_value: FloatArray) -> FloatArray:
        return -0.5 * ((log_value - self.centre) / self.spread) ** 2


@dataclass(frozen=True, eq=False)
class Posterior:
    """The posterior distribution of the Weibull shape and scale, computed on a grid.

    A scale with no prior has the density 1/scale. A shape with no prior is fixed at `held`.
    """

    data: LifeData
    priors: Mapping[str, Prior]
    held: float | None = None
    positions: Positions | None = None
    """A log's positions, whose first periods are then part of the likelihood."""
    distribution = "weibull"
    method = "posterior"

    def __post_init__(self) -> None:
        data = self.data
        # Left-censored failures alone don't rule out a scale of 0.
        worked = (data.last_seen > data.entered).any() or self._first_exposure
        if "scale" not in self.priors and not (self.failures and worked):
            lack = "no failures" if not self.failures else "no part that was seen to work"
            raise FitError(
                f"The data has {lack}, so a prior on the shape alone leaves the scale open. Give "
                "prior.scale=[LOW,HIGH] too: a range for the age by which 63% of parts fail."
            )

    @property
    def failures(self) -> int:
        return self.data.failures + (self.positions.first.failures if self.positions else 0)

    @property
    def _first_exposure(self) -> float:
        return float(self.positions.first.length.sum()) if self.positions else 0.0

    @cached_property
    def _binned(self) -> LifeData:
        data = self.data
        most = _MOST_ROWS if data.after is None else _MOST_WINDOWS
        return data.condensed(most) if data.rows > most else data

    @cached_property
    def _log_reference_age(self) -> float:
        """The logarithm of a reference age, chosen so that no power of a relative age overflows."""
        oldest = self.data.time.max(initial=0.0) or self._first_exposure
        return float(np.log(oldest)) if oldest else self.priors["scale"].centre

    def _given_shape(
        self, log_shape: FloatArray
    ) -> tuple[Callable[[FloatArray], FloatArray], FloatArray]:
        """For a column of ln shape: the log density of ln H at the reference age, and its range."""
        data, shape, prior = self._binned, np.exp(log_shape), self.priors.get("scale")
        time, seen, entered = (
            np.exp(shape * (np.log(ages) - self._log_reference_age))
            for ages in (data.time, data.last_seen, data.entered)
        )
        exact = data.failed & (data.last_seen == data.time)
        weight, windows = data.weight * exact, data.failed & ~exact
        exposure = ((seen - entered) @ data.weight)[:, None]
        shape_terms = weight.sum() * log_shape + shape * (
            weight @ (np.log(data.time) - self._log_reference_age)
        )
        shape_terms = shape_terms - log_shape  # from ln scale to ln H
        shape_terms = shape_terms + self._log_shape_prior(log_shape)

        def density(level: FloatArray) -> FloatArray:
            total = shape_terms + weight.sum() * level - np.exp(level + np.log(exposure))
            within = np.exp(level)[..., None] * (time - seen)[:, None, windows]
            total = total + np.log(-np.expm1(-within)) @ data.weight[windows]
            total = total + (
                prior.log_density(self._log_reference_age - level / shape) if prior else 0.0
            )
            if self.positions:
                logs = np.broadcast_arrays(log_shape, self._log_reference_age - level / shape)
                lives = weibulls_of_logs(np.stack(logs, axis=-1).reshape(-1, 2))
                total = total + self.positions.loglik(lives).reshape(level.shape)
            return np.where(np.isnan(total), -np.inf, total)

        marks = [np.log((data.failures + 1) / exposure)] if exposure.all() else []
        if prior:
            marks += [
                shape * (self._log_reference_age - prior.centre + k * prior.spread) for k in (-8, 8)
            ]
        if self.positions:
            marks += [shape * k for k in _LOG_SCALES]
        ends = np.hstack(marks or [0 * shape])
        low, high = ends.min(axis=1, keepdims=True), ends.max(axis=1, keepdims=True)
        return density, _support(density, low - 40, high + 10)

    def _log_shape_prior(self, log_shape: FloatArray) -> Numeric:
        return self.priors["shape"].log_density(log_shape) if "shape" in self.priors else 0.0

    def _log_marginal(self, log_shapes: FloatArray) -> FloatArray:
        density, ends = self._given_shape(log_shapes.T)
        return np.asarray(
            special.logsumexp(density(_points_between(ends, _SCAN)), axis=1)
            + np.log(np.ptp(ends, axis=1))
        )[None]

    @cached_property
    def _log_shape_range(self) -> FloatArray:
        """The range of ln shape outside which the posterior is negligible."""
        if self.held:
            return np.log([[self.held, self.held]])
        prior = self.priors["shape"]
        reach = np.array([[8 * prior.spread + 2]])
        return _support(
            self._log_marginal,
            np.maximum(prior.centre - reach, -4),
            np.minimum(prior.centre + reach, 7),
        )

    @quiet
    def _grid(self, size: tuple[int, int]) -> tuple[FloatArray, FloatArray]:
        """Rows of ln shape and ln scale, and their probabilities."""
        steps = [(np.arange(n) + 0.5) / n for n in (1 if self.held else size[0], size[1])]
        log_shape = _points_between(self._log_shape_range, steps[0]).T
        density, ends = self._given_shape(log_shape)
        level = _points_between(ends, steps[1])
        mass = density(level) + np.log(np.ptp(ends, axis=1, keepdims=True))
        weights = np.exp(mass - mass.max()).ravel()
        points = np.stack(
            np.broadcast_arrays(log_shape, self._log_reference_age - level / np.exp(log_shape))
        )
        kept = weights > np.exp(-_NEGLIGIBLE)
        if not kept.any():
            raise FitError(
                "The data rules out every distribution that the prior allows. Widen the prior."
            )
        return points.reshape(2, -1).T[kept], weights[kept] / weights[kept].sum()

    @cached_property
    def _fine_grid(self) -> tuple[FloatArray, FloatArray]:
        return self._grid((1, 4000) if self.held else _FOR_DRAWS)

    @cached_property
    def life(self) -> UncertainLife:
        points, weights = self._grid(_FOR_MEANS)
        shape, scale = (np.exp(self.quantile(column, 0.5)) for column in self._fine_grid[0].T)
        medians = (self.held or float(shape), float(scale))
        return UncertainLife(FAMILIES["weibull"], medians, (weibulls_of_logs(points),), weights)

    def quantile(self, values: FloatArray, share: float) -> float:
        """A posterior quantile of a quantity, given its value at each point of the fine grid."""
        distinct, place = np.unique(values, return_inverse=True)
        mass = np.bincount(place, self._fine_grid[1])
        return float(np.interp(share, np.cumsum(mass) - mass / 2, distinct))

    def draws(self, samples: int, rng: np.random.Generator) -> Lifetime:
        points, weights = self._fine_grid
        return weibulls_of_logs(points[rng.choice(len(weights), samples, p=weights)])

    @property
    def prior_shares(self) -> dict[str, float]:
        """For each parameter, the share of what is known about it that comes from the prior."""
        return {
            name: min(variance / self.priors[name].spread ** 2, 1.0)
            for name, (_, variance) in self.moments.items()
        }

    @cached_property
    def moments(self) -> dict[str, tuple[float, float]]:
        """The mean and the variance of the logarithm of each parameter that has a prior."""
        points, weights = self._fine_grid
        means = weights @ points
        both = zip(("shape", "scale"), means, weights @ (points - means) ** 2, strict=True)
        return {name: (float(m), float(v)) for name, m, v in both if name in self.priors}


def _points_between(ends: FloatArray, shares: FloatArray) -> FloatArray:
    return np.asarray(ends[:, :1] + np.diff(ends) * shares)


def _support(
    density: Callable[[FloatArray], FloatArray], low: FloatArray, high: FloatArray
) -> FloatArray:
    """For each row, the range outside which a unimodal log density is negligible."""
    ends, rows, last = np.hstack([low, high]), np.arange(len(low))[:, None], len(_SCAN) - 1
    for _ in range(30):
        points = _points_between(ends, _SCAN)
        heights = density(points)
        counts = heights >= heights.max(axis=1, keepdims=True) - _NEGLIGIBLE
        edges = np.column_stack(
            [counts.argmax(axis=1) - 1, last + 1 - counts[:, ::-1].argmax(axis=1)]
        )
        ends = points[rows, np.clip(edges, 0, last)]
        if (np.diff(edges) > 0.7 * last).all():
            break
    return np.asarray(ends)
