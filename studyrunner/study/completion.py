"""What parts and fleets get once their intervals are known: money for a year, and a plan."""

from studyrunner import words
from studyrunner.config.schema.quantities import dotted, quantities
from studyrunner.config.study import Study
from studyrunner.data.units import Units
from studyrunner.errors import Notice
from studyrunner.study.findings import Findings
from studyrunner.study.fleet import FleetFindings
from studyrunner.study.part import PartFindings
from studyrunner.study.plan import Calendar, Item, make_plan
from studyrunner.study.records import Record, as_json


def complete(study: Study, findings: Findings) -> None:
    if not isinstance(findings, PartFindings | FleetFindings):
        return
    result, items = findings.result, _items(study, findings)
    calendar = Calendar.of(study, result["unit"], items)
    if currency := study.settings.currency:
        result["currency"] = currency
    if calendar.year:
        result["yearly"] = as_json(_yearly(result, calendar.year))
    planned = make_plan(study, items, calendar)
    if planned.result:
        result["plan"] = planned.result
        findings.tables.update(planned.tables)
    dated = calendar.as_of is not None and not (study.settings.plan and study.settings.plan.as_of)
    assumed = [] if dated else full_use(study, result["unit"])
    result["warnings"] += as_json([*assumed, *planned.warnings])


def _items(study: Study, findings: PartFindings | FleetFindings) -> list[Item]:
    if isinstance(findings, FleetFindings):
        units = {each["name"]: each["units"] for each in findings.result["components"]}
        return [Item(name, part.advice, units[name]) for name, part in findings.parts.items()]
    return [Item(study.settings.name, findings.part.advice, study.settings.units)]


def _yearly(result: Record, year: float) -> Record:
    """For one unit of a part, or for the whole of a fleet."""
    if total := result.get("total"):
        advised = [(own["units"], own["recommendation"] or {}) for own in result["components"]]
        cost = sum(units * (own.get("cost") or 0.0) for units, own in advised)
        rates = (cost, total["saving_rate"], total.get("saving_rate_vs_current"))
    else:
        own, today = result["recommendation"], result["current"]
        saving = None if own["saving"] is None else result["run_to_failure"]["cost"] - own["cost"]
        known = today and own.get("saving_vs_current") is not None
        rates = (own["cost"], saving, today["cost"] - own["cost"] if known else None)
    amounts = (None if rate is None else rate * year for rate in rates)
    return {"length": year} | dict(
        zip(("cost", "saving", "saving_vs_current"), amounts, strict=True)
    )


def full_use(study: Study, unit: str | None) -> list[Notice]:
    """For calendar time that was set against a life in hours."""
    keys = [
        dotted(path)
        for own in (study, *study.components.values())
        for path, (text, kind) in quantities(own.with_units).items()
        if kind not in ("downtime", "labour")
        and Units(unit, own.settings.usage).assumes_full_use(text)
    ]
    text = (
        f"For {words.listed(dict.fromkeys(keys), most=4)}, parts were taken to work round the "
        "clock. If they don't, set usage, such as 4000 h/year."
    )
    return [Notice("assumed_usage", text)] if keys else []
