"""A round interval, such as 9 months or 500 h, that is nearly as good as the recommended one."""

import math

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, quiet
from studyrunner.data.units import known
from studyrunner.policy.base import oldest_age_factor
from studyrunner.policy.constraints import MARGIN, allowed
from studyrunner.study.part.recommend import rules
from studyrunner.study.part.recommend.advice import Advice

NEAR = 0.01  # a cost within this share of the minimum is near-optimal
_FARTHEST = 1.25  # the largest factor between the two intervals, however flat the cost curve is
_MOST_STEPS = 100  # a larger multiple of a step has three digits, and is not round
_SAME = 1e-9  # relative
_DAY = 1 / 365.25
_CALENDAR_STEPS = (1 / 2, 1 / 4, 1 / 12, 7 * _DAY, _DAY, _DAY / 2, _DAY / 4, _DAY / 24)  # in years


def practical_interval(advice: Advice) -> float:
    """The roundest interval that is allowed, and at most 1% worse than the recommended one.

    It is the recommended interval itself if no round one qualifies: inf for running to failure.
    """
    return practical(advice)[0]


def practical(advice: Advice) -> tuple[float, float | None]:
    """The practical interval and its cost; no cost if the advice has no interval."""
    if not math.isfinite(interval := advice.decision.interval):
        return interval, None
    return _first_nearly_as_good(advice, _round_ages(advice))


def whole_interval(advice: Advice) -> float:
    """The nearest whole interval that is allowed and nearly as good, or else the exact one."""
    interval = advice.decision.interval
    ages = sorted({math.floor(interval), math.ceil(interval)}, key=lambda age: abs(age - interval))
    return _first_nearly_as_good(advice, np.array(ages, float))[0]


@quiet
def _first_nearly_as_good(advice: Advice, ages: FloatArray) -> tuple[float, float]:
    """The first of `ages` that qualifies, or else the recommended interval, and its cost."""
    interval, cost = advice.decision.interval, advice.cost
    assert cost is not None
    ages = np.append(ages[_within_limits(advice, ages)], interval)
    values = {name: row[0] for name, row in advice.model.values(ages[None]).items()}
    passes = allowed(values, advice.search.criteria, advice.search.limits)
    for name in {"cost", *advice.search.criteria}:
        loss = values[name] if name == "cost" else 1 - values[name]
        passes &= loss <= loss[-1] * (1 + NEAR)
    costs, failing = values["cost"], advice.run_to_failure["cost"]
    if costs[-1] < failing:
        passes &= costs < failing
    if not (passes.any() and costs[-1]):
        return interval, cost
    first = passes.argmax()
    return float(ages[first]), float(cost * costs[first] / costs[-1])


def _round_ages(advice: Advice) -> FloatArray:
    """The two multiples of each step around the interval: coarse steps first, then the nearer."""
    interval, year = advice.decision.interval, advice.calendar_year
    steps = _decimal_steps(interval)
    if year:
        years = [step for step in _decimal_steps(interval / year) if step >= 1]
        steps = [step * year for step in (*years, *_CALENDAR_STEPS)] + steps
    elif known(advice.unit or "") == "cycle":
        steps = [step for step in steps if step >= 1]
    ages = []
    for step in (step for step in steps if interval / step < _MOST_STEPS):
        below = math.floor(interval / step)
        # Twelve digits, so that 3 · 0.1 is 0.3.
        pair = [float(f"{count * step:.12g}") for count in (below, below + 1) if count]
        ages += sorted(pair, key=lambda age: abs(math.log(age / interval)))
    return np.array(ages)


def _decimal_steps(interval: float) -> list[float]:
    """For 492, these are 1000, 500, 100, 50 and 10."""
    power = 10.0 ** math.floor(math.log10(interval))
    return [power * factor for factor in (10, 5, 1, 0.5, 0.1)]


def _within_limits(advice: Advice, ages: FloatArray) -> BoolArray:
    interval, given = advice.decision.interval, advice.search.given
    shortest, longest = interval / _FARTHEST, min(interval * _FARTHEST, _longest(advice))
    if given:
        shortest, longest = max(shortest, given.start or 0), min(longest, given.stop or np.inf)
    passes = (ages >= shortest) & (ages <= longest)
    if given and given.step:
        passes &= np.isclose(ages[:, None], advice.decision.intervals, _SAME, 0).any(axis=1)
    if (jumps := advice.model.life.jump_times) is not None:
        # The Kaplan-Meier cost is too low just before a failure, so keep the usual margin.
        next_jump = np.append(jumps, np.inf)[np.searchsorted(jumps, ages * (1 - _SAME))]
        passes &= ages <= next_jump * (1 - MARGIN)
    return passes


def _longest(advice: Advice) -> float:
    """The limit on rounding up, which never leads further into ages that the data doesn't cover."""
    study, life_model = advice.study, advice.life_model
    limits = [advice.search.longest, advice.longest_interval, advice.replacement_age or np.inf]
    if advice.fitted:
        limits.append(advice.fitted.watched[1] / oldest_age_factor(advice.model.policy))
    if rules.is_unlogged(study, life_model):
        limits.append((study.settings.current_interval or 0) * study.settings.max_extension)
    return max(min(limits), advice.decision.interval)
