"""Any single study, from its validated config to its findings."""

from studyrunner.config.catalog import Catalog
from studyrunner.config.study import Study
from studyrunner.errors import Notice
from studyrunner.study.analysis import Analysis, Progress, silently
from studyrunner.study.cache import Cache
from studyrunner.study.expectations import check_expectations
from studyrunner.study.findings import Findings
from studyrunner.study.fleet import FleetAnalysis
from studyrunner.study.part import PartAnalysis
from studyrunner.study.records import as_json

CHECKS_SKIPPED = Notice(
    "checks_skipped",
    "The study's checks were skipped: they hold for it as written, not with these changes.",
)


def analysis_of(study: Study) -> Analysis:
    named: Analysis = study.options["analysis"].strategy
    return FleetAnalysis() if study.is_fleet and isinstance(named, PartAnalysis) else named


def run_study(
    study: Study, cache: Cache, catalog: Catalog, progress: Progress = silently
) -> Findings:
    findings = analysis_of(study).run(study, cache, catalog, progress)
    expect, result = study.settings.expect, findings.result
    result["checks"] = check_expectations(expect, result) if isinstance(expect, tuple) else []
    result["warnings"] = result.pop("warnings") + [as_json(CHECKS_SKIPPED)] * (expect == "skipped")
    return findings
