"""The decision on wear in a sentence and a few facts."""

import math

from studyrunner import words
from studyrunner.study.wear import Outcome
from studyrunner.study.wear.advice import INSPECT, REPLACE, RUN_TO_FAILURE
from studyrunner.study.wear.result import Unit

_PROCESSES = {"gamma": "gamma process", "wiener": "Wiener process"}


def rounded(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")


def time(outcome: Outcome, value: float) -> str:
    """A time with two significant digits, which is as much as a forecast of wear supports."""
    return words.age(rounded(value), outcome.unit or words.TIME_UNIT)


def planned(outcome: Outcome, value: float) -> str:
    """An age or interval to act at. It is rounded down, as the cost can rise steeply above it."""
    if math.isfinite(value):
        step = 10.0 ** (math.floor(math.log10(value)) - 1)
        step /= 10 if value % step > 0.04 * value else 1
        value = math.floor(value / step + 1e-6) * step
    return words.age(value, outcome.unit or words.TIME_UNIT, 3)


def between_inspections(outcome: Outcome) -> str:
    advice = outcome.advice
    assert advice is not None
    interval = advice.options[INSPECT].interval
    if advice.is_fixed:
        return words.age(interval, outcome.unit or words.TIME_UNIT, 3)
    return planned(outcome, interval)


def span(outcome: Outcome, ends: tuple[float, float]) -> str:
    if math.isinf(ends[1]):
        return f"{time(outcome, ends[0])} or more" if math.isfinite(ends[0]) else words.NOTHING
    return words.ages([rounded(end) for end in ends], outcome.unit or words.TIME_UNIT)


def reading(outcome: Outcome, value: float) -> str:
    """A reading, to about 1% of the way from new to the limit."""
    decimals = math.ceil(-math.log10(outcome.forecast.history.allowance / 50))
    return words.number(round(value, decimals) + 0.0, 8)


def rate(outcome: Outcome, cost: float) -> str:
    return f"{words.money(rounded(cost, 3), outcome.result.currency)} {words.per(outcome.unit)}"


def headline(outcome: Outcome) -> str:
    """What to do, in one sentence. Tentative advice quotes no saving."""
    due = [unit.name for unit in outcome.result.units if unit.replace]
    named = words.listed(due) if len(due) <= 3 else f"{len(due):,} units"
    decision, ending = _policy(outcome) if outcome.advice else _next_unit(outcome)
    if due:
        decision = f"replace {named} now" + (f"; then {decision}" if decision else "")
    if outcome.doubts:
        return f"Probably {decision or 'replace nothing yet'}, but {outcome.doubts[0].clause}."
    decision = decision or "replace nothing yet"
    return f"{decision[0].upper()}{decision[1:]}: {ending}."


def _next_unit(outcome: Outcome) -> tuple[str, str]:
    waiting = [u for u in outcome.result.units if not u.replace and math.isfinite(u.remaining)]
    if not waiting:
        return "", "no unit is wearing towards the limit"
    first = min(waiting, key=lambda unit: (_earliest(unit), rounded(unit.remaining_range[0], 6)))
    name, low = words.quoted(first.name), first.remaining_range[0]
    ending = f"it reaches the limit in about {time(outcome, first.remaining)}"
    if first.date:
        ending = f"it reaches the limit around {first.date}"
    when = f"by {_earliest(first)}" if first.date else f"within {time(outcome, low)}"
    return f"replace or measure {name} {when if low else 'at once'}", ending


def _earliest(unit: Unit) -> str:
    return (unit.date_range[0] or "never") if unit.date_range else ""


def _policy(outcome: Outcome) -> tuple[str, str]:
    advice, advised = outcome.advice, outcome.result.recommendation
    assert advice is not None
    if advice.action == RUN_TO_FAILURE:
        return "use each part up to the limit", "replacing it earlier doesn't pay"
    if advice.action == REPLACE:
        age = planned(outcome, advice.chosen.interval)
        return f"replace each part at an age of {age}", "inspections don't pay"
    assert advised.replace_from is not None
    side = "more" if outcome.forecast.history.direction > 0 else "less"
    every = between_inspections(outcome)
    decision = (
        f"inspect every {every}, and replace at a reading of "
        f"{reading(outcome, advised.replace_from)} or {side}"
    )
    rival = advice.options[REPLACE]
    other = "the best fixed age" if math.isfinite(rival.interval) else "running to failure"
    saving = 1 - advice.chosen.cost / rival.cost
    if saving < 0:
        return decision, f"that costs {words.rough_percent(-saving)} more than {other}"
    return decision, f"that saves {words.rough_percent(saving)} against {other}"


def explanation(outcome: Outcome) -> str:
    if step := outcome.result.recommendation.next_step:
        return step
    if outcome.advice:
        return (
            "The costs assume that a part at the limit is noticed at once, and costs Ck. If the "
            "limit is only a rule for discarding parts, set Ck to what passing it really costs."
        )
    return "For the time between inspections and the reading to replace at, add Ck, Cp and wear.Ci."


def facts(outcome: Outcome) -> list[tuple[str, str]]:
    result, found = outcome.result, []
    advised, first = result.recommendation, result.units[0]
    if advised.cost is not None:
        found.append(("Cost", f"{rate(outcome, advised.cost)} for each unit"))
    doubts = ", ".join(map(words.spaced, advised.doubts))
    found.append(("Evidence", advised.evidence + (f" ({doubts})" if doubts else "")))
    if past := sum(unit.remaining == 0 for unit in result.units):
        found.append(("At or past the limit", words.counted(past, "unit")))
    elif math.isfinite(first.remaining):
        left = f"{time(outcome, first.remaining)} left ({span(outcome, first.remaining_range)})"
        found.append(("Most urgent", f"{first.name}, with {left}"))
    ends = f"{reading(outcome, result.fit.start)} when new, and {result.fit.limit:g} at the limit"
    if not outcome.forecast.history.start_known:
        ends = f"{result.fit.limit:g} at the limit"
    return [*found, (outcome.label, ends), ("Model", _model(outcome))]


def _model(outcome: Outcome) -> str:
    fit = outcome.result.fit
    if fit.process is None:
        priced = "; the costs come from wear.model=unit_rates" if outcome.advice else ""
        return f"{fit.curve} curve for each unit{priced}"
    text = _PROCESSES[fit.process]
    text += ", with a rate for each unit" if fit.model == "unit_rates" else ", with one rate"
    if error := fit.params.get("gauge_error"):
        text += f"; gauge error {words.number(error, 2)} (standard deviation)"
    if power := fit.params.get("power"):
        text += f"; wear grows as age to the power {words.number(power, 2)}"
    return text
