"""The analysis of a repairable system from a log of repairs."""

from dataclasses import dataclass

from studyrunner.config.catalog import Catalog
from studyrunner.config.study import Study
from studyrunner.data.logs import RepairReading
from studyrunner.study.amounts import check_sources, with_amounts
from studyrunner.study.analysis import Analysis
from studyrunner.study.cache import Cache, Progress, silently
from studyrunner.study.findings import Findings
from studyrunner.study.reading import describe_reading, reading_of, unit_of
from studyrunner.study.records import Record, as_json, heading
from studyrunner.study.repairable import validation
from studyrunner.study.repairable.advice import Advice
from studyrunner.study.repairable.assemble import RepairableOutcome
from studyrunner.study.repairable.fleet import fleet_tables, study_fleet


@dataclass(frozen=True, eq=False)
class RepairableFindings(Findings):
    studied: dict[str, RepairableOutcome]
    """The outcome of each component that has an answer. A single study has one, named ""."""


class RepairableAnalysis(Analysis):
    purpose = "repairs"
    keys = validation.KEYS
    main_file = "data.path"
    question = "When to overhaul machines that are repaired"

    def check(self, study: Study) -> None:
        validation.check_keys(study)
        check_sources(study)
        if not study.is_fleet:  # a fleet's cost table may supply the missing costs
            validation.costs_of(study)

    def run(self, study: Study, cache: Cache, catalog: Catalog, progress: Progress) -> Findings:
        reading = _reading(study, cache)
        skipped = reading.tables if reading else {}
        if reading and study.is_fleet:
            result, answered = study_fleet(study, cache, reading, progress)
            return RepairableFindings(result, fleet_tables(result, answered) | skipped, answered)
        studied = _studied(study, cache)
        result = heading(study.settings.name, studied.advice.unit, "repairable")
        result |= describe_reading(reading) | as_json(studied.result)
        result["warnings"] = [*(reading.notices if reading else ()), *studied.result.warnings]
        return RepairableFindings(as_json(result), studied.tables | skipped, {"": studied})

    def sweep_row(self, study: Study, cache: Cache) -> Record:
        if study.is_fleet and (reading := _reading(study, cache)):
            result, _ = study_fleet(study, cache, reading, silently)
            return dict(result["total"], warnings=result["warnings"])
        studied = _studied(study, cache)
        return studied.row | {"warnings": studied.result.warnings}


def _reading(study: Study, cache: Cache) -> RepairReading | None:
    reading = reading_of(study, cache)
    assert reading is None or isinstance(reading, RepairReading)
    return reading


def _studied(study: Study, cache: Cache) -> RepairableOutcome:
    reading = _reading(study, cache)
    log, notices = (reading.logs[""], reading.notices) if reading else (None, [])
    study = with_amounts(study, reading, "", unit_of(study, reading))
    advice = Advice.of(study, cache, log, unit_of(study, reading))
    return RepairableOutcome.of(advice, notices)
