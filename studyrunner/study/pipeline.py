"""Any single study, from its validated config to its outcome."""

from studyrunner.config.catalog import Catalog
from studyrunner.config.study import Study
from studyrunner.errors import Notice
from studyrunner.study.checks import run_checks
from studyrunner.study.control import study_control
from studyrunner.study.fleet import study_fleet
from studyrunner.study.interval import study_interval
from studyrunner.study.matrix import study_matrix
from studyrunner.study.outcome import Outcome, Progress, strict
from studyrunner.study.stages import Stages

CHECKS_SKIPPED = Notice(
    "checks_skipped",
    "The study's checks were skipped: they hold for it as written, not with these changes.",
)


def silently(done: int, total: int) -> None:
    """Progress that nobody watches."""


def run_study(
    study: Study, stages: Stages, catalog: Catalog, progress: Progress = silently
) -> Outcome:
    if study.kind == "fleet":
        outcome = study_fleet(study, stages, progress)
    elif study.kind == "matrix":
        outcome = study_matrix(study, stages, catalog)
    elif study.kind == "periodic_control":
        outcome = study_control(study, stages)
    else:
        outcome = study_interval(study, stages, catalog)
    expect, result = study.settings.expect, outcome.result
    result["checks"] = run_checks(expect, result) if isinstance(expect, tuple) else []
    result["warnings"] = result.pop("warnings") + [strict(CHECKS_SKIPPED)] * (expect == "skipped")
    return outcome
