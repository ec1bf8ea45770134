"""The report of one part, and the pieces of it that a fleet's report repeats."""

from studyrunner.report.part.conditions import levels_table
from studyrunner.report.part.decision import explanation, headline
from studyrunner.report.part.figures import cost_sketch
from studyrunner.report.part.life import probability_plot
from studyrunner.report.part.sections import curves, page, policies_table
from studyrunner.report.part.summary import facts

__all__ = [
    "cost_sketch",
    "curves",
    "explanation",
    "facts",
    "headline",
    "levels_table",
    "page",
    "policies_table",
    "probability_plot",
]
