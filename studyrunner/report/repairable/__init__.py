"""The report of a study of repairs."""

from studyrunner.report.repairable.page import page

__all__ = ["page"]
