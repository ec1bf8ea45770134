"""A part's study for each component in the data."""

from studyrunner.study.fleet.analysis import FleetAnalysis, FleetFindings

__all__ = ["FleetAnalysis", "FleetFindings"]
