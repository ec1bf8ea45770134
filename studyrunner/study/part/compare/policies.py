"""Comparing maintenance policies, each at its cost-optimal interval."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from studyrunner import words
from studyrunner.arrays import Numeric, quiet
from studyrunner.config.schema.schema import Monitoring
from studyrunner.errors import Notice
from studyrunner.policy.availability import Renewal
from studyrunner.policy.base import Cycle, Policy, traits_of
from studyrunner.policy.constraints import MARGIN
from studyrunner.policy.imperfect_service import ImperfectService
from studyrunner.policy.optimum import cost_optimum
from studyrunner.policy.replacement import AgeReplacement, BlockReplacement
from studyrunner.study.part.recommend.advice import Advice
from studyrunner.study.part.result import (
    ComparedPolicy,
    Counts,
)

_WORTH_A_CHANGE = 0.01


def period_of(advice: Advice) -> float:
    """The period for which spares are counted: by default, a power of ten above the mean life."""
    if period := advice.study.settings.period:
        return period
    model, life = advice.model, advice.model.life
    typical = float(life.mean)
    if model.traits.action == "inspect" and not model.traits.hidden_failures:
        # The distribution is of the delay time only, so use the MTBF without inspections.
        never = model.failure_cycle()
        typical = float(f"{_one(never.length / never.corrective):.15g}")
    return float(
        10 ** np.ceil(np.log10(typical if np.isfinite(typical) else life.quantile_of_failures(0.5)))
    )


@quiet
def counts(cycle: Cycle, period: float) -> Counts:
    return Counts(*(_one(period * n / cycle.length) for n in (cycle.preventive, cycle.corrective)))


@quiet
def recommended_counts(advice: Advice) -> Counts:
    return counts(advice.cycle, period_of(advice))


@quiet
def compare_policies(advice: Advice) -> list[ComparedPolicy]:
    """A row for each policy that applies, at the policy's cost optimum.

    Availability is the exact long-run (renewal) value here, because the formula in the papers holds
    only for age replacement.
    """
    model, configured = replace(advice.model, availability=Renewal()), advice.study.options["cost"]
    policies: dict[str, Policy] = {
        "age_replacement": AgeReplacement(),
        "block_replacement": BlockReplacement(),
    }
    own_prior = advice.life_model.posterior and advice.life_model.posterior.priors
    if model.life.jump_times is not None or model.costs.by_mode or own_prior:
        del policies["block_replacement"]  # the renewal function doesn't support these cases
    failing = model.failure_cycle()
    rows = [_row(advice, "run_to_failure", np.inf, advice.run_to_failure["cost"], failing)]
    # With inspections, the distribution is of a delay time, or failures are hidden.
    if model.traits.action == "inspect":
        policies = {}
    if isinstance(configured.strategy, ImperfectService):  # Ck pays for a repair, not a new part
        policies, rows = {"minimal_repair": replace(configured.strategy, services=0)}, []
    for name, policy in (policies | {configured.name: configured.strategy}).items():
        other = replace(model, policy=policy)
        optimum = advice.search.optima["cost"] if name == configured.name else cost_optimum(other)
        interval = optimum.interval.item() or np.nan
        cost = optimum.value.item()
        if model.life.jump_times is not None and np.isfinite(interval):
            # Apply the same margin and optimism correction as in a recommendation.
            interval *= 1 - MARGIN
            cost = other.cost(np.array([[interval]])).item() * (1 + advice.optimism)
        advised = name == configured.name and interval == advice.decision.interval
        cycle = advice.cycle if advised else other.cycle_at(interval)
        row = _row(advice, name, interval, cost, cycle)
        # A plugin that is a copy of a packaged policy takes that policy's place.
        copied = [n for n, each in policies.items() if traits_of(each) == traits_of(policy)]
        same = [n for n, each in enumerate(rows) if each.strategy in copied and _agree(each, row)]
        if same:
            rows[same[0]] = row
        else:
            rows.append(row)
    monitoring = advice.study.settings.monitoring
    if monitoring and np.isfinite(model.life.mean):
        rows.append(_monitored(advice, monitoring))
    return rows


def _agree(first: ComparedPolicy, second: ComparedPolicy) -> bool:
    figures = [(row.interval, row.cost) for row in (first, second)]
    return np.allclose(figures[0], figures[1], rtol=1e-6, atol=0, equal_nan=True)


def _monitored(advice: Advice, monitoring: Monitoring) -> ComparedPolicy:
    """The row for condition monitoring: the part is renewed after K·MTTF, and never fails.

    These are Cucu and Dumitru's equations 3 and 4.
    """
    mean, costs = float(advice.model.life.mean), advice.model.costs
    cycle = Cycle(monitoring.K * mean, 1.0, 0.0, monitoring.A / monitoring.D * mean + monitoring.Ca)
    # For discounting, the cost is paid at the end of each cycle.
    growth = costs.discount_rate * cycle.length
    cost = costs.rate(cycle) * (growth / np.expm1(growth) if growth else 1.0)
    return _row(advice, "condition_monitoring", cycle.length, cost, cycle)


def _row(advice: Advice, name: str, interval: float, cost: float, cycle: Cycle) -> ComparedPolicy:
    availability = None
    if downtime := advice.model.downtime:
        availability = 1 / (1 + _one(Renewal().down_per_up(cycle, np.array(interval), downtime)))
    spares = counts(cycle, period_of(advice))
    return ComparedPolicy(name, interval, cost, advice.saving_at(cost), availability, spares)


def _one(value: Numeric) -> float:
    return float(np.asarray(value).item())


def policy_warnings(advice: Advice, rows: list[ComparedPolicy]) -> Iterator[Notice]:
    if advice.interval_capped or advice.life_model.lower_bound:
        return
    optimal_cost = advice.search.optima["cost"].value.item()
    best = min(rows, key=lambda row: row.cost)
    if advice.saving_at(optimal_cost) is not None and best.cost < optimal_cost * (
        1 - _WORTH_A_CHANGE
    ):
        yield Notice(
            "better_strategy",
            f"{words.spaced(best.strategy).capitalize()} would cost "
            f"{words.percent(1 - best.cost / optimal_cost)} less than the best that "
            f"cost={advice.study.options['cost'].name} can do.",
        )
