"""Overhauls for each component, or each kind of machine, in one log."""

from collections.abc import Sequence
from functools import partial

from studyrunner.config.study import Study
from studyrunner.data.fleet_costs import read_fleet_costs
from studyrunner.data.logs import RepairReading
from studyrunner.data.units import Units
from studyrunner.errors import ConfigError, Notice, StudyError
from studyrunner.study.cache import Cache, Progress
from studyrunner.study.reading import describe_reading, unit_of
from studyrunner.study.records import Columns, Record, as_columns, as_json, heading
from studyrunner.study.repairable.advice import Advice
from studyrunner.study.repairable.assemble import RepairableOutcome
from studyrunner.study.repairable.validation import check_keys

_LAST = ("units", "failures", "warnings", "error")


def study_fleet(
    study: Study, cache: Cache, reading: RepairReading, progress: Progress
) -> tuple[Record, dict[str, RepairableOutcome]]:
    """The result, and the components that have an answer."""
    studies, notices = _component_studies(study, cache, reading)
    unit = unit_of(study, reading)
    answered, components, errors = dict[str, RepairableOutcome](), [], []
    work = partial(_studied, cache=cache, reading=reading, unit=unit)
    studied = cache.workers(work, list(studies.items()), progress)
    for (name, log), found in zip(reading.logs.items(), studied, strict=True):
        repairs, own = log.spells.repairs, studies[name]
        component: Record = heading(name, unit, "repairable") | {
            "data": {"failures": repairs.failures, "suspensions": repairs.suspensions},
            "units": own.settings.units or repairs.machines,
        }
        if isinstance(found, StudyError):
            errors.append(found)
            component |= {"recommendation": None, "warnings": [], "error": str(found)}
        else:
            answered[name] = found
            component |= as_json(found.result)
        components.append(component)
    if not answered and all(isinstance(error, ConfigError) for error in errors):
        raise errors[0]
    if errors:
        text = f"{len(errors):,} of {len(components):,} components have no answer. Each says why."
        notices.append(Notice("components_without_answer", text))
    costs = {
        c["name"]: c["units"] * answered[c["name"]].advice.cost
        for c in components
        if c["name"] in answered
    }
    components.sort(key=lambda component: -costs.get(component["name"], -1.0))
    levels = {each.result.recommendation.evidence for each in answered.values()}
    evidence = next((level for level in ("tentative", "firm") if level in levels), None)
    result = heading(study.settings.name, unit, "fleet") | describe_reading(reading)
    result["total"] = {"cost": sum(costs.values()) if costs else None, "evidence": evidence}
    result |= {"components": components, "warnings": [*reading.notices, *notices]}
    return as_json(result), answered


def _studied(
    studies: Sequence[tuple[str, Study]], cache: Cache, reading: RepairReading, unit: str | None
) -> list[RepairableOutcome | StudyError]:
    found: list[RepairableOutcome | StudyError] = []
    for name, study in studies:
        try:
            advice = Advice.of(study, cache, reading.logs[name], unit)
            found.append(RepairableOutcome.of(advice, reading.notices))
        except StudyError as error:
            found.append(error)
    return found


def fleet_tables(result: Record, answered: dict[str, RepairableOutcome]) -> dict[str, Columns]:
    rows = [
        {"component": c["name"]}
        | (answered[c["name"]].row if c["name"] in answered else {})
        | {"units": c["units"], "failures": c["data"]["failures"], "error": c.get("error")}
        | {"warnings": " ".join(warning["code"] for warning in c["warnings"])}
        for c in result["components"]
    ]
    stacked: dict[str, Record] = {}
    for component, studied in answered.items():
        for name, columns in studied.tables.items():
            length = len(next(iter(columns.values())))
            for header, cells in {"component": [component] * length, **columns}.items():
                stacked.setdefault(name, {}).setdefault(header, []).extend(as_json(cells))
    return {"summary": as_columns(rows, last=_LAST), **stacked}


def _component_studies(
    study: Study, cache: Cache, reading: RepairReading
) -> tuple[dict[str, Study], list[Notice]]:
    fleet = study.settings.fleet
    if fleet is None or fleet.costs is None:
        return dict.fromkeys(reading.logs, study), []
    header = reading.columns.get("group", "component")
    units = Units(unit_of(study, reading), study.settings.usage)
    given, notices = read_fleet_costs(
        cache.table(fleet.costs, fleet, "fleet"), reading.logs, header, units
    )
    studies = {name: study.setting(**given.get(name, {})) for name in reading.logs}
    for name, own in studies.items():
        study.refuse_left_behind(name, given.get(name, {}), "fleet.costs")
        try:
            check_keys(own)
        except ConfigError as error:
            raise ConfigError(f"In fleet.costs, the column {error}") from None
    return studies, notices
