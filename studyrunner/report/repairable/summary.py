"""The decision on overhauls in a sentence and a few facts."""

import math

from studyrunner import words
from studyrunner.study.repairable import RepairableOutcome

_TRENDS = {
    "worsening": "failures come more often with age",
    "improving": "failures come less often with age",
    "none": "no clear trend",
}


def headline(studied: RepairableOutcome) -> str:
    """The decision in one sentence. Tentative advice quotes no saving."""
    advice, current = studied.advice, studied.result.current
    if advice.overhauls:
        decision = f"overhaul every {words.age(advice.interval, advice.unit or words.TIME_UNIT, 3)}"
        ending = f"with the repairs, that costs {_rate(studied, advice.cost)}"
        if current and (advice.saving_vs_current or 0) > 0:
            ending = _against_current(studied)
    else:
        decision, ending = "repair failures as they come", "an overhaul doesn't pay"
        if advice.fitted:
            ending += f" up to {advice.age(advice.fitted.repairs.oldest)}, the oldest age observed"
    if studied.doubts:
        decision += "" if advice.overhauls else ", with no overhaul"
        return f"Probably {decision}, but {studied.doubts[0].clause}."
    return f"{decision[0].upper()}{decision[1:]}: {ending}."


def explanation(studied: RepairableOutcome) -> str:
    recommended = studied.result.recommendation
    return recommended.next_step or recommended.reason


def facts(studied: RepairableOutcome) -> list[tuple[str, str]]:
    advice, result = studied.advice, studied.result
    recommended, spread, found = result.recommendation, result.uncertainty, []
    if recommended.next_step:
        found.append(("Why", recommended.reason))
    if math.isfinite(advice.cost):
        found.append(("Cost", _cost(studied)))
    if recommended.evidence:
        doubts = ", ".join(map(words.spaced, recommended.doubts))
        found.append(("Evidence", recommended.evidence + (f" ({doubts})" if doubts else "")))
    if result.current:
        found.append(("Against current practice", _against_current(studied).removeprefix("that ")))
    if spread and math.isfinite(spread.interval[0]):
        ends = words.ages(spread.interval, advice.unit)
        confidence = f"{words.percent(spread.level, 0)} confidence"
        found.append(("Confidence interval of the optimum", f"{ends} ({confidence})"))
    if advice.fitted and advice.overhauls:
        spells, oldest = advice.fitted.log.spells, advice.fitted.repairs.oldest
        if oldest > advice.interval:
            repairs = _rate(studied, advice.model.repair_cost * advice.model.law.rate(oldest))
            found.append(("Without overhauls", f"repairs cost {repairs} by {advice.age(oldest)}"))
        if due := int((spells.repairs.end[spells.running] > advice.interval).sum()):
            found.append(("Already due", words.counted(due, "machine")))
    if (trend := result.trend) and trend.degrees_of_freedom:
        tests = f"Laplace p = {trend.p_value:.2g}, MIL-HDBK-189 p = {trend.mil_hdbk_p_value:.2g}"
        found.append(("Trend", f"{_TRENDS[trend.direction]} ({tests})"))
    return [*found, ("Power-law NHPP (Crow-AMSAA)", _law(studied))]


def _rate(studied: RepairableOutcome, cost: float) -> str:
    return f"{words.number(cost)} {words.per(studied.advice.unit)}"


def _cost(studied: RepairableOutcome) -> str:
    advice, model = studied.advice, studied.advice.model
    text = f"{_rate(studied, advice.cost)} for each machine"
    if not advice.overhauls:
        return text + (", over the ages observed" if advice.fitted else "")
    text += f", with {words.number(model.law.expected(advice.interval), 2)} repairs to an overhaul"
    return text


def _against_current(studied: RepairableOutcome) -> str:
    advice, current = studied.advice, studied.result.current
    assert current is not None
    assert advice.saving_vs_current is not None
    today = f"the current {words.age(current.interval, advice.unit)}"
    if math.isfinite(advice.saving_vs_current):
        return f"that saves {words.percent(advice.saving_vs_current)} against {today}"
    if advice.overhauls:
        return f"unknown, as no machine was observed to {today}"
    spent = _rate(studied, advice.model.overhaul_cost / current.interval)
    return f"at {today}, the overhauls themselves cost {spent}"


def _law(studied: RepairableOutcome) -> str:
    advice, spread, texts = studied.advice, studied.result.uncertainty, []
    for name, value in studied.result.fit.params.items():
        unit = advice.unit if name == "scale" else None
        texts.append(f"{name} {words.age(value, unit)}")
        if name in advice.study.settings.params:
            texts[-1] += " (given)"
        elif spread:
            texts[-1] += f" ({' to '.join(words.number(end, 3) for end in spread.params[name])})"
    if advice.fitted:
        texts[-1] += f", from {words.counted(advice.fitted.repairs.machines, 'machine')}"
    return ", ".join(texts)
