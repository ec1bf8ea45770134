"""When to overhaul a machine that is repaired, and not renewed, when it fails."""

from studyrunner.study.repairable.analysis import RepairableAnalysis, RepairableFindings
from studyrunner.study.repairable.needs import REPAIR_COSTS
from studyrunner.study.repairable.studied import Studied

__all__ = ["REPAIR_COSTS", "RepairableAnalysis", "RepairableFindings", "Studied"]
