"""A fleet's components, grouped by how the advice changes today's practice."""

import math
from collections.abc import Mapping

from studyrunner import words
from studyrunner.report import part
from studyrunner.study.part import PartOutcome

START, SHORTEN, LENGTHEN, STOP, KEEP = CHANGES = ("Start", "Shorten", "Lengthen", "Stop", "Keep")
_SAME_INTERVAL = 0.01  # the relative difference up to which an interval counts as unchanged
_MOST_NAMED = 3


def change_of(outcome: PartOutcome) -> str | None:
    """One of `CHANGES`; None if no interval meets the constraints."""
    advice, today = outcome.advice, outcome.result.today
    interval = advice.decision.interval
    if math.isnan(interval):
        return None
    if advice.keeps_practice:
        return KEEP
    if today.source == "run_to_failure":
        return START if advice.is_worth_planning else KEEP
    if math.isinf(interval):
        return STOP
    if math.isinf(today.interval):  # some parts are replaced by plan, but at no usual age
        return START
    if math.isclose(interval, today.interval, rel_tol=_SAME_INTERVAL):
        return KEEP
    return SHORTEN if interval < today.interval else LENGTHEN


def instruction(name: str, outcome: PartOutcome) -> str:
    """What to do with a component, as in "replace belt every 164 days"."""
    if math.isinf(outcome.advice.decision.interval):
        return f"run {name} to failure"
    return f"{words.spaced(outcome.advice.action)} {name} every {_interval(outcome)}"


def change_facts(parts: Mapping[str, PartOutcome]) -> list[tuple[str, str]]:
    """A line for each kind of change. It names the first few components in the order given."""
    groups: dict[str, list[str]] = {change: [] for change in CHANGES}
    for name, outcome in parts.items():
        if change := change_of(outcome):
            groups[change].append(_described(name, outcome, change))
    titles = {START: "Start planned work", STOP: "Stop planned work", KEEP: "Keep as it is"}
    return [
        (titles.get(change, f"{change} the interval"), words.some(texts, _MOST_NAMED))
        for change, texts in groups.items()
        if texts
    ]


def _described(name: str, outcome: PartOutcome, change: str) -> str:
    if change == START:
        return f"{name} every {_interval(outcome)}"
    if change in (SHORTEN, LENGTHEN):
        return (
            f"{name} from {words.number(outcome.result.today.interval, 3)} to {_interval(outcome)}"
        )
    return name


def _interval(outcome: PartOutcome) -> str:
    advice = outcome.advice
    return words.age(advice.decision.interval, advice.unit, part.digits(advice))
