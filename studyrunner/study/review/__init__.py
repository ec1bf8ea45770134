"""The review of an archived study against a later export of its log."""

from studyrunner.study.review.analysis import ReviewFindings, review_study
from studyrunner.study.review.updated_study import KEYS

__all__ = ["KEYS", "ReviewFindings", "review_study"]
