"""The log-likelihood of a compound life with its exact slopes, and the climb to a maximum.

A point is (logit share, ln shape1, ln scale1, ln shape2, ln scale2), whichever of them the life
has. Many points climb at once: the starts of one search, or one start in many resamples.
"""

import numpy as np
from scipy import special

from studyrunner.arrays import BoolArray, FloatArray, IntArray, Numeric
from studyrunner.life.compound import Competing, Compound, Limited
from studyrunner.life.data import LifeData

_LARGEST_Z = 50.0  # ln H: a survival of 0 in all but name, whose square is still finite
_MOST_STEPS = 60
_LONGEST_STEP = 1.0
_SETTLED = 1e-9  # of log-likelihood left to gain
_FLAT = 1e-3  # a curvature at which a parameter is known to no better than a factor of e^30


class Surface:
    """Every term is a log density or a log reliability at one age, with a weight."""

    def __init__(self, family: Compound, data: LifeData) -> None:
        self._competing, self._limited = isinstance(family, Competing), isinstance(family, Limited)
        window = data.last_seen < data.time
        opened = np.flatnonzero(window)
        plain, late = np.flatnonzero(~window), np.flatnonzero(data.entered > 0)
        ages = (data.time[plain], data.entered[late], data.last_seen[opened], data.time[opened])
        self._log_age = np.maximum(np.log(np.concatenate(ages)), -1e4)
        self._failed = np.zeros(len(self._log_age))
        self._failed[: len(plain)] = data.failed[plain]
        weight = np.atleast_2d(data.weight)
        self._weight = np.hstack([weight[:, plain], -weight[:, late]])
        self._window_weight = weight[:, opened]

    def at(self, points: FloatArray, samples: IntArray) -> tuple[Numeric, FloatArray, FloatArray]:
        """The value, but for a constant; the gradient; the Hessian."""
        shape = np.exp(points[:, 1::2].T)[:, :, None]
        z = np.minimum(shape * (self._log_age - points[:, 2::2].T[:, :, None]), _LARGEST_Z)
        hazard, log_rate, failed = np.exp(z), points[:, 1::2].T[:, :, None] + z, self._failed
        odds, share = points[:, :1], special.expit(points[:, :1])
        if self._competing:
            logs = log_rate
        else:
            logs = failed * log_rate - hazard
            if self._limited:
                logs[1], hazard[1] = -1e300 * failed, 0.0
            logs[0] += odds
        # Each component's chance of being the part's kind, or of being the mode that struck.
        gap = logs[0] - logs[1]
        lesser = np.exp(-np.abs(gap))
        either, greater = np.maximum(*logs) + np.log1p(lesser), 1 / (1 + lesser)
        chance = np.where([gap > 0, gap <= 0], greater, lesser * greater)
        ended, doubt = failed * chance, chance[0] * chance[1]
        slopes, apart = np.empty((2, 5, *gap.shape))
        if self._competing:
            terms, exposed, doubt = failed * either - hazard.sum(axis=0), hazard, failed * doubt
            slopes[0], apart[0], apart[1::2], apart[2::2] = 0.0, 0.0, 1 + z, -shape
        else:
            terms, exposed = either - np.logaddexp(0.0, odds), chance * hazard
            slopes[0], apart[0], own = chance[0] - share, 1.0, failed - hazard
            apart[1::2], apart[2::2] = failed + own * z, -shape * own
        apart[3:] *= -1
        surplus = ended - exposed
        slopes[1::2], slopes[2::2] = ended + surplus * z, -shape * surplus
        value, weight, hessian = self._totals(terms, slopes, samples)
        hessian += _outer(apart, weight * doubt)
        hessian[:, 0, 0] -= (share * (1 - share))[:, 0] * weight.sum(axis=1)
        bend = surplus - exposed * z
        for block, row, column in (
            (bend * z, 1, 1),
            (-shape * bend, 1, 2),
            (-(shape**2) * exposed, 2, 2),
        ):
            total = np.einsum("cpn,pn->pc", block, weight)
            hessian[:, [row, row + 2], [column, column + 2]] += total
            if row != column:
                hessian[:, [column, column + 2], [row, row + 2]] += total
        return value, np.einsum("kpn,pn->pk", slopes, weight), hessian

    def _totals(
        self, terms: FloatArray, slopes: FloatArray, samples: IntArray
    ) -> tuple[Numeric, FloatArray, FloatArray]:
        """The value, each term's weight in its derivatives, and what windows add to the Hessian."""
        weight, counts = self._weight[samples], self._window_weight[samples]
        plain, windows = weight.shape[1], counts.shape[1]
        value = np.einsum("pn,pn->p", terms[:, :plain], weight)
        if not windows:
            return value, weight, np.zeros((len(terms), 5, 5))
        opening, closing = slice(plain, plain + windows), slice(plain + windows, None)
        drop = np.maximum(terms[:, opening] - terms[:, closing], 1e-100)
        value += ((terms[:, opening] + np.log(-np.expm1(-drop))) * counts).sum(axis=1)
        odds = 1 / np.expm1(drop)
        hessian = -_outer(slopes[..., opening] - slopes[..., closing], counts * odds * (1 + odds))
        return value, np.hstack([weight, counts * (1 + odds), -counts * odds]), hessian


