"""The report of a fleet: the plan, then each component."""

import math
from functools import partial

from studyrunner import words
from studyrunner.report import part, plotting
from studyrunner.report.page import Block, Figure, Page, Section, Table
from studyrunner.study.fleet import FleetFindings
from studyrunner.study.part import Part
from studyrunner.study.records import Record

_MOST_DRAWN = 12  # components with figures; more would make the page slow to write and to open


def page(findings: FleetFindings) -> Page:
    result, parts = findings.result, findings.parts
    components, unit, total = result["components"], result["unit"], result["total"]
    actions = [c["recommendation"]["action"] if c["recommendation"] else None for c in components]
    planned = sum(action not in (None, "run_to_failure", "infeasible") for action in actions)
    headline = f"Service {planned:,} of {words.counted(len(components), 'component')} on a schedule"
    if total["saving"] and total["saving"] > 0:
        headline += (
            f": that saves {words.number(total['saving_rate'])} {words.per(unit)}, or "
            f"{words.percent(total['saving'])}, against running to failure"
        )
    priced = sum(component["saving_rate"] is not None for component in components)
    covered = (
        "all units"
        if priced == len(components)
        else f"the units of {words.counted(priced, 'component')}"
    )
    if not any(actions):
        headline = "No component has an answer: each row says why"
    facts = [
        ("Cost of the plan", f"{words.number(total['cost'])} {words.per(unit)}, for {covered}")
    ]
    for name, action in (
        ("Run to failure", "run_to_failure"),
        ("Infeasible", "infeasible"),
        ("No answer", None),
    ):
        if action in actions:
            facts.append((name, words.counted(actions.count(action), "component")))
    anchors = [f"component-{index}" for index in range(1, len(components) + 1)]
    plan = Table(
        [
            "Component",
            "Interval",
            f"Saves {words.per(unit)}",
            "Saving",
            "Units",
            "Failures seen",
            "Warnings",
        ],
        [_row(c, parts.get(c["name"])) for c in components],
        "The plan, by the money saved over all of a component's units.",
        links=anchors,
    )
    sections = []
    if saving := [c for c in components[:_MOST_DRAWN] if (c["saving_rate"] or 0) > 0]:
        names, rates = ([c[key] for c in saving] for key in ("name", "saving_rate"))
        quantity = plotting.label(f"Saved {words.per(unit)}, over all units", 45)
        draw = partial(plotting.bars, names=names, values=rates, quantity=quantity)
        sections.append(
            Section("Where the money is", [Figure("savings", "The largest savings.", draw)])
        )
    for index, (component, anchor) in enumerate(zip(components, anchors, strict=True)):
        blocks = _blocks(component, parts.get(component["name"]), anchor, index < _MOST_DRAWN)
        sections.append(Section(component["name"], blocks, anchor))
    return Page(result, f"{headline}.", "", facts if any(actions) else [], [plan], sections)


def _row(component: Record, studied: Part | None) -> list[str]:
    recommended, interval = component["recommendation"], "no answer"
    if studied:
        interval = part.advice_text(
            studied.result.recommendation, component["unit"], part.digits(studied.advice)
        )
    return [
        component["name"],
        interval,
        words.number(component["saving_rate"]),
        words.percent(recommended and recommended["saving"]),
        words.number(component["units"]),
        words.number(component["data"]["failures"]),
        str(len(component["warnings"]) or ""),
    ]


def _blocks(component: Record, studied: Part | None, anchor: str, drawn: bool) -> list[Block]:
    if studied is None:
        return [f"No answer. {component['error']}"]
    headline = part.headline(studied)
    recommended, costs = studied.result.recommendation, studied.advice.model.costs
    facts = part.facts(studied)
    facts.append(
        ("Costs used", f"Ck {words.number(costs.corrective)}, Cp {words.number(costs.preventive)}")
    )
    counts = recommended.counts
    if math.isfinite(counts.failures):
        planned, failures = (
            words.number(n * component["units"], 3) for n in (counts.replacements, counts.failures)
        )
        period = words.age(component["period"], component["unit"] or "time units")
        facts.append(
            (
                "Spares for all units",
                f"{planned} planned and {failures} after failures, in {period}",
            )
        )
    blocks: list[Block] = [f"{headline} {recommended.reason}"]
    blocks += [f"Warning: {warning['message']}" for warning in component["warnings"]]
    blocks.append(Table([], facts, text_columns=(0, 1)))
    if drawn:
        blocks += [
            part.curves(studied, f"{anchor}-")[0],
            part.probability_plot(studied, f"{anchor}-"),
        ]
        blocks.append(part.policies_table(studied))
    return blocks
