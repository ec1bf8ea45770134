"""The report of one part, and the pieces of it that a fleet's report repeats."""

from studyrunner.report.part.sections import curves, page, policies_table, probability_plot
from studyrunner.report.part.summary import advice_text, digits, facts, headline

__all__ = [
    "advice_text",
    "curves",
    "digits",
    "facts",
    "headline",
    "page",
    "policies_table",
    "probability_plot",
]
