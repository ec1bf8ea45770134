"""The page of a review."""

from studyrunner.report.review.page import page

__all__ = ["page"]
