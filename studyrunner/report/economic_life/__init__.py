"""The report of a study of economic life."""

from studyrunner.report.economic_life.page import page

__all__ = ["page"]
