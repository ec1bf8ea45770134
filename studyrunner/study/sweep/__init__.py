"""Sweeps: running any analysis at each point of a grid."""

from studyrunner.study.sweep.digest import Digest
from studyrunner.study.sweep.rows import Sweep, SweepFindings, with_codes

__all__ = ["Digest", "Sweep", "SweepFindings", "with_codes"]
