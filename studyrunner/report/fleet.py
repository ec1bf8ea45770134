"""The report of a fleet: the plan, then each component."""

import math
from functools import partial

from studyrunner import words
from studyrunner.report import part, plotting
from studyrunner.report.common import MOST_DRAWN, NO_ANSWERS, component_pages, what_was_read
from studyrunner.report.page import Block, Figure, Later, Page, Section, Table, worth_showing
from studyrunner.study.fleet import FleetFindings
from studyrunner.study.part import PartOutcome
from studyrunner.study.records import Record

_VS_CURRENT = "saving_rate_vs_current"


def page(findings: FleetFindings) -> Page:
    result, parts = findings.result, findings.parts
    components, unit, total = result["components"], result["unit"], result["total"]
    actions = [c["recommendation"]["action"] if c["recommendation"] else None for c in components]
    headline = _headline(findings)
    priced = sum(p.advice.interval_capped or p.advice.saving is not None for p in parts.values())
    covered = (
        "all units"
        if priced == len(components)
        else f"the units of {words.counted(priced, 'component')}"
    )
    if not any(actions):
        headline = NO_ANSWERS
    facts = [("Cost of the plan", f"{_rate(total['cost'], result)}, for {covered}")]
    for name, action in (
        ("Run to failure", "run_to_failure"),
        ("Infeasible", "infeasible"),
        ("No answer", None),
    ):
        if action in actions:
            facts.append((name, words.counted(actions.count(action), "component")))
    today = _VS_CURRENT in total
    plan = Table(
        [
            "Component",
            "Interval",
            *(["Today", "On today"] if today else []),
            "On failing" if today else f"Saves {words.per(unit)}",
            "Saving",
            "Evidence",
            "Units",
            "Failures",
            "Warnings",
        ],
        [_row(c, parts.get(c["name"]), today) for c in components],
        f"The plan, by the {result.get('currency', 'money')} saved {words.per(unit)} on each "
        "component's units.",
        text_columns=(0, 4 + 2 * today),
    )
    sections = []
    saving_key = _VS_CURRENT if today else "saving_rate"
    if saving := [c for c in components[:MOST_DRAWN] if (c.get(saving_key) or 0) > 0]:
        names, rates = ([c[key] for c in saving] for key in ("name", saving_key))
        over = "against today" if today else "over all units"
        quantity = plotting.label(f"Saved {words.per(unit)}, {over}", 45)
        draw = partial(plotting.bars, names=names, values=rates, quantity=quantity)
        sections.append(
            Section("Where the money is", [Figure("savings", "The largest savings.", draw)])
        )
    plan, details = component_pages(components, plan, partial(_blocks, parts))
    curves = {name: part.curves(outcome)[0] for name, outcome in parts.items()}
    facts = facts if any(actions) else []
    return Page(result, f"{headline}.", "", facts, [plan], sections + details, curves=curves)


def _headline(findings: FleetFindings) -> str:
    result, total = findings.result, findings.result["total"]
    planned = [p for p in findings.parts.values() if p.advice.is_worth_planning]
    unsure = sum(p.evidence.level == "tentative" for p in planned)
    among = words.counted(len(result["components"]), "component")
    if total.get(_VS_CURRENT) is not None:
        return _against_today(findings, f"{len(planned):,} of {among}")
    if not unsure:
        text = f"Service {len(planned):,} of {among} on a schedule"
        if planned and (total["saving"] or 0) > 0:
            saved = f"{_rate(total['saving_rate'], result)}, or {words.percent(total['saving'])}"
            text += f": that saves {saved}, against running to failure"
        return text
    firm, perhaps = (total[f"{level}_saving_rate"] for level in ("firm", "tentative"))
    if any(p.advice.tail_is_unseen and p.advice.saving for p in planned):
        perhaps = 0.0  # not quoted, because it depends on extrapolating the fit
    if unsure == len(planned):
        text = f"Probably service {unsure:,} of {among} on a schedule, but no saving is firm"
        return text + (f": it may be {_rate(perhaps, result)}" if perhaps > 0 else "")
    text = (
        f"Service {len(planned) - unsure:,} of {among} on a schedule, and probably {unsure:,} more"
    )
    if firm > 0:
        text += f": that saves a firm {_rate(firm, result)} against running to failure"
        if perhaps > 0:
            text += f", and a tentative {words.number(perhaps)}"
    return text


