"""Maximum likelihood for compound distributions: the best maximum that isn't degenerate.

The likelihood is unbounded: it grows without limit when a component's scale equals one failure age
and its shape increases. So the shapes are bounded, a result on a bound is discarded, and each
component must explain enough failures at enough different ages.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import log

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray, Numeric
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.compound import Competing, Compound, Limited
from studyrunner.life.estimation.batching import cached_per_dataset, map_groups
from studyrunner.life.estimation.compound_likelihood import Surface, climb, layout
from studyrunner.life.estimation.weibull_profile import rough_weibull

LEAST_SHAPE, MOST_SHAPE = 0.1, 30.0
_FEWEST_FAILURES = 4.5  # about five in each component
_FEWEST_AGES = 2.5
# A mode with a shape up to this can't concentrate on a few ages, so one failure is enough for it.
_GENTLE_SHAPE = 1.5
_DISTINCT_SHAPES = 1.05  # modes with equal shapes are one Weibull
_MOST_SEARCHED, _MOST_REFINED = 600, 200_000  # rows; more are binned
_SAME_PEAK = 0.2


def best_interior(
    family: Compound, sets: Sequence[LifeData], fixed: Mapping[str, float]
) -> FloatArray:
    """A row of parameters for each data set; NaN if every maximum found is degenerate."""
    box = _Box(family, fixed)
    coarse = [_coarse(data) for data in sets]
    starts = [_starts(family, each, any(v != 1 for v in fixed.values())) for each in coarse]
    bounds = [box.bounds(data) for data in sets]
    found = np.full((len(sets), len(family.parameters)), np.nan)
    for place, (points, heights, strict) in enumerate(
        _maximize_batch(family, coarse, starts, bounds)
    ):
        data, tried = sets[place], np.inf
        fine = data.condensed() if data.rows > _MOST_REFINED else data
        for index in np.argsort(-heights, kind="stable"):
            if not strict[index] or heights[index] > tried - 1e-6:
                continue
            point, tried, is_maximum = points[index : index + 1], heights[index], True
            if coarse[place] is not data:
                ((point, _, (is_maximum,)),) = _maximize_batch(
                    family, [fine], [point], [bounds[place]]
                )
            values = box.rows(point)[0]
            if is_maximum and _is_supported(family, values, fine, fixed):
                found[place] = values
                break
    return found


def _maximize_batch(
    family: Compound,
    sets: Sequence[LifeData],
    starts: Sequence[FloatArray],
    bounds: Sequence[FloatArray],
) -> list[tuple[Numeric, ...]]:
    """The result of `climb` for each data set: from every start, or from one start per resample."""

    def climb_batch(_: object, places: list[int]) -> Iterator[tuple[Numeric, ...]]:
        batch, sizes = [sets[place] for place in places], [len(starts[place]) for place in places]
        firsts = np.cumsum([0, *(data.samples for data in batch)])
        samples = [firsts[n] + np.arange(sizes[n]) % data.samples for n, data in enumerate(batch)]
        low, high = np.repeat([bounds[place] for place in places], sizes, axis=0).transpose(1, 0, 2)
        points = np.concatenate([starts[place] for place in places])
        reached = climb(Surface(family, batch), points, np.concatenate(samples), low, high)
        for end, size in zip(np.cumsum(sizes).tolist(), sizes, strict=True):
            yield tuple(each[end - size : end] for each in reached)

    return map_groups(list(map(layout, sets)), climb_batch)


def _coarse(data: LifeData) -> LifeData:
    """The data reduced to a few hundred rows, for a rough search for the maxima."""
    if data.rows <= _MOST_SEARCHED:
        return data
    if data.entry is None and data.after is None:
        return data.condensed(_MOST_SEARCHED // 2)
    # Pick rows at evenly spaced ranks, among the failures and among the suspensions.
    order, count = np.argsort(data.time, kind="stable"), np.zeros(data.rows)
    for rows in filter(len, (order[data.failed[order]], order[~data.failed[order]])):
        totals, picks = np.cumsum(data.weight[rows]), _MOST_SEARCHED // 2
        ranks = (np.arange(picks) + 0.5) * totals[-1] / picks
        np.add.at(count, rows[np.searchsorted(totals, ranks)], totals[-1] / picks)
    return replace(data, count=count).take(count > 0)


def resampled(
    family: Compound,
    fixed: Mapping[str, float],
    fits: Sequence[tuple[LifeData, FloatArray, int]],
    seed: int,
) -> list[FloatArray]:
    """Case-bootstrap estimates: for each (data, parameters, n) in `fits`, n rows of parameters.

    An estimate on a bound is kept, as it is still a valid distribution. A normal approximation
    would be faster, but it lets a weakly supported component dominate the other.
    """
    box = _Box(family, fixed)
    coarse = [_coarse(data) for data, _, _ in fits]
    estimates = [box.point(values)[None] for _, values, _ in fits]
    bounds = [box.bounds(data) for data, _, _ in fits]
    centres = [points for points, _, _ in _maximize_batch(family, coarse, estimates, bounds)]
    drawn, starts = [], []
    for (data, _, samples), rough, centre in zip(fits, coarse, centres, strict=True):
        shares = rough.weight / rough.weight.sum()
        counts = np.random.default_rng(seed).multinomial(data.units, shares, samples)
        drawn.append(replace(rough, count=counts.astype(float)))
        starts.append(np.tile(centre, (samples, 1)))
    reached = _maximize_batch(family, drawn, starts, bounds)
    # Correct for the small shift of the maximum on the coarse data, if it has a maximum nearby.
    return [
        box.rows(
            points + (estimate - centre if np.abs(estimate - centre).max() < _SAME_PEAK else 0.0)
        )
        for (points, _, _), estimate, centre in zip(reached, estimates, centres, strict=True)
    ]


class _Box:
    """The bounds of the search, and the conversion between points and parameters."""

    def __init__(self, family: Compound, fixed: Mapping[str, float]) -> None:
        self._family, self._fixed = family, fixed
        self._used = np.arange(len(family.parameters)) + (not family.shares)
        self._fixed_point = self.point(
            np.array([fixed.get(name, np.nan) for name in family.parameters])
        )

    def bounds(self, data: LifeData) -> FloatArray:
        """The lower and the upper bound of each coordinate."""
        low = [-15, *[log(LEAST_SHAPE), log(data.time.min()) - 5] * 2]
        high = [15, *[log(MOST_SHAPE), log(data.time.max()) + 40] * 2]
        return np.where(np.isnan(self._fixed_point), [low, high], self._fixed_point)

    def point(self, values: FloatArray) -> FloatArray:
        point = np.zeros(5)
        point[self._used] = np.log(values)
        if self._family.shares:
            point[0] = special.logit(values[0])
        return point

    def rows(self, points: FloatArray) -> FloatArray:
        """Points as rows of parameters.

        Mixture components are sorted by scale and competing modes by shape, unless fixed parameters
        already identify them.
        """
        if not self._fixed and not isinstance(self._family, Limited):
            by = 1 if isinstance(self._family, Competing) else 2
            swapped = points[:, [0, 3, 4, 1, 2]] * [-1, 1, 1, 1, 1]
            points = np.where(points[:, [by]] > points[:, [by + 2]], swapped, points)
        rows: FloatArray = np.exp(points)
        rows[:, 0] = special.expit(points[:, 0])
        rows = rows[:, self._used]
        for name, value in self._fixed.items():
            rows[:, self._family.parameters.index(name)] = value
        return rows


@cached_per_dataset
def _ranked_failures(data: LifeData) -> tuple[FloatArray, FloatArray]:
    """The sorted ln ages of the failures, and the mid-rank of each as a share of all failures."""
    ages, counts = np.log(data.middle[data.failed]), data.weight[data.failed]
    order = np.argsort(ages)
    return ages[order], (np.cumsum(counts[order]) - counts[order] / 2) / counts.sum()


@cached_per_dataset
def _distinct_failures(data: LifeData) -> tuple[FloatArray, Numeric]:
    ages, row = np.unique(data.middle[data.failed], return_inverse=True)
    return ages, np.bincount(row, data.weight[data.failed])


def _starts(family: Compound, data: LifeData, both_orders: bool) -> FloatArray:
    """Starting points, from one Weibull fitted to all data and from splits of the failures."""
    shape, scale = rough_weibull(data)
    (ages, ranks), shape, log_scale = _ranked_failures(data), float(shape), float(np.log(scale))

    def age(rank: float) -> float:
        return float(np.interp(rank, ranks, ages))

    def log_hazard(log_age: float) -> float:
        return shape * (log_age - log_scale)

    def through(log_age: float, log_hazard: float, shape: float) -> tuple[float, float]:
        return log(shape), log_age - log_hazard / shape

    def among(first: float, last: float) -> tuple[float, float]:
        """A Weibull with the quartiles of the failures between two ranks."""
        early, late = (age(first + part * (last - first)) for part in (0.25, 0.75))
        return through(late, 0.327, min(max(1.573 / (late - early + 1e-3), 0.3), 12))

    seen = min(max(-np.expm1(-np.exp(log_hazard(ages[-1]))), 1e-6), 0.98)  # the share that failed
    if isinstance(family, Limited):
        shares = (seen, np.sqrt(seen), data.failures / (data.units + 1))
        return np.array([(special.logit(w), *among(0, 1), 0, 0) for w in shares])
    if isinstance(family, Competing):
        starts = [
            (
                0.0,
                *through(age(early), log_hazard(age(early)) - 0.3, gentle),
                *through(age(late), log_hazard(age(late)) - less, steep),
            )
            for gentle, early in ((min(0.6, shape / 2), 0.1), (0.8 * shape, 0.4))
            for steep, late, less in (
                (2 * shape, 0.7, 0.5),
                (max(6, 3 * shape), 0.85, 0.7),
                (15, 0.98, 1.5),
            )
        ]
    else:
        starts = []
        for split in (0.1, 0.25, 0.45, 0.65, 0.85):
            steepness, late = among(split, 1)
            beyond = max(-np.log(-np.log1p(-seen)), 0) / np.exp(steepness)
            starts.append((special.logit(split * seen), *among(0, split), steepness, late + beyond))
        wide = np.log(shape / 1.5), np.log(scale)
        starts += [(special.logit(seen / 2), *among(r, r + 0.5), *wide) for r in (0.1, 0.45)]
        starts.append((special.logit(0.8 * seen), *among(0, 0.8), 0.0, ages[-1] + 2))
    found = np.array(starts)
    return np.r_[found, found[:, [0, 3, 4, 1, 2]] * [-1, 1, 1, 1, 1]] if both_orders else found


def _is_supported(
    family: Compound, values: FloatArray, data: LifeData, fixed: Mapping[str, float]
) -> bool:
    ages, counts = _distinct_failures(data)
    explained = special.softmax(np.array(family.log_densities(ages, *values)), axis=0) * counts
    shapes = values[len(family.shares) :: 2]
    competing = isinstance(family, Competing)
    if competing and shapes.max() < shapes.min() * _DISTINCT_SHAPES and not fixed:
        return False
    names = family.parameters[len(family.shares) :: 2]
    for name, shape, failures in zip(names, shapes, explained, strict=True):
        if name in fixed or (competing and shape <= _GENTLE_SHAPE):
            enough = failures.sum() >= 0.9
        else:
            spread = np.minimum(failures, 1).sum() >= _FEWEST_AGES
            enough = spread and failures.sum() >= _FEWEST_FAILURES
        if not enough:
            return False
    return True


def why_degenerate(family: Compound) -> str:
    if isinstance(family, Limited):
        return (
            "No limited population can be fitted: it needs five failures, and survivors that show "
            "the failures levelling off. Use distribution=weibull, or hold params.share."
        )
    kinds = "two modes" if isinstance(family, Competing) else "two kinds of part"
    return (
        f"The data doesn't show {kinds}: every fit is degenerate, with a component that closes in "
        "on a few ages, explains under five failures or repeats the other. Use "
        "distribution=weibull, or hold a known shape (such as params.shape1=1)."
    )
