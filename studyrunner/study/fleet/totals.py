"""The money that a fleet's plan costs and saves, for each component and in total."""

import math
from collections.abc import Sequence

from studyrunner.study.fleet.result import AgainstCurrent, Savings, Total
from studyrunner.study.fleet_runner import overall_evidence
from studyrunner.study.part import PartOutcome


def savings_of(part: PartOutcome, units: float) -> Savings:
    """The money saved per unit of time, over all of a component's units."""
    advised, current = part.result.recommendation, part.result.current
    failing = part.advice.run_to_failure["cost"]
    return Savings(
        None if advised.saving is None else float(advised.saving * failing * units),
        (current.cost - advised.cost) * units if current and advised.cost is not None else None,
    )


def total_of(components: Sequence[tuple[PartOutcome, float]]) -> Total:
    """The totals over the answered components, given as pairs of outcome and number of units."""
    costs, capped_costs, saved = list[float](), list[float](), list[tuple[str | None, float]]()
    current_costs, saved_on_current = list[float](), list[float]()
    for part, units in components:
        savings, cost = savings_of(part, units), units * (part.result.recommendation.cost or 0.0)
        if savings.saving_rate is not None and math.isfinite(savings.saving_rate):
            costs.append(cost)
            saved.append((part.evidence.level, savings.saving_rate))
        elif part.advice.interval_capped:  # the cost is known, but the saving is not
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
        overall_evidence(part.evidence.level for part, _ in components),
        AgainstCurrent(gain, _share(gain, sum(current_costs))) if current_costs else None,
    )


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole else None