def _rate(amount: float, result: Record) -> str:
    return f"{words.money(amount, result.get('currency'))} {words.per(result['unit'])}"


def _against_today(findings: FleetFindings, planned: str) -> str:
    result, total = findings.result, findings.result["total"]
    known = [c for c in result["components"] if c.get(_VS_CURRENT) is not None]
    saved, share = total[_VS_CURRENT], abs(total["saving_vs_current"] or 0)
    some = words.counted(len(known), "current interval")
    some = "the current intervals" if len(known) == len(findings.parts) else some
    change = f"{_rate(abs(saved), result)} ({words.percent(share)})"
    text = f"Service {planned} on a schedule: against {some}, that "
    text += f"saves {change}" if saved >= 0 else f"costs {change} more"
    unsure = [c[_VS_CURRENT] for c in known if c["recommendation"]["evidence"] == "tentative"]
    if len(unsure) == len(known):
        return f"{text}, but none of that is firm"
    if sum(unsure) > 0:
        text += f", of which {words.number(sum(unsure))} is tentative"
    return text


def _row(component: Record, studied: PartOutcome | None, today: bool) -> list[str]:
    recommended, interval = component["recommendation"], "no answer"
    current = component.get("current")
    now = words.age(current["interval"], component["unit"]) if current else words.NOTHING
    guessed = bool(studied and studied.advice.tail_is_unseen and studied.advice.saving)
    if studied:
        interval = part.advice_text(
            studied.result.recommendation, component["unit"], part.digits(studied.advice)
        )
        if math.isfinite(studied.advice.decision.interval) and not studied.advice.is_worth_planning:
            interval += " (not worth it)"
    return [
        component["name"],
        interval,
        *([now, words.number(component.get(_VS_CURRENT))] if today else []),
        words.number(component["saving_rate"]),
        words.percent(recommended and recommended["saving"]) + (" (a guess)" if guessed else ""),
        (recommended and recommended["evidence"]) or "",
        words.number(component["units"]),
        words.number(component["data"] and component["data"]["failures"]),
        str(len(worth_showing(component)) or ""),
    ]


def _blocks(
    parts: dict[str, PartOutcome], component: Record, anchor: str, drawn: bool
) -> list[Block]:
    studied = parts[component["name"]]
    headline = part.headline(studied)
    recommended, costs = studied.result.recommendation, studied.advice.model.costs
    facts = part.facts(studied)
    planned = f", Cp {words.number(costs.preventive)}" if costs.preventive else ""
    facts.append(("Costs used", f"Ck {words.number(costs.corrective)}{planned}"))
    counts = recommended.counts
    if math.isfinite(counts.failures):
        planned, failures = (
            words.number(n * component["units"], 3) for n in (counts.replacements, counts.failures)
        )
        period = words.age(component["period"], component["unit"] or words.TIME_UNIT)
        facts.append(
            (
                "Spares for all units",
                f"{planned} planned and {failures} after failures, in {period}",
            )
        )
    blocks: list[Block] = [f"{headline} {part.explanation(studied)}"]
    blocks += what_was_read(component)
    blocks += [f"Warning: {warning['message']}" for warning in worth_showing(component)]
    blocks += [Table([], facts, text_columns=(0, 1)), *part.levels_table(studied)]
    if drawn:
        blocks.append(part.curves(studied, f"{anchor}-")[0])
        if component["data"] and component["data"]["failures"]:
            blocks.append(part.probability_plot(studied, f"{anchor}-"))
        blocks.append(part.policies_table(studied))
    else:
        blocks.append(Later(partial(part.cost_sketch, studied)))
    return blocks
