"""One part's decision in a sentence or two: what to change, and what that saves."""

import math

from studyrunner import words
from studyrunner.report.part import conditions
from studyrunner.report.part.change import (
    KEEP,
    Saving,
    change_of,
    digits,
    interval_text,
    today_text,
)
from studyrunner.study.part import PartOutcome, described


def headline(saving: Saving) -> str:
    """Tentative advice gives its doubt in place of the saving, its least certain figure."""
    part = saving.part
    advice, recommended = part.advice, part.result.recommendation
    if (found := part.result.by_conditions) and found.levels:
        return conditions.headline(part, found.levels, digits(advice))
    if recommended.action == "infeasible":
        return "No interval meets the constraints."
    decision, ending = _no_plan(part) if recommended.action == "run_to_failure" else _plan(saving)
    if found:
        decision += f" where {described(found.conditions)}"
    if doubts := part.evidence.doubts:
        return f"Probably {decision}, but {doubts[0].clause}."
    if headline_has_saving(saving):
        ending += f". Against {saving.baseline}, that {saving.phrase()}"
    return f"{decision[0].upper()}{decision[1:]}{ending}."


def headline_has_saving(saving: Saving) -> bool:
    part, found = saving.part, saving.part.result.by_conditions
    if saving.share is None or part.evidence.doubts or (found and found.levels):
        return False
    # Without a plan today, a test or a service has a comparison that says more.
    other = part.advice.study.traits.hidden_failures or part.advice.services is not None
    return saving.is_against_plan or not other


def _no_plan(part: PartOutcome) -> tuple[str, str]:
    pays, instead = math.isfinite(part.advice.optimum("cost")), _instead(part)
    if part.advice.study.traits.hidden_failures:
        return "don't test", "" if pays else ": at these costs it doesn't pay"
    decision = f"run to failure instead of planned work{instead}" if instead else "run to failure"
    return decision, "" if pays else ": prevention doesn't pay"


def _instead(part: PartOutcome) -> str:
    """Today's interval, with a leading space; empty if there is none."""
    return f" every {today_text(part)}" if math.isfinite(part.result.today.interval) else ""


def _plan(saving: Saving) -> tuple[str, str]:
    part = saving.part
    advice, recommended = part.advice, part.result.recommendation
    every = f"every {interval_text(part)}"
    if advice.model.traits.is_scheduled_replacement and not advice.model.traits.is_age_replacement:
        every += " by the calendar"
    if recommended.services is not None:
        decision, ending = _service_plan(part, every, recommended.services)
        return decision, "" if headline_has_saving(saving) else ending
    hidden = advice.study.traits.hidden_failures
    gains_little = not advice.is_worth_planning and (
        advice.optimism or (recommended.saving or 0) >= 0
    )
    if gains_little and not hidden:
        return f"not worth planning, as even the best plan ({every}) saves under 1%", ""
    if today := _instead(part):
        every += ", as today" if change_of(part) == KEEP else f" instead of{today}"
    if hidden:
        working = words.near_one(recommended.availability)
        return f"test {every}", f": that keeps it working {working} of the time"
    return f"{recommended.action} {every}", ""


def _service_plan(part: PartOutcome, every: str, services: float) -> tuple[str, str]:
    if not services:
        chosen = "services" not in part.advice.study.options["cost"].written
        return f"replace {every}, with no services", ": they don't pay" if chosen else ""
    recommended, alone = part.result.recommendation, part.result.strategies[0]
    ending = ""
    if math.isfinite(alone.interval):  # otherwise there is no replacement-only plan to compare with
        saving = 1 - (recommended.cost or 0) / alone.cost
        if saving >= 0 or not part.advice.search.limits:  # that plan may break the constraints
            ending = f": that {_against(saving)} replacing alone"
    if math.isinf(services):
        return f"service {every}, and never replace", ending
    age = words.age(recommended.interval * (services + 1), part.advice.unit, digits(part.advice))
    after = words.counted(int(services), "service")
    return f"service {every}, and replace at {age}, after {after}", ending


def explanation(part: PartOutcome) -> str:
    recommended = part.result.recommendation
    settles = recommended.action != "infeasible" and recommended.next_step
    return settles or recommended.reason


def _against(saving: float) -> str:
    if saving >= 0:
        return f"saves {words.percent(saving)} against"
    return f"costs {words.percent(-saving)} more than"
