"""Overhauls for each component, or each kind of machine, in one log."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from studyrunner.config.study import Study
from studyrunner.data.fleet_costs import read_fleet_costs
from studyrunner.data.logs import RepairLog, RepairReading
from studyrunner.data.units import Units
from studyrunner.errors import ConfigError, Notice, StudyError
from studyrunner.study.amounts import with_amounts
from studyrunner.study.cache import Cache, Progress
from studyrunner.study.fleet_runner import (
    ComponentResult,
    FleetResult,
    NoAnswer,
    outcome_or_error,
    overall_evidence,
    run_components,
)
from studyrunner.study.reading import describe_reading, unit_of
from studyrunner.study.records import Columns, Record, as_columns, as_json, heading
from studyrunner.study.repairable.advice import Advice
from studyrunner.study.repairable.assemble import RepairableOutcome
from studyrunner.study.repairable.result import FleetTotal, RepairableResult
from studyrunner.study.repairable.validation import check_keys

_LAST = ("units", "failures", "warnings", "error")


@dataclass(frozen=True, eq=False)
class _Member:
    name: str
    study: Study
    log: RepairLog

    def inputs(self) -> Iterable[object]:
        return self.log, self.log.spells


def study_fleet(
    study: Study, cache: Cache, reading: RepairReading, progress: Progress
) -> tuple[Record, dict[str, RepairableOutcome]]:
    """The fleet's result, and the outcome of each component that has an answer."""
    studies, notices = _component_studies(study, cache, reading)
    unit = unit_of(study, reading)
    analyse = partial(_study_batch, cache=cache, reading=reading, unit=unit)
    members = {name: _Member(name, studies[name], log) for name, log in reading.logs.items()}
    run = run_components(members, analyse, cache, progress)
    repairs = {name: log.spells.repairs for name, log in reading.logs.items()}
    units = {name: studies[name].settings.units or repairs[name].machines for name in repairs}
    costs = {name: units[name] * outcome.advice.cost for name, outcome in run.answered.items()}

    def component(name: str) -> ComponentResult[RepairableResult]:
        counts = {"failures": repairs[name].failures, "suspensions": repairs[name].suspensions}
        outcome = run.answered.get(name)
        answer = outcome.result if outcome else NoAnswer(error=run.errors[name])
        return ComponentResult(
            heading(name, unit, "repairable") | {"data": counts}, units[name], answer
        )

    levels = (outcome.result.recommendation.evidence for outcome in run.answered.values())
    result = FleetResult(
        heading(study.settings.name, unit, "fleet") | describe_reading(reading),
        FleetTotal(sum(costs.values()) if costs else None, overall_evidence(levels)),
        [component(name) for name in run.ranked(lambda name: -costs[name])],
        [*reading.notices, *notices, *run.warnings],
    )
    return as_json(result), run.answered


def _study_batch(
    members: Sequence[_Member], cache: Cache, reading: RepairReading, unit: str | None
) -> list[RepairableOutcome | StudyError]:
    def outcome(name: str, study: Study) -> RepairableOutcome:
        advice = Advice.of(
            with_amounts(study, reading, name, unit), cache, reading.logs[name], unit
        )
        return RepairableOutcome.of(advice, reading.notices)

    return [outcome_or_error(outcome, each.name, each.study) for each in members]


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
    for name, component_study in studies.items():
        study.refuse_left_behind(name, given.get(name, {}), "fleet.costs")
        try:
            check_keys(component_study)
        except ConfigError as error:
            raise ConfigError(f"In fleet.costs, the column {error}") from None
    return studies, notices
