"""The data from which the page's script computes the cost of any interval at any Ck and Cp.

The cost is linear in Ck and Cp, so one table of the expected events in a cycle is enough.
"""

from dataclasses import replace

import numpy as np

from studyrunner import words
from studyrunner.arrays import FloatArray, Numeric, quiet
from studyrunner.policy.base import Cycle
from studyrunner.policy.constraints import allowed_spans, safe_ages
from studyrunner.policy.optimum import highest_cost_ratio
from studyrunner.report.common import what_if_block
from studyrunner.report.page import WhatIf
from studyrunner.study.part import Advice, PartOutcome, permits_failure

_DIGITS = 10
_REACH = 100  # the table covers the starting interval divided and multiplied by this
_STEP, _FEWEST_STEPS = 0.03, 4  # the step in ln age; the fewest steps between two landmarks
_MOST_JUMPS = 3000


@quiet
def what_if(part: PartOutcome) -> WhatIf | None:
    advice, model = part.advice, part.advice.model
    start = _start(advice)
    ages = _ages(advice, start)
    table = np.array([ages, *_amounts(advice, model.priced_cycle(ages[None]), len(ages))])
    table = table[:, np.isfinite(table).all(axis=0) & (table[1] > 0)]
    if table.shape[1] < 4 or not table[0, 0] < start < table[0, -1]:
        return None
    length, *failing = (a.item() for a in _amounts(advice, model.priced_failure_cycle(), 1))
    limits = [limit for limit in advice.search.limits if limit.criterion != "cost"]
    replacement_age = advice.replacement_age if advice.life_model.limit_extrapolation else None
    longest = advice.longest_interval if replacement_age else advice.search.longest
    longest = np.inf if advice.keeps_practice else longest
    spans = [(low, min(high, longest)) for low, high in allowed_spans(model, limits, table[0])]
    steps, follow_up = safe_ages(model.life), advice.life_model.follow_up
    never = "Never test" if advice.study.traits.hidden_failures else "Run to failure"
    curve = dict(
        zip(("ages", "length", "planned", "failures", "other"), map(_short, table), strict=True)
    )
    curve |= {
        "Ck": model.costs.corrective,
        "Cp": model.costs.preventive,
        "interval": start,
        "steps": None if steps is None else _short(_thinned(steps)),
        "failing": [amount / length for amount in failing]
        if model.traits.can_run_to_failure
        else None,
        "highest_cost_ratio": highest_cost_ratio(model.traits),
        "allowed": [(low, high) for low, high in spans if low < high],
        "constrained": bool(limits),
        "may_fail": permits_failure(replace(advice.search, limits=limits, longest=longest)).item(),
        "set_age": replacement_age,
        "oldest": follow_up.oldest if follow_up else None,
        "guessed": bool(advice.tail_is_unseen),
        "optimism": None if steps is None else _optimism(advice, len(steps)),
        "never": never,
    }
    inputs = {"Ck": "Ck, a failure" + (" (mean of the modes)" if model.costs.by_mode else "")}
    inputs |= {"Cp": "Cp, a planned action"} if model.costs.preventive else {}
    units = (advice.unit, advice.study.settings.currency)
    return what_if_block(curve, inputs, *units, advice.doing_nothing, _note(part))


def _start(advice: Advice) -> float:
    today = advice.study.settings.current_interval or np.nan
    ages = (advice.decision.interval, today, advice.optimum("cost"))
    finite = (float(age) for age in ages if np.isfinite(age))
    return next(finite, None) or float(advice.model.life.quantile_of_failures(0.5))


def _ages(advice: Advice, start: float) -> FloatArray:
    life = advice.model.life
    oldest = min(3 * float(life.quantile_of_failures(0.9999)), start * _REACH**3)
    wide = np.log([start / _REACH, max(start * _REACH, oldest)])
    if (jump_times := life.jump_times) is not None:
        jump_times = _thinned(jump_times)
        between = np.exp(np.arange(wide[0], wide[1], _STEP / 3))
        return np.unique(np.r_[jump_times * (1 - 1e-8), jump_times * (1 + 1e-8), between])
    marks = np.log(life.landmarks)
    marks = np.unique(np.r_[wide, marks[(marks > wide[0]) & (marks < wide[1])]])
    marks = marks[np.diff(marks, prepend=-np.inf) > 1e-5]
    counts = np.maximum(np.ceil(np.diff(marks) / _STEP), _FEWEST_STEPS).astype(int)
    gaps = zip(marks, marks[1:], counts, strict=False)
    logs: FloatArray = np.concatenate([np.linspace(*gap, endpoint=False) for gap in gaps])
    return np.exp(logs)


def _thinned(ages: FloatArray) -> FloatArray:
    return ages[:: -(-len(ages) // _MOST_JUMPS)]


def _amounts(advice: Advice, cycle: Cycle, size: int) -> list[FloatArray]:
    """A cycle's length, the coefficients of Cp and Ck in its cost, and its other cost."""
    costs = advice.model.costs
    scaled = tuple(cost / costs.corrective for cost in costs.by_mode)
    failing = replace(costs, corrective=1.0, preventive=0.0, by_mode=scaled)
    failures = failing.rate(replace(cycle, length=1.0, other_cost=0.0))
    amounts = (cycle.length, cycle.preventive, failures, cycle.other_cost)
    return [np.ravel(amount) + np.zeros(size) for amount in amounts]


def _optimism(advice: Advice, steps: int) -> list[list[float]]:
    """Ratios Ck/Cp around the study's ratio, and the optimism of the lowest cost at each.

    The optimism is the share by which the nonparametric cost is understated, because the interval
    was chosen on the same data.
    """
    costs, count = advice.model.costs, 61 if steps <= _MOST_JUMPS else 5
    ratios = costs.corrective / costs.preventive * np.geomspace(1 / 30, 30, count)
    priced = (replace(costs, corrective=ratio, preventive=1.0) for ratio in ratios.tolist())
    return [_short(ratios), [round(advice.optimism_under(each), 6) for each in priced]]


def _short(values: FloatArray) -> Numeric:
    return [float(f"{value:.{_DIGITS}g}") for value in values.tolist()]


def _note(part: PartOutcome) -> str:
    advice = part.advice
    text = "This is the cost alone, on the study's life distribution."
    if others := [name for name in advice.search.criteria if name != "cost"]:
        text += f" The recommendation weighs {words.series(others)} too."
    if advice.services:
        text += " The number of services stays the study's."
    if part.result.by_conditions:
        text += " The conditions stay the study's."
    if advice.life_model.limit_extrapolation and advice.replacement_age:
        longest = words.age(advice.longest_interval, advice.unit)
        text += f" Parts are removed at a set age, so the search stops at {longest}."
    if advice.model.life.jump_times is not None:
        text += " The Kaplan–Meier estimate understates the least cost, so that cost is raised."
    if level := part.evidence.level:
        text += f" The evidence is {level} at the study's own costs; for others, run it again."
    return text
