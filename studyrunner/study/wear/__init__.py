"""When wear readings call for action: remaining lives, and an inspection policy."""

from studyrunner.study.wear.analysis import WearAnalysis, WearFindings
from studyrunner.study.wear.outcome import Outcome

__all__ = ["Outcome", "WearAnalysis", "WearFindings"]
