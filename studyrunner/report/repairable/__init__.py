"""The report of a study of repairs."""

from studyrunner.report.repairable.layout import page

__all__ = ["page"]
