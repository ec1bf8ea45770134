"""Doubts from sampling error: whether there is too little data to settle the decision."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

import numpy as np

from studyrunner import words
from studyrunner.arrays import BoolArray, Numeric, equal_rows
from studyrunner.life.selection.selected_model import EVIDENCE_SAMPLES
from studyrunner.policy.constraints import MARGIN
from studyrunner.policy.model import Costs, Model
from studyrunner.policy.optimum import Optimum, can_run_to_failure
from studyrunner.study.evidence import HIGH_REGRET, SMALL_SAVING, TOLERATED_RISK, Doubt
from studyrunner.study.part.evidence.regret import (
    RegretSummary,
    cost_regret,
    cost_regret_bounds,
    downtime_regret,
)
from studyrunner.study.part.recommend.advice import Advice

# The share of the resamples in which prevention must pay. It is high because a plant has many
# parts, and some of them show wear-out by chance.
_NEARLY_ALWAYS = 0.98
_WELL_SHORT = 1.5  # a target is clearly missed at this multiple of the permitted downtime
_MANY_LOST = 0.2  # share of the resamples that may have no fit
_SPANS = (256, 32, 4)  # sizes of the groups of cost ratios judged together, in successive passes


def sampling_doubts(advice: Advice) -> Iterator[Doubt]:
    """At most one doubt, from evaluating each criterion's optimum under every bootstrap model."""
    basis, model, policy = advice.life_model.basis, advice.model, advice.study.options["cost"]
    assert basis is not None
    failures = advice.life_model.failures
    few = words.counted(failures, "failure")
    more = f"Run the study again at about {words.number(_twice(failures))} failures."
    if (missed := _target_missed(advice)) > TOLERATED_RISK:
        yield Doubt(
            "uncertain_availability",
            f"{few} can't show that this meets the target",
            "Test more often until there are more failures to go by.",
            f"In {words.percent(missed, 0)} of the plausible distributions, the device is down "
            "for over half as long again as constraints.min_availability permits.",
        )
        return
    judged = [name for name in advice.search.criteria if name in advice.search.optima]
    for criterion in judged or ["cost"]:
        interval = advice.optimum(criterion) * (1 if model.life.jump_times is None else 1 - MARGIN)
        if np.isnan(interval):
            continue
        if criterion == "cost":
            found = cost_regret(model, basis, policy, interval)
        else:
            timing = (advice.study.options["availability"], model.downtime)
            found = downtime_regret(basis, policy, *timing, can_run_to_failure(model), interval)
        n_over_10pct, beats = (
            found.n_over_10pct / EVIDENCE_SAMPLES,
            found.beats_failure / EVIDENCE_SAMPLES,
        )
        lost = 1 - found.lives / EVIDENCE_SAMPLES
        saving = _gain(advice, criterion)
        noun = "cost" if criterion == "cost" else "downtime"
        if (
            advice.study.traits.hidden_failures
            and lost <= _MANY_LOST
            and n_over_10pct <= TOLERATED_RISK
        ):
            continue  # failure-finding tests can pay even without wear-out
        unfitted, may_wear, may_not_pay, is_open = _grounds(
            found, saving, can_run_to_failure(model)
        )
        if unfitted:
            clause = f"{few} can't determine the life distribution"
            detail = f"{words.percent(lost, 0)} of resamples of the data have no fit"
        elif may_wear:
            clause = f"{few} can't rule out that this part wears out"
            share = words.percent(found.n_over_1pct / found.lives, 0)
            detail = f"In {share} of the plausible distributions, another plan has a lower {noun}"
        elif may_not_pay:
            clause = f"{few} can't show that this part wears out enough for that to "
            clause += "pay" if criterion == "cost" else "cut its downtime"
            share = words.percent(1 - beats - lost, 0)
            detail = f"In {share} of the plausible distributions, {advice.doing_nothing} is as good"
        elif is_open:
            clause = f"{few} can't settle which interval is best"
            detail = (
                f"In {words.percent(n_over_10pct, 0)} of the plausible distributions, another "
                f"interval has a {noun} over {words.percent(HIGH_REGRET, 0)} lower"
            )
        else:
            continue
        if advice.search.limits:  # a constraint, not the saving, may then set the interval
            clause = f"{few} leave the life distribution uncertain"
        yield Doubt("uncertain_saving", clause, more, f"{detail}. More data would settle it.")
        return


