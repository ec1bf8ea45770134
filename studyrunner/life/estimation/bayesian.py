"""A Weibull life from lognormal priors on its parameters, and whatever data there is."""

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

_NEGLIGIBLE = 20.0  # below the peak of the log density
_FOR_MEANS, _FOR_DRAWS = (22, 40), (200, 200)  # shapes, and scales for each
_SCAN = np.linspace(0.0, 1.0, 33)
_MOST_ROWS, _MOST_WINDOWS = 5000, 300


@dataclass(frozen=True)
class Prior:
    """A normal distribution of a parameter's logarithm."""

    centre: float
    spread: float

    @classmethod
    def between(cls, low: float, high: float) -> "Prior":
        """With 90% between these values of the parameter."""
        ends = np.log([low, high])
        return cls(float(ends.mean()), float(np.ptp(ends) / 2 / special.ndtri(0.95)))

    def log_density(self, log_value: FloatArray) -> FloatArray:
        return -0.5 * ((log_value - self.centre) / self.spread) ** 2


@dataclass(frozen=True, eq=False)
class UncertainLife(Lifetime):
    """The Weibull at the posterior's medians, but its reliability is the mean over `members`."""

    members: Lifetime
    weights: FloatArray

    def average(self, of: Callable[[FloatArray], Numeric], age: Numeric) -> FloatArray:
        """`of` gives a row for each member."""
        rows = np.broadcast_to(np.reshape(age, (1, -1)), (len(self.weights), np.size(age)))
        return np.reshape(self.weights @ of(rows), np.shape(age))

    @quiet
    def cumulative_hazard(self, age: Numeric) -> Numeric:
        failed = self.average(self.members.failure_probability, age)
        alive = self.average(self.members.reliability, age)
        return np.where(failed < 0.5, -np.log1p(-failed), -np.log(alive))


