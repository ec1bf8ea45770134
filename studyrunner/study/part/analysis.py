"""The whole study of one part."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from studyrunner.arrays import FloatArray
from studyrunner.config.catalog import Catalog
from studyrunner.config.study import Study
from studyrunner.errors import Notice
from studyrunner.study.amounts import with_amounts
from studyrunner.study.analysis import Analysis
from studyrunner.study.cache import Cache, Progress
from studyrunner.study.findings import Findings
from studyrunner.study.part import validation
from studyrunner.study.part.compare.distributions import compare_fits, fit_warnings
from studyrunner.study.part.compare.schemes import compare_interval_schemes
from studyrunner.study.part.compare.sensitivity import sensitivity
from studyrunner.study.part.cost_sweep import can_price, priced_rows
from studyrunner.study.part.evidence.checks import assess_evidence
from studyrunner.study.part.evidence.confidence_intervals import DEFAULT_SAMPLES, bootstrap
from studyrunner.study.part.evidence.warnings import double_count, quick_warnings
from studyrunner.study.part.model.failure_modes import check_names
from studyrunner.study.part.output.assemble import PartOutcome, study_part
from studyrunner.study.part.output.tables import part_tables, summary_row
from studyrunner.study.part.recommend.advice import Advice
from studyrunner.study.part.result import (
    WhatIf,
)
from studyrunner.study.reading import describe_reading, reading_of, unit_of
from studyrunner.study.records import Record, as_json, heading
from studyrunner.study.schemes import setting_warnings


@dataclass(frozen=True, eq=False)
class PartFindings(Findings):
    part: PartOutcome


class PartAnalysis(Analysis):
    keys = validation.KEYS
    main_file = "data.path"
    question = "When to replace parts"

    def check(self, study: Study) -> None:
        if study.settings.components and not study.is_grouped:
            return  # the top-level keys are only defaults; each component is checked separately
        validation.check_life(study)
        validation.check_policy(study)
        if not (study.is_fleet or study.settings.fleet):  # a fleet's table may give missing keys
            validation.check_part(study)

    def run(self, study: Study, cache: Cache, catalog: Catalog, progress: Progress) -> Findings:
        reading, advice = reading_of(study, cache), _advice(study, cache)
        samples = study.settings.uncertainty.samples
        read = reading.notices if reading else []
        part = study_part(
            advice,
            read,
            DEFAULT_SAMPLES if samples is None else samples,
            compare_fits(advice),
            progress,
        )
        schemes, notices = compare_interval_schemes(advice, catalog)
        warnings = [*read, *part.result.warnings, *notices]
        what_if = WhatIf(as_json(schemes), sensitivity(advice))
        part = replace(part, result=replace(part.result, what_if=what_if, warnings=warnings))
        part = part.under(study.settings.plan)
        result = heading(study.settings.name, advice.unit, "interval") | describe_reading(
            reading, advice.life_model.first_failures
        )
        lives = reading.tables if reading else {}
        return PartFindings(as_json(result) | as_json(part.result), part_tables(part) | lives, part)

    def sweep_row(self, study: Study, cache: Cache) -> Record:
        reading, advice = reading_of(study, cache), _advice(study, cache)
        evidence = assess_evidence(advice, reading.notices if reading else ())
        row = summary_row(advice, evidence)
        if resampled := bootstrap(advice, study.settings.uncertainty.samples or 0):
            ends = resampled.result.ranges and resampled.result.ranges.interval
            row["interval_low"], row["interval_high"] = ends or (None, None)
        return row | {
            "warnings": [*evidence.warnings, *quick_warnings(advice), *setting_warnings(study)]
        }

    def priced_rows(
        self, study: Study, cache: Cache, prices: FloatArray, alone: Callable[[int], Record]
    ) -> Sequence[Record | None]:
        advice = _advice(study, cache)
        return priced_rows(advice, prices, alone) if can_price(advice) else [None] * len(prices)

    def sweep_warnings(self, study: Study, cache: Cache) -> list[Notice]:
        advice = _advice(study, cache)
        return [*fit_warnings(advice, compare_fits(advice, brief=True)), *double_count(advice)]


def _advice(study: Study, cache: Cache) -> Advice:
    reading = reading_of(study, cache)
    study = with_amounts(study, reading, "", unit_of(study, reading))
    if reading is None:
        return Advice.of(study, cache, None, unit_of(study, None))
    check_names(study, reading)
    return Advice.of(
        study, cache, reading.groups[""], unit_of(study, reading), reading.contexts[""]
    )
