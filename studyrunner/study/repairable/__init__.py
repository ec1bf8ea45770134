"""When to overhaul a machine that is repaired, and not renewed, when it fails."""

from studyrunner.study.repairable.analysis import RepairableAnalysis, RepairableFindings
from studyrunner.study.repairable.assemble import RepairableOutcome
from studyrunner.study.repairable.validation import REPAIR_COSTS

__all__ = ["REPAIR_COSTS", "RepairableAnalysis", "RepairableFindings", "RepairableOutcome"]