def _outer(vectors: FloatArray, weight: FloatArray) -> FloatArray:
    return np.asarray((vectors * weight).transpose(1, 0, 2) @ vectors.transpose(1, 2, 0))


def climb(
    surface: Surface, points: FloatArray, samples: IntArray, low: FloatArray, high: FloatArray
) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Newton's method within bounds, which hold a coordinate still where they are equal.

    Gives the points reached, their heights, and whether each is a strict maximum off the bounds.
    """
    points = np.clip(points, low, high)
    heights, gradient, hessian = surface.at(points, samples)
    strict, going = np.zeros(len(points), bool), np.arange(len(points))
    reach = np.full(len(points), _LONGEST_STEP)
    for _ in range(_MOST_STEPS):
        here = points[going]
        free = ~(((here <= low) & (gradient <= 0)) | ((here >= high) & (gradient >= 0)))
        bend = np.where(free[:, :, None] & free[:, None, :], -hessian, np.eye(5))
        usable = np.isfinite(bend).all(axis=(1, 2)) & np.isfinite(heights[going])
        curvature, axes = np.linalg.eigh(np.where(usable[:, None, None], bend, np.eye(5)))
        slope = np.einsum("pk,pkj->pj", np.where(free, gradient, 0.0), axes)
        # Each axis is limited on its own, so that a flat one doesn't slow the others.
        moves = slope / np.maximum(np.abs(curvature), np.abs(slope) / reach[going, None] + 1e-12)
        step = np.einsum("pkj,pj->pk", axes, moves)
        settled = usable & ((slope * moves).sum(axis=1) < _SETTLED)
        inside = (free | (low == high)).all(axis=1)
        strict[going] = settled & inside & (curvature[:, 0] > _FLAT)
        trial = np.clip(here + step, low, high)
        points[going[settled]] = trial[settled]
        more = usable & ~settled
        going, trial, gradient, hessian = going[more], trial[more], gradient[more], hessian[more]
        if not len(going):
            break
        height, new_gradient, new_hessian = surface.at(trial, samples[going])
        higher = height >= heights[going] - 1e-13 * np.abs(heights[going])
        points[going[higher]], heights[going[higher]] = trial[higher], height[higher]
        gradient[higher], hessian[higher] = new_gradient[higher], new_hessian[higher]
        shorter = np.abs(moves[more]).max(axis=1) / 3
        reach[going] = np.where(higher, np.minimum(2 * reach[going], _LONGEST_STEP), shorter)
    return points, heights, strict
