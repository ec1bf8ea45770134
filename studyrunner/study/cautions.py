"""Warnings about one part's recommendation."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from studyrunner import words
from studyrunner.config.catalog import Choice
from studyrunner.errors import Notice, StudyError
from studyrunner.policy.availability import Operational, OperationalCompound, Renewal
from studyrunner.policy.optimum import REAL_GAIN, availability_optimum, can_run_to_failure
from studyrunner.policy.policies import MinimalRepair
from studyrunner.study.answer import Answer
from studyrunner.study.strategies import counts, period_of, recommended_counts

_SMALL_SAVING = 0.01
_STEEP_DISCOUNT = 7.0  # over the median life, which leaves under a thousandth


def quick_cautions(answer: Answer) -> Iterator[Notice]:
    """Those cheap enough to look for at every point of a sweep."""
    interval, unit = answer.decision.interval, answer.unit
    if answer.fitted and answer.action == "replace":
        watched = answer.fitted.watched
        if not watched[0] <= interval <= watched[1]:
            yield Notice(
                "extrapolation",
                f"The interval, {words.age(interval, unit)}, lies beyond the ages in the data, "
                f"{words.ages(watched, unit)}. It rests on the distribution's shape alone.",
            )
    rate = answer.model.costs.discount_rate
    if rate and rate * float(answer.model.life.quantile(0.5)) > _STEEP_DISCOUNT:
        yield Notice(
            "steep_discount",
            f"discount_rate is {rate:g} {words.per(unit)}, at which a cost one life ahead is worth "
            "next to nothing. If that is a yearly rate, divide it by the time in a year.",
        )
    yield from _edges(answer)
    if isinstance(answer.model.policy, MinimalRepair):
        yield from _minimal_repair(answer)


def cautions(answer: Answer) -> Iterator[Notice]:
    yield from quick_cautions(answer)
    saving = answer.recommendation()["saving"]
    if np.isfinite(answer.decision.interval) and saving is not None and saving < _SMALL_SAVING:
        if saving < 0:
            yield Notice(
                "costs_more",
                f"This interval costs {words.percent(-saving)} more than running to failure. That "
                "is the price of the other criteria or the constraints.",
            )
        else:
            yield Notice(
                "small_saving", "Prevention saves under 1%, which may not be worth planning."
            )
    if answer.model.downtime is None:
        given = [key for key in ("tcr", "tcr_ratio") if getattr(answer.study.settings, key)]
        if given:
            yield Notice("unused_setting", f"{given[0]} has no effect without tp and tk.")
    yield from _more_failures(answer)
    yield from _understated(answer)
    yield from double_count(answer)


def _more_failures(answer: Answer) -> Iterator[Notice]:
    failures = recommended_counts(answer)["failures"]
    otherwise = counts(answer.model.failure_cycle(), period_of(answer))["failures"]
    if failures > otherwise * 1.01 > 0 and can_run_to_failure(answer.model):
        yield Notice(
            "more_failures",
            f"This interval brings {words.number(failures / otherwise, 2)} times as many failures "
            "as running to failure. Each interval is safer only because it is shorter.",
        )


def _understated(answer: Answer) -> Iterator[Notice]:
    if isinstance(answer.model.availability, Operational) and np.isinf(
        answer.optimum("availability")
    ):
        exact = availability_optimum(replace(answer.model, availability=Renewal())).interval.item()
        if 0 < exact < np.inf:
            yield Notice(
                "availability_understated",
                "This availability formula understates prevention, so running to failure looks "
                "best. By availability=renewal, the exact one, "
                f"{words.age(exact, answer.unit)} is.",
            )


def _edges(answer: Answer) -> Iterator[Notice]:
    problem, decision, unit = answer.problem, answer.decision, answer.unit
    downtime = answer.model.downtime
    if downtime and downtime.tables:
        low, high = downtime.limits
        optima = [answer.optimum(name) for name in problem.optima]
        if any(np.isfinite(age) and not low * 1.000001 < age < high / 1.000001 for age in optima):
            yield Notice(
                "table_edge",
                f"The tables of tk and tcr cover {words.ages((low, high), unit)}, and an optimum "
                "lies at or beyond an end. Extend them to find the best interval.",
            )
    ages = decision.intervals[np.isfinite(decision.intervals)]
    if decision.ranked is None or not len(ages):
        return
    step = (ages[-1] - ages[0]) / max(len(ages) - 1, 1) + 1e-6 * ages[-1]
    anchors = problem.anchors[0]
    too_long = decision.interval == ages[0] and anchors.min() < ages[0] - step
    too_short = decision.interval >= ages[-1] and anchors.max() > ages[-1] + step
    if np.isinf(decision.interval):
        too_short = bool(problem.given) and np.isfinite(anchors).all()
    if too_long or too_short:
        yield Notice(
            "candidate_edge",
            f"The candidates cover {words.ages((ages[0], ages[-1]), unit)}, and the winner is at "
            "their edge, so a better interval may lie outside. Change candidates.start and "
            "candidates.stop.",
        )


def _minimal_repair(answer: Answer) -> Iterator[Notice]:
    model, optimum = answer.model, answer.problem.optima["cost"]
    dip = optimum.dips[:, :1]
    if not can_run_to_failure(model):
        yield Notice(
            "no_baseline",
            "Ck is below Cp, so it pays for a repair and not for a new part. Running to failure at "
            "Ck/MTTF isn't on offer, and no saving is quoted against it.",
        )
    elif answer.action == "run_to_failure" and np.isfinite(dip).all():
        yield Notice(
            "failure_renews",
            "Running to failure assumes that Ck buys a new part. If it buys only a minimal repair, "
            f"replace every {words.age(dip.item(), answer.unit)}, at a cost of "
            f"{words.number(model.cost(dip).item())} {words.per(answer.unit)}.",
        )
    if model.cost(model.life.landmarks[-1:]).item() < optimum.value.item() * (1 - REAL_GAIN):
        yield Notice(
            "falling_hazard",
            "This distribution's failure rate falls at great ages, so on paper patching for ever "
            "is cheaper still. No data supports those ages, and they were left out of the search.",
        )


def double_count(answer: Answer) -> list[Notice]:
    if not (answer.model.downtime and isinstance(answer.model.availability, OperationalCompound)):
        return []
    text = "The clutch paper's availability (operational_compound) counts the failure odds twice."
    plain = Choice("operational", Operational(), "operational")
    try:
        other = answer.instead(answer.study.choosing(availability=plain))
    except StudyError:
        return [Notice("double_counted_odds", f"{text} Use availability=operational.")]
    best = other.optimum("availability")
    where = (
        "has no finite optimum"
        if not np.isfinite(best)
        else f"peaks at {words.age(best, other.unit)}"
    )
    interval = other.decision.interval
    chosen = words.age(interval, other.unit) if np.isfinite(interval) else other.action
    text += f" Without that (availability=operational), availability {where} and the"
    return [Notice("double_counted_odds", f"{text} recommendation is {words.spaced(chosen)}.")]
