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

_SAVED = "saving_rate_vs_today"
_MOST_AT_STAKE, _MOST_IN_BRIEF = 10, 3


def page(findings: FleetFindings) -> Page:
    result, parts = findings.result, findings.parts
    components, unit = result["components"], result["unit"]
    actions = [c["recommendation"]["action"] if c["recommendation"] else None for c in components]
    today = any(outcome.result.today.source != "run_to_failure" for outcome in parts.values())
    booked = [key for key in ("Ck", "Cp") if any(key in c.get("from_data", ()) for c in components)]
    plan = Table(
        [
            *("Component", "Interval", *(["Today"] if today else []), f"Saves {words.per(unit)}"),
            *("Saving", "Evidence", "Units", "Failures", "Warnings", *booked),
        ],
        [_row(c, parts.get(c["name"]), today) + _amounts(c, booked) for c in components],
        f"The plan, by the {result.get('currency', 'money')} saved {words.per(unit)} on each "
        f"component's units, against {_baseline(today)}.",
        text_columns=(0, 4 + today),
    )
    sections = [Section("Where the money is", [*_largest_savings(result), *_at_stake(result)])]
    plan, details = component_pages(components, plan, partial(_blocks, parts))
    curves = {name: part.curves(outcome)[0] for name, outcome in parts.items()}
    headline, facts = NO_ANSWERS, []
    if any(actions):
        headline, facts = _headline(findings, today), _facts(findings, actions)
    sections = [section for section in sections if section.blocks]
    return Page(result, f"{headline}.", "", facts, [plan], sections + details, curves=curves)


def _baseline(today: bool) -> str:
    return "today's practice" if today else "running to failure"


def _headline(findings: FleetFindings, today: bool) -> str:
    result, total = findings.result, findings.result["total"]
    planned = [p for p in findings.parts.values() if p.advice.is_worth_planning]
    unsure = bool(planned) and all(p.evidence.level == "tentative" for p in planned)
    among = words.counted(len(result["components"]), "component")
    text = (
        f"{'Probably service' if unsure else 'Service'} {len(planned):,} of {among} on a schedule"
    )
    if not (saved := total[_SAVED]) or not (planned or today):
        return text
    change = f"{_rate(abs(saved), result)} ({words.percent(abs(total['saving_vs_today']))})"
    text += f": against {_baseline(today)}, that "
    text += f"saves {change}" if saved > 0 else f"costs {change} more"
    levels = [
        (c["recommendation"]["evidence"], c[_SAVED]) for c in result["components"] if c[_SAVED]
    ]
    if all(level == "tentative" for level, _ in levels):
        return f"{text}, but no saving is firm"
    tentative = sum(rate for level, rate in levels if level == "tentative")
    return f"{text}, of which {words.number(tentative)} is tentative" if tentative > 0 else text


def _facts(findings: FleetFindings, actions: list[str | None]) -> list[tuple[str, str]]:
    result, total = findings.result, findings.result["total"]
    priced = [c for c in result["components"] if c[_SAVED] is not None]
    some = f"the units of {words.counted(len(priced), 'component')}"
    cost = f"{_rate(total['cost_today'] - total[_SAVED], result)}, against "
    cost += f"{words.number(total['cost_today'])} today, "
    facts = [
        ("Cost of the plan", f"{cost}for {some if len(priced) < len(actions) else 'all units'}")
    ]
    low, high = total[f"{_SAVED}_range"]
    if low < high:
        level = next(iter(findings.parts.values())).advice.study.settings.uncertainty.level
        text = f"{words.number(low, 3)} to {_rate(high, result, 3)} ({words.percent(level, 0)})"
        facts.append(("Range of the saving", text))
    if ranked := result.get("at_stake"):
        names = (f"{row['name']} ({_stake(row, result)})" for row in ranked[:_MOST_IN_BRIEF])
        facts.append(("Look first into", f"{', '.join(names)}: {_stake_name(result)}"))
    kept = sum(bool(outcome.advice.life_model.lower_bound) for outcome in findings.parts.values())
    counts = {"Run to failure": actions.count("run_to_failure"), "Never failed": kept}
    counts |= {"Infeasible": actions.count("infeasible"), "No answer": actions.count(None)}
    return facts + [(name, words.counted(n, "component")) for name, n in counts.items() if n]


def _rate(amount: float, result: Record, digits: int = 4) -> str:
    currency = f" {result['currency']}" if result.get("currency") else ""
    return f"{words.number(amount, digits)}{currency} {words.per(result['unit'])}"


def _stake(row: Record, result: Record) -> str:
    return words.number(row.get("regret_per_year", row["regret_rate"]), 3)


def _stake_name(result: Record) -> str:
    time = "a year" if "yearly" in result else words.per(result["unit"])
    return f"{result.get('currency', 'money')} at stake {time}"


def _largest_savings(result: Record) -> list[Block]:
    if not (saving := [c for c in result["components"][:MOST_DRAWN] if (c[_SAVED] or 0) > 0]):
        return []
    names, rates = ([c[key] for c in saving] for key in ("name", _SAVED))
    quantity = plotting.label(f"Saved {words.per(result['unit'])}, against today", 45)
    draw = partial(plotting.bars, names=names, values=rates, quantity=quantity)
    return [Figure("savings", "The largest savings.", draw)]


def _at_stake(result: Record) -> list[Block]:
    rows = [
        [row["name"], _stake(row, result), row["next_step"]]
        for row in result.get("at_stake", ())[:_MOST_AT_STAKE]
    ]
    stake = _stake_name(result)
    caption = (
        "The tentative advice that is most worth looking into. At stake is what the advice is "
        "expected to cost more than the best interval would, if the life were known exactly."
    )
    headers = ["Component", stake[0].upper() + stake[1:], "Next step"]
    return [Table(headers, rows, caption, text_columns=(0, 2))] if rows else []


def _row(component: Record, studied: PartOutcome | None, today: bool) -> list[str]:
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
        if practice.cost and practice.saving_rate is not None:
            guessed = advice.tail_is_unseen and practice.saving_rate
            share = words.percent(practice.saving_rate / practice.cost)
            share += " (a guess)" if guessed else ""
        evidence = studied.evidence.level or ""
    return [
        *(component["name"], interval, *([now] if today else [])),
        *(words.number(component[_SAVED]), share, evidence, words.number(component["units"])),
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
