"""The renewal function: the failures to expect by an age when each failed part is renewed.

It solves F(t) = ∫ R(t - u) dm(u). With m linear in each of many cells and R averaged exactly over
them, that is a triangular Toeplitz system, solved as a division of power series. Two cell widths
are combined by Richardson's extrapolation. Ages of different sizes use grids of different lengths.
"""

from functools import lru_cache

import numpy as np

from studyrunner.arrays import FloatArray, Numeric, quiet
from studyrunner.life.distribution import Lifetime
from studyrunner.numerics import Function

_CELLS, _CELLS_FOR_RESAMPLES = 2048, 256
_LONGEST = 64  # mean lives; beyond it the function follows its asymptotic slope
_LEVEL_RATIO = 8
_MOST_LEVELS = 14
# Below this failure probability a second failure is rare enough to scale as its square.
_RARE, _RARE_FOR_RESAMPLES = 1e-3, 2e-2


@lru_cache(maxsize=4)
@quiet
def renewal_function(life: Lifetime) -> Function:
    cells, rare = (_CELLS_FOR_RESAMPLES, _RARE_FOR_RESAMPLES) if life.many else (_CELLS, _RARE)
    mean = np.reshape(life.mean, (-1, 1))
    # Where some parts never fail, the age by which nearly all the others have stands in.
    ending = np.minimum(12.0, 0.99 * life.cumulative_hazard(1e290))
    longest = _LONGEST * np.minimum(mean, np.reshape(life.age_at(ending), (-1, 1)))
    tables, shortest = [], longest
    for _ in range(_MOST_LEVELS):
        tables.append(_later_failures(life, shortest, cells))
        shortest = shortest / _LEVEL_RATIO
        if np.median(life.failure_probability(shortest)) < rare:
            break
    later, last = np.stack(tables, axis=1), cells // 2
    rows = np.arange(len(later))[:, None]

    @quiet
    def renewals(age: FloatArray) -> FloatArray:
        ages = age if life.many else np.reshape(age, (1, -1))
        inside = np.clip(ages, shortest, longest)
        share = np.nan_to_num(inside / longest, nan=1.0)  # a resampled life may be degenerate
        level = np.minimum(-np.log(share) // np.log(_LEVEL_RATIO), len(tables) - 1)
        place = share * _LEVEL_RATIO**level * last
        cell = np.minimum(place.astype(np.intp), last - 2)
        near = (later[rows, level.astype(np.intp), cell + k] for k in (-1, 0, 1, 2))
        extra = np.maximum(_cubic(place - cell, *near), 0.0)
        first, at_end = life.failure_probability(ages), life.failure_probability(inside)
        extra = np.where(first < at_end, extra * (first / at_end) ** 2, extra)
        # k failures by an age need k lives shorter than it; this bound clears the FFT's noise.
        extra = np.minimum(extra, first**2 / (1 - first))
        slope = np.where(np.isfinite(mean), 1 / mean, 1 / life.restricted_mean(longest))
        slope = slope * (ending == 12.0)
        total = first + extra + np.maximum(ages - longest, 0.0) * slope
        return np.asarray(total if life.many else total.reshape(np.shape(age)))

    return renewals


def _cubic(x: Numeric, before: Numeric, start: Numeric, end: Numeric, after: Numeric) -> Numeric:
    """Through values at -1, 0, 1 and 2."""
    outer = x * (x - 1) * (after * (x + 1) - before * (x - 2)) / 6
    return outer + (x + 1) * (x - 2) * (start * (x - 1) - end * x) / 2


def _later_failures(life: Lifetime, horizon: FloatArray, cells: int) -> FloatArray:
    """m - F at cells/2 + 1 equally spaced ages from 0 to the horizon."""
    ages = horizon * np.arange(1, cells + 1) / cells
    served = np.pad(life.restricted_mean(ages), ((0, 0), (1, 0)))
    failed = life.failure_probability(ages)
    fine = _solve(np.diff(served) * (cells / horizon), failed)[:, 1::2]
    coarse = _solve(np.diff(served[:, ::2]) * (cells / horizon / 2), failed[:, 1::2])
    return np.pad(fine + (fine - coarse) / 3 - failed[:, 1::2], ((0, 0), (1, 0)))


def _solve(reliability: FloatArray, failed: FloatArray) -> FloatArray:
    size = reliability.shape[1]
    inverse = 1 / reliability[:, :1]
    while (known := inverse.shape[1]) < size:  # Newton's step doubles the terms that are right
        residual = _product(reliability[:, : 2 * known], inverse, 2 * known)[:, known:]
        inverse = np.concatenate([inverse, -_product(inverse, residual, known)], axis=1)
    return np.cumsum(_product(inverse, failed, size), axis=1)


def _product(first: FloatArray, second: FloatArray, terms: int) -> FloatArray:
    spectrum = np.fft.rfft(first, 2 * terms) * np.fft.rfft(second, 2 * terms)
    return np.fft.irfft(spectrum, 2 * terms)[:, :terms]
