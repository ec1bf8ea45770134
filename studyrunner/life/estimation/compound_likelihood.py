"""The log-likelihood of a compound distribution, with exact derivatives and a Newton search.

A point is (logit share, ln shape1, ln scale1, ln shape2, ln scale2); a family uses only the
coordinates that it has. Many points are optimized at once: the starting points of a search, or
bootstrap resamples, for many data sets.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from studyrunner.arrays import BoolArray, FloatArray, IntArray, Numeric
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.compound import Competing, Compound, Limited
from studyrunner.life.estimation.batching import cached_per_dataset, padded_size, stacked

_LARGEST_Z = 50.0  # ln H: the reliability is practically 0, but H squared is still finite
_LEAST_LOG = -300.0  # ln of a negligible probability; arithmetic on smaller ones is slow
_CELLS = 8000  # points times terms in one block, so that the block fits the processor's cache
_SIGNS = np.array([1, 1, 1, -1, -1])
# The indices of each component's 2 by 2 block in the flattened Hessian.
_DIAGONAL_BLOCKS = np.array([6, 18, 7, 19, 11, 23, 12, 24])
_MOST_STEPS = 60
_LONGEST_STEP = 1.0
_GAIN_TOLERANCE = 1e-9  # converged when a step would gain less log-likelihood than this
_FULL_STEP_GAIN_TOLERANCE = 1e-4  # the same tolerance, for a step whose length is not limited
_LEAST_CURVATURE = (
    1e-3  # a curvature at which a parameter is known to no better than a factor of e^30
)


class Surface:
    """The log-likelihood as a weighted sum of log densities and log reliabilities.

    All the data sets must have the same `layout`. Each is one sample, or several if its counts are
    resampled.
    """

    def __init__(self, family: Compound, sets: Sequence[LifeData]) -> None:
        self._competing, self._limited = isinstance(family, Competing), isinstance(family, Limited)
        plain, failed, weight, opening, closing, counts = zip(*map(_terms, sets), strict=True)
        self._log_age = np.hstack([stacked(ages) for ages in (plain, opening, closing)])
        self._weight, self._window_weight = (stacked(w, weights=True) for w in (weight, counts))
        self._failed = np.zeros(self._log_age.shape)
        self._failed[:, : self._weight.shape[1]] = stacked(failed)
        self._set = np.repeat(np.arange(len(sets)), [data.samples for data in sets])

    def at(self, points: FloatArray, samples: IntArray) -> tuple[Numeric, ...]:
        """The log-likelihood (up to a constant), the gradient and the Hessian at each point."""
        size = max(_CELLS // self._log_age.shape[1], 1)
        if len(points) <= size:
            return self._at(points, samples)
        blocks = (slice(start, start + size) for start in range(0, len(points), size))
        found = [self._at(points[block], samples[block]) for block in blocks]
        return tuple(map(np.concatenate, zip(*found, strict=True)))

    def _at(self, points: FloatArray, samples: IntArray) -> tuple[Numeric, ...]:
        """`at` for one block. Arrays are reused, as allocation is slower than the arithmetic."""
        sets, odds = self._set[samples], points[:, :1]
        log_shape, failed = points[:, 1::2].T[:, :, None], self._failed[sets]
        shape, share = np.exp(log_shape), special.expit(odds)
        z = np.empty((2, *failed.shape))
        np.subtract(self._log_age[sets], points[:, 2::2].T[:, :, None], out=z)
        z *= shape
        np.minimum(z, _LARGEST_Z, out=z)
        hazard, logs = np.exp(z), z + log_shape
        if not self._competing:
            logs *= failed
            logs -= hazard
            if self._limited:
                logs[1], hazard[1] = -1e300 * failed, 0.0
            logs[0] += odds
        # The probability that the part belongs to each population, or failed by each mode.
        terms = np.maximum(*logs)
        logs -= terms
        chance = np.exp(np.maximum(logs, _LEAST_LOG, out=logs), out=logs)
        both = chance[0] + chance[1]
        chance /= both
        terms += np.log(both, out=both)
        ended, chance_product = failed * chance, chance[0] * chance[1]
        # The difference between the two components' gradients, without factors of -shape and -1.
        gradient_gap = np.empty((5, *failed.shape))
        if self._competing:
            terms *= failed
            terms -= hazard[0] + hazard[1]
            chance_product *= failed
            exposed, gradient_gap[0], gradient_gap[2::2] = hazard, 0.0, 1.0
            np.add(z, 1.0, out=gradient_gap[1::2])
        else:
            terms -= np.logaddexp(0.0, odds)
            exposed, gradient_gap[0] = chance * hazard, 1.0
            np.multiply(
                np.subtract(failed, hazard, out=gradient_gap[2::2]), z, out=gradient_gap[1::2]
            )
            gradient_gap[1::2] += failed
        surplus, favour = ended - exposed, (chance[0] - share) * (not self._competing)
        ended += surplus * z  # now the slope in ln shape
        value, weight, hessian = self._totals(terms, (favour, ended, surplus, shape), samples)
        factor, shape = np.ones((len(points), 5)) * _SIGNS, shape[:, :, 0].T
        factor[:, 2::2] *= -shape
        hessian += _outer(gradient_gap, weight * chance_product) * (
            factor[:, :, None] * factor[:, None, :]
        )
        hessian[:, 0, 0] -= (share * (1 - share))[:, 0] * weight.sum(axis=1)
        gradient = np.empty((len(points), 5))
        gradient[:, 0], gradient[:, 1::2] = np.vecdot(favour, weight), np.vecdot(ended, weight).T
        gradient[:, 2::2] = -shape * np.vecdot(surplus, weight).T
        bend = surplus - exposed * z
        across = -shape * np.vecdot(bend, weight).T
        bend *= z
        blocks = (
            np.vecdot(bend, weight).T,
            across,
            across,
            -(shape**2) * np.vecdot(exposed, weight).T,
        )
        hessian.reshape(-1, 25)[:, _DIAGONAL_BLOCKS] += np.hstack(blocks)
        return value, gradient, hessian

    def _totals(
        self, terms: FloatArray, parts: tuple[FloatArray, ...], samples: IntArray
    ) -> tuple[Numeric, FloatArray, FloatArray]:
        """The log-likelihood, each term's weight in the derivatives, and a part of the Hessian.

        That part is what the interval-censored failures add.
        """
        weight, windows = self._weight[samples], self._window_weight.shape[1]
        plain = weight.shape[1]
        value = np.vecdot(terms[:, :plain], weight)
        if not windows:
            return value, weight, np.zeros((len(terms), 5, 5))
        counts, slopes = self._window_weight[samples], np.empty((5, *terms.shape))
        slopes[0], slopes[1::2], slopes[2::2] = parts[0], parts[1], -parts[3] * parts[2]
        opening, closing = slice(plain, plain + windows), slice(plain + windows, None)
        drop = np.maximum(terms[:, opening] - terms[:, closing], 1e-100)
        value += ((terms[:, opening] + np.log(-np.expm1(-drop))) * counts).sum(axis=1)
        odds = 1 / np.expm1(drop)
        hessian = -_outer(slopes[..., opening] - slopes[..., closing], counts * odds * (1 + odds))
        return value, np.hstack([weight, counts * (1 + odds), -counts * odds]), hessian


@cached_per_dataset
def _terms(data: LifeData) -> tuple[FloatArray, ...]:
    """The columns of the likelihood's terms.

    First ln age, failure flag and weight for the terms at a single age. Then ln lower age, ln upper
    age and weight for the interval-censored failures.
    """
    window, weight = data.last_seen < data.time, data.weight
    late = data.entered > 0
    ages = np.r_[data.time[~window], data.entered[late]], data.last_seen[window], data.time[window]
    plain, opening, closing = (np.maximum(np.log(each), -1e4) for each in ages)
    failed = np.r_[data.failed[~window], np.zeros(late.sum())]
    signed = np.concatenate([weight[..., ~window], -weight[..., late]], axis=-1)
    return plain, failed, signed, opening, closing, weight[..., window]


def layout(data: LifeData) -> tuple[int, int]:
    windows = 0 if data.after is None else np.count_nonzero(data.after < data.time)
    late = 0 if data.entry is None else np.count_nonzero(data.entry)
    return padded_size(int(data.rows - windows + late)), padded_size(int(windows))


def _outer(vectors: FloatArray, weight: FloatArray) -> FloatArray:
    return np.asarray((vectors * weight).transpose(1, 0, 2) @ vectors.transpose(1, 2, 0))


def climb(
    surface: Surface, points: FloatArray, samples: IntArray, low: FloatArray, high: FloatArray
) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Maximize the likelihood from each point, by Newton's method within that point's bounds.

    Returns the final points, their log-likelihoods, and whether each is a strict maximum inside the
    bounds. Equal bounds fix a coordinate. All points must have the same fixed coordinates.
    """
    whole = np.clip(points, low, high)
    moving = np.flatnonzero(low[0] < high[0])
    points, low, high, identity = (
        whole[:, moving],
        low[:, moving],
        high[:, moving],
        np.eye(len(moving)),
    )

    def at(rows: IntArray, places: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        trial = whole[rows]
        trial[:, moving] = places
        loglik, gradient, hessian = surface.at(trial, samples[rows])
        return loglik, gradient[:, moving], -hessian[:, moving[:, None], moving]

    strict, active = np.zeros(len(points), bool), np.arange(len(points))
    logliks, gradient, information = at(active, points)
    step_limit = np.full(len(points), _LONGEST_STEP)
    for _ in range(_MOST_STEPS):
        here, least, most = points[active], low[active], high[active]
        free = ~(((here <= least) & (gradient <= 0)) | ((here >= most) & (gradient >= 0)))
        bend = np.where(free[:, :, None] & free[:, None, :], information, identity)
        usable = np.isfinite(bend.reshape(len(bend), -1).sum(axis=1) + logliks[active])
        bend[~usable] = identity
        curvature, axes = np.linalg.eigh(bend)
        slope = (np.where(free, gradient, 0.0)[:, None, :] @ axes)[:, 0]
        # The step is limited separately on each axis, so that a flat axis doesn't slow the others.
        moves = slope / np.maximum(
            np.abs(curvature), np.abs(slope) / step_limit[active, None] + 1e-12
        )
        converged = usable & ((slope * moves).sum(axis=1) < _GAIN_TOLERANCE)
        # At a bound the steps also shrink to 0, but the gradient doesn't.
        level = (slope**2 < _FULL_STEP_GAIN_TOLERANCE * curvature).all(axis=1)
        strict[active] = converged & level & free.all(axis=1) & (curvature[:, 0] > _LEAST_CURVATURE)
        trial = np.minimum(np.maximum(here + (axes @ moves[:, :, None])[:, :, 0], least), most)
        points[active[converged]] = trial[converged]
        more = usable & ~converged
        active, trial, before = active[more], trial[more], (gradient[more], information[more])
        if not len(active):
            break
        loglik, gradient, information = at(active, trial)
        higher = loglik >= logliks[active] - 1e-13 * np.abs(logliks[active])
        points[active[higher]], logliks[active[higher]] = trial[higher], loglik[higher]
        gradient[~higher], information[~higher] = before[0][~higher], before[1][~higher]
        shorter = np.abs(moves[more]).max(axis=1) / 3
        step_limit[active] = np.where(
            higher, np.minimum(2 * step_limit[active], _LONGEST_STEP), shorter
        )
    whole[:, moving] = points
    return whole, logliks, strict
