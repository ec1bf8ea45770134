"""The best maintenance interval for one part.

The result types are in `result`, which fleets and reports may import directly.
"""

from studyrunner.study.evidence import SMALL_SAVING
from studyrunner.study.part.analysis import PartAnalysis, PartFindings
from studyrunner.study.part.batch import Subject, prior_of_fleet, study_parts
from studyrunner.study.part.compare.distributions import flat_fit
from studyrunner.study.part.compare.policies import period_of
from studyrunner.study.part.model.covariates import described
from studyrunner.study.part.model.failure_modes import check_names
from studyrunner.study.part.output.assemble import PartOutcome
from studyrunner.study.part.output.tables import SUMMARY, summary_row
from studyrunner.study.part.recommend.advice import Advice
from studyrunner.study.part.recommend.rounding import practical_interval, whole_interval
from studyrunner.study.part.recommend.rules import permits_failure
from studyrunner.study.part.validation import COSTS, check_life, check_part

__all__ = [
    "COSTS",
    "SMALL_SAVING",
    "SUMMARY",
    "Advice",
    "PartAnalysis",
    "PartFindings",
    "PartOutcome",
    "Subject",
    "check_life",
    "check_names",
    "check_part",
    "described",
    "flat_fit",
    "period_of",
    "permits_failure",
    "practical_interval",
    "prior_of_fleet",
    "study_parts",
    "summary_row",
    "whole_interval",
]
