"""The study of a fleet: one part study for each component."""

from studyrunner.study.fleet.analysis import FleetAnalysis, FleetFindings, total_row
from studyrunner.study.fleet.members import common_unit, members_of, with_costs

__all__ = ["FleetAnalysis", "FleetFindings", "common_unit", "members_of", "total_row", "with_costs"]
