"""The failures since the study's end, against those that its life distribution expects.

The expected number is the cumulative hazard over the ages that the parts really ran, so it holds
whether or not the plan was followed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray, quiet
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.positions.stationary import Positions
from studyrunner.study.part import Advice
from studyrunner.study.review.result import AS_EXPECTED, HIGHER, LOWER, Failures, Range
from studyrunner.study.review.service import Period, Service

PREDICTION_LEVEL = 0.95
_DRAWS, _BLOCK = 400, 1000  # plausible lives; ages that are evaluated at once
_AGE_CLASSES, _WAITS = 16, 13
_COMMON_ERROR = 0.05  # relative; the fits share their assumptions
_ENDLESS = 1e6  # stands for the hazard at an age that a life distribution rules out


@dataclass(frozen=True, eq=False)
class Count:
    observed: int
    expected: float
    plausible: FloatArray
    """The expected number under each of `_DRAWS` lives that the study's data allows."""


def count_failures(advice: Advice, service: Service, period: Period) -> Count:
    """Positions that had no event before the study's end count too, if their number is known."""
    model, seed = advice.life_model, advice.study.settings.seed
    waits, first_failures = _unknown_ages(model.positions, service, period)

    def expected(life: Lifetime, typical: Lifetime) -> FloatArray:
        known = hazard_between(life, service.entry, service.age)
        if model.positions is None or not len(waits):
            return known
        return known + _hazard_at_unknown_age(life, typical, model.positions, waits)

    lives = [model.life]
    if model.basis and model.basis.is_estimated:
        lives = [d.lives for d in model.basis.draws(_DRAWS, seed) if d.lives.count] or lives
    typical = model.typical_life
    drawn = np.concatenate(
        [expected(each, typical if each is model.life else each) for each in lives]
    )
    return Count(
        int(service.failed.sum()) + first_failures,
        float(expected(model.life, typical)[0]),
        np.resize(drawn, _DRAWS),
    )


@quiet
def hazard_between(life: Lifetime, entry: FloatArray, age: FloatArray) -> FloatArray:
    """The sum of H(age) - H(entry) over the parts, for each row of `life`."""
    total = np.zeros(life.count)
    for start in range(0, len(age), _BLOCK):
        ends = (np.tile(each[start : start + _BLOCK], (life.count, 1)) for each in (entry, age))
        before, after = map(life.cumulative_hazard, ends)
        total += np.nan_to_num(after - before, nan=_ENDLESS).clip(0, _ENDLESS).sum(axis=1)
    return total


def _unknown_ages(
    positions: Positions | None, service: Service, period: Period
) -> tuple[FloatArray, int]:
    """The time at risk of each position that had no event before, and their number of failures.

    There are none unless the study knew how many such positions there were, and for how long they
    have run since.
    """
    if positions is None or not positions.without_event or not period.new.dated:
        return np.empty(0), 0
    listed = positions.first.listed_without_event == positions.without_event
    known = ~(service.first_on_new_asset & listed)
    if (still := round(positions.without_event) - int(known.sum())) < 0:
        return np.empty(0), 0
    waits = np.r_[service.first_waits[known], np.full(still, period.length)]
    return waits, int(service.first_failed[known].sum())


@quiet
def _hazard_at_unknown_age(
    life: Lifetime, typical: Lifetime, positions: Positions, waits: FloatArray
) -> FloatArray:
    """The cumulative hazard over these waits, for parts with ages as in a steady state."""
    grid, tables = positions.ages_without_event(typical)
    shares = (np.arange(_AGE_CLASSES) + 0.5) / _AGE_CLASSES
    ages = np.array([np.interp(shares, table, grid) for table in tables])
    steps, at_start = np.linspace(0, waits.max(), _WAITS), life.cumulative_hazard(ages)
    lasting = [
        np.nan_to_num(np.exp(at_start - life.cumulative_hazard(ages + step))).mean(axis=1)
        for step in steps
    ]
    hazards = np.minimum(-np.log(lasting), _ENDLESS).T
    return np.array([np.interp(waits, steps, row).sum() for row in hazards])


def added_up(counts: Sequence[Count]) -> Count:
    """The total over components. Their fits have independent errors, and a small common one."""
    if len(counts) == 1:
        return counts[0]
    rng = np.random.default_rng(0)  # all components draw their lives with one seed
    plausible = np.sum([rng.permutation(each.plausible) for each in counts], axis=0)
    expected = sum(each.expected for each in counts)
    # Each component's draws are skewed upwards, which over many would add up to a bias.
    if middle := np.median(plausible):
        plausible *= expected / middle * rng.lognormal(0, _COMMON_ERROR, _DRAWS)
    return Count(sum(each.observed for each in counts), expected, plausible)


def is_usable(count: Count) -> bool:
    """False if parts ran to ages about which the life distribution says nothing."""
    return count.expected < _ENDLESS


def ratio_range(observed: int, expected: float, level: float) -> Range:
    """The exact confidence interval of a Poisson count (Garwood, 1936), over its expectation."""
    tail = (1 - level) / 2
    low = special.gammaincinv(observed, tail) if observed else 0.0
    return float(low / expected), float(special.gammaincinv(observed + 1, 1 - tail) / expected)


def compared(count: Count, level: float) -> Failures:
    tail = (1 - PREDICTION_LEVEL) / 2
    low, high = (_quantile(count.plausible, share) for share in (tail, 1 - tail))
    observed, expected = count.observed, count.expected
    return Failures(
        observed,
        expected,
        observed / expected if expected else None,
        ratio_range(observed, expected, level) if expected else None,
        (low, high),
        HIGHER if observed > high else LOWER if observed < low else AS_EXPECTED,
    )


def _quantile(means: FloatArray, share: float) -> int:
    """Of a count that is Poisson with one of these means, by bisection."""
    low, high = -1, int(2 * means.max()) + 20
    while high - low > 1:
        middle = (low + high) // 2
        reached = special.pdtr(middle, means).mean() >= share
        low, high = (low, middle) if reached else (middle, high)
    return high
