"""The log-likelihood of a compound life with its exact slopes, and the climb to a maximum.

A point is (logit share, ln shape1, ln scale1, ln shape2, ln scale2), whichever of them the life
has. Many points climb at once: the starts of a search, or resamples, for many sets of lives.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from studyrunner.arrays import BoolArray, FloatArray, IntArray, Numeric
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.compound import Competing, Compound, Limited
from studyrunner.life.estimation.batching import cached_per_dataset, padded_size, stacked

_LARGEST_Z = 50.0  # ln H: a survival of 0 in all but name, whose square is still finite
_LEAST_LOG = -300.0  # of a chance that counts for nothing; lower, and arithmetic on it is slow
_CELLS = 8000  # points times terms at once, which then stay in the processor's cache
_SIGNS = np.array([1, 1, 1, -1, -1])
_OWN = np.array([6, 18, 7, 19, 11, 23, 12, 24])  # in a flat Hessian, each component with itself
_MOST_STEPS = 60
_LONGEST_STEP = 1.0
_SETTLED = 1e-9  # of log-likelihood left to gain
_LEVEL = 1e-4  # the same, were the steps not limited
_FLAT = 1e-3  # a curvature at which a parameter is known to no better than a factor of e^30


class Surface:
    """Every term is a log density or a log reliability at one age, with a weight.

    Its sets of lives have one `layout`. Each is a sample, or several if its counts are resampled.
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
        """The value, but for a constant; the gradient; the Hessian."""
        size = max(_CELLS // self._log_age.shape[1], 1)
        if len(points) <= size:
            return self._at(points, samples)
        blocks = (slice(start, start + size) for start in range(0, len(points), size))
        found = [self._at(points[block], samples[block]) for block in blocks]
        return tuple(map(np.concatenate, zip(*found, strict=True)))

    def _at(self, points: FloatArray, samples: IntArray) -> tuple[Numeric, ...]:
        """Arrays are reused where they can be, as making them takes longer than the arithmetic."""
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
        # Each component's chance of being the part's kind, or of being the mode that struck.
        terms = np.maximum(*logs)
        logs -= terms
        chance = np.exp(np.maximum(logs, _LEAST_LOG, out=logs), out=logs)
        both = chance[0] + chance[1]
        chance /= both
        terms += np.log(both, out=both)
        ended, doubt = failed * chance, chance[0] * chance[1]
        # The two log-likelihoods' slopes, one less the other, but for factors of -shape and -1.
        apart = np.empty((5, *failed.shape))
        if self._competing:
            terms *= failed
            terms -= hazard[0] + hazard[1]
            doubt *= failed
            exposed, apart[0], apart[2::2] = hazard, 0.0, 1.0
            np.add(z, 1.0, out=apart[1::2])
        else:
            terms -= np.logaddexp(0.0, odds)
            exposed, apart[0] = chance * hazard, 1.0
            np.multiply(np.subtract(failed, hazard, out=apart[2::2]), z, out=apart[1::2])
            apart[1::2] += failed
        surplus, favour = ended - exposed, (chance[0] - share) * (not self._competing)
        ended += surplus * z  # now the slope in ln shape
        value, weight, hessian = self._totals(terms, (favour, ended, surplus, shape), samples)
        factor, shape = np.ones((len(points), 5)) * _SIGNS, shape[:, :, 0].T
        factor[:, 2::2] *= -shape
        hessian += _outer(apart, weight * doubt) * (factor[:, :, None] * factor[:, None, :])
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
        hessian.reshape(-1, 25)[:, _OWN] += np.hstack(blocks)
        return value, gradient, hessian

    def _totals(
        self, terms: FloatArray, parts: tuple[FloatArray, ...], samples: IntArray
    ) -> tuple[Numeric, FloatArray, FloatArray]:
        """The value, each term's weight in its derivatives, and what windows add to the Hessian."""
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
    """ln age, failure and weight of the plain terms; both ln ages and the weight of the windows."""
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
    """Newton's method within each point's bounds, which hold it still where they are equal.

    Gives the points reached, their heights, and whether each is a strict maximum off the bounds.
    All the points must have the same coordinates held.
    """
    whole = np.clip(points, low, high)
    moving = np.flatnonzero(low[0] < high[0])
    points, low, high, same = whole[:, moving], low[:, moving], high[:, moving], np.eye(len(moving))

    def at(rows: IntArray, places: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        trial = whole[rows]
        trial[:, moving] = places
        height, gradient, hessian = surface.at(trial, samples[rows])
        return height, gradient[:, moving], -hessian[:, moving[:, None], moving]

    strict, going = np.zeros(len(points), bool), np.arange(len(points))
    heights, gradient, information = at(going, points)
    reach = np.full(len(points), _LONGEST_STEP)
    for _ in range(_MOST_STEPS):
        here, least, most = points[going], low[going], high[going]
        free = ~(((here <= least) & (gradient <= 0)) | ((here >= most) & (gradient >= 0)))
        bend = np.where(free[:, :, None] & free[:, None, :], information, same)
        usable = np.isfinite(bend.reshape(len(bend), -1).sum(axis=1) + heights[going])
        bend[~usable] = same
        curvature, axes = np.linalg.eigh(bend)
        slope = (np.where(free, gradient, 0.0)[:, None, :] @ axes)[:, 0]
        # Each axis is limited on its own, so that a flat one doesn't slow the others.
        moves = slope / np.maximum(np.abs(curvature), np.abs(slope) / reach[going, None] + 1e-12)
        settled = usable & ((slope * moves).sum(axis=1) < _SETTLED)
        # Against a bound the steps shrink to nothing too, though the slope doesn't.
        level = (slope**2 < _LEVEL * curvature).all(axis=1)
        strict[going] = settled & level & free.all(axis=1) & (curvature[:, 0] > _FLAT)
        trial = np.minimum(np.maximum(here + (axes @ moves[:, :, None])[:, :, 0], least), most)
        points[going[settled]] = trial[settled]
        more = usable & ~settled
        going, trial, before = going[more], trial[more], (gradient[more], information[more])
        if not len(going):
            break
        height, gradient, information = at(going, trial)
        higher = height >= heights[going] - 1e-13 * np.abs(heights[going])
        points[going[higher]], heights[going[higher]] = trial[higher], height[higher]
        gradient[~higher], information[~higher] = before[0][~higher], before[1][~higher]
        shorter = np.abs(moves[more]).max(axis=1) / 3
        reach[going] = np.where(higher, np.minimum(2 * reach[going], _LONGEST_STEP), shorter)
    whole[:, moving] = points
    return whole, heights, strict
