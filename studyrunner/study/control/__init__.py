"""Periodic control: checking a vehicle for defects at fixed intervals."""

from studyrunner.study.control.analysis import ControlAnalysis, ControlFindings

__all__ = ["ControlAnalysis", "ControlFindings"]
