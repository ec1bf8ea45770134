"""The money that a fleet's plan costs and saves, for each component and in total."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from studyrunner.study.fleet.result import AgainstCurrent, AgainstToday, AtStake, Savings, Total
from studyrunner.study.fleet_runner import overall_evidence
from studyrunner.study.part import PartOutcome

Component = tuple[PartOutcome, float, Savings]
"""An outcome, the number of units, and their savings."""
_DRAWS = 2000


def savings_of(part: PartOutcome, units: float) -> Savings:
    """The money saved per unit of time, over all of a component's units."""
    advised, current = part.result.recommendation, part.result.current
    failing, regret = part.advice.run_to_failure["cost"], part.regret
    return Savings(
        None if advised.saving is None else float(advised.saving * failing * units),
        (current.cost - advised.cost) * units if current and advised.cost is not None else None,
        None if part.result.today.saving_rate is None else part.result.today.saving_rate * units,
        None if regret is None else regret * units,
    )


def total_of(components: Sequence[Component], level: float) -> Total:
    """The totals over the answered components. `level` is that of the saving's interval."""
    costs, capped_costs, saved = list[float](), list[float](), list[tuple[str | None, float]]()
    current_costs, saved_on_current = list[float](), list[float]()
    for part, units, savings in components:
        cost = units * (part.result.recommendation.cost or 0.0)
        if savings.saving_rate is not None and math.isfinite(savings.saving_rate):
            costs.append(cost)
            saved.append((part.evidence.level, savings.saving_rate))
        elif part.advice.interval_capped or part.advice.study.settings.inference == "averaged":
            # the cost is known, but the saving is not
            capped_costs.append(cost)
        gain = savings.saving_rate_vs_current
        if part.result.current and gain is not None and math.isfinite(gain):
            current_costs.append(units * part.result.current.cost)
            saved_on_current.append(gain)
    cost, saving = sum(costs + capped_costs), sum(rate for _, rate in saved)
    firm, tentative = (
        float(sum(rate for level, rate in saved if level == wanted))
        for wanted in ("firm", "tentative")
    )
    gain = sum(saved_on_current)
    return Total(
        cost,
        saving,
        _share(saving, cost + saving),
        firm,
        tentative,
        overall_evidence(part.evidence.level for part, _, _ in components),
        AgainstCurrent(gain, _share(gain, sum(current_costs))) if current_costs else None,
        _against_today(components, level),
    )


def _against_today(components: Sequence[Component], level: float) -> AgainstToday:
    """The interval takes the errors of the components' estimates to be independent."""
    cost, saving, regret = 0.0, 0.0, 0.0
    drawn, rng = np.zeros(_DRAWS), np.random.default_rng(0)
    for part, units, savings in components:
        today = part.result.today
        if today.cost is not None and today.saving_rate is not None:
            cost, saving = cost + units * today.cost, saving + units * today.saving_rate
            draws = np.resize(part.saving_draws, _DRAWS)
            drawn += units * rng.permutation(draws)
            regret += float(np.nan_to_num(savings.regret_rate or 0.0))
    low, high = np.quantile(drawn, [0.5 - level / 2, 0.5 + level / 2]).tolist()
    return AgainstToday(cost, saving, (low, high), _share(saving, cost), regret)


def at_stake(parts: Mapping[str, PartOutcome], savings: Mapping[str, Savings]) -> list[AtStake]:
    """The components with tentative advice, the one with the most at stake first."""
    found = [
        AtStake(name, regret, part.evidence.doubts[0].next_step)
        for name, part in parts.items()
        if part.evidence.doubts and 0 < (regret := savings[name].regret_rate or 0) < math.inf
    ]
    return sorted(found, key=lambda row: -row.regret_rate)


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole else None
