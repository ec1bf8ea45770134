"""The report of a fleet: the plan, then each component."""

import math
from functools import partial

from studyrunner import words
from studyrunner.report import part, plotting
from studyrunner.report.common import MOST_DRAWN, NO_ANSWERS, component_pages, what_was_read
from studyrunner.report.fleet import summary
from studyrunner.report.fleet.summary import SAVED, Rates
from studyrunner.report.page import Block, Figure, Later, Page, Section, Table, worth_showing
from studyrunner.study.fleet import FleetFindings
from studyrunner.study.part import PartOutcome
from studyrunner.study.records import Record

_MOST_AT_STAKE = 10


def page(findings: FleetFindings) -> Page:
    result, parts = findings.result, findings.parts
    components, rates = result["components"], Rates(result)
    today = any(outcome.result.today.source != "run_to_failure" for outcome in parts.values())
    booked = [key for key in ("Ck", "Cp") if any(key in c.get("from_data", ()) for c in components)]
    plan = Table(
        [
            *("Component", "Interval", *(["Today"] if today else []), f"Saves {rates.per}"),
            *("Saving", "Evidence", "Units", "Failures", "Warnings", *booked),
        ],
        [_row(c, parts.get(c["name"]), today, rates) + _amounts(c, booked) for c in components],
        f"The plan, by the {result.get('currency', 'money')} saved {rates.per} on each "
        f"component's units, against {summary.baseline(findings)}.",
        text_columns=(0, 4 + today),
    )
    sections = [Section("Where the money is", [*_largest_savings(result), *_at_stake(result)])]
    plan, details = component_pages(components, plan, partial(_blocks, parts))
    curves = {name: part.curves(outcome)[0] for name, outcome in parts.items()}
    headline, facts = NO_ANSWERS, []
    if parts:
        headline, facts = summary.headline(findings), summary.facts(findings)
    sections = [section for section in sections if section.blocks]
    return Page(result, f"{headline}.", "", facts, [plan], sections + details, curves=curves)


def _largest_savings(result: Record) -> list[Block]:
    saving = [c for c in result["components"][:MOST_DRAWN] if (c[SAVED] or 0) > 0]
    if len(saving) < 2:  # one bar compares nothing
        return []
    rates = Rates(result)
    names, amounts = [c["name"] for c in saving], [c[SAVED] * rates.factor for c in saving]
    quantity = plotting.label(f"Saved against today, {rates.unit}", 45)
    draw = partial(plotting.bars, names=names, values=amounts, quantity=quantity)
    return [Figure("savings", "The largest savings.", draw)]


def _at_stake(result: Record) -> list[Block]:
    rows = [
        [row["name"], Rates(result).number(row["regret_rate"]), row["next_step"]]
        for row in result.get("at_stake", ())[:_MOST_AT_STAKE]
    ]
    stake = summary.stake_name(result)
    caption = (
        "The tentative advice that is most worth looking into. At stake is what the advice is "
        "expected to cost more than the best interval would, if the life were known exactly."
    )
    headers = ["Component", stake[0].upper() + stake[1:], "Next step"]
    return [Table(headers, rows, caption, text_columns=(0, 2))] if rows else []


def _row(component: Record, studied: PartOutcome | None, today: bool, rates: Rates) -> list[str]:
    unit, data = component["unit"], component["data"]
    interval, now, share, evidence = "no answer", words.NOTHING, words.NOTHING, ""
    if studied:
        advice, practice = studied.advice, studied.result.today
        interval = part.advice_text(studied.result.recommendation, unit, part.digits(advice))
        idle = math.isfinite(advice.decision.interval) and not advice.is_worth_planning
        if idle and practice.source == "run_to_failure":
            interval += " (not worth it)"
        if practice.source != "run_to_failure":
            now = (
                words.age(practice.interval, unit, 3) if practice.interval < math.inf else "varies"
            )
        if advice.keeps_practice and now == "varies":
            interval = "as today"
        if practice.cost and practice.saving_rate is not None:
            guessed = advice.tail_is_unseen and practice.saving_rate
            share = words.percent(practice.saving_rate / practice.cost)
            share += " (a guess)" if guessed else ""
        evidence = studied.evidence.level or ""
    return [
        *(component["name"], interval, *([now] if today else [])),
        *(rates.number(component[SAVED]), share, evidence, words.number(component["units"])),
        words.number(data and data["failures"] + data.get("first_failures", 0)),
        str(len(worth_showing(component)) or ""),
    ]


def _amounts(component: Record, keys: list[str]) -> list[str]:
    return [words.number(component.get("from_data", {}).get(key, {}).get("value")) for key in keys]


def _blocks(
    parts: dict[str, PartOutcome], component: Record, anchor: str, drawn: bool
) -> list[Block]:
    studied = parts[component["name"]]
    headline = part.headline(studied)
    recommended, costs = studied.result.recommendation, studied.advice.model.costs
    facts = part.facts(studied)
    planned = f", Cp {words.number(costs.preventive)}" if costs.preventive else ""
    if not {"Ck", "Cp"} <= set(studied.result.from_data or ()):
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