@dataclass(frozen=True, eq=False)
class Posterior:
    """Without a prior, the scale has the density 1/scale. Without one, the shape is `held`."""

    data: LifeData
    priors: Mapping[str, Prior]
    held: float | None = None
    distribution = "weibull"
    method = "posterior"

    def __post_init__(self) -> None:
        data = self.data
        # Failures that may have come at any early age don't rule out a life of nothing.
        if "scale" not in self.priors and not (
            data.failures and (data.last_seen > data.entered).any()
        ):
            lack = "no failures" if not data.failures else "no part that was seen to work"
            raise FitError(
                f"The data has {lack}, so a prior on the shape alone leaves the life open. Give "
                "prior.scale=[LOW,HIGH] too: a range for the age by which 63% of parts fail."
            )

    @cached_property
    def _lives(self) -> LifeData:
        data = self.data
        most = _MOST_ROWS if data.after is None else _MOST_WINDOWS
        return data.condensed(most) if data.rows > most else data

    @cached_property
    def _unit(self) -> float:
        """Of ages, as a logarithm: one in which no power of them overflows."""
        return (
            float(np.log(self.data.time.max())) if self.data.rows else self.priors["scale"].centre
        )

    def _given(
        self, log_shape: FloatArray
    ) -> tuple[Callable[[FloatArray], FloatArray], FloatArray]:
        """For a column of shapes: the log density of ln H at the unit age, and its two ends."""
        data, shape, prior = self._lives, np.exp(log_shape), self.priors.get("scale")
        time, seen, entered = (
            np.exp(shape * (np.log(ages) - self._unit))
            for ages in (data.time, data.last_seen, data.entered)
        )
        exact = data.failed & (data.last_seen == data.time)
        weight, windows = data.weight * exact, data.failed & ~exact
        exposure = ((seen - entered) @ data.weight)[:, None]
        own = weight.sum() * log_shape + shape * (weight @ (np.log(data.time) - self._unit))
        own = own - log_shape  # from ln scale to ln H
        if "shape" in self.priors:
            own = own + self.priors["shape"].log_density(log_shape)

        def density(level: FloatArray) -> FloatArray:
            total = own + weight.sum() * level - np.exp(level + np.log(exposure))
            within = np.exp(level)[..., None] * (time - seen)[:, None, windows]
            total = total + np.log(-np.expm1(-within)) @ data.weight[windows]
            total = total + (prior.log_density(self._unit - level / shape) if prior else 0.0)
            return np.where(np.isnan(total), -np.inf, total)

        marks = [np.log((data.failures + 1) / exposure)] if exposure.all() else []
        if prior:
            marks += [shape * (self._unit - prior.centre + k * prior.spread) for k in (-8, 8)]
        ends = np.hstack(marks or [0 * shape])
        low, high = ends.min(axis=1, keepdims=True), ends.max(axis=1, keepdims=True)
        return density, _support(density, low - 40, high + 10)

    def _of_shapes(self, log_shapes: FloatArray) -> FloatArray:
        density, ends = self._given(log_shapes.T)
        return np.asarray(
            special.logsumexp(density(_across(ends, _SCAN)), axis=1) + np.log(np.ptp(ends, axis=1))
        )[None]

    @cached_property
    def _shapes(self) -> FloatArray:
        """The ends of ln shape."""
        if self.held:
            return np.log([[self.held, self.held]])
        prior = self.priors["shape"]
        reach = np.array([[8 * prior.spread + 2]])
        return _support(
            self._of_shapes,
            np.maximum(prior.centre - reach, -4),
            np.minimum(prior.centre + reach, 7),
        )

    @quiet
    def _grid(self, size: tuple[int, int]) -> tuple[FloatArray, FloatArray]:
        """Rows of ln shape and ln scale, and their probabilities."""
        steps = [(np.arange(n) + 0.5) / n for n in (1 if self.held else size[0], size[1])]
        log_shape = _across(self._shapes, steps[0]).T
        density, ends = self._given(log_shape)
        level = _across(ends, steps[1])
        mass = density(level) + np.log(np.ptp(ends, axis=1, keepdims=True))
        weights = np.exp(mass - mass.max()).ravel()
        points = np.stack(np.broadcast_arrays(log_shape, self._unit - level / np.exp(log_shape)))
        kept = weights > np.exp(-_NEGLIGIBLE)
        if not kept.any():
            raise FitError("The data rules out every life that the prior allows. Widen the prior.")
        return points.reshape(2, -1).T[kept], weights[kept] / weights[kept].sum()

    @cached_property
    def _fine(self) -> tuple[FloatArray, FloatArray]:
        return self._grid((1, 4000) if self.held else _FOR_DRAWS)

    @cached_property
    def life(self) -> UncertainLife:
        points, weights = self._grid(_FOR_MEANS)
        shape, scale = (np.exp(self.quantile(column, 0.5)) for column in self._fine[0].T)
        medians = (self.held or float(shape), float(scale))
        return UncertainLife(FAMILIES["weibull"], medians, weibulls_of_logs(points), weights)

    def quantile(self, values: FloatArray, share: float) -> float:
        """Of a quantity that has a value at each point of the fine grid."""
        distinct, place = np.unique(values, return_inverse=True)
        mass = np.bincount(place, self._fine[1])
        return float(np.interp(share, np.cumsum(mass) - mass / 2, distinct))

    def draws(self, samples: int, rng: np.random.Generator) -> Lifetime:
        points, weights = self._fine
        return weibulls_of_logs(points[rng.choice(len(weights), samples, p=weights)])

    @cached_property
    def moments(self) -> dict[str, tuple[float, float]]:
        """The mean and the variance of the logarithm of each parameter that has a prior."""
        points, weights = self._fine
        means = weights @ points
        both = zip(("shape", "scale"), means, weights @ (points - means) ** 2, strict=True)
        return {name: (float(m), float(v)) for name, m, v in both if name in self.priors}


def _across(ends: FloatArray, shares: FloatArray) -> FloatArray:
    return np.asarray(ends[:, :1] + np.diff(ends) * shares)


def _support(
    density: Callable[[FloatArray], FloatArray], low: FloatArray, high: FloatArray
) -> FloatArray:
    """For each row, the ends between which a log density with one peak counts."""
    ends, rows, last = np.hstack([low, high]), np.arange(len(low))[:, None], len(_SCAN) - 1
    for _ in range(30):
        points = _across(ends, _SCAN)
        heights = density(points)
        counts = heights >= heights.max(axis=1, keepdims=True) - _NEGLIGIBLE
        edges = np.column_stack(
            [counts.argmax(axis=1) - 1, last + 1 - counts[:, ::-1].argmax(axis=1)]
        )
        ends = points[rows, np.clip(edges, 0, last)]
        if (np.diff(edges) > 0.7 * last).all():
            break
    return np.asarray(ends)
