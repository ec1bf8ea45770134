"""The report on wear readings."""

from studyrunner.report.wear.page import page

__all__ = ["page"]
