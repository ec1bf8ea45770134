"""A study for each component in the data, and the plan that they add up to."""

from dataclasses import dataclass
from functools import partial

from studyrunner.config.catalog import Catalog
from studyrunner.config.study import Study
from studyrunner.errors import ConfigError, Notice
from studyrunner.study.analysis import Analysis
from studyrunner.study.cache import Cache, Progress, silently
from studyrunner.study.findings import Findings
from studyrunner.study.fleet.members import (
    Member,
    common_unit,
    members_of,
    shared_reading,
    with_costs,
)
from studyrunner.study.part import (
    SUMMARY,
    PartOutcome,
    flat_fit,
    study_parts,
    summary_row,
)
from studyrunner.study.reading import describe_reading
from studyrunner.study.records import Columns, Record, as_columns, as_json, heading

_VS_CURRENT = "saving_rate_vs_current"
_LAST = ("units", "saving_rate", "failures", "suspensions", "warnings", "error")


@dataclass(frozen=True, eq=False)
class FleetFindings(Findings):
    parts: dict[str, PartOutcome]
    """The components that have an answer."""


class FleetAnalysis(Analysis):
    """Stands in for `analysis=interval` with several components, and takes the same keys."""

    def run(self, study: Study, cache: Cache, catalog: Catalog, progress: Progress) -> Findings:
        return _findings(study, cache, progress)

    def sweep_row(self, study: Study, cache: Cache) -> Record:
        result = _findings(study, cache, silently).result
        return dict(result["total"], warnings=result["warnings"])


def _findings(study: Study, cache: Cache, progress: Progress) -> FleetFindings:
    shared, members = shared_reading(study, cache), members_of(study, cache)
    unit = common_unit(study, members)
    members, notices = with_costs(study, cache, members, unit)
    parts: dict[str, PartOutcome] = {}
    components, errors = [], []
    work = partial(study_parts, cache=cache, unit=unit)
    studied = cache.workers(work, list(members.values()), progress)
    for (name, member), part in zip(members.items(), studied, strict=True):
        units = member.units(planned=study.settings.plan is not None)
        result = as_json(_heading(name, member, unit) | {"units": units})
        if isinstance(part, PartOutcome):
            parts[name] = part
            result |= _answer(part, member, units)
        else:
            errors.append(part)
            result |= {
                "recommendation": None,
                "saving_rate": None,
                "warnings": [],
                "error": str(part),
            }
        components.append(result)
    if not parts and all(isinstance(error, ConfigError) for error in errors):
        raise errors[0]
    lead = _VS_CURRENT if any(_VS_CURRENT in c for c in components) else "saving_rate"
    gains = {c["name"]: c.get(lead, c["saving_rate"]) for c in components}
    components.sort(
        key=lambda c: ("error" in c, gains[c["name"]] is None, -(gains[c["name"]] or 0))
    )
    if errors:
        text = f"{len(errors):,} of {len(components):,} components have no answer. Each says why."
        notices.append(Notice("components_without_answer", text))
    result = heading(study.settings.name, unit, "fleet") | describe_reading(shared)
    result = as_json(result | {"total": _total(components, parts)}) | {"components": components}
    result["warnings"] = as_json([*(shared.notices if shared else ()), *notices])
    fits = [
        {"component": c["name"]} | flat_fit(row) for c in components for row in c.get("fits", ())
    ]
    tables: dict[str, Columns] = {
        "summary": as_columns([_summary(c, parts.get(c["name"])) for c in components], last=_LAST),
        "fits": as_columns(fits, last=["error"]),
        **(shared.tables if shared else {}),
        **_own_tables(members),
    }
    return FleetFindings(result, tables, parts)


def _heading(name: str, member: Member, unit: str | None) -> Record:
    result = heading(name, unit, "interval")
    if member.reading is None or not member.group:
        return result | describe_reading(member.reading)
    data = member.reading.groups[member.group]
    counts = {"failures": data.failures, "suspensions": data.suspensions}
    return result | {"data": counts}


def _answer(part: PartOutcome, member: Member, units: float) -> Record:
    found: Record = as_json(part.result) | {"saving_rate": as_json(_saving_rate(part, units))}
    if member.reading and not member.group:
        found["warnings"] = as_json(member.reading.notices) + found["warnings"]
    today, cost = part.result.current, part.result.recommendation.cost
    if today and cost is not None:
        found[_VS_CURRENT] = as_json((today.cost - cost) * units)
    return found


def _total(components: list[Record], parts: dict[str, PartOutcome]) -> Record:
    priced = [c for c in components if c["saving_rate"] is not None]
    # A set age that is kept has a cost, though no saving can be told.
    kept = [
        c
        for c in components
        if c["saving_rate"] is None
        and c["name"] in parts
        and parts[c["name"]].advice.interval_capped
    ]
    total: Record = {
        "cost": sum(c["units"] * c["recommendation"]["cost"] for c in priced + kept),
        "saving_rate": sum(c["saving_rate"] for c in priced),
    }
    baseline = total["cost"] + total["saving_rate"]
    total["saving"] = total["saving_rate"] / baseline if baseline else None
    for level in ("firm", "tentative"):
        rates = (c["saving_rate"] for c in priced if c["recommendation"]["evidence"] == level)
        total[f"{level}_saving_rate"] = float(sum(rates))
    levels = {part.evidence.level for part in parts.values()}
    total["evidence"] = next((e for e in ("tentative", "firm") if e in levels), None)
    if today := [c for c in components if c.get(_VS_CURRENT) is not None]:
        saved = total[_VS_CURRENT] = sum(c[_VS_CURRENT] for c in today)
        spent = sum(c["units"] * c["current"]["cost"] for c in today)
        total["saving_vs_current"] = saved / spent if spent else None
    return total


def _own_tables(members: dict[str, Member]) -> dict[str, Columns]:
    """The skipped rows of components that have a file of their own."""
    rows = [
        {"component": name} | dict(zip(skipped, row, strict=True))
        for name, member in members.items()
        if member.reading and not member.group and (skipped := member.reading.skipped)
        for row in zip(*skipped.values(), strict=True)
    ]
    return {"left_out_by_component": as_columns(rows)} if rows else {}


def _saving_rate(part: PartOutcome, units: float) -> float | None:
    """Money saved in a unit of time, over all the component's units."""
    saving = part.result.recommendation.saving
    return None if saving is None else float(saving * part.advice.run_to_failure["cost"] * units)


def _summary(component: Record, part: PartOutcome | None) -> Record:
    row = {"component": component["name"]} | (
        summary_row(part.advice, part.evidence) if part else dict.fromkeys(SUMMARY)
    )
    codes = " ".join(warning["code"] for warning in component["warnings"])
    rest = {key: component.get(key) for key in ("units", "saving_rate", "error")}
    rest |= {key: component[key] for key in (_VS_CURRENT,) if key in component}
    return {**row, **rest, **(component["data"] or {}), "warnings": codes}
