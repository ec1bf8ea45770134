"""Warnings about one part's recommendation."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from studyrunner import words
from studyrunner.arrays import FloatArray, Numeric
from studyrunner.config.option import Option
from studyrunner.errors import Notice, StudyError
from studyrunner.life.distributions.compound import Limited, Mixture
from studyrunner.policy.availability import Operational, OperationalCompound, Renewal
from studyrunner.policy.model import Model
from studyrunner.policy.optimum import REAL_GAIN, availability_optimum, can_run_to_failure
from studyrunner.study.evidence import SMALL_SAVING
from studyrunner.study.part.compare.policies import counts, period_of, recommended_counts
from studyrunner.study.part.evidence.prior_and_covariates import splits
from studyrunner.study.part.model.covariates import setting_warnings
from studyrunner.study.part.recommend.advice import Advice
from studyrunner.study.part.recommend.search import IntervalSearch
from studyrunner.study.part.recommend.service_count import MOST_SERVICES

_STEEP_DISCOUNT = 7.0  # discount rate times median life; exp(-7) is under 0.001


def quick_warnings(advice: Advice) -> Iterator[Notice]:
    """The warnings that are fast enough to check at every point of a sweep."""
    unit = advice.unit
    rate = advice.model.costs.discount_rate
    if rate and rate * float(advice.model.life.quantile_of_failures(0.5)) > _STEEP_DISCOUNT:
        yield Notice(
            "steep_discount",
            f"discount_rate is {rate:g} {words.per(unit)}, at which a cost one lifetime ahead is "
            "worth next to nothing. If that is a yearly rate, divide it by the time in a year.",
        )
    yield from _edges(advice)
    if advice.model.traits.repair == "minimal":
        yield from _minimal_repair_warnings(advice)
    settings = advice.study.settings
    if settings.Cp and "Cp" not in advice.study.traits.cost_keys:
        text = f"Cp has no effect with cost={advice.study.options['cost'].name}"
        text += (
            ": cost.Ci pays for all that a test does."
            if advice.model.traits.hidden_failures
            else "."
        )
        yield Notice("unused_setting", text)
    if fit := advice.life_model.fit_at_covariates:
        yield from setting_warnings(settings.conditions, fit)
    if unused := advice.life_model.context.unused:
        yield from splits(unused)


def advice_warnings(advice: Advice) -> Iterator[Notice]:
    yield from quick_warnings(advice)
    saving = advice.saving
    if np.isfinite(advice.decision.interval) and saving is not None and saving < SMALL_SAVING:
        if saving < 0 and (advice.is_worth_planning or not advice.optimism):
            yield Notice(
                "costs_more",
                f"This interval costs {words.percent(-saving)} more than {advice.doing_nothing}. "
                "That is the price of the other criteria or the constraints.",
            )
        else:
            yield Notice(
                "small_saving", "Prevention saves under 1%, which may not be worth planning."
            )
    if advice.model.downtime is None:
        given = [key for key in ("tcr", "tcr_ratio") if getattr(advice.study.settings, key)]
        if given:
            yield Notice("unused_setting", f"{given[0]} has no effect without tp and tk.")
    if not (advice.interval_capped or advice.keeps_practice):
        yield from _more_failures(advice)
    yield from _understated(advice)
    yield from double_count(advice)


def _more_failures(advice: Advice) -> Iterator[Notice]:
    failures = recommended_counts(advice).failures
    otherwise = counts(advice.model.failure_cycle(), period_of(advice)).failures
    if failures > otherwise * 1.01 > 0 and can_run_to_failure(advice.model):
        yield Notice(
            "more_failures",
            f"This interval brings {words.number(failures / otherwise, 2)} times as many failures "
            "as running to failure. Each interval is safer only because it is shorter.",
        )


def _understated(advice: Advice) -> Iterator[Notice]:
    if isinstance(advice.model.availability, Operational) and np.isinf(
        advice.optimum("availability")
    ):
        exact = availability_optimum(replace(advice.model, availability=Renewal())).interval.item()
        if 0 < exact < np.inf:
            yield Notice(
                "availability_understated",
                "This availability formula understates prevention, so running to failure looks "
                "best. By availability=renewal, the exact one, "
                f"{words.age(exact, advice.unit)} is.",
            )


def _edges(advice: Advice) -> Iterator[Notice]:
    search, decision, unit = advice.search, advice.decision, advice.unit
    downtime = advice.model.downtime
    if downtime and downtime.tables:
        low, high = downtime.limits
        optima = [advice.optimum(name) for name in search.optima]
        if any(np.isfinite(age) and not low * 1.000001 < age < high / 1.000001 for age in optima):
            yield Notice(
                "table_edge",
                f"The tables of tk and tcr cover {words.ages((low, high), unit)}, and an optimum "
                "lies at or beyond an end. Extend them to find the best interval.",
            )
    ages = decision.intervals[np.isfinite(decision.intervals)]
    if decision.ranked is None or not len(ages) or advice.interval_capped or advice.keeps_practice:
        return
    if at_an_edge(search, search.anchors[0], ages, decision.interval):
        yield Notice(
            "candidate_edge",
            f"The candidates cover {words.ages((ages[0], ages[-1]), unit)}, and the winner is at "
            "their edge, so a better interval may lie outside. Change candidates.start and "
            "candidates.stop.",
        )


def at_an_edge(
    search: IntervalSearch, anchors: FloatArray, ages: FloatArray, interval: Numeric
) -> Numeric:
    """Whether a better interval may lie outside the feasible candidates.

    2-D inputs get one answer a row, and have NaN among `ages` for the infeasible candidates.
    """
    first, last = np.fmin.reduce(ages, axis=-1), np.fmax.reduce(ages, axis=-1)
    step = (last - first) / np.maximum(np.isfinite(ages).sum(axis=-1) - 1, 1) + 1e-6 * last
    too_long = (interval == first) & (anchors.min(axis=-1) < first - step)
    too_short = (interval >= last) & (anchors.max(axis=-1) > last + step)
    passed_over = bool(search.given) & np.isfinite(anchors).all(axis=-1) & ~np.isnan(first)
    return np.where(np.isinf(interval), passed_over, too_long | too_short)


def repairs_weak_parts(model: Model) -> bool:
    kinds = isinstance(model.life.distribution, Mixture | Limited)
    return kinds and model.traits.repair == "minimal"


def _minimal_repair_warnings(advice: Advice) -> Iterator[Notice]:
    if advice.life_model.context.history:
        yield Notice(
            "log_of_renewals",
            "The log's failures were read as renewals, each beginning a new lifetime. If they were "
            "minimally repaired, as this policy's are, use analysis=repairable.",
        )
    if MOST_SERVICES <= (advice.services or 0) < np.inf:
        text = f"The cost still falls at {MOST_SERVICES:,} services, so in effect never replace."
        yield Notice("candidate_edge", text)
    if repairs_weak_parts(advice.model):
        yield Notice(
            "weak_parts",
            "Minimal repair takes a repaired part to be like any survivor of its age. With parts "
            "of two kinds a weak one would fail again and again, so the real cost is higher.",
        )
    model, optimum = advice.model, advice.search.optima["cost"]
    if model.traits.can_run_to_failure:
        yield from _baseline_warnings(advice)
    if model.cost(model.life.landmarks[-1:]).item() < optimum.value.item() * (1 - REAL_GAIN):
        yield Notice(
            "falling_hazard",
            "This distribution's failure rate falls at great ages, so on paper patching for ever "
            "is cheaper still. No data supports those ages, and they were left out of the search.",
        )


def _baseline_warnings(advice: Advice) -> Iterator[Notice]:
    model, optimum = advice.model, advice.search.optima["cost"]
    dip = optimum.local_minima[:, :1]
    if not can_run_to_failure(model):
        yield Notice(
            "no_baseline",
            "Ck is below Cp, so it pays for a repair and not for a new part. Running to failure at "
            "Ck/MTTF isn't on offer, and no saving is quoted against it.",
        )
    elif advice.action == "run_to_failure" and np.isfinite(dip).all():
        yield Notice(
            "failure_renews",
            "Running to failure assumes that Ck buys a new part. If it buys only a minimal repair, "
            f"replace every {words.age(dip.item(), advice.unit)}, at a cost of "
            f"{words.number(model.cost(dip).item())} {words.per(advice.unit)}.",
        )


def double_count(advice: Advice) -> list[Notice]:
    if not (advice.model.downtime and isinstance(advice.model.availability, OperationalCompound)):
        return []
    text = "The clutch paper's availability (operational_compound) counts the failure odds twice."
    plain = Option("operational", Operational(), "operational")
    try:
        other = advice.recompute(advice.study.with_options(availability=plain))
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
