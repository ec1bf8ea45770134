"""Running a single study of any kind, from a validated config to findings."""

from dataclasses import replace

from studyrunner.config.catalog import Catalog
from studyrunner.config.study import Study
from studyrunner.errors import Notice
from studyrunner.study.analysis import Analysis
from studyrunner.study.cache import Cache, Progress, silently
from studyrunner.study.completion import complete
from studyrunner.study.expectations import check_expectations
from studyrunner.study.findings import Findings
from studyrunner.study.fleet import FleetAnalysis, common_unit, members_of, total_row
from studyrunner.study.part import PartAnalysis
from studyrunner.study.plan import plan_row
from studyrunner.study.reading import reading_of, unit_of
from studyrunner.study.records import Record, as_json

CHECKS_SKIPPED = Notice(
    "checks_skipped",
    "The study's checks were skipped: they hold for it as written, not with these changes.",
)


def analysis_of(study: Study) -> Analysis:
    named: Analysis = study.options["analysis"].strategy
    return FleetAnalysis() if study.is_fleet and isinstance(named, PartAnalysis) else named


def unit_in(study: Study, cache: Cache) -> str | None:
    if study.settings.components:
        return common_unit(study, members_of(study, cache))
    return unit_of(study, reading_of(study, cache))


def settled(study: Study, cache: Cache) -> Study:
    """The study with its times converted to the data's unit, if the study names no unit."""
    if study.in_unit is None:
        return study
    return replace(study.in_unit(unit_in(study, cache)), follows=study.follows)


def sweep_row(study: Study, cache: Cache, catalog: Catalog) -> Record:
    study = settled(study, cache)
    if not study.settings.plan:
        return analysis_of(study).sweep_row(study, cache)
    result = run_study(study, cache, catalog).result
    # A fleet's row is its total, so the components don't need to be studied again.
    row = total_row(result) if "total" in result else analysis_of(study).sweep_row(study, cache)
    planned = plan_row(result["plan"]) if "plan" in result else {}
    return row | planned | {"warnings": result["warnings"]}


def run_study(
    study: Study, cache: Cache, catalog: Catalog, progress: Progress = silently
) -> Findings:
    study = settled(study, cache)
    findings = analysis_of(study).run(study, cache, catalog, progress)
    complete(study, findings)
    expect, result = study.settings.expect, findings.result
    result["checks"] = check_expectations(expect, result) if isinstance(expect, tuple) else []
    skipped = [as_json(CHECKS_SKIPPED)] if expect == "skipped" else []
    result["warnings"] = result.pop("warnings") + skipped
    return findings
