"""A study for each component in the data, and the plan that they add up to."""

from dataclasses import dataclass

from studyrunner.config.catalog import Catalog
from studyrunner.config.study import Study
from studyrunner.data.fleet_costs import read_fleet_costs
from studyrunner.data.reading import Reading
from studyrunner.errors import ConfigError, Notice, described
from studyrunner.study.analysis import Analysis, Progress, silently
from studyrunner.study.cache import Cache
from studyrunner.study.findings import Findings
from studyrunner.study.part import (
    SUMMARY,
    Advice,
    Part,
    check_names,
    check_part,
    flat_fit,
    study_part,
    summary_row,
)
from studyrunner.study.reading import describe_reading, reading_of, unit_of
from studyrunner.study.records import Columns, Record, as_columns, as_json, heading

_LAST = ("units", "saving_rate", "failures", "suspensions", "warnings", "error")


@dataclass(frozen=True, eq=False)
class FleetFindings(Findings):
    parts: dict[str, Part]
    """The components that have an answer."""


class FleetAnalysis(Analysis):
    """Stands in for `analysis=interval` where `data.group` is set, and takes the same keys."""

    def run(self, study: Study, cache: Cache, catalog: Catalog, progress: Progress) -> Findings:
        return _findings(study, cache, progress)

    def sweep_row(self, study: Study, cache: Cache) -> Record:
        result = _findings(study, cache, silently).result
        return dict(result["total"], warnings=result["warnings"])


def _findings(study: Study, cache: Cache, progress: Progress) -> Findings:
    reading = reading_of(study, cache)
    assert reading is not None
    check_names(study, reading)
    studies, notices = _component_studies(study, cache, reading)
    unit, samples = unit_of(study, reading), study.settings.uncertainty.samples or 0
    parts: dict[str, Part] = {}
    components, errors = [], []
    for name, data in reading.groups.items():
        own = studies[name]
        result: Record = heading(name, unit, "interval") | {
            "data": {"failures": data.failures, "suspensions": data.suspensions},
            "units": own.settings.units or reading.assets.get(name) or 1,
        }
        try:
            check_part(own)
            advice = Advice.of(own, cache, data, unit, reading.contexts[name])
            parts[name] = study_part(advice, reading.notices, samples, brief=True)
            result |= as_json(parts[name].result) | {
                "saving_rate": _saving_rate(parts[name], result["units"])
            }
        except Exception as error:  # whatever is wrong with one, the plan goes on
            errors.append(error)
            parts.pop(name, None)
            result |= {
                "recommendation": None,
                "saving_rate": None,
                "warnings": [],
                "error": described(error),
            }
        components.append(as_json(result))
        progress(len(components), len(reading.groups))
    if not parts and all(isinstance(error, ConfigError) for error in errors):
        raise errors[0]
    components.sort(
        key=lambda c: ("error" in c, c["saving_rate"] is None, -(c["saving_rate"] or 0))
    )
    if errors:
        text = f"{len(errors):,} of {len(components):,} components have no answer. Each says why."
        notices.append(Notice("components_without_answer", text))
    priced = [c for c in components if c["saving_rate"] is not None]
    # A set age that is kept has a cost, though no saving can be told.
    kept = [
        c
        for c in components
        if c["saving_rate"] is None and c["name"] in parts and parts[c["name"]].advice.held_back
    ]
    total = {
        "cost": sum(c["units"] * c["recommendation"]["cost"] for c in priced + kept),
        "saving_rate": sum(c["saving_rate"] for c in priced),
    }
    baseline = total["cost"] + total["saving_rate"]
    result = heading(study.settings.name, unit, "fleet") | describe_reading(reading)
    result["total"] = total | {"saving": total["saving_rate"] / baseline if baseline else None}
    for level in ("firm", "tentative"):
        rates = (c["saving_rate"] for c in priced if c["recommendation"]["evidence"] == level)
        result["total"][f"{level}_saving_rate"] = float(sum(rates))
    levels = {part.evidence.level for part in parts.values()}
    result["total"]["evidence"] = next((e for e in ("tentative", "firm") if e in levels), None)
    result |= {"components": components, "warnings": [*reading.notices, *notices]}
    fits = [
        {"component": c["name"]} | flat_fit(row)
        for c in components
        if c["name"] in parts
        for row in parts[c["name"]].result.fits
    ]
    tables: dict[str, Columns] = {
        "summary": as_columns([_summary(c, parts.get(c["name"])) for c in components], last=_LAST),
        "fits": as_columns(fits, last=["error"]),
        **reading.tables,
    }
    return FleetFindings(as_json(result), tables, parts)


def _component_studies(
    study: Study, cache: Cache, reading: Reading
) -> tuple[dict[str, Study], list[Notice]]:
    fleet = study.settings.fleet
    if fleet is None or fleet.costs is None:
        return dict.fromkeys(reading.groups, study), []
    table = cache.table(fleet.costs, fleet, "fleet")
    costs, notices = read_fleet_costs(
        table, reading.groups, reading.columns.get("group", "component")
    )
    for key, value in study.settings:
        if value is not None and all(key in costs.get(name, ()) for name in reading.groups):
            text = f"{key} has no effect, as {table.name} gives it for every component."
            notices.append(Notice("unused_setting", text))
    return {name: study.setting(**costs.get(name, {})) for name in reading.groups}, notices


def _saving_rate(part: Part, units: float) -> float | None:
    """Money saved in a unit of time, over all the component's units."""
    saving = part.result.recommendation.saving
    return None if saving is None else float(saving * part.advice.run_to_failure["cost"] * units)


def _summary(component: Record, part: Part | None) -> Record:
    row = {"component": component["name"]} | (
        summary_row(part.advice, part.evidence) if part else dict.fromkeys(SUMMARY)
    )
    codes = " ".join(warning["code"] for warning in component["warnings"])
    rest = {key: component.get(key) for key in ("units", "saving_rate", "error")}
    return {**row, **rest, **component["data"], "warnings": codes}
