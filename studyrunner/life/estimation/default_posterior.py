"""The posterior of a Weibull distribution when the study gives no prior."""

import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray, IntArray, Numeric, quiet
from studyrunner.errors import FitError
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.families import FAMILIES, weibulls_of_logs
from studyrunner.life.distributions.uncertain import UncertainLife
from studyrunner.life.estimation.bayesian import Posterior
from studyrunner.life.estimation.default_prior import DEFAULT_PRIOR, SHAPES, DefaultPrior

_STEPS = np.linspace(0.0, 1.0, 97)
_SCORES, _SCORE_WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
_NEGLIGIBLE = 1e-4  # the probability of a shape that is left out of the means


@dataclass(frozen=True)
class _Scales:
    """The distribution of ln scale given each shape, which doesn't depend on the shapes' prior."""

    log_scales: FloatArray
    cumulative: FloatArray
    likelihood: FloatArray
    """Of each shape, relative to the greatest."""

    def quantile(self, shape: IntArray, share: Numeric) -> FloatArray:
        """ln scale at a quantile, for shapes given by their indices."""
        offsets = 2 * np.arange(len(self.cumulative))[:, None]
        table = (self.cumulative + offsets).ravel()
        return np.asarray(np.interp(share + 2 * shape, table, self.log_scales.ravel()))


@dataclass(frozen=True, eq=False)
class DefaultPosterior(Posterior):
    """The shape has a discrete prior, or is `held`. The prior of ln scale is flat."""

    prior: DefaultPrior = DEFAULT_PRIOR

    def with_prior(self, prior: DefaultPrior) -> "DefaultPosterior":
        """The posterior under another prior, without computing the likelihood again."""
        other = copy.copy(self)
        kept = {name: vars(self)[name] for name in self.__dataclass_fields__}
        vars(other).clear()
        vars(other).update(kept, prior=prior, _scales=self._scales)
        return other

    @property
    def _log_shapes(self) -> FloatArray:
        return np.log([self.held] if self.held else SHAPES)

    @cached_property
    @quiet
    def _scales(self) -> _Scales:
        log_shapes = self._log_shapes[:, None]
        density, ends = self._given_shape(log_shapes)
        levels = ends[:, 1:] - np.diff(ends) * _STEPS  # falling, so that the scale rises
        heights = density(levels)
        peaks = heights.max(axis=1, keepdims=True)
        if not np.isfinite(peaks).any():
            raise FitError("No Weibull distribution can give this data.")
        relative = np.exp(np.nan_to_num(heights - peaks, nan=0.0, neginf=-np.inf))
        areas = np.cumsum(np.pad(relative[:, 1:] + relative[:, :-1], ((0, 0), (1, 0))), axis=1)
        logs = (peaks + np.log(areas[:, -1:] * np.diff(ends)))[:, 0]
        log_scales = self._log_reference_age - levels / np.exp(log_shapes)
        return _Scales(log_scales, areas / areas[:, -1:], np.exp(logs - logs.max()))

    @property
    def shape_likelihood(self) -> FloatArray:
        return self._scales.likelihood

    @cached_property
    def _shape_weights(self) -> FloatArray:
        joint = self.shape_likelihood * (1.0 if self.held else self.prior.weights)
        return np.asarray(joint / joint.sum())

    def _points(self, shape_shares: FloatArray, scale_shares: FloatArray) -> FloatArray:
        """Rows of ln shape and ln scale, at a quantile of the shape and then one of the scale.

        Each shape of the grid stands for the range halfway to its neighbours.
        """
        count = len(self._log_shapes)
        edges = np.r_[0.0, np.cumsum(self._shape_weights)]
        place = np.clip(np.interp(shape_shares, edges, np.arange(count + 1) - 0.5), 0, count - 1)
        below = place.astype(np.intp)
        lower, upper = (
            self._scales.quantile(np.minimum(index, count - 1), scale_shares)
            for index in (below, below + 1)
        )
        log_shapes = np.interp(place, np.arange(count), self._log_shapes)
        return np.column_stack([log_shapes, lower + (place - below) * (upper - lower)])

    @cached_property
    def life(self) -> UncertainLife:
        """Its members are the nodes of a Gauss-Hermite rule in the scale, for each shape."""
        kept = np.flatnonzero(self._shape_weights > _NEGLIGIBLE)
        shapes, shares = np.repeat(kept, len(_SCORES)), np.tile(special.ndtr(_SCORES), len(kept))
        points = np.c_[self._log_shapes[shapes], self._scales.quantile(shapes, shares)]
        weights = np.outer(self._shape_weights[kept], _SCORE_WEIGHTS).ravel()
        shape, scale = np.exp(self._points(np.array([0.5]), np.array([0.5]))[0]).tolist()
        members = (weibulls_of_logs(points),)
        medians = (self.held or shape, scale)
        return UncertainLife(FAMILIES["weibull"], medians, members, weights / weights.sum())

    def draws(self, samples: int, rng: np.random.Generator) -> Lifetime:
        """A Latin hypercube sample."""
        shares = (rng.permuted(np.tile(np.arange(samples), (2, 1)), axis=1) + 0.5) / samples
        return weibulls_of_logs(self._points(*shares))

    @property
    def prior_shares(self) -> dict[str, float]:
        if self.held:
            return {}
        after, before = (
            np.cov(self._log_shapes, aweights=weights, ddof=0)
            for weights in (self._shape_weights, self.prior.weights)
        )
        return {"shape": min(float(after / before), 1.0)}

    @cached_property
    def moments(self) -> dict[str, tuple[float, float]]:
        return {}
