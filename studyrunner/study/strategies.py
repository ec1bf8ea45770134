"""Which kind of maintenance to do: each strategy at its own least cost."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from studyrunner import words
from studyrunner.arrays import Numeric, quiet
from studyrunner.config.schema import Monitoring
from studyrunner.errors import Notice
from studyrunner.policy.availability import Renewal
from studyrunner.policy.model import Model
from studyrunner.policy.optimum import cost_optimum
from studyrunner.policy.policies import AgeReplacement, BlockReplacement, Cycle, DelayTime, Policy
from studyrunner.study.answer import Answer
from studyrunner.study.outcome import Record

_WORTH_A_CHANGE = 0.01


def period_of(answer: Answer) -> float:
    """The time that spares are counted for: by default, a power of ten above the mean life."""
    if period := answer.study.settings.period:
        return period
    policy, life = answer.model.policy, answer.model.life
    typical = 1 / policy.defect_rate if isinstance(policy, DelayTime) else float(life.mean)
    return float(10 ** np.ceil(np.log10(typical if np.isfinite(typical) else life.quantile(0.5))))


@quiet
def counts(cycle: Cycle, period: float) -> dict[str, float]:
    """For one unit in one period. Spares must cover both."""
    return {
        "replacements": _one(period * cycle.preventive / cycle.length),
        "failures": _one(period * cycle.corrective / cycle.length),
    }


@quiet
def recommended_counts(answer: Answer) -> dict[str, float]:
    return counts(_cycle(answer.model, answer.decision.interval), period_of(answer))


def _cycle(model: Model, interval: float) -> Cycle:
    if np.isinf(interval):
        return model.failure_cycle()
    if np.isnan(interval):
        return Cycle(np.nan, np.nan, np.nan)
    return model.policy.cycle(model.life, np.array([[interval]]))


@quiet
def compare_strategies(answer: Answer) -> list[Record]:
    """Availability is the exact long-run one here, as the papers' own holds for one policy only."""
    model, own = replace(answer.model, availability=Renewal()), answer.study.choices["cost"]
    policies: dict[str, Policy] = {
        "age_replacement": AgeReplacement(),
        "block_replacement": BlockReplacement(),
    }
    if isinstance(own.strategy, DelayTime):  # the life is only a delay, which no renewal resets
        policies = {}
    failing = model.failure_cycle()
    rows = [_row(answer, "run_to_failure", np.inf, answer.run_to_failure["cost"], failing)]
    for name, policy in (policies | {own.name: own.strategy}).items():
        other = replace(model, policy=policy)
        optimum = answer.problem.optima["cost"] if name == own.name else cost_optimum(other)
        interval = optimum.interval.item() or np.nan
        rows.append(_row(answer, name, interval, optimum.value.item(), _cycle(other, interval)))
    monitoring = answer.study.settings.monitoring
    if monitoring and np.isfinite(model.life.mean):
        rows.append(_monitored(answer, monitoring))
    return rows


def _monitored(answer: Answer, monitoring: Monitoring) -> Record:
    """Cucu and Dumitru's eqs. 3 and 4: the part is renewed after K·MTTF, and never fails."""
    mean, costs = float(answer.model.life.mean), answer.model.costs
    cycle = Cycle(monitoring.K * mean, 1.0, 0.0, monitoring.A / monitoring.D * mean + monitoring.Ca)
    # Paid at the end of each cycle.
    growth = costs.discount_rate * cycle.length
    cost = costs.rate(cycle) * (growth / np.expm1(growth) if growth else 1.0)
    return _row(answer, "condition_monitoring", cycle.length, cost, cycle)


def _row(answer: Answer, name: str, interval: float, cost: float, cycle: Cycle) -> Record:
    availability = None
    if downtime := answer.model.downtime:
        availability = 1 / (1 + _one(Renewal().down_per_up(cycle, np.array(interval), downtime)))
    return {
        "strategy": name,
        "interval": interval,
        "cost": cost,
        "saving": answer.saving(cost),
        "availability": availability,
        **counts(cycle, period_of(answer)),
    }


def _one(value: Numeric) -> float:
    return float(np.asarray(value).item())


def strategy_cautions(answer: Answer, rows: list[Record]) -> Iterator[Notice]:
    own = answer.problem.optima["cost"].value.item()
    best = min(rows, key=lambda row: row["cost"])
    if answer.saving(own) is not None and best["cost"] < own * (1 - _WORTH_A_CHANGE):
        yield Notice(
            "better_strategy",
            f"{words.spaced(best['strategy']).capitalize()} would cost "
            f"{words.percent(1 - best['cost'] / own)} less than the best that "
            f"cost={answer.study.choices['cost'].name} can do.",
        )
