"""The report of an overview."""

from studyrunner.report.overview.page import page

__all__ = ["page"]
