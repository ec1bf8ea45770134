"""The report of a fleet: the plan, then each component."""

import math
from functools import partial

from studyrunner import words
from studyrunner.report import part, plotting
from studyrunner.report.common import MOST_DRAWN, NO_ANSWERS, component_pages, what_was_read
from studyrunner.report.fleet import summary
from studyrunner.report.fleet.summary import SAVED
from studyrunner.report.page import Block, Figure, Later, Page, Section, Table, worth_showing
from studyrunner.report.part.change import Saving, interval_text, round_text, today_text
from studyrunner.report.rates import Rates
from studyrunner.study.fleet import FleetFindings
from studyrunner.study.records import Record

_MOST_AT_STAKE = 10
_SHORTEST_BAR = 0.005  # of the longest; a shorter one can't be seen
_FEWEST_BARS = 4  # fewer say nothing that the table doesn't
_ROUND = "Round interval"


def page(findings: FleetFindings) -> Page:
    result, parts = findings.result, findings.parts
    components, rates = result["components"], Rates(result)
    today = any(outcome.result.today.source != "run_to_failure" for outcome in parts.values())
    booked = [key for key in ("Ck", "Cp") if any(key in c.get("from_data", ()) for c in components)]
    units = {component["name"]: component["units"] for component in components}
    savings = {name: Saving(outcome, rates, units[name]) for name, outcome in parts.items()}
    rows = [
        _row(c, savings.get(c["name"]), rates)
        | {key: words.number(c.get("from_data", {}).get(key, {}).get("value")) for key in booked}
        for c in components
    ]
    unused = [] if today else ["Today"]
    unused += [header for header in (_ROUND, "Warnings") if not any(row[header] for row in rows)]
    headers = [header for header in rows[0] if header not in unused]
    saved = f"{result.get('currency', 'money')} saved {rates.per}"
    plan = Table(
        headers,
        [[row[header] for header in headers] for row in rows],
        f"The plan, by the {saved} on each component's units, against "
        f"{summary.baseline(findings)}.",
        text_columns=[
            n for n, name in enumerate(headers) if name in ("Component", _ROUND, "Evidence")
        ],
    )
    sections = [Section("Where the money is", [*_largest_savings(result), *_at_stake(result)])]
    plan, details = component_pages(components, plan, partial(_blocks, savings))
    curves = {name: part.curves(outcome)[0] for name, outcome in parts.items()}
    headline, facts = NO_ANSWERS, []
    if parts:
        headline, facts = summary.headline(findings), summary.facts(findings)
    sections = [section for section in sections if section.blocks]
    sections += details
    return Page(
        result, f"{headline}.", "", facts, [plan], sections, curves=curves, minor=summary.MINOR
    )


def _largest_savings(result: Record) -> list[Block]:
    saving = [c for c in result["components"][:MOST_DRAWN] if (c[SAVED] or 0) > 0]
    saving = [c for c in saving if c[SAVED] >= _SHORTEST_BAR * saving[0][SAVED]]
    if len(saving) < _FEWEST_BARS:
        return []
    rates = Rates(result)
    names, amounts = [c["name"] for c in saving], [c[SAVED] * rates.factor for c in saving]
    quantity = plotting.label(f"Saved against today, {rates.unit}", 45)
    draw = partial(plotting.bars, names=names, values=amounts, quantity=quantity)
    return [Figure("savings", "The largest savings.", draw)]


def _at_stake(result: Record) -> list[Block]:
    rows = [
        [
            row["name"],
            Rates(result).number(row["regret_rate"], row["regret_rate"]),
            row["next_step"],
        ]
        for row in result.get("at_stake", ())[:_MOST_AT_STAKE]
    ]
    stake = summary.stake_name(result)
    caption = (
        "The tentative advice that is most worth looking into. At stake is what the advice is "
        "expected to cost more than the best interval would, if the life distribution were known "
        "exactly."
    )
    headers = ["Component", stake[0].upper() + stake[1:], "Next step"]
    return [Table(headers, rows, caption, text_columns=(0, 2))] if rows else []


def _row(component: Record, saving: Saving | None, rates: Rates) -> dict[str, str]:
    """A component's cells, by their headers. Intervals are in one unit, so that they sort."""
    data, saved = component["data"], words.NOTHING
    rounded = ""
    interval, now, share, evidence = "no answer", words.NOTHING, words.NOTHING, ""
    if saving:
        studied = saving.part
        advice, practice = studied.advice, studied.result.today
        interval = words.spaced(advice.action)
        if math.isfinite(advice.decision.interval):
            idle = practice.source == "run_to_failure" and not advice.is_worth_planning
            interval = interval_text(studied, calendar=False) + (" (not worth it)" if idle else "")
        if practice.source != "run_to_failure":
            now = today_text(studied, calendar=False) if practice.interval < math.inf else "varies"
        if advice.keeps_practice and now == "varies":
            interval = "as today"
        if practice.cost and practice.saving_rate is not None:
            guessed = advice.tail_is_unseen and practice.saving_rate
            share = words.percent(saving.rate / practice.cost, 0)
            share += " (a guess)" if guessed else ""
            saved = rates.number(saving.rate * saving.units, saving.error * saving.units)
        if found := round_text(studied):
            rounded = f"{found[0]} (cost {round(found[1], 3) + 0.0:+.1%})"
        evidence = studied.evidence.level or ""
    return {
        "Component": component["name"],
        "Interval": interval,
        "Today": now,
        f"Saves {rates.per}": saved,
        "Saving": share,
        _ROUND: rounded,
        "Evidence": evidence,
        "Units": words.number(component["units"]),
        "Failures": words.number(data and data["failures"] + data.get("first_failures", 0)),
        "Warnings": str(len(worth_showing(component)) or ""),
    }


def _blocks(savings: dict[str, Saving], component: Record, anchor: str, drawn: bool) -> list[Block]:
    saving = savings[component["name"]]
    studied, headline = saving.part, part.headline(saving)
    recommended, costs = studied.result.recommendation, studied.advice.model.costs
    facts = part.facts(saving)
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
