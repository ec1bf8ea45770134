"""Ranking any table of alternatives."""

from studyrunner.study.matrix.analysis import MatrixAnalysis, MatrixFindings

__all__ = ["MatrixAnalysis", "MatrixFindings"]
