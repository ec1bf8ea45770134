"""The best interval for one part.

The types of its result are in `result`, which is open to fleets and reports.
"""

from studyrunner.study.part.advice import Advice
from studyrunner.study.part.analysis import PartAnalysis, PartFindings
from studyrunner.study.part.conditions import described
from studyrunner.study.part.fits import flat_fit
from studyrunner.study.part.modes import check_names
from studyrunner.study.part.needs import COSTS, check_life, check_part, needed_costs
from studyrunner.study.part.policies import period_of
from studyrunner.study.part.studied import Part, study_part
from studyrunner.study.part.tables import SUMMARY, summary_row

__all__ = [
    "COSTS",
    "SUMMARY",
    "Advice",
    "Part",
    "PartAnalysis",
    "PartFindings",
    "check_life",
    "check_names",
    "check_part",
    "described",
    "flat_fit",
    "needed_costs",
    "period_of",
    "study_part",
    "summary_row",
]
