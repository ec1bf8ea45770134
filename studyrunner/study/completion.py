"""Adding yearly amounts and a plan to the result of a part or a fleet."""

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
        for row in result.get("at_stake", ()):
            row["regret_per_year"] = row["regret_rate"] * calendar.year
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
    """The cost and the savings per year, for one unit of a part or for a whole fleet."""
    if total := result.get("total"):
        advised = [(each["units"], each["recommendation"] or {}) for each in result["components"]]
        cost = sum(units * (advice.get("cost") or 0.0) for units, advice in advised)
        rates = (cost, total["saving_rate"], total.get("saving_rate_vs_current"))
    else:
        recommended, today = result["recommendation"], result["current"]
        saving = (
            None
            if recommended["saving"] is None
            else result["run_to_failure"]["cost"] - recommended["cost"]
        )
        known = today and recommended.get("saving_vs_current") is not None
        rates = (
            recommended["cost"],
            saving,
            today["cost"] - recommended["cost"] if known else None,
        )
    amounts = (None if rate is None else rate * year for rate in rates)
    return (
        {"length": year}
        | _against_today(result, year)
        | dict(zip(("cost", "saving", "saving_vs_current"), amounts, strict=True))
    )


def _against_today(result: Record, year: float) -> Record:
    if total := result.get("total"):
        rates = {
            "cost_today": total["cost_today"],
            "saving_vs_today": total["saving_rate_vs_today"],
            "regret": total["regret_rate"],
        }
    else:
        today = result["today"]
        rates = {"cost_today": today["cost"], "saving_vs_today": today["saving_rate"]}
    return {key: None if rate is None else rate * year for key, rate in rates.items()}


def full_use(study: Study, unit: str | None) -> list[Notice]:
    """A warning if calendar time was converted to operating hours by assuming continuous use."""
    keys = [
        dotted(path)
        for each_study in (study, *study.components.values())
        for path, (text, kind) in quantities(each_study.as_given).items()
        if kind not in ("downtime", "labour")
        and Units(unit, each_study.settings.usage).assumes_full_use(text)
    ]
    text = (
        f"For {words.listed(dict.fromkeys(keys), most=4)}, parts were taken to work round the "
        "clock. If they don't, set usage, such as 4000 h/year."
    )
    return [Notice("assumed_usage", text)] if keys else []
