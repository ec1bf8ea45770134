"""Doubts about advice that depends on ages at which no part was observed."""

from collections.abc import Iterator

import numpy as np

from studyrunner import words
from studyrunner.life.nonparametric.follow_up import extended
from studyrunner.policy.base import is_renewed_by_tests, oldest_age_factor
from studyrunner.study.evidence import (
    Reason,
)
from studyrunner.study.part.recommend import rules
from studyrunner.study.part.recommend.advice import Advice

_MUCH_UNSEEN = 0.2  # probability of failure before the youngest observed age
_EARLY = 0.1  # observation should begin within this share of the interval


def _limit(advice: Advice, age: float) -> float:
    return extended(age, advice.study.settings.max_extension)


def _rests_on_assumption(advice: Advice) -> bool:
    """Whether another doubt says already that the data decides little."""
    return bool(advice.life_model.lower_bound) or advice.life_model.default_prior_decides


def _exceeds_replacement_age(advice: Advice) -> bool:
    basis, age = advice.life_model.basis, advice.replacement_age
    if not (age and basis and basis.is_estimated):
        return False
    return advice.decision.interval > age or advice.interval_capped


def replacement_age_breakpoints(advice: Advice) -> list[float]:
    age = rules.replacement_age(advice.study, advice.life_model)
    return [age, _limit(advice, age)] if age else []


def beyond_replacement_age(advice: Advice) -> Iterator[Reason]:
    follow_up, interval, unit = advice.life_model.follow_up, advice.decision.interval, advice.unit
    replacement_age = advice.replacement_age
    if follow_up and replacement_age and _exceeds_replacement_age(advice):
        today, longest = (
            words.age(age, unit, 3) for age in (replacement_age, _limit(advice, replacement_age))
        )
        trial = (
            f"Go no further than {longest}"
            if interval > _limit(advice, replacement_age)
            else f"Try {words.age(interval, unit, 3)}"
        )
        yield Reason(
            f"parts are removed at {today}, so nobody has seen how they last beyond that",
            f"{trial}, and run the study again when ten or more parts have got that far."
            if interval > replacement_age
            else f"Let some parts run to {longest}, and run the study again.",
            f"{words.percent(follow_up.surviving(replacement_age * (1 - 1e-9)), 0)} of parts "
            f"reach {today}, "
            "and the data ends about there. Wear-out may start just after, so the cost of running "
            "to failure is a guess. If they are still in service and weren't removed, mark them "
            "'running' in a status column.",
        )


def unobserved_tail(advice: Advice) -> Iterator[Reason]:
    follow_up = advice.life_model.follow_up
    if follow_up is None or _exceeds_replacement_age(advice) or _rests_on_assumption(advice):
        return
    if advice.tail_is_unseen or advice.interval_capped:
        oldest = words.age(follow_up.oldest, advice.unit, 3)
        share = words.percent(follow_up.outliving, 0)
        many = "most" if follow_up.outliving > 0.5 else "it hangs on how long some"
        yield Reason(
            f"{many} parts outlive the data, which ends at {oldest}",
            f"Let some parts run on past {oldest}, and run the study again.",
            f"About {share} of parts outlast the ages that were observed. They may wear out soon "
            "after or last for long, so the cost of running to failure is a guess.",
        )


def observed_ages(advice: Advice) -> tuple[float, float]:
    """The youngest and the oldest age at which any part was observed."""
    return advice.fitted.watched if advice.fitted else (0.0, np.inf)


def outside_observed_ages(advice: Advice) -> Iterator[Reason]:
    if advice.life_model.follow_up is None or _rests_on_assumption(advice):
        return
    watched, interval, unit = observed_ages(advice), advice.decision.interval, advice.unit
    policy = advice.model.policy
    renewed = is_renewed_by_tests(policy)
    reached = interval * oldest_age_factor(policy)
    aged = advice.action in ("replace", "service") or (renewed and advice.action == "inspect")
    if aged and not watched[0] <= reached <= watched[1]:
        yield Reason(
            "no part was observed at that age",
            f"Record parts at about {words.age(reached, unit, 3)}, and run the study again.",
            f"The {'interval' if reached == interval else 'greatest virtual age'}, "
            f"{words.age(reached, unit)}, lies beyond the ages in the data, "
            f"{words.ages(watched, unit)}. It rests on the distribution's shape alone.",
        )


def early_life_breakpoints(advice: Advice) -> list[float]:
    basis = advice.life_model.basis
    entry = basis.candidate_fits.data.entry if basis else None
    return [] if entry is None else [float(entry.min()) / _EARLY]


def unobserved_early_life(advice: Advice) -> Iterator[Reason]:
    basis, life = advice.life_model.basis, advice.life_model.life
    if basis is None or not basis.is_estimated or basis.candidate_fits.data.entry is None:
        return
    # Kaplan-Meier shows no failures before the first left truncation age, so use a Weibull.
    if life.jump_times is not None:
        life = next((fit.life for fit in basis.candidate_fits.ranked(["weibull"])), life)
    youngest = float(basis.candidate_fits.data.entry.min())
    unseen = life.failure_probability(youngest)
    if unseen > _MUCH_UNSEEN or youngest > _EARLY * advice.decision.interval:
        age = words.age(youngest, advice.unit)
        yield Reason(
            f"no part was observed before {age}",
            "Add parts that were observed from new.",
            f"No unit was observed before {age}, so early failures can't show. The fit has "
            f"{words.percent(unseen, 0)} failing by then, and the costs rest on that guess.",
        )
