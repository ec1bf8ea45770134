"""An overview of a log: where its failures, downtime and money go.

The result types are in `result`, which reports may import directly.
"""

from studyrunner.study.overview.analysis import OverviewAnalysis, OverviewFindings, next_study_of
from studyrunner.study.overview.figures import size_of
from studyrunner.study.overview.next_study import BLANK
from studyrunner.study.overview.tables import flat

__all__ = ["BLANK", "OverviewAnalysis", "OverviewFindings", "flat", "next_study_of", "size_of"]
