"""The renewal function: the expected number of failures by an age, if each failure is renewed.

It solves F(t) = ∫ R(t - u) dm(u). With m linear in each of many cells and R averaged exactly over
them, that is a triangular Toeplitz system, solved as a division of power series. Two cell widths
are combined by Richardson's extrapolation. Ages of different sizes use grids of different lengths.
"""

from functools import lru_cache

import numpy as np

from studyrunner.arrays import FloatArray, Numeric, quiet
from studyrunner.life.distributions.base import LARGEST_AGE, Lifetime
from studyrunner.life.distributions.families import Weibull
from studyrunner.life.distributions.uncertain import Member, Stack
from studyrunner.numerics import Function

_CELLS, _CELLS_FOR_RESAMPLES = 2048, 256
_LONGEST = 64  # in mean lives; beyond this, the function follows its asymptotic slope
_LEVEL_RATIO = 8
_SHRINKING = float(_LEVEL_RATIO) ** np.arange(14)  # of each level's grid, against the longest
_MOST_AT_ONCE = 32  # rows; more are solved a level at a time, to fit the processor's cache
_ENDED = 12.0  # a cumulative hazard
_DIRECT = 16  # terms of an inverse series that are faster to find singly than by FFT
# Below this failure probability F, the expected number of later failures is taken to scale as F².
_RARE, _RARE_FOR_RESAMPLES = 1e-3, 2e-2


@lru_cache(maxsize=12)
@quiet
def renewal_function(life: Lifetime) -> Function:
    rough = life.many or isinstance(life, Member)
    cells, rare = (_CELLS_FOR_RESAMPLES, _RARE_FOR_RESAMPLES) if rough else (_CELLS, _RARE)
    mean, (longest, ending) = np.reshape(life.mean, (-1, 1)), _longest(life)
    rarity = life.failure_probability(longest / _SHRINKING[1:])
    if life.many and not isinstance(life, Stack):
        rarity = np.median(rarity, axis=0, keepdims=True)
    needed = 1 + (~(rarity < rare)).sum(axis=1, keepdims=True)
    levels, last = int(needed.max()), cells // 2
    later = _tables(life, longest, levels, cells)
    shortest, rows = longest / _LEVEL_RATIO**needed, np.arange(len(later))[:, None]
    at_shortest = life.failure_probability(shortest)
    slope = 1 / mean
    if not np.isfinite(mean).all():
        slope = np.where(np.isfinite(mean), slope, 1 / life.restricted_mean(longest))
    slope = slope * (ending == _ENDED)

    @quiet
    def renewals(age: FloatArray) -> FloatArray:
        ages = age if life.many else np.reshape(age, (1, -1))
        # fmin also replaces NaN: a resampled life may be degenerate.
        share = np.fmin(np.maximum(ages, shortest) / longest, 1.0)
        level = np.minimum(np.log(share) / -np.log(_LEVEL_RATIO), needed - 1).astype(np.intp)
        place = share * _SHRINKING[level] * last
        cell = np.minimum(place.astype(np.intp), last - 2)
        flat = (rows * levels + level) * (last + 1) + cell
        near = (later.take(flat + k, mode="clip") for k in (-1, 0, 1, 2))
        extra = np.maximum(_cubic(place - cell, *near), 0.0)
        first = life.failure_probability(ages)
        extra *= np.fmin(first / at_shortest, 1.0) ** 2
        # k failures by age t need k lives shorter than t, so m - F ≤ F²/(1 - F). This bound removes
        # the FFT's rounding noise.
        extra = np.minimum(extra, first**2 / (1 - first))
        total = first + extra + np.maximum(ages - longest, 0.0) * slope
        return np.asarray(total if life.many else total.reshape(np.shape(age)))

    return renewals


def _longest(life: Lifetime) -> tuple[FloatArray, Numeric]:
    """The end of the longest grid, and the cumulative hazard by which nearly all failures are over.

    If some parts never fail, the age at that hazard takes the place of the mean.
    """
    typical, ending = life.mean, np.minimum(_ENDED, 0.99 * life.cumulative_hazard(LARGEST_AGE))
    if not np.all(life.cumulative_hazard(typical) < ending):
        typical = np.minimum(typical, life.age_at(ending))
    return _LONGEST * np.reshape(typical, (-1, 1)), ending


def _tables(life: Lifetime, longest: FloatArray, levels: int, cells: int) -> FloatArray:
    """`_later_failures` for each of the life's rows, on each of `levels` ever shorter grids."""
    if type(life) is Lifetime and type(life.distribution) is Weibull and life.many:
        # The grids stretch with the scale, and a posterior has many scales for each of few shapes.
        shapes, place = np.unique(life.values[0].ravel(), return_inverse=True)
        if 2 * len(shapes) <= life.count:
            return np.array([_weibull_table(shape, levels, cells) for shape in shapes])[place]
    horizons = longest / _SHRINKING[:levels]
    blocks = np.hsplit(horizons, levels if life.count > _MOST_AT_ONCE else 1)
    return np.concatenate([_later_failures(life, block, cells) for block in blocks], axis=1)


@lru_cache(maxsize=256)
def _weibull_table(shape: float, levels: int, cells: int) -> FloatArray:
    life = Lifetime(Weibull(), (shape, 1.0))
    return np.asarray(_tables(life, _longest(life)[0], levels, cells)[0])


def _cubic(x: Numeric, before: Numeric, start: Numeric, end: Numeric, after: Numeric) -> Numeric:
    """The cubic polynomial through the values at -1, 0, 1 and 2, evaluated at `x`."""
    outer = x * (x - 1) * (after * (x + 1) - before * (x - 2)) / 6
    return outer + (x + 1) * (x - 2) * (start * (x - 1) - end * x) / 2


def _later_failures(life: Lifetime, horizons: FloatArray, cells: int) -> FloatArray:
    """The expected failures after the first, m - F, at cells/2 + 1 even steps to each horizon."""
    ages = (horizons[..., None] * np.arange(1, cells + 1) / cells).reshape(len(horizons), -1)
    served = _from_zero(life.restricted_mean(ages).reshape(-1, cells))
    failed, width = (
        life.failure_probability(ages).reshape(-1, cells),
        horizons.reshape(-1, 1) / cells,
    )
    fine = _solve(np.diff(served) / width, failed)[:, 1::2]
    coarse = _solve(np.diff(served[:, ::2]) / (2 * width), failed[:, 1::2])
    return _from_zero(fine + (fine - coarse) / 3 - failed[:, 1::2]).reshape(*horizons.shape, -1)


def _from_zero(values: FloatArray) -> FloatArray:
    return np.concatenate([np.zeros((len(values), 1)), values], axis=1)


def _solve(reliability: FloatArray, failed: FloatArray) -> FloatArray:
    """The cumulative sum of the power series quotient `failed` / `reliability`.

    The length of the series must be a power of 2.
    """
    rfft, irfft, size = np.fft.rfft, np.fft.irfft, reliability.shape[1]
    inverse = _short_inverse(reliability[:, :_DIRECT])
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


def _short_inverse(series: FloatArray) -> FloatArray:
    """The inverse of each row's power series, term by term."""
    inverse = np.repeat(1 / series[:, :1], series.shape[1], axis=1)
    for term in range(1, series.shape[1]):
        inverse[:, term] *= -np.vecdot(series[:, term:0:-1], inverse[:, :term])
    return np.asarray(inverse)
