"""The best interval for one part.

The types of its result are in `result`, which is open to fleets and reports.
"""

from studyrunner.study.part.advice import Advice
from studyrunner.study.part.analysis import PartAnalysis, PartFindings
from studyrunner.study.part.conditions import described
from studyrunner.study.part.fits import flat_fit
from studyrunner.study.part.many import Subject, study_parts
from studyrunner.study.part.modes import check_names
from studyrunner.study.part.needs import COSTS, check_life, needed_costs
from studyrunner.study.part.policies import period_of
from studyrunner.study.part.stakes import SMALL_SAVING
from studyrunner.study.part.studied import Part
from studyrunner.study.part.tables import SUMMARY, summary_row

__all__ = [
    "COSTS",
    "SMALL_SAVING",
    "SUMMARY",
    "Advice",
    "Part",
    "PartAnalysis",
    "PartFindings",
    "Subject",
    "check_life",
    "check_names",
    "described",
    "flat_fit",
    "needed_costs",
    "period_of",
    "study_parts",
    "summary_row",
]
