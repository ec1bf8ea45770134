"""Grouping replacements into shared visits, and keeping a plan within a cap on hours or money."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from studyrunner.arrays import FloatArray, quiet
from studyrunner.config.schema.schema import Plan
from studyrunner.errors import ConfigError
from studyrunner.life.distributions.base import Lifetime
from studyrunner.numerics import Function
from studyrunner.planning.cap import Claim, within_cap
from studyrunner.planning.grouping import Job, group, least
from studyrunner.policy.base import Cycle
from studyrunner.policy.constraints import allowed, best_allowed, safe_ages
from studyrunner.policy.model import Costs, Model
from studyrunner.policy.optimum import can_run_to_failure, cost_optimum
from studyrunner.policy.renewal import renewal_function
from studyrunner.policy.replacement import BlockReplacement
from studyrunner.study.part import permits_failure
from studyrunner.study.plan.items import Item
from studyrunner.study.plan.result import Cap, Grouping

_CHOICES = 240


@dataclass(frozen=True)
class _SharedVisits(BlockReplacement):
    """Block replacement that keeps its renewal functions, as a search goes round all components."""

    solved: dict[Lifetime, Function] = field(default_factory=dict, compare=False)

    def cycle(self, life: Lifetime, interval: FloatArray) -> Cycle:
        if life not in self.solved:
            self.solved[life] = renewal_function(life)
        return Cycle(interval, 1.0, self.solved[life](interval))


def _cost(item: Item, model: Model, ages: FloatArray) -> FloatArray:
    """The cost rate of all the component's units at each interval.

    NaN where the interval breaks a constraint, or exceeds the limit set by the observed ages.
    """
    search = item.advice.search
    values = model.values(ages) if search.limits else {"cost": model.cost(ages)}
    passes = allowed(values, (), search.limits) & (ages <= search.longest * (1 + 1e-12))
    return np.where(passes, item.units * values["cost"], np.nan)


def _undone(item: Item) -> float:
    """The cost rate of running all the component's units to failure; inf if that isn't allowed."""
    advice = item.advice
    may = can_run_to_failure(advice.model) and permits_failure(advice.search).item()
    idle = np.isinf(advice.decision.interval)
    return item.units * advice.run_to_failure["cost"] if may or idle else np.inf


def _job(item: Item) -> Job | None:
    """The component as a job for shared visits; None if it has no finite best interval.

    Age replacement is costed as block replacement, because visits follow the calendar, and each
    failure would shift an age-based schedule away from them.
    """
    model, search = item.advice.model, item.advice.search
    if model.traits.is_age_replacement and model.life.jump_times is None:
        model = replace(model, policy=_SharedVisits())
    optima = {"cost": cost_optimum(model)}
    best = best_allowed(model, optima, ("cost",), search.limits, search.longest or np.inf).item()
    if np.isinf(item.advice.decision.interval) or not 0 < best < np.inf:
        return None
    undone = np.inf if model.traits.repair == "minimal" else _undone(item)
    return Job(lambda ages: _cost(item, model, ages), best, undone)


@quiet
def can_share_visits(item: Item) -> bool:
    return _job(item) is not None


@quiet
def grouping(items: Sequence[Item], setup: float) -> Grouping:
    jobs = {item.name: job for item in items if (job := _job(item))}
    base, multiples, cost = group(list(jobs.values()), setup) if jobs else (np.inf, [], 0.0)
    found = {name: k if np.isinf(k) else int(k) for name, k in zip(jobs, multiples, strict=True)}
    # Components that join no shared visit have the same cost with and without grouping.
    alone = {item.name: _alone(item, jobs.get(item.name), setup) for item in items}
    cost += sum(rate for name, rate in alone.items() if name not in jobs)
    return Grouping(
        base, {name: found.get(name, np.inf) for name in alone}, cost, sum(alone.values())
    )


def _alone(item: Item, job: Job | None, setup: float) -> float:
    """The component's lowest cost rate without shared visits.

    The choices are one visit for all its units, a visit for each part when it reaches the
    replacement age, and running to failure.
    """
    model, interval = item.advice.model, item.advice.decision.interval
    costs = [job.undone if job else _undone(item)]
    if job:
        costs.append(
            least(lambda ages: job.cost(ages) + setup / ages, job.best / 2, job.best * 1e3)[1]
        )
    if np.isfinite(interval):
        with_setup = replace(
            model, costs=replace(model.costs, preventive=model.costs.preventive + setup)
        )
        costs.append(
            least(lambda ages: _cost(item, with_setup, ages), interval / 10, interval * 100)[1]
        )
    return min(costs)


def _claim(item: Item, plan: Plan) -> Claim:
    advice, settings = item.advice, item.advice.study.settings
    model = advice.model
    if plan.max_hours is None:
        each = Costs(0.0, model.costs.preventive)
    elif settings.hours_planned is None or settings.hours_failure is None:
        raise ConfigError(
            f"plan.max_hours needs hours_planned and hours_failure for '{item.name}': the labour "
            "of a planned replacement, and of a failure. Give both."
        )
    else:
        each = Costs(settings.hours_failure, settings.hours_planned)

    def rates(ages: FloatArray) -> tuple[FloatArray, FloatArray]:
        return _cost(item, model, ages), item.units * each.rate(model.cycle(ages))

    listed = np.array(sorted(plan.menu)) if plan.menu else safe_ages(model.life)
    ages = listed
    if ages is None:
        low, high = model.life.quantile_of_failures(np.array([1e-6, 0.9999]))
        marks = np.array([advice.decision.interval, advice.search.longest])
        marks = marks[(marks > 0) & np.isfinite(marks)]
        spread = np.geomspace(
            marks.min(initial=low), high * (20 if model.traits.repair == "minimal" else 1), _CHOICES
        )
        ages = np.unique(np.r_[spread, marks])
    failing = item.units * np.asarray(each.rate(model.failure_cycle())).item()
    claim = Claim(rates, ages, (_undone(item), failing), only_these=listed is not None)
    if not len(claim.choices):
        raise ConfigError(
            f"No interval in plan.menu meets the constraints of '{item.name}'. Add one."
        )
    return claim


@quiet
def cap(items: Sequence[Item], plan: Plan, period: float) -> Cap:
    on, limit = ("spend", plan.max_spend) if plan.max_hours is None else ("hours", plan.max_hours)
    assert limit is not None
    found = within_cap([_claim(item, plan) for item in items], limit / period)
    asked = (on, limit, period, found.floor * period)
    if found.rows is None:
        return Cap("infeasible", *asked, None, np.nan, np.nan, np.nan)
    intervals = {item.name: float(row[0]) for item, row in zip(items, found.rows, strict=True)}
    cost, used = (found.rows[:, 1:].sum(axis=0) * period).tolist()
    return Cap("binding" if found.price else "free", *asked, intervals, cost, used, found.price)
