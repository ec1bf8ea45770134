"""Periodic control of a vehicle."""

from studyrunner.study.control.analysis import ControlAnalysis, ControlFindings

__all__ = ["ControlAnalysis", "ControlFindings"]
