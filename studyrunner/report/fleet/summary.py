"""The first lines of a fleet's report: what to change, and what that saves against today."""

from studyrunner import words
from studyrunner.report.fleet.changes import change_facts, instruction
from studyrunner.report.part.change import KEEP, change_of
from studyrunner.report.rates import Rates
from studyrunner.study.fleet import FleetFindings
from studyrunner.study.part import PartOutcome
from studyrunner.study.records import Record

SAVED = "saving_rate_vs_today"
_MOST_IN_HEADLINE, _MOST_IN_BRIEF = 2, 3
_INTERVAL, _AT_STAKE, _UNFAILED = MINOR = (
    "The saving lies within",
    "Look first into",
    "Never failed",
)


def baseline(findings: FleetFindings) -> str:
    planned = any(p.result.today.source != "run_to_failure" for p in findings.parts.values())
    return "today's practice" if planned else "running to failure"


def headline(findings: FleetFindings) -> str:
    components, parts = findings.result["components"], _in_order(findings)
    changed = {name: p for name, p in parts.items() if change_of(p) not in (KEEP, None)}
    among = words.counted(len(components), "component")
    if not changed:
        kept = [p for p in parts.values() if change_of(p)]
        if not kept:
            return "No interval meets the constraints"
        some = among if len(kept) == len(components) else f"{len(kept):,} of {among}"
        return _graded(f"keep {baseline(findings)} for {some}", kept)
    text = f"change the planned work on {len(changed):,} of {among}"
    if len(changed) <= _MOST_IN_HEADLINE:
        text = ", and ".join(instruction(name, outcome) for name, outcome in changed.items())
    return _graded(text, list(changed.values())) + _saving(findings)


def _graded(text: str, parts: list[PartOutcome]) -> str:
    unsure = all(outcome.evidence.level == "tentative" for outcome in parts)
    return f"Probably {text}" if unsure else text[0].upper() + text[1:]


def _saving(findings: FleetFindings) -> str:
    result, rates = findings.result, Rates(findings.result)
    total = result["total"]
    if not total[SAVED]:
        return ""
    saved, error = total[SAVED] - _rounding_cost(findings), _error(total)
    change = rates.change(
        saved, saved / total["cost_today"] if total["cost_today"] else None, error
    )
    text = f". Against {baseline(findings)}, that {change}"
    levels = [(c["recommendation"]["evidence"], c[SAVED]) for c in result["components"] if c[SAVED]]
    if all(level == "tentative" for level, _ in levels):
        return f"{text}, but no saving is firm"
    tentative = sum(rate for level, rate in levels if level == "tentative")
    if tentative <= 0 or saved < 0:
        return text
    return f"{text}, of which {rates.number(min(tentative, saved), error)} is tentative"


def _rounding_cost(findings: FleetFindings) -> float:
    """What `plan.round` adds to the cost rate of all units."""
    units = {component["name"]: component["units"] for component in findings.result["components"]}
    return float(sum(part.rounding_cost * units[name] for name, part in findings.parts.items()))


def _error(total: Record) -> float:
    low, high = total[f"{SAVED}_range"]
    return float(high - low) / 2


def _in_order(findings: FleetFindings) -> dict[str, PartOutcome]:
    """The components with an answer, the one that saves most first."""
    names = (component["name"] for component in findings.result["components"])
    return {name: findings.parts[name] for name in names if name in findings.parts}


def facts(findings: FleetFindings) -> list[tuple[str, str]]:
    result, rates = findings.result, Rates(findings.result)
    total, components = result["total"], result["components"]
    found, error = change_facts(_in_order(findings)), _error(total)
    rounding = _rounding_cost(findings)
    advised, today = (
        rates.number(total["cost_today"] - saved, error) for saved in (total[SAVED] - rounding, 0)
    )
    cost = f"{advised} {rates.unit}, against {today} today"
    if (priced := sum(c[SAVED] is not None for c in components)) < len(components):
        cost += f", for {words.counted(priced, 'component')}"
    found.append(("Long-run cost", cost))
    if error > 0:
        level = next(iter(findings.parts.values())).advice.study.settings.uncertainty.level
        low, high = (rates.number(end - rounding, error) for end in total[f"{SAVED}_range"])
        interval = f"{words.percent(level, 0)} confidence interval"
        found.append((_INTERVAL, f"{low} to {high} {rates.unit} ({interval})"))
    if ranked := result.get("at_stake"):
        first, *others = (row["name"] for row in ranked[:_MOST_IN_BRIEF])
        stake = rates.number(ranked[0]["regret_rate"], error=ranked[0]["regret_rate"])
        then = f"; then {words.series(others)}" if others else ""
        found.append((_AT_STAKE, f"{first}, with {stake} {rates.unit} at stake{then}"))
    actions = [c["recommendation"] and c["recommendation"]["action"] for c in components]
    unfailed = sum(bool(p.advice.life_model.lower_bound) for p in findings.parts.values())
    counts = {_UNFAILED: unfailed, "Infeasible": actions.count("infeasible")}
    counts["No answer"] = actions.count(None)
    return found + [(name, words.counted(n, "component")) for name, n in counts.items() if n]


def stake_name(result: Record) -> str:
    return f"{result.get('currency', 'money')} at stake {Rates(result).per}"
