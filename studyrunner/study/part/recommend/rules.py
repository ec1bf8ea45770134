"""The rules that every recommendation follows, for one study or for rows of costs or resamples.

A single study, a sweep over costs, a plan and the report's what-if all use these functions.
"""

from collections.abc import Sequence

import numpy as np

from studyrunner.arrays import BoolArray, Numeric, quiet
from studyrunner.config.study import Study
from studyrunner.life.distributions.families import Weibull
from studyrunner.life.nonparametric.follow_up import extended
from studyrunner.policy.constraints import allowed
from studyrunner.policy.model import Costs
from studyrunner.policy.optimum import can_run_to_failure
from studyrunner.study.evidence import SMALL_SAVING
from studyrunner.study.part.model.life_model import LifeModel
from studyrunner.study.part.recommend.search import IntervalSearch


def permits_failure(search: IntervalSearch, criteria: Sequence[str] = ()) -> BoolArray:
    """For each row, whether the constraints and the cap on the interval allow running to failure.

    Each of `criteria` must also have a value when running to failure.
    """
    uncapped = search.longest in (0, np.inf)
    return allowed(search.model.run_to_failure, criteria, search.limits)[:, 0] & uncapped


def may_run_to_failure(search: IntervalSearch) -> BoolArray:
    """For each row, whether running to failure is among the alternatives.

    A policy that has no such alternative gets it only where a criterion has no finite optimum.
    """
    offered = np.isinf(search.anchors).any(axis=1) | can_run_to_failure(search.model)
    return np.asarray(offered & permits_failure(search, search.criteria))


def prevention_never_pays(search: IntervalSearch) -> Numeric:
    """Whether Cp is at least as high as every failure cost, and cost is the only consideration."""
    costs = search.model.costs
    expensive = costs.preventive >= max(costs.by_mode, default=costs.corrective)
    only_cost = search.criteria == ("cost",) and not search.limits
    return expensive & (only_cost and can_run_to_failure(search.model))


def todays_interval(study: Study, life_model: LifeModel) -> float | None:
    """The `current_interval`, or else the age at which the log's parts are usually replaced."""
    replaces = study.traits.action == "replace"
    return study.settings.current_interval or (life_model.logged_interval if replaces else None)


def is_unlogged(study: Study, life_model: LifeModel) -> bool:
    """Whether most of a log's parts outlive `current_interval`, and are never replaced by plan.

    If that work is done but not logged, the lifetimes are sums of several, and hide any wear-out.
    """
    stated = study.settings.current_interval and study.traits.is_age_replacement
    return bool(stated and life_model.positions and not life_model.logged_interval)


def replacement_age(study: Study, life_model: LifeModel) -> float | None:
    """The age at which parts are replaced today, if the data shows little beyond that age."""
    if life_model.follow_up is None or study.traits.action == "inspect":
        return None
    return life_model.follow_up.replacement_age(todays_interval(study, life_model))


def longest_interval(study: Study, life_model: LifeModel) -> float:
    """The cap on the interval, unless prevention never pays; inf if there is none."""
    age = replacement_age(study, life_model) if life_model.limit_extrapolation else None
    return extended(age, study.settings.max_extension) if age else np.inf


def needs_support(life_model: LifeModel, interval: float) -> bool:
    """Whether a model selected over the Weibull puts this interval at ages with too little data."""
    fitted, follow_up = life_model.fitted, life_model.follow_up
    if not (life_model.limit_extrapolation and fitted and follow_up and np.isfinite(interval)):
        return False
    weibull = type(life_model.life.distribution) is Weibull and life_model.is_averaged
    return not (weibull or fitted.life is life_model.life) and not follow_up.has_seen(interval)


@quiet
def saving(cost: Numeric, baseline: Numeric) -> Numeric:
    """The share of the baseline's cost that is saved; NaN if only the baseline costs 0."""
    share = np.where(baseline > 0, 1 - np.divide(cost, baseline), np.nan)
    return np.where(cost == baseline, 0.0, share)


def is_worth_planning(
    search: IntervalSearch, interval: Numeric, saved: Numeric, availability: Numeric
) -> Numeric:
    """Whether the interval gains at least 1% on running to failure in some criterion.

    A constraint, reliability as a criterion, or an unknown (NaN) saving makes any finite interval
    worth planning.
    """
    gains = ~np.less(saved, SMALL_SAVING) | bool(search.limits or "reliability" in search.criteria)
    if "availability" in search.criteria:
        downtime = 1 - search.model.run_to_failure["availability"][0, 0]
        gains = gains | (1 - availability < downtime * (1 - SMALL_SAVING))
    return np.isfinite(interval) & gains


def has_cheap_failures(study: Study, costs: Costs) -> bool:
    """Whether the data prices a failure no higher than a planned job, so that Ck may be too low."""
    booked = any(study.amounts[key].source == "data" for key in {"Ck", "Cp"} & set(study.amounts))
    return booked and bool(costs.preventive and np.all(costs.preventive >= costs.corrective))
