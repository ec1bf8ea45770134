"""The renewal function: the expected number of failures by an age, if each failure is renewed.

It solves F(t) = ∫ R(t - u) dm(u). With m linear in each of many cells and R averaged exactly over
them, that is a triangular Toeplitz system, solved as a division of power series. Two cell widths
are combined by Richardson's extrapolation. Ages of different sizes use grids of different lengths.
"""

from functools import lru_cache

import numpy as np

from studyrunner.arrays import FloatArray, Numeric, quiet
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.uncertain import Member
from studyrunner.numerics import Function

_CELLS, _CELLS_FOR_RESAMPLES = 2048, 256
_LONGEST = 64  # in mean lives; beyond this, the function follows its asymptotic slope
_LEVEL_RATIO = 8
_MOST_LEVELS = 14
# Below this failure probability F, the expected number of later failures is taken to scale as F².
_RARE, _RARE_FOR_RESAMPLES = 1e-3, 2e-2


@lru_cache(maxsize=12)
@quiet
def renewal_function(life: Lifetime) -> Function:
    rough = life.many or isinstance(life, Member)
    cells, rare = (_CELLS_FOR_RESAMPLES, _RARE_FOR_RESAMPLES) if rough else (_CELLS, _RARE)
    mean = np.reshape(life.mean, (-1, 1))
    # If some parts never fail, use the age by which nearly all the others have failed, in place of
    # the mean.
    ending = np.minimum(12.0, 0.99 * life.cumulative_hazard(1e290))
    longest = _LONGEST * np.minimum(mean, np.reshape(life.age_at(ending), (-1, 1)))
    horizons = [longest]
    while len(horizons) < _MOST_LEVELS:
        if np.median(life.failure_probability(horizons[-1] / _LEVEL_RATIO)) < rare:
            break
        horizons.append(horizons[-1] / _LEVEL_RATIO)
    if life.many:
        later = np.stack([_later_failures(life, each, cells) for each in horizons], axis=1)
    else:
        later = _later_failures(life, np.vstack(horizons), cells)[None]
    shortest, last = horizons[-1] / _LEVEL_RATIO, cells // 2
    rows, at_shortest = np.arange(len(later))[:, None], life.failure_probability(shortest)
    slope = np.where(np.isfinite(mean), 1 / mean, 1 / life.restricted_mean(longest))
    slope = slope * (ending == 12.0)

    @quiet
    def renewals(age: FloatArray) -> FloatArray:
        ages = age if life.many else np.reshape(age, (1, -1))
        inside = np.clip(ages, shortest, longest)
        share = np.nan_to_num(inside / longest, nan=1.0)  # a resampled life may be degenerate
        level = np.minimum(np.floor(-np.log(share) / np.log(_LEVEL_RATIO)), len(horizons) - 1)
        place = share * _LEVEL_RATIO**level * last
        cell = np.minimum(place.astype(np.intp), last - 2)
        flat = (rows * len(horizons) + level.astype(np.intp)) * (last + 1) + cell
        near = (later.take(flat + k, mode="clip") for k in (-1, 0, 1, 2))
        extra = np.maximum(_cubic(place - cell, *near), 0.0)
        first = life.failure_probability(ages)
        extra = np.where(first < at_shortest, extra * (first / at_shortest) ** 2, extra)
        # k failures by age t need k lives shorter than t, so m - F ≤ F²/(1 - F). This bound removes
        # the FFT's rounding noise.
        extra = np.minimum(extra, first**2 / (1 - first))
        total = first + extra + np.maximum(ages - longest, 0.0) * slope
        return np.asarray(total if life.many else total.reshape(np.shape(age)))

    return renewals


def _cubic(x: Numeric, before: Numeric, start: Numeric, end: Numeric, after: Numeric) -> Numeric:
    """The cubic polynomial through the values at -1, 0, 1 and 2, evaluated at `x`."""
    outer = x * (x - 1) * (after * (x + 1) - before * (x - 2)) / 6
    return outer + (x + 1) * (x - 2) * (start * (x - 1) - end * x) / 2


def _later_failures(life: Lifetime, horizon: FloatArray, cells: int) -> FloatArray:
    """The expected failures after the first, m - F, at cells/2 + 1 even steps up to `horizon`."""
    ages = horizon * np.arange(1, cells + 1) / cells
    served = _from_zero(life.restricted_mean(ages))
    failed = life.failure_probability(ages)
    fine = _solve(np.diff(served) * (cells / horizon), failed)[:, 1::2]
    coarse = _solve(np.diff(served[:, ::2]) * (cells / horizon / 2), failed[:, 1::2])
    return _from_zero(fine + (fine - coarse) / 3 - failed[:, 1::2])


def _from_zero(values: FloatArray) -> FloatArray:
    return np.concatenate([np.zeros((len(values), 1)), values], axis=1)


def _solve(reliability: FloatArray, failed: FloatArray) -> FloatArray:
    """The cumulative sum of the power series quotient `failed` / `reliability`.

    The length of the series must be a power of 2.
    """
    rfft, irfft, size = np.fft.rfft, np.fft.irfft, reliability.shape[1]
    inverse = 1 / reliability[:, :1]
    # Each Newton step doubles the number of correct terms of the inverse. The FFT's wrap-around
    # affects only terms that are already known.
    while (known := inverse.shape[1]) < size // 2:
        spectrum = rfft(inverse, 2 * known)
        residual = irfft(rfft(reliability[:, : 2 * known]) * spectrum, 2 * known)[:, known:]
        more = irfft(rfft(residual, 2 * known) * spectrum, 2 * known)[:, :known]
        inverse = np.concatenate([inverse, -more], axis=1)
    # The last Newton step computes the quotient directly, without the full inverse.
    spectrum = rfft(inverse, size)
    early = irfft(rfft(failed[:, :known], size) * spectrum)[:, :known]
    residual = failed[:, known:] - irfft(rfft(reliability) * rfft(early, size))[:, known:]
    late = irfft(rfft(residual, size) * spectrum)[:, :known]
    return np.cumsum(np.concatenate([early, late], axis=1), axis=1)
