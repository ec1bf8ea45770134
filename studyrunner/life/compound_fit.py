"""Maximum likelihood for compound lives: the best maximum that isn't degenerate.

Put a component's scale on one failure and raise its shape, and the likelihood grows without end.
So the shapes are bounded, a result on a bound is discarded, and each component must explain enough
failures at enough different ages.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray
from studyrunner.life.compound import Competing, Compound, Limited
from studyrunner.life.compound_likelihood import Surface, climb
from studyrunner.life.data import LifeData
from studyrunner.life.weibull_profile import rough_weibull

LEAST_SHAPE, MOST_SHAPE = 0.1, 30.0
_FEWEST_FAILURES = 4.5  # about five in each component
_FEWEST_AGES = 2.5
# A mode that is no steeper than this can't close in on a few ages, so one failure may show it.
_GENTLE_SHAPE = 1.5
_DISTINCT_SHAPES = 1.05  # modes with equal shapes are one Weibull
_MOST_SEARCHED, _MOST_POLISHED = 600, 200_000  # rows; more are binned
_SAME_PEAK = 0.2
_MOST_CELLS = 40_000  # points times rows that climb at once


def best_interior(family: Compound, data: LifeData, fixed: Mapping[str, float]) -> FloatArray:
    """The parameters in order; NaN if every maximum found is degenerate."""
    box = _Box(family, data, fixed)
    coarse = _coarse(data) if data.rows > _MOST_SEARCHED else data
    fine = data.condensed() if data.rows > _MOST_POLISHED else data
    starts = _starts(family, coarse, both_orders=any(v != 1 for v in fixed.values()))
    one = np.zeros(len(starts), np.intp)
    points, heights, strict = climb(Surface(family, coarse), starts, one, box.low, box.high)
    tried = np.inf
    for index in np.argsort(-heights, kind="stable"):
        if not strict[index] or heights[index] > tried - 1e-6:
            continue
        point, tried, is_maximum = points[index : index + 1], heights[index], True
        if coarse is not data:
            point, _, (is_maximum,) = climb(
                Surface(family, fine), point, one[:1], box.low, box.high
            )
        values = box.rows(point)[0]
        if is_maximum and _is_supported(family, values, fine, fixed):
            return np.asarray(values)
    return np.full(len(family.parameters), np.nan)


def _coarse(data: LifeData) -> LifeData:
    """A few hundred rows on which to find the maxima roughly."""
    if data.entry is None and data.after is None:
        return data.condensed(_MOST_SEARCHED // 2)
    # Evenly in rank, among the failures and among the suspensions.
    order, count = np.argsort(data.time, kind="stable"), np.zeros(data.rows)
    for rows in filter(len, (order[data.failed[order]], order[~data.failed[order]])):
        totals, picks = np.cumsum(data.weight[rows]), _MOST_SEARCHED // 2
        ranks = (np.arange(picks) + 0.5) * totals[-1] / picks
        np.add.at(count, rows[np.searchsorted(totals, ranks)], totals[-1] / picks)
    return replace(data, count=count).take(count > 0)


def resampled(
    family: Compound,
    data: LifeData,
    fixed: Mapping[str, float],
    values: FloatArray,
    samples: int,
    rng: np.random.Generator,
) -> FloatArray:
    """Rows of parameters for units redrawn from the data. One on a bound is still a life.

    A normal approximation would be quicker, but makes a faint component swamp the other.
    """
    box, coarse = _Box(family, data, fixed), _coarse(data) if data.rows > _MOST_SEARCHED else data
    own, one = box.point(values)[None], np.zeros(1, np.intp)
    centre = climb(Surface(family, coarse), own, one, box.low, box.high)[0]
    counts = rng.multinomial(data.units, coarse.weight / coarse.weight.sum(), samples)
    surface = Surface(family, replace(coarse, count=counts.astype(float)))
    batches = min(-(-samples * coarse.rows // _MOST_CELLS), samples)
    points = [
        climb(surface, np.tile(centre, (len(each), 1)), each, box.low, box.high)[0]
        for each in np.array_split(np.arange(samples), batches)
    ]
    # Coarse rows peak a little beside the real ones, unless they have no peak there at all.
    shift = own - centre if np.abs(own - centre).max() < _SAME_PEAK else 0.0
    return box.rows(np.concatenate(points) + shift)


class _Box:
    """The bounds on a point, and the way between points and parameters."""

    def __init__(self, family: Compound, data: LifeData, fixed: Mapping[str, float]) -> None:
        self._family, self._fixed = family, fixed
        self._used = np.arange(len(family.parameters)) + (not family.shares)
        youngest, oldest = np.log(data.time.min()), np.log(data.time.max())
        self.low, self.high = np.zeros((2, 5))
        self.low[self._used] = np.array([-15, *[np.log(LEAST_SHAPE), youngest - 5] * 2])[self._used]
        self.high[self._used] = np.array([15, *[np.log(MOST_SHAPE), oldest + 40] * 2])[self._used]
        held = self.point(np.array([fixed.get(name, np.nan) for name in family.parameters]))
        self.low, self.high = (np.where(np.isnan(held), end, held) for end in (self.low, self.high))

    def point(self, values: FloatArray) -> FloatArray:
        point = np.zeros(5)
        point[self._used] = np.log(values)
        if self._family.shares:
            point[0] = special.logit(values[0])
        return point

    def rows(self, points: FloatArray) -> FloatArray:
        """Kinds by rising scale and modes by rising shape, unless held values tell them apart."""
        if not self._fixed and not isinstance(self._family, Limited):
            by = 1 if isinstance(self._family, Competing) else 2
            swapped = points[:, [0, 3, 4, 1, 2]] * [-1, 1, 1, 1, 1]
            points = np.where(points[:, [by]] > points[:, [by + 2]], swapped, points)
        rows: FloatArray = np.c_[special.expit(points[:, 0]), np.exp(points[:, 1:])][:, self._used]
        for name, value in self._fixed.items():
            rows[:, self._family.parameters.index(name)] = value
        return rows


def _starts(family: Compound, data: LifeData, both_orders: bool) -> FloatArray:
    """From one Weibull through all the lives, and from splits of the sorted failures."""
    shape, scale = rough_weibull(data)
    ages, counts = np.log(data.middle[data.failed]), data.weight[data.failed]
    order = np.argsort(ages)
    ages, ranks = ages[order], (np.cumsum(counts[order]) - counts[order] / 2) / counts.sum()

    def age(rank: float) -> float:
        return float(np.interp(rank, ranks, ages))

    def log_hazard(log_age: float) -> float:
        return float(shape * (log_age - np.log(scale)))

    def through(log_age: float, log_hazard: float, shape: float) -> tuple[float, float]:
        return np.log(shape), log_age - log_hazard / shape

    def among(first: float, last: float) -> tuple[float, float]:
        """A Weibull with the quartiles of the failures between two ranks."""
        early, late = (age(first + part * (last - first)) for part in (0.25, 0.75))
        return through(late, 0.327, float(np.clip(1.573 / (late - early + 1e-3), 0.3, 12)))

    seen = np.clip(-np.expm1(-np.exp(log_hazard(ages[-1]))), 1e-6, 0.98)  # the share that failed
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
    ages, row = np.unique(data.middle[data.failed], return_inverse=True)
    counts = np.bincount(row, data.weight[data.failed])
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
            "the failures levelling off. Use distribution=adaptive, or hold params.share."
        )
    kinds = "two modes" if isinstance(family, Competing) else "two kinds of part"
    return (
        f"The data doesn't show {kinds}: every fit is degenerate, with a component that closes in "
        "on a few ages, explains under five failures or repeats the other. Use "
        "distribution=adaptive, or hold a known shape (such as params.shape1=1)."
    )
