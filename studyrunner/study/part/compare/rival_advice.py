"""What another family's fit would advise, for many parts at once."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from studyrunner.arrays import quiet
from studyrunner.errors import StudyError
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.estimation.batching import map_groups
from studyrunner.life.estimation.fit import Fitted
from studyrunner.policy.model import Costs
from studyrunner.policy.optimum import Optimum, availability_optimum, cost_optimum
from studyrunner.policy.replacement import AgeReplacement
from studyrunner.study.part.recommend.advice import Advice


class Answer(NamedTuple):
    mttf: float
    b10: float
    action: str
    interval: float
    cost: float | None


def answer_of(advice: Advice) -> Answer:
    life = advice.model.life
    return Answer(float(life.mean), float(life.quantile(0.1)), *_decided(advice))


def _decided(advice: Advice) -> tuple[str, float, float | None]:
    return advice.action, advice.decision.interval, advice.cost


def advise_batch(pairs: Sequence[tuple[Advice, Fitted]]) -> list[Answer | StudyError]:
    """For parts and their fits of one family."""

    def answers(kind: Hashable, places: list[int]) -> list[Answer | StudyError]:
        own = [pairs[place] for place in places]
        return _batch(own) if kind else [_alone(*pair) for pair in own]

    return map_groups([_kind(advice) for advice, _ in pairs], answers)


def _kind(advice: Advice) -> Hashable:
    """What models must share to be searched together; None if one can't be."""
    model, packaged = advice.model, advice.study.options["availability"].is_packaged
    if type(model.policy) is not AgeReplacement or not packaged:
        return None
    return model.costs.discount_rate, model.downtime, type(model.availability)


def _alone(advice: Advice, fitted: Fitted) -> Answer | StudyError:
    try:
        return answer_of(advice.recompute(fitted=fitted))
    except StudyError as error:
        return error


@quiet
def _batch(pairs: Sequence[tuple[Advice, Fitted]]) -> list[Answer | StudyError]:
    first, costs = pairs[0][0].model, [advice.model.costs for advice, _ in pairs]
    values = np.array([fitted.life.values for _, fitted in pairs])
    lives = Lifetime.of_rows(pairs[0][1].life.distribution, values)
    amounts = np.array([(each.corrective, each.preventive) for each in costs])
    priced = Costs(amounts[:, :1], amounts[:, 1:], first.costs.discount_rate)
    model = replace(first, life=lives, costs=priced)
    optima = {"cost": cost_optimum(model, as_if_alone=True)}
    if model.downtime is not None:
        optima["availability"] = availability_optimum(model, as_if_alone=True)
    known = np.c_[lives.mean, lives.quantile(0.1), optima["cost"].interval, optima["cost"].value]
    answers: list[Answer | StudyError] = []
    for row, ((advice, fitted), (mean, b10, best, cost)) in enumerate(
        zip(pairs, known.tolist(), strict=True)
    ):
        search = advice.search
        if search.criteria == ("cost",) and not (search.limits or search.given) and best * cost > 0:
            action = "run_to_failure" if np.isinf(best) else model.action
            answers.append(Answer(mean, b10, action, best, cost))
            continue
        own = {name: _row(optimum, row) for name, optimum in optima.items()}
        try:
            answers.append(
                Answer(mean, b10, *_decided(advice.recompute(fitted=fitted, optima=own)))
            )
        except StudyError as error:
            answers.append(error)
    return answers


def _row(optimum: Optimum, row: int) -> Optimum:
    return Optimum(optimum.interval[[row]], optimum.value[[row]], optimum.local_minima[[row]])