def _grounds(found: RegretSummary, saving: Numeric, may_fail: bool) -> tuple[Numeric, ...]:
    """Four flags for reasons to doubt the interval, most serious first.

    They are: many resamples have no fit; the saving is small, but the part may wear out; prevention
    may not pay; high regret is too likely. Higher regret never removes a reason.
    """
    lost, small = 1 - found.lives / EVIDENCE_SAMPLES, np.less(saving, SMALL_SAVING)
    is_open = found.n_over_10pct / EVIDENCE_SAMPLES > TOLERATED_RISK
    unproven = found.beats_failure / EVIDENCE_SAMPLES + lost < _NEARLY_ALWAYS
    may_wear = small & (is_open | (found.mean_regret > SMALL_SAVING))
    return lost > _MANY_LOST, may_wear, ~small & may_fail & unproven, is_open


def is_uncertain_batch(advice: Advice, model: Model, optimum: Optimum) -> BoolArray:
    """For each pair of Ck and Cp in the model, whether sampling error makes the optimum doubtful.

    Neighbouring ratios of Ck to Cp are judged together, wherever the lower and the upper bound on
    their regret give the same answer.
    """
    basis, policy, costs = advice.life_model.basis, advice.study.options["cost"], model.costs
    assert basis is not None
    ratios, intervals = (costs.corrective / costs.preventive)[:, 0], optimum.interval[:, 0]
    savings = 1 - (optimum.value / model.run_to_failure["cost"])[:, 0]
    doubted = np.zeros(len(ratios), bool)
    for alike in equal_rows(np.c_[np.isinf(intervals), savings < SMALL_SAVING]):
        open_rows = alike[np.argsort(ratios[alike], kind="stable")]
        for size in _SPANS:
            starts = np.arange(0, len(open_rows), size)
            spans = [
                np.c_[np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)]
                for values in (ratios[open_rows], intervals[open_rows])
            ]
            surely, perhaps = (
                reduce(np.logical_or, _grounds(regret, savings[alike[0]], True))
                for regret in cost_regret_bounds(model, basis, policy, *spans)
            )
            span = np.arange(len(open_rows)) // size
            doubted[open_rows] = surely[span]
            if not len(open_rows := open_rows[(surely != perhaps)[span]]):
                break
        for row in open_rows:
            amounts = (costs.corrective[row].item(), costs.preventive[row].item())
            row_model = replace(model, costs=Costs(*amounts, costs.discount_rate))
            found = cost_regret(row_model, basis, policy, intervals[row].item())
            doubted[row] = any(_grounds(found, savings[row], True))
    return doubted


def _target_missed(advice: Advice) -> float:
    """The share of bootstrap models in which a protective device clearly misses its target."""
    limits, basis, interval = (
        advice.study.settings.constraints,
        advice.life_model.basis,
        advice.decision.interval,
    )
    if not (
        advice.study.traits.hidden_failures
        and basis
        and limits
        and limits.min_availability
        and np.isfinite(interval)
    ):
        return 0.0
    floor, missed = 1 - _WELL_SHORT * (1 - limits.min_availability), 0
    for lives in basis.bootstrap_models():
        values = replace(advice.model, life=lives).values(np.full((lives.count, 1), interval))
        missed += int((values["availability"] < floor).sum())
    return missed / EVIDENCE_SAMPLES


def _gain(advice: Advice, criterion: str) -> float:
    """The share of the run-to-failure cost, or downtime, that the criterion's optimum saves."""
    if np.isinf(advice.optimum(criterion)):
        return 0.0
    if not can_run_to_failure(advice.model):
        return 1.0
    best, failing = advice.search.optima[criterion].value.item(), advice.run_to_failure[criterion]
    return 1 - (best / failing if criterion == "cost" else (1 - best) / (1 - failing))


def _twice(failures: int) -> float:
    return float(f"{max(2 * failures, 20):.1g}")
