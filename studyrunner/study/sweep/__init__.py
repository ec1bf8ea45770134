"""Any analysis at each point of a grid."""

from studyrunner.study.sweep.digest import Digest
from studyrunner.study.sweep.rows import Sweep, SweepFindings

__all__ = ["Digest", "Sweep", "SweepFindings"]
