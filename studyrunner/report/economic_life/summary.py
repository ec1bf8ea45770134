"""The decision on replacing a machine, in a sentence and a few facts."""

import math

from studyrunner import words
from studyrunner.study.economic_life import Advice, EconomicLifeFindings

_TIMING = {"end": "at the end", "middle": "in the middle", "start": "at the start"}
_MOST_NAMED = 5


def cost_name(advice: Advice) -> str:
    return "Equivalent annual cost" if advice.year == 1 else "Equivalent cost"


def _amount(advice: Advice, value: float, error: float = 0.0) -> str:
    return f"{words.estimate(value, error)} {advice.study.settings.currency or ''}".strip()


def _rate(advice: Advice, cost: float, error: float = 0.0) -> str:
    return f"{_amount(advice, cost, error)} {words.per(advice.unit)}"


def headline(findings: EconomicLifeFindings) -> str:
    """The decision in one sentence. Tentative advice quotes no amount."""
    advice, answer = findings.advice, findings.answer
    best, age = answer.recommendation, advice.age(advice.periods)
    low, high = answer.uncertainty.cost if answer.uncertainty else (0.0, 0.0)
    keep = "rebuild the machine and keep it" if advice.machine.rebuild else "keep the machine"
    if best.action == "replace_now":
        decision = "replace the machine now"
        ending = "keeping it for any time costs more than the challenger"
    elif answer.challenger:
        more = "at least another" if best.action == "keep" else "another"
        decision = f"{keep} for {more} {age}"
        decision += "" if best.action == "keep" else ", then replace it"
        gain = _amount(advice, best.gain or 0.0, math.inf if answer.uncertainty else 0.0)
        ending = f"that saves about {gain} against replacing it now"
    else:
        decision = f"replace the machine at an age of {age}"
        if best.action == "keep":
            decision = f"keep the machine to an age of at least {age}"
        ending = f"owning and running it then costs about {_rate(advice, best.cost, high - low)}"
    if findings.doubts:
        return f"Probably {decision}, but {findings.doubts[0].clause}."
    return f"{decision[0].upper()}{decision[1:]}: {ending}."


def facts(findings: EconomicLifeFindings) -> list[tuple[str, str]]:
    advice, answer = findings.advice, findings.answer
    best, spread, unit = answer.recommendation, answer.uncertainty, advice.unit
    cost = _rate(advice, best.cost)
    if rival := answer.challenger:
        kept = f", if kept for {words.age(rival.interval, unit, 3)}" if rival.interval else ""
        found = [
            ("This machine", f"{cost} at best, if kept for {words.age(best.interval, unit, 3)}"),
            ("The challenger", _rate(advice, rival.cost) + kept),
        ]
    else:
        if spread:
            cost += f" ({' to '.join(words.estimate(end) for end in spread.cost)})"
        found = [
            (cost_name(advice), cost),
            ("Within 1% of the least cost", words.ages(best.near_optimal, unit)),
        ]
    doubts = ", ".join(map(words.spaced, best.doubts))
    found.append(("Evidence", best.evidence + (f" ({doubts})" if doubts else "")))
    if spread:
        low, high = spread.keep_for or spread.interval
        ends = f"{words.age(low, unit, 3)} or more"
        ends = ends if math.isinf(high) else words.ages((low, high), unit)
        found.append(
            ("Confidence interval", f"{ends} ({words.percent(spread.level, 0)} confidence)")
        )
    if answer.current and best.saving_vs_current is not None:
        today = words.age(answer.current.interval, unit)
        saved = f"saves {words.percent(best.saving_vs_current)} against replacing at {today}"
        found.append(("Against current practice", saved))
    if answer.overdue is not None:
        names = words.listed([name or "the machine" for name in answer.overdue], _MOST_NAMED)
        found.append(
            ("Past their economic life", f"{len(answer.overdue):,}: {names}" if names else "none")
        )
    return [*found, *_assumptions(advice)]


def _assumptions(advice: Advice) -> list[tuple[str, str]]:
    machine, rate = advice.machine, advice.study.settings.discount_rate
    period = "year" if advice.step == advice.year == 1 else f"period of {advice.age(1)}"
    discount = "none"
    if rate:
        span, name = (advice.year, "a year") if advice.year else (advice.step, "a period")
        paid = f"running costs paid {_TIMING[machine.timing]} of each {period}"
        discount = f"{words.percent(math.expm1(rate * span))} {name}, with {paid}"
    found = [("Discounting", discount)]
    if not machine.resale:
        found.append(("Resale value", "none"))
    elif isinstance(machine.resale, float) and 0 < machine.resale < 1:
        found.append(("Resale value", f"falls by {words.percent(machine.resale)} a year"))
    if advice.spending is None:
        return found if period == "year" else [*found, ("Running costs", f"for each {period}")]
    log = advice.spending.histories
    basis = "assuming equal use at all ages"
    if log.by_meter and not log.is_yearly:
        basis = "with ages by the meter"
    prices = "at the prices of the log's end" if machine.inflation else "with no inflation removed"
    source = f"for each {period}, from {words.counted(len(log.names), 'machine')}"
    return [*found, ("Running costs", f"{source}, {basis}, {prices}")]
