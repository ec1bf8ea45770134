"""A fleet's components, grouped by how the advice changes today's practice."""

import math
from collections.abc import Mapping

from studyrunner import words
from studyrunner.report.part.change import (
    CHANGES,
    KEEP,
    LENGTHEN,
    SHORTEN,
    START,
    STOP,
    change_of,
    interval_text,
    today_text,
)
from studyrunner.study.part import PartOutcome

_MOST_NAMED = 3


def instruction(name: str, outcome: PartOutcome) -> str:
    """What to do with a component, as in "replace belt every 164 days"."""
    if math.isinf(outcome.advice.decision.interval):
        return f"run {name} to failure"
    return f"{words.spaced(outcome.advice.action)} {name} every {interval_text(outcome)}"


def change_facts(parts: Mapping[str, PartOutcome]) -> list[tuple[str, str]]:
    """A line for each kind of change. It names the first few components in the order given."""
    groups: dict[str, list[str]] = {change: [] for change in CHANGES}
    for name, outcome in parts.items():
        if change := change_of(outcome):
            groups[change].append(_described(name, outcome, change))
    titles = {START: "Start planned work", STOP: "Stop planned work", KEEP: "Keep as it is"}
    return [
        (titles.get(change, f"{change} the interval"), _listed(texts))
        for change, texts in groups.items()
        if texts
    ]


def _listed(texts: list[str]) -> str:
    named = "; ".join(texts[:_MOST_NAMED])
    return f"{len(texts):,} components, such as {named}" if texts[_MOST_NAMED:] else named


def _described(name: str, outcome: PartOutcome, change: str) -> str:
    if change == START:
        return f"{name} every {interval_text(outcome)}"
    if change in (SHORTEN, LENGTHEN):
        today, advised = today_text(outcome), interval_text(outcome)
        shared_unit = advised[advised.index(" ") :]
        return f"{name} from {today.removesuffix(shared_unit)} to {advised}"
    return name
